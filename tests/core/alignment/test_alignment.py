import math
from itertools import pairwise

import numpy as np
import pytest

from powerline_router.core import CostSurface, find_routes
from powerline_router.core.alignment import SectionRules, align, scatter
from powerline_router.core.common.errors import RulesError
from support.grids import flat_surface, open_cells, random_case, rolling_case, surface_of


def aligned(surface, stops, rules):
    cells = [tuple(round(x) for x in stop) for stop in stops]
    aqspp = find_routes(surface, cells[0], cells[-1], waypoints=cells[1:-1]).aqspp
    return align(surface, list(np.array(stops, float)), aqspp, rules), aqspp


def densely(vertices, per_cell=50):
    legs = pairwise(vertices)
    points = [np.linspace(a, b, int(math.dist(a, b) * per_cell) + 2)[:-1] for a, b in legs]
    return tuple(np.round(np.concatenate(points) + 1e-9).astype(int).T)


@pytest.mark.parametrize("bearing", [0, 1, 22.5, 45, 67, 90, 133, 200, 291, 359])
def test_flat_empty_ground_gives_one_straight_leg(bearing):
    start = np.array([30.2, 29.7])
    end = start + 28 * np.array([math.sin(math.radians(bearing)), math.cos(math.radians(bearing))])
    line, _ = aligned(flat_surface((60, 60)), [start, end], SectionRules())
    np.testing.assert_array_equal(line.vertices, [start, end])
    assert line.cost == pytest.approx(2.8 * 1_230_000, rel=1e-12)


@pytest.mark.parametrize("seed", range(10))
def test_never_dearer_than_aqspp_where_no_rule_binds(seed):
    case = random_case(seed, (25, 30), barriers=0.12)
    stops = open_cells(case, seed, 2 + (seed % 3 == 1))
    line, aqspp = aligned(surface_of(case), stops, SectionRules(min_section=0))
    assert line.cost <= aqspp.cost * (1 + 1e-12)
    assert (line.forbidden_km, line.squeezes) == (0, 0)
    assert all((line.vertices == stop).all(axis=1).any() for stop in stops)


@pytest.mark.parametrize("seed", range(4))
def test_every_rule_is_kept(seed):
    case = rolling_case(seed)
    case.rates[:6, :6] = case.rates[-6:, -6:] = 0
    surface = surface_of(case)
    no_tower = np.roll(rolling_case(seed + 50).rates > 0, 7)
    no_tower[:12, :12] = no_tower[-12:, -12:] = False
    no_tower[2, 2] = True  # an end is exempt
    surface = surface.with_rules(no_tower)
    line, _ = aligned(surface, [(2.2, 1.9), (67.4, 86.6)], SectionRules(900, 400))
    assert np.hypot(*np.diff(line.vertices, axis=0).T).min() >= 9
    assert not surface.no_tower[tuple(np.round(line.vertices[1:-1]).astype(int).T)].any()
    assert np.isfinite(case.rates[densely(line.vertices)]).all()
    runs = "".join("x" if barred else " " for barred in surface.no_tower[densely(line.vertices)])
    assert max(map(len, runs.split())) <= 4 * 50 + 2


def test_it_goes_far_round_a_lake_that_no_span_crosses():
    surface = flat_surface((120, 60))
    no_tower = np.zeros(surface.shape, bool)
    no_tower[:100, 20:40] = True
    surface = surface.with_rules(no_tower)
    line, aqspp = aligned(surface, [(5, 5), (5, 55)], SectionRules())
    assert aqspp.length_km == pytest.approx(5)
    assert line.vertices[:, 0].max() > 90


def test_reruns_and_both_engines_give_the_same_line(monkeypatch):
    case = rolling_case(1, (40, 50))
    case.lines = [(90_000, (0, 20.3, 39, 28.1))]
    lines = []
    for engine in ("compiled", "compiled", "portable"):
        monkeypatch.setenv("POWERLINE_ENGINE", engine)
        lines.append(aligned(surface_of(case), open_cells(case, 3, 2), SectionRules())[0])
    assert len({line.vertices.tobytes() for line in lines}) == 1


def test_rules_that_cannot_be_kept_are_named():
    surface = CostSurface(None, np.zeros((20, 40)), 100.0)
    no_tower = np.zeros(surface.shape, bool)
    no_tower[:, 15:25] = True
    surface = surface.with_rules(no_tower)
    with pytest.raises(RulesError, match="MAX_SPAN"):
        aligned(surface, [(10, 2), (10, 38)], SectionRules())
    with pytest.raises(RulesError, match="Waypoint 1"):
        aligned(surface, [(10, 2), (3, 20), (10, 38)], SectionRules())


def test_a_vast_price_is_as_good_as_a_ban():
    costs = []
    for barrier in (np.inf, 1e20):
        rates = np.zeros((40, 60))
        rates[5:, 30] = barrier
        costs.append(
            aligned(CostSurface(None, rates, 100.0), [(20, 4), (20, 54)], SectionRules())[0].cost
        )
    assert costs[1] == pytest.approx(costs[0], rel=1e-3)


def test_a_long_line_finds_its_way_among_many_small_bans(monkeypatch):
    monkeypatch.setattr(scatter, "_POINTS", (12, 12))  # as few to a km as on a very long line
    rates = np.where(np.random.default_rng(0).random((60, 500)) < 0.1, np.inf, 0.0)
    rates[:, :5] = rates[:, -5:] = 0
    surface, ends = CostSurface(None, rates, 30.0), [(30, 1), (30, 498)]
    aqspp = find_routes(surface, *ends).aqspp
    line = align(surface, np.array(ends, float), aqspp, SectionRules())
    assert (line.forbidden_km, line.squeezes) == (0, 0)
    assert np.hypot(*np.diff(line.vertices, axis=0).T).min() >= 10
