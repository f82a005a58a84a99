import math

import numpy as np
import pytest
from scipy.ndimage import map_coordinates

from powerline_router.core import CostSurface
from powerline_router.core.alignment.sections import SectionRules, Sections
from powerline_router.core.common.progress import unreported
from powerline_router.core.costs.crossings import CrossedLines
from powerline_router.core.costs.pricing import deflection_shares, price_line, price_path
from powerline_router.core.costs.slope import gradients
from support.grids import flat_surface, random_case, rolling_case, surface_of


def priced(surface, *vertices):
    return price_line(surface, np.array(vertices, float), "")


def test_a_drawn_line_worked_by_hand():
    rates = np.zeros((20, 20))
    rates[:, 5:7] = 1e6  # 200 m wide, crossed at 3:4
    surface = CostSurface(None, rates, 100.0).with_terms(
        CrossedLines("Road", 60_000, np.array([[0, 2.3, 19, 2.3]]))
    )
    route = priced(surface, (0, 0), (6, 8), (6, 8), (6, 18))
    assert route.line_cost == pytest.approx(2 * 1_230_000 + 250_000 + 60_000, rel=1e-12)
    assert (route.turn_cost, route.angle_points) == (208_800, 1)
    assert route.max_angle == pytest.approx(math.degrees(math.atan(3 / 4)))


@pytest.mark.parametrize(
    ("angle", "cost"), [(2, 0), (2.01, 208_800), (45, 208_800), (45.01, 375_000), (180, math.inf)]
)
def test_angle_limits_are_inclusive(angle, cost):
    end = (10 + 5 * math.sin(math.radians(angle)), 10 + 5 * math.cos(math.radians(angle)))
    assert priced(flat_surface((20, 20)), (10, 2), (10, 10), end).turn_cost == cost


@pytest.mark.parametrize("seed", range(8))
def test_any_leg_equals_a_fine_numerical_integral(seed):
    case, random = random_case(seed * 12, (30, 40), barriers=0), np.random.default_rng(seed)
    tail, head = random.uniform(0, 29, (2, 2))
    metres = math.dist(tail, head) * 30
    steps = math.ceil(np.abs(head - tail).max())
    heights = map_coordinates(case.heights, np.linspace(tail, head, steps + 1).T, order=1)
    rates = case.rates[tuple(np.round(np.linspace(tail, head, 400_000)).astype(int).T)]
    expected = case.base * np.hypot(metres / steps, np.diff(heights)).sum() + rates.mean() * metres
    assert priced(surface_of(case), tail, head).cost == pytest.approx(expected / 1000, rel=1e-4)


def test_a_line_through_cell_centres_or_a_shared_vertex_is_crossed_once():
    road = np.array([[0, 5, 4, 5], [4, 5, 9, 5]], float)
    surface = flat_surface((10, 10), base_cost=0).with_terms(CrossedLines("", 7, road))
    assert priced(surface, (4, 0), (4, 5), (4, 9)).line_cost == 7
    assert priced(surface, (4, 0), (4, 9), (6, 9), (6, 0)).line_cost == 14


def test_forbidden_and_unmapped_lengths_are_measured():
    rates = np.zeros((5, 10))
    rates[:, 3:5] = np.inf
    assert priced(CostSurface(None, rates, 100.0), (2, 0), (2, 12)).forbidden_km == pytest.approx(
        0.45
    )


def test_deflection_shares_count_every_step():
    cells = np.array([(0, 0), (0, 1), (0, 2), (1, 3), (2, 2), (3, 1)])
    shares = deflection_shares(price_path(flat_surface((5, 5)), cells, ""))
    assert shares.tolist() == [0.5, 0.25, 0.25, 0]


@pytest.mark.parametrize("seed", range(6))
def test_both_leg_kernels_give_the_price_of_the_line(seed, monkeypatch):
    random = np.random.default_rng(seed)
    case = random_case(seed, (40, 45), 0.03) if seed % 2 else rolling_case(seed, (40, 45))
    surface = surface_of(case)
    no_tower = random.random(surface.shape) < (0.2 if seed % 2 else 0.002)
    surface = surface.with_rules(no_tower)
    tails, heads = random.uniform(-1, 41, (2, 400, 2))
    tails[:150] = np.round(tails[:150])  # through the very corners of cells
    heads[:150] = tails[:150] + random.choice([-6, 6], (150, 2)) * random.choice([1, 3], (150, 2))
    lines = [priced(surface, tail, head) for tail, head in zip(tails, heads, strict=True)]
    prices = np.array([math.inf if r.forbidden_km or r.squeezes else r.cost for r in lines])
    found = []
    for engine in ("compiled", "portable"):
        monkeypatch.setenv("POWERLINE_ENGINE", engine)
        for span, budget in (
            (1e9, np.inf),
            (2.57 * case.size, np.median(prices[prices < np.inf]) + 1),
        ):
            sections, fixed = Sections(surface, SectionRules(0, span)), np.ones(400, bool)
            found.append(sections.costs(tails, heads, fixed, np.full(400, budget), unreported))
    np.testing.assert_allclose(found[0], prices, rtol=1e-11, atol=1e-6)
    np.testing.assert_allclose(found[:2], found[2:], rtol=1e-15)
    assert 0 < np.isfinite(found[1]).sum() < np.isfinite(found[0]).sum()


def test_the_slope_of_a_plane_is_right_at_edges_and_beside_gaps():
    rows, columns = np.mgrid[:700, :400]
    heights = 3.0 * rows - 4.0 * columns
    heights[5:9, 5:9] = np.nan
    slopes = np.vstack([band for _, band in gradients(heights, 10.0)])
    np.testing.assert_allclose(slopes[~np.isnan(heights)], 0.5)
