"""Trade-offs and sensitivity, against the independent solver at the changed prices."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter
from scipy.stats import qmc

from powerline_router.core import CostSurface, RoutingError, find_routes
from powerline_router.core.common.progress import unreported
from powerline_router.core.costs.charges import BASE, CROSSING, TOWER, ZONE, Key
from powerline_router.core.costs.zones import ClaimedZone
from powerline_router.core.planning.sampling import even_sample
from powerline_router.core.planning.sensitivity import Doubt, frequency, vary_prices
from powerline_router.core.planning.tradeoff import trade_off
from support.grids import open_cells, random_case, surface_of

FOREST = Key(ZONE, "Forest")
FREE_TURNS = [("Any", 180, 0)]


def wooded(seed, rate, shape=(16, 20)):
    """A random case without its forest, the forest, the surface with both, and two ends."""
    case = random_case(seed, shape, barriers=0.06)
    blobs = gaussian_filter(np.random.default_rng(seed).normal(size=shape), 0.8)
    forest = blobs > np.quantile(blobs, 0.55)
    surface = surface_of(case).with_terms(ClaimedZone.from_mask("Forest", rate, forest))
    cells = sorted(open_cells(case, seed, 12), key=sum)
    return case, forest, surface, [cells[0], cells[-1]]


def at_rate(case, forest, rate):
    return replace(case, rates=case.rates + np.where(forest, rate, 0))


def on_curve(steps, rate):
    (step,) = (step for step in steps if step.rate_from <= rate < step.rate_to)
    return step.other_cost + rate * step.row_km


@pytest.mark.parametrize("seed", range(8))
def test_the_curve_equals_the_independent_solver(seed, monkeypatch):
    monkeypatch.setenv("POWERLINE_ENGINE", "portable" if seed in (2, 7) else "compiled")
    own = [4e5, 0, math.inf][seed % 3]
    case, forest, surface, ends = wooded(seed, own)
    if own == math.inf:
        surface, own = surface.with_rate(FOREST, 0), 0
    steps, doubt = trade_off(surface, FOREST, ends, 100, unreported)
    assert (doubt, steps[0].rate_from, steps[-1].rate_to) == (0, 0, math.inf)
    assert len(steps) > 1
    corners = [step.rate_from for step in steps]  # right at each, so right between them
    for rate in [*corners, *10 ** np.random.default_rng(seed).uniform(3, 11, 5)]:
        least = at_rate(case, forest, rate).turning_cost(ends)
        assert on_curve(steps, rate) == pytest.approx(least, rel=1e-9)
    for step, later in pairwise(steps):
        assert step.rate_from < step.rate_to == later.rate_from
        assert step.row_km > later.row_km
        assert step.route.cost == pytest.approx(step.other_cost + own * step.row_km)
    only_km = np.where(np.isinf(case.rates), np.inf, forest)
    turns = [(name, angle, 0) for name, angle, _ in case.towers]
    fewest = replace(case, rates=only_km, base=0, towers=turns, lines=[]).turning_cost(ends)
    assert steps[-1].row_km == pytest.approx(fewest, abs=1e-9)


@pytest.mark.parametrize("most", [2, 3, 4])
def test_a_cut_curve_is_within_its_stated_doubt(most):
    _, _, surface, ends = wooded(4, 4e5, (40, 50))
    whole = trade_off(surface, FOREST, ends, 100, unreported).steps
    steps, doubt = trade_off(surface, FOREST, ends, most, unreported)
    assert len(whole) > len(steps) == most
    rates = [step.rate_from for step in steps + whole]
    assert 0 < max(on_curve(steps, rate) - on_curve(whole, rate) for rate in rates) <= doubt
    assert most == 2 or on_curve(steps, 4e5) == pytest.approx(on_curve(whole, 4e5), rel=1e-12)
    assert trade_off(surface, FOREST, ends, len(whole), unreported).doubt == 0


def two_ways(*zones):
    """From (0, 0) to (0, 4) in cells of 1 km at 1 per km: straight on, or round the wall."""
    wall = np.zeros((3, 5), bool)
    wall[1, 1:4] = True
    zones = [ClaimedZone.from_mask("Wall", np.inf, wall)] + [
        ClaimedZone.from_mask(name, rate, np.arange(15).reshape(3, 5) == cell)
        for name, rate, cell in zones
    ]
    return CostSurface(np.zeros((3, 5)), None, 1000.0, 1.0, FREE_TURNS).with_terms(*zones)


ENDS = [(0, 0), (0, 4)]
ROUND = 4 + 2 * 2**0.5  # km, where straight on is 4


def test_a_curve_by_hand_starts_where_a_discount_allows():
    surface = two_ways(("Forest", 3, 2), ("Corridor", -1.5, 2))
    through, around = trade_off(surface, FOREST, ENDS, 30, unreported).steps
    assert through[1:5] == pytest.approx((0.5, ROUND - 2.5, 1, 2.5))
    assert around[1:5] == pytest.approx((ROUND - 2.5, math.inf, 0, ROUND))


def test_regrets_worked_by_hand():
    """Straight on costs 4 b + f, and the way round 6.83 b. Each run has both 25 % off."""
    surface = two_ways(("Forest", 2.5, 2))
    found = vary_prices(surface, ENDS, Doubt(0.5, 2, seed=4), unreported)
    assert sorted(found.factors.tolist()) == [[0.75, 1.25], [1.25, 0.75]]
    straight, around = found.candidates
    assert (straight.route.cost, around.route.cost) == pytest.approx((6.5, ROUND))
    # With b = 0.75 and f = 3.125 they cost 6.125 and 5.1213; with 1.25 and 1.875, 6.875 and 8.5355.
    assert straight[1:] == pytest.approx((50, 19.598, 9.799), abs=1e-3)
    assert around[1:] == pytest.approx((50, 24.153, 12.077), abs=1e-3)
    assert found.safest == 0
    np.testing.assert_array_equal(
        frequency(surface, found.candidates, 0, unreported),
        [[100, 50, 50, 50, 100], [50, np.inf, np.inf, np.inf, 50], [0, 50, 50, 50, 0]],
    )
    assert frequency(surface, found.candidates, 1100, unreported)[1:, 0].tolist() == [100, 50]


def test_only_prices_that_matter_move_the_route():
    surface = two_ways(("Forest", 2.8, 2), ("Town", 9, 0), ("Far", 9, 10))
    found = vary_prices(surface, ENDS, Doubt(0.5, 16, 3), unreported)
    moving = {price.name: (changed, shift) for price, changed, shift in found.influences}
    assert moving["Far"] == (0, 0)
    assert moving["Forest"][0] > 50
    assert 0 < moving["Forest"][1] < 2000
    assert found.influences[-1].price.name == "Far"


def case_at(case, forest, rate, prices, factors):
    factor = {price.key: f for price, f in zip(prices, factors, strict=True)}
    land = case.rates * factor[ZONE, "Additional cost"] + forest * rate * factor[FOREST]
    towers = [
        (n, a, c * factor.get((TOWER, f"type {i + 1}"), 1))
        for i, (n, a, c) in enumerate(case.towers)
    ]
    lines = [
        (cost * factor[CROSSING, f"Line {i}"], ends) for i, (cost, ends) in enumerate(case.lines)
    ]
    base = case.base * factor.get(Key(BASE), 1)
    return replace(case, rates=land, base=base, towers=towers, lines=lines)


def cost_along(case, cells):
    tails, heads, _, costs = case.arcs()
    moves = dict(zip(zip(tails, heads, strict=True), costs, strict=True))
    total = sum(moves[case.flat(tail), case.flat(head)] for tail, head in pairwise(cells))
    return total + sum(case.turn(*steps) for steps in pairwise(np.diff(cells, axis=0)))


@pytest.mark.parametrize("seed", range(6))
def test_regrets_and_shares_equal_the_independent_solvers(seed, monkeypatch):
    monkeypatch.setenv("POWERLINE_ENGINE", "portable" if seed == 2 else "compiled")
    case, forest, surface, ends = wooded(seed, 9e5)
    case.rates[case.rates < 0] = -0.05 * case.base
    surface = surface_of(case).with_terms(surface.term(FOREST))
    found = vary_prices(surface, ends, Doubt(0.8, 6, seed), unreported)
    assert np.abs(found.factors - 1).max() <= 0.8
    regrets = []
    for factors in found.factors:
        run = case_at(case, forest, 9e5, found.prices, factors)
        costs = [cost_along(run, candidate.route.cells) for candidate in found.candidates]
        regrets.append(100 * (np.array(costs) / run.turning_cost(ends) - 1))
    _, shares, worst, mean = zip(*found.candidates, strict=True)
    assert worst == pytest.approx(np.max(regrets, axis=0), abs=1e-7)
    assert mean == pytest.approx(np.mean(regrets, axis=0), abs=1e-7)
    assert shares == pytest.approx(100 * np.mean(np.array(regrets) < 1e-7, axis=0))
    assert sum(shares) == pytest.approx(100)
    assert worst[found.safest] == min(worst)


def test_no_spread_gives_the_one_aqspp_route():
    _, _, surface, ends = wooded(1, 4e5)
    (only,) = vary_prices(surface, ends, Doubt(0, 32, 1), unreported).candidates
    np.testing.assert_array_equal(only.route.vertices, find_routes(surface, *ends).aqspp.vertices)
    assert only[1:] == (100, 0, 0)


def test_routes_that_merely_tie_count_as_one():
    surface = CostSurface(None, np.zeros((30, 50)), 100.0)
    assert (
        len(vary_prices(surface, [(2, 3), (25, 44)], Doubt(0.9, 20, 1), unreported).candidates) == 1
    )


def test_a_spread_that_makes_a_rate_negative_is_refused_with_the_limit():
    surface = two_ways(("Corridor", -0.6, 2))  # 0.75 × 1 − 1.25 × 0.6 = 0
    assert vary_prices(surface, ENDS, Doubt(0.25, 4, 1), unreported).candidates
    with pytest.raises(RoutingError, match="SPREAD above 25 %"):
        vary_prices(surface, ENDS, Doubt(0.26, 4, 1), unreported)


def test_the_sample_is_seeded_and_more_even_than_chance():
    sample = even_sample(32, 8, 5)
    np.testing.assert_array_equal(sample, even_sample(32, 8, 5))
    assert (sample != even_sample(32, 8, 6)).any()
    np.testing.assert_array_equal(np.sort(sample.T), [(np.arange(32) + 0.5) / 32] * 8)
    by_chance = np.random.default_rng(0).random((20, 32, 8))
    assert qmc.discrepancy(sample) < min(map(qmc.discrepancy, by_chance))
