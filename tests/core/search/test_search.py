import math
import pickle

import numpy as np
import pytest

from powerline_router.core import CostSurface, RoutingError, find_routes
from powerline_router.core.common.errors import NoRouteError, RulesError
from powerline_router.core.common.progress import unreported
from powerline_router.core.costs.pricing import loops_over_itself, price_line
from powerline_router.core.search.routes import bound_for, find_aqspp
from powerline_router.core.search.searcher import Searcher
from support.engines import every_path
from support.grids import flat_surface, open_cells, random_case, surface_of

# Tiles are 32 cells wide.
SHAPES = [(1, 40), (40, 2), (7, 9), (31, 33), (32, 32), (33, 31), (64, 65), (20, 97), (66, 63)]


def close(value):
    return pytest.approx(value, rel=1e-9, abs=1e-6)


@pytest.mark.usefixtures("each_engine")
class TestEachEngine:
    @pytest.mark.parametrize("seed", range(54))
    def test_optimum_equals_scipy_on_the_heading_graph(self, seed):
        shape = SHAPES[seed // 6]
        case = random_case(seed, shape, barriers=0.01 if min(shape) < 3 else 0.2)
        stops = open_cells(case, seed, 2 + seed % 5 // 3 * (1 + seed % 2))
        plain, turning, surface = case.plain_cost(stops), case.turning_cost(stops), surface_of(case)
        if turning == math.inf:
            with pytest.raises((NoRouteError, RulesError) if plain == math.inf else RulesError):
                find_routes(surface, stops[0], stops[-1], waypoints=stops[1:-1])
            return
        routes = find_routes(surface, stops[0], stops[-1], waypoints=stops[1:-1])
        assert routes.spp.line_cost == close(plain)
        assert routes.aqspp.cost == close(turning)
        assert (routes.aqspp.forbidden_km, routes.aqspp.squeezes) == (0, 0)
        assert price_line(surface, routes.aqspp.cells, "").cost == close(turning)
        back = find_routes(surface, stops[-1], stops[0], waypoints=stops[-2:0:-1])
        assert (back.spp.line_cost, back.aqspp.cost) == (close(plain), close(turning))

    @pytest.mark.parametrize("seed", range(12))
    def test_optimum_equals_the_papers_miqp(self, seed):
        case = random_case(seed, (4, 34) if seed < 2 else (7, 8), barriers=0.08)
        start, end = open_cells(case, seed, 2)
        assert find_routes(surface_of(case), start, end).aqspp.cost == close(
            case.miqp_cost(start, end)
        )

    def test_a_cost_worked_by_hand(self):
        heights = np.array([[0, 40, 40], [0, 0, 40]])
        rates = np.array([[0, 1e6, np.inf], [np.inf, 5e7, 3e6]])
        route = find_routes(CostSurface(heights, rates, 30.0), (0, 0), (1, 2)).aqspp
        east = 1230 * 50 + 30 * 500
        diagonal = 30 * 2**0.5 * (1230 + 2000)
        assert (route.line_cost, route.turn_cost) == (close(east + diagonal), 208_800)

    def test_the_plain_route_keeps_its_heading_among_equal_costs(self):
        routes = find_routes(flat_surface((90, 150)), (3, 2), (80, 140))
        assert routes.spp.angle_points == routes.aqspp.angle_points == 1

    def test_a_diagonal_wall_does_not_leak(self):
        rates = np.where(np.eye(40), np.inf, 0)
        with pytest.raises(NoRouteError):
            find_routes(CostSurface(None, rates, 30.0), (5, 30), (30, 5))

    def test_a_walk_that_loops_to_dodge_a_turn_is_noticed(self):
        towers = [("Tangent", 2, 0), ("Strain", 45, 1)]
        rates = np.zeros((12, 12))
        rates[:5, :] = rates[:, :5] = np.inf
        rates[5, :5] = rates[:5, 5] = 0
        surface = CostSurface(None, rates, 30.0, tower_types=towers)
        route = find_routes(surface, (5, 0), (0, 5), waypoints=[(5, 5)]).aqspp
        assert route.max_angle == 45
        assert loops_over_itself(route)

    @pytest.mark.parametrize("scale", [1e-12, 1e-3, 1e15])
    def test_any_unit_of_money_gives_the_same_route(self, scale):
        case = random_case(4, (40, 40))
        stops = open_cells(case, 1, 2)
        surface = CostSurface(case.heights, case.rates * scale, 30.0, case.base * scale)
        case.lines = []
        expected = case.plain_cost(stops) * scale
        assert find_routes(surface, *stops).spp.line_cost == pytest.approx(expected, rel=1e-9)

    def test_a_huge_finite_barrier_does_not_blur_small_costs(self):
        case = random_case(0, (40, 40), barriers=0)
        case.rates[np.random.default_rng(0).random((40, 40)) < 0.55] = 1e30
        case.rates[20], case.rates[:, 3] = 1.0, 1.0
        stops = [(0, 3), (20, 39)]
        assert find_routes(surface_of(case), *stops).aqspp.cost == close(case.turning_cost(stops))

    def test_progress_rises_and_cancels(self):
        surface, seen = flat_surface((1500, 1500)), []

        def cancel_late(share):
            seen.append(share)
            if share > 0.1:
                raise KeyboardInterrupt

        with pytest.raises(KeyboardInterrupt):
            find_routes(surface, (0, 0), (1499, 900), progress=cancel_late)
        assert seen == sorted(seen)
        assert seen[-1] < 0.6


@pytest.mark.parametrize("seed", range(6))
def test_every_compiled_path_and_thread_count_gives_the_portable_route(seed, monkeypatch):
    case = random_case(seed, (200, 230), barriers=0.05)
    if seed == 0:
        case.heights[:], case.rates[:] = 0, 0  # nothing but ties
    surface, (start, end), found = surface_of(case), open_cells(case, seed, 2), set()
    for path in every_path(monkeypatch):
        for threads in (1,) if path == "portable" else (1, 4):
            searcher = Searcher(surface, threads)
            bound = bound_for(searcher, start, end, unreported)
            route = find_aqspp(searcher, start, end, bound, unreported)
            found.add((bound.trace(start, 0).tobytes(), route.vertices.tobytes()))
    assert len(found) == 1


@pytest.mark.parametrize("seed", range(4))
def test_labels_spread_again_from_the_rims_equal_those_that_were_kept(seed):
    case = random_case(seed, (150, 170), barriers=0.2)
    start, end = (min(open_cells(case, seed, 40), key=lambda c: s * sum(c)) for s in (1, -1))
    searcher = Searcher(surface_of(case))
    bound = bound_for(searcher, start, end, unreported)
    rims = searcher.turning(start, end, bound, unreported, np.zeros(8), False)
    kept = searcher.turning_everywhere(start, rims.quantum, unreported).band(0, 150)
    is_final = kept + np.minimum(bound.band(0, 150), bound.radius) <= rims.radius
    assert is_final[:, 32:96, 32:128].sum() > 100
    np.testing.assert_array_equal(rims.band(0, 150)[is_final], kept[is_final])
    assert (rims.band(0, 150) >= kept).all()


@pytest.mark.parametrize("seed", range(6))
def test_compiled_and_portable_labels_are_equal_wherever_they_are_final(seed, monkeypatch):
    case, found = random_case(seed, (70, 101), barriers=0.05), []
    searcher, (start, end) = Searcher(surface_of(case)), open_cells(case, seed, 2)
    for engine in ("compiled", "portable"):
        monkeypatch.setenv("POWERLINE_ENGINE", engine)
        bound = bound_for(searcher, start, end, unreported)
        labels = searcher.turning(start, end, bound, unreported, np.zeros(8), bool(seed % 2))
        everywhere = searcher.turning_everywhere(start, labels.quantum, unreported)
        to_go, so_far = np.minimum(bound.band(0, 70), bound.radius), labels.band(0, 70)
        final = np.where(so_far + to_go <= labels.radius, so_far, np.inf)
        found.append([to_go, final, everywhere.band(3, 66), labels.radius])
    for compiled, portable in zip(*found, strict=True):
        assert np.array_equal(compiled, portable)


def test_inputs_and_results_pickle():
    case = random_case(1, (30, 30))
    surface, stops = surface_of(case), open_cells(case, 0, 2)
    routes = pickle.loads(pickle.dumps(find_routes(pickle.loads(pickle.dumps(surface)), *stops)))
    assert routes.aqspp.cost == close(case.turning_cost(stops))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((np.zeros((3, 3)), np.zeros((3, 4)), 1.0), "one shape"),
        ((None, None, 1.0), "2-D"),
        ((None, np.full((3, 3), np.nan), 1.0), "row 0, column 0"),
        ((None, np.full((3, 3), -2e6), 1.0), "no lower than"),
        ((np.zeros((3, 3)), None, 0.0), "cell_size"),
        ((np.zeros((3, 3)), None, 1.0, 1.0, []), "empty"),
        ((np.zeros((3, 3)), None, 1.0, 1.0, [("A", 9, 1), ("B", 5, 2)]), "order of angle"),
        ((np.zeros((3, 3)), None, 1.0, 1.0, [("A", 2, 5), ("B", 45, 2)]), "earn money"),
    ],
)
def test_a_bad_surface_is_refused(arguments, words):
    with pytest.raises(RoutingError, match=words):
        CostSurface(*arguments)


@pytest.mark.parametrize(
    ("end", "words"),
    [((3, 0), "off the grid"), ((-1, 0), "off the grid"), ((2, 2), "forbidden"), ((0, 0), "same")],
)
def test_a_bad_stop_is_refused(end, words):
    with pytest.raises(RoutingError, match=words):
        find_routes(CostSurface(np.diag([0, 0, np.nan]), None, 1.0), (0, 0), end)
