import math

import numpy as np
import pytest

from powerline_router.core import find_routes
from powerline_router.core.alignment import SectionRules, align
from powerline_router.core.alignment.sections import Sections
from powerline_router.core.common.errors import RulesError
from powerline_router.core.common.progress import unreported
from powerline_router.core.costs.charges import CROSSING, of_kind
from powerline_router.core.costs.crossings import CrossedLines
from powerline_router.core.costs.pricing import price_line
from support.grids import flat_surface


def with_road(min_angle, shape=(60, 40)):
    road = CrossedLines("Road", 0, np.array([[-1.0, 20.3, 61, 20.3]]), min_angle)
    return flat_surface(shape).with_terms(road)


@pytest.mark.parametrize("name", ["compiled", "portable"])
@pytest.mark.parametrize("limit", [10, 45, 60, 90])
def test_the_limit_is_inclusive_both_ways(monkeypatch, name, limit):
    monkeypatch.setenv("POWERLINE_ENGINE", name)
    angles = np.radians([limit, 180 - limit, -limit, limit - 0.001, 180.001 - limit])
    steps = 9 * np.column_stack([np.cos(angles), np.sin(angles)])
    middle, unlimited = np.array([30, 20.3]), np.full(5, np.inf)
    sections = Sections(with_road(limit), SectionRules())
    costs = sections.costs(middle - steps, middle + steps, np.ones(5, bool), unlimited, unreported)
    np.testing.assert_allclose(costs, [1.8 * 1_230_000] * 3 + [np.inf] * 2)


def test_the_alignment_bends_to_cross_and_the_grid_routes_do_not():
    stops = [(3, 12), (56, 28)]
    free, bound = (find_routes(with_road(limit), *stops) for limit in (0, 60))
    np.testing.assert_array_equal(bound.aqspp.vertices, free.aqspp.vertices)
    line = align(with_road(60), list(np.array(stops, float)), bound.aqspp, SectionRules())
    (leg,) = np.flatnonzero(np.diff(line.vertices[:, 1] > 20.3))
    down, across = np.abs(line.vertices[leg + 1] - line.vertices[leg])
    assert 60 - 1e-6 <= math.degrees(math.atan2(across, down)) < 63


def test_an_angle_that_cannot_be_kept_is_named():
    surface = with_road(80)
    surface.additional_cost[:, :19] = surface.additional_cost[:, 22:] = np.inf
    with pytest.raises(RulesError, match=r"min_angle of “Road” \(80°"):
        align(surface, list(np.array([(3.0, 19), (56, 21)])), None, SectionRules(900))


@pytest.mark.parametrize("seed", range(5))
def test_the_listed_crossings_are_those_that_algebra_finds(seed):
    random = np.random.default_rng(seed)
    lines = [CrossedLines(str(n), n, random.uniform(0, 29, (6, 4))) for n in range(3)]
    surface, vertices = (
        flat_surface((30, 30)).with_terms(*lines),
        random.uniform(0, 29, (5, 2)),
    )
    expected = []
    for leg in range(4):
        step = vertices[leg + 1] - vertices[leg]
        for owner, group in enumerate(lines):
            for ends in group.segments.reshape(-1, 2, 2):
                system = np.column_stack([step, ends[0] - ends[1]])
                share, other_share = np.linalg.solve(system, ends[0] - vertices[leg])
                if 0 < share < 1 and 0 < other_share < 1:
                    turn = math.degrees(math.atan2(*step) - math.atan2(*(ends[1] - ends[0]))) % 180
                    expected.append((leg, share, owner, min(turn, 180 - turn)))
    found = surface.crossings.along(vertices)
    np.testing.assert_allclose(np.column_stack(found), sorted(expected), atol=1e-3)
    charges = of_kind(price_line(surface, vertices, "").charges, CROSSING)
    assert [charge.amount for charge in charges] == list(np.bincount(found.owner, minlength=3))
