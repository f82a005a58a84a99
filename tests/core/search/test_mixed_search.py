import math
from dataclasses import replace

import numpy as np
import pytest

from powerline_router.core import CostSurface, find_routes
from powerline_router.core.common.errors import NoRouteError, RulesError
from powerline_router.core.common.progress import unreported
from powerline_router.core.costs.cable import CablePrices, with_cable
from powerline_router.core.costs.crossings import CrossedLines
from powerline_router.core.costs.weights import Weight
from powerline_router.core.costs.zones import ClaimedZone, RasterZone
from powerline_router.core.search.mixed import mixed_routes, mixed_spp
from support.engines import every_path
from support.grids import flat_surface, open_cells, random_case, surface_of
from support.solvers import MixedCase

SHAPES = [(2, 40), (7, 9), (31, 33), (33, 35), (20, 67), (66, 34)]  # tiles are 32 cells wide


def close(value):
    return pytest.approx(value, rel=1e-9, abs=1e-6)


def mixed_case(seed, shape, barriers=0.2):
    """Each mode has its own rates, bans and crossings. One weight binds both, one only wires."""
    random = np.random.default_rng(seed)
    above, below = (random_case(seed + shift, shape, barriers) for shift in (0, 1000))
    above.rates, below.rates = np.abs(above.rates), np.abs(below.rates) / 3
    below = replace(below, heights=above.heights, base=random.uniform(1.1e6, 4e6))
    transition = float(random.choice([0, 3e3, 4e4, 3e5]))
    no_tower, shared, wires = random.random((3, *shape)) < 0.3
    model = surface_of(above).with_rules(no_tower)
    spared = [term.key for term in model.terms]
    weights = Weight.from_mask("Both", -60, shared), Weight.from_mask("Wires", 200, wires)
    own = [RasterZone.of("Trench", below.rates)]
    own += [CrossedLines(f"Drill {cost}", cost, np.array([ends])) for cost, ends in below.lines]
    prices = CablePrices(below.base, transition)
    model = with_cable(model.with_terms(*weights), prices, [*spared, weights[1].key], own)
    below.rates = below.rates - 0.6 * above.base * shared
    above = replace(above, rates=above.rates + above.base * (2 * wires - 0.6 * shared))
    return model, MixedCase(above, below, transition, no_tower)


def without_turns(route):
    return route.line_cost + route.steering


@pytest.mark.usefixtures("each_engine")
class TestEachEngine:
    @pytest.mark.parametrize("seed", range(36))
    def test_optimum_equals_scipy_on_the_nine_state_graph(self, seed):
        model, case = mixed_case(seed, SHAPES[seed // 6], 0.05 if seed < 6 else 0.2)
        stops = open_cells([case.overhead, case.cable][seed % 2], seed, 2 + seed % 5 // 3)
        plain, turning = case.cost(stops, False), case.cost(stops, True)
        if turning == math.inf:
            with pytest.raises((NoRouteError, RulesError) if plain == math.inf else RulesError):
                mixed_routes(model, stops, unreported, {})
            return
        for way in (stops, stops[::-1]):
            routes = mixed_routes(model, way, unreported, {})
            assert (without_turns(routes.spp), routes.aqspp.score) == (close(plain), close(turning))
            assert (routes.aqspp.forbidden_km, routes.aqspp.squeezes) == (0, 0)
        assert without_turns(mixed_spp(model, stops, unreported)) == close(plain)

    def test_a_ban_from_edge_to_edge_worked_by_hand(self):
        banned = np.zeros((9, 40), bool)
        banned[:, 15:25] = True
        ban = ClaimedZone.from_mask("Town", np.inf, banned)
        model = with_cable(flat_surface((9, 40)).with_terms(ban), CablePrices(6e6, 2e6), [ban.key])
        route = mixed_routes(model, [(4, 0), (4, 39)], unreported, {}).aqspp
        assert route.vertices.tolist() == [[4, 0], [4, 14], [4, 25], [4, 39]]
        assert (route.cable_km, route.transitions) == (close(1.1), 2)
        assert route.cost == close(2.8 * 1_230_000 + 1.1 * 6e6 + 2 * 2e6)

    @pytest.mark.parametrize("seed", range(4))
    def test_free_transitions_to_a_dear_cable_dodge_no_turn(self, seed):
        case = random_case(6 * seed, (40, 45))
        surface, stops = surface_of(case), open_cells(case, seed, 2)
        mixed = mixed_routes(with_cable(surface, CablePrices(1e12)), stops, unreported, {})
        plain = find_routes(surface, *stops)
        assert np.array_equal(mixed.aqspp.vertices, plain.aqspp.vertices)
        assert np.array_equal(mixed.spp.vertices, plain.spp.vertices)


@pytest.mark.parametrize("seed", range(3))
def test_every_compiled_path_gives_the_portable_route(seed, monkeypatch):
    model, case = mixed_case(seed, (130, 150), 0.05)
    stops, found = open_cells(case.overhead, seed, 2 + seed // 2), set()
    if seed == 0:  # nothing but ties
        ban = ClaimedZone.from_mask("", np.inf, np.abs(np.indices((130, 150))[1] - 70) < 9)
        model = CostSurface(None, np.zeros((130, 150)), 30.0).with_terms(ban)
        model, stops = with_cable(model, CablePrices(4e6, 1e5), [ban.key]), [(3, 4), (120, 141)]
    monkeypatch.setattr("powerline_router.core.search.searcher._CELLS_PER_THREAD", 1000)
    for _ in every_path(monkeypatch):
        routes = vars(mixed_routes(model, stops, unreported, {})).values()
        found.add(tuple((route.vertices.tobytes(), route.buried.tobytes()) for route in routes))
    assert len(found) == 1
