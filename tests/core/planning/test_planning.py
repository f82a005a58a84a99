import math
from itertools import combinations, pairwise, permutations

import numpy as np
import pytest
from scipy.spatial import cKDTree

from powerline_router.core import CostSurface, RoutingError, find_routes
from powerline_router.core.alignment import SectionRules
from powerline_router.core.common.errors import NoRouteError
from powerline_router.core.common.progress import core_count, unreported
from powerline_router.core.costs.pricing import price_line
from powerline_router.core.costs.zones import ClaimedZone
from powerline_router.core.design import DesignRules
from powerline_router.core.planning.alternatives import Wish, find_alternatives
from powerline_router.core.planning.connections import connect
from powerline_router.core.planning.corridor import extra_costs
from support.grids import flat_surface, open_cells, random_case, rolling_case, surface_of
from support.solvers import Case

pytestmark = pytest.mark.usefixtures("each_engine")


@pytest.mark.parametrize("seed", range(6))
def test_the_corridor_is_the_cost_of_a_route_forced_through_each_cell(seed):
    case = random_case(seed, (6, 7), barriers=0.1)
    start, end = open_cells(case, seed, 2)
    extra, optimum = extra_costs(surface_of(case), start, end, unreported)
    assert optimum == pytest.approx(case.turning_cost([start, end]), rel=1e-9)
    for cell in np.ndindex(extra.shape):
        forced = optimum if cell in (start, end) else case.turning_cost([start, cell, end])
        assert extra[cell] == pytest.approx(100 * (forced / optimum - 1), rel=1e-6, abs=1e-7)


def test_the_corridor_is_zero_on_the_optimum_and_right_across_bands():
    case = random_case(2, (300, 260), barriers=0.05)
    case.rates[5, 5] = case.rates[290, 250] = 0
    surface = surface_of(case)
    extra, optimum = extra_costs(surface, (5, 5), (290, 250), unreported)
    assert not extra[tuple(find_routes(surface, (5, 5), (290, 250)).aqspp.cells.T)].any()
    for row in (229, 230):
        cell = row, int(np.flatnonzero(np.isfinite(case.rates[row]))[100])
        forced = find_routes(surface, (5, 5), (290, 250), waypoints=[cell]).aqspp.cost
        assert extra[cell] == pytest.approx(100 * (forced / optimum - 1), rel=1e-6)


def test_a_corridor_of_free_land_is_refused():
    with pytest.raises(RoutingError, match="costs nothing"):
        extra_costs(flat_surface((9, 9), base_cost=0), (4, 0), (4, 8), unreported)


def evenly(vertices):
    legs = pairwise(vertices)
    return np.concatenate([np.linspace(a, b, round(math.dist(a, b) * 30), False) for a, b in legs])


@pytest.mark.parametrize(("seed", "sections"), [(0, None), (1, None), (2, SectionRules())])
def test_alternatives_are_ordered_apart_and_honestly_priced(seed, sections):
    case = rolling_case(seed, (36, 44))
    case.rates[:3, :3] = case.rates[-3:, -3:] = 0
    surface, ends = surface_of(case), np.array([(1.0, 1), (34, 42)])
    wish = Wish(2 if sections else 4, 300, 0.5, DesignRules(sections))
    found = find_alternatives(surface, *ends, wish, unreported)
    costs = [alternative.design.line.cost for alternative in found]
    assert len(costs) == wish.count
    assert costs == sorted(costs)
    optimum = case.turning_cost([(1, 1), (34, 42)])
    assert costs[0] < optimum if sections else costs[0] == pytest.approx(optimum, rel=1e-9)
    for rank, (design, extra, separate) in enumerate(found[1:], 1):
        route = design.line
        earlier = cKDTree(
            np.concatenate([evenly(one.design.line.vertices) for one in found[:rank]])
        )
        share = (earlier.query(evenly(route.vertices))[0] >= 3).mean()
        assert separate / 100 == pytest.approx(share, abs=0.02)
        assert separate >= 50
        assert route.cost == price_line(surface, route.vertices, "").cost
        assert extra == pytest.approx(100 * (route.cost / costs[0] - 1))


def test_a_narrow_strip_has_no_alternative():
    ends = np.array([(1.0, 0), (1, 59)])
    assert len(find_alternatives(flat_surface((3, 60)), *ends, Wish(3, 500, 0.5), unreported)) == 1


def test_connections_equal_the_independent_solver_and_name_what_fails():
    case = random_case(1, (20, 40), barriers=0.05)
    case.rates[:, 36] = np.inf
    cells = [(2, 2), (17, 5), (9, 20), (15, 33), (5, 38)]
    case.rates[tuple(np.transpose(cells))] = 0
    pairs = list(permutations(range(5), 2))
    results = connect(surface_of(case), np.array(cells, float), pairs)
    for (one, other), result in zip(pairs, results, strict=True):
        if 4 in (one, other):
            assert isinstance(result, NoRouteError)
        else:
            assert result.cost == pytest.approx(case.turning_cost([cells[one], cells[other]]))
            assert tuple(result.vertices[0]) == cells[one]


def test_a_ban_lifted_at_a_third_substation_opens_no_way_for_a_pair():
    wall = np.zeros((21, 21), bool)
    wall[:, 10] = True
    surface = flat_surface(wall.shape).with_terms(ClaimedZone.from_mask("Wall", np.inf, wall))
    places = np.array([(10.0, 0), (10, 10), (10, 20)])
    near, across = connect(surface.with_terminal_radius(150), places, [(0, 1), (0, 2)])
    assert near.cost == pytest.approx(1_230_000)
    assert isinstance(across, NoRouteError)


def test_bans_are_lifted_for_each_pair_without_a_grid_for_each(monkeypatch):
    case = random_case(4, (24, 24), barriers=0)
    places = np.array([(3.0, 3), (4, 19), (12, 11), (20, 4), (19, 20), (12, 14)])
    towns = np.zeros((24, 24), bool)
    for row, column in places.astype(int):
        towns[row - 1 : row + 2, column - 1 : column + 2] = True
    surface = CostSurface(case.heights, case.rates, 30.0, 1_230_000.0).with_terminal_radius(45)
    surface = surface.with_terms(ClaimedZone.from_mask("Towns", np.inf, towns))
    pairs = list(combinations(range(6), 2))
    expected = []
    for pair in pairs:
        away = np.hypot(*(np.indices((24, 24)).T[:, :, None] - places[[*pair]]).T).min(axis=0)
        lifted = Case(case.heights, np.where(towns & (away > 1.5), np.inf, case.rates))
        expected.append(lifted.turning_cost([tuple(places[end].astype(int)) for end in pair]))
    grids, lifted_on = [], CostSurface.lifted_on
    monkeypatch.setattr(CostSurface, "lifted_on", lambda *a: grids.append(a[1]) or lifted_on(*a))
    routes = connect(surface, places, pairs)
    assert [route.cost for route in routes] == pytest.approx(expected, rel=1e-9)
    assert 0 < len(set(map(id, grids))) <= min(core_count(), 5)
    assert np.isinf(surface.additional_cost[towns]).all()
