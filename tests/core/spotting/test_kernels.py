import math
from functools import cache

import numpy as np
import pytest

from powerline_router.core.common.progress import unreported
from powerline_router.core.engines.engine import engine
from powerline_router.core.engines.problems import Choice, Problem, RoughLegs, RoughRules
from support.spans import hang

COLD = 1800.0


def small_problem(seed, count=11):
    """With the limits on weight span and on run that it was made from."""
    random = np.random.default_rng(seed)
    stations = np.cumsum(random.uniform(60, 130, count))
    ground = np.cumsum(random.normal(0, 9, count))
    ground += random.choice([2e-4, -1e-4]) * ((stations - stations.mean()) % 1000 - 500) ** 2
    between = np.linspace(stations[0], stations[-1], 8 * count)
    heaviest, run = random.choice([math.inf, 330, 450]), random.choice([math.inf, 420, 600])
    is_strain = np.pad(random.random(count - 2) < 0.1, 1, constant_values=True)
    problem = Problem(
        stations,
        ground[:, None] + [16.0, 24, 36],
        np.round(random.uniform(80, 120, (count, 1))) + np.array([0, 20, 55]),
        np.where(is_strain, 0, random.choice([0, 15, 60.0], count)),
        is_strain,
        np.full(count, -heaviest / COLD),
        np.searchsorted(stations, stations + 90).astype(np.int64),
        np.searchsorted(stations, stations + 330).astype(np.int64) - 1,
        np.searchsorted(stations, stations + run).astype(np.int64) - 1,
        np.full(count, random.choice([COLD, 1300])),
        np.full(count, COLD),
        between,
        np.interp(between, stations, ground) + 11 + 8 * (random.random(len(between)) < 0.03),
        True,
    )
    return problem, heaviest, run


def low_point(problem, one, other):
    """Of the cold conductor; None if the hot one does not clear the floor."""
    xs = problem.stations
    ends = xs[one[0]], problem.attachments[one], xs[other[0]], problem.attachments[other]
    under = (problem.floor_stations > ends[0]) & (problem.floor_stations <= ends[2])
    curve = hang(*ends, problem.hot[0])[0]
    clear = (curve(problem.floor_stations[under]) >= problem.floor[under]).all()
    return hang(*ends, COLD)[1] if clear else None


def brute_force(problem, heaviest, run):
    """Try every sequence of sites and heights, each tower as strain and as suspension."""
    xs, heights = problem.stations, range(problem.costs.shape[1])
    lowest_between = cache(lambda one, other: low_point(problem, one, other))

    @cache
    def onward(tower, lowest_behind, last_strain):
        site, best = tower[0], math.inf
        if xs[site] - last_strain > run:
            return best
        if site == len(xs) - 1:
            return problem.costs[tower]
        sites = range(problem.first_next[site], problem.last_next[site] + 1)
        for ahead in ((each, height) for each in sites for height in heights):
            if (lowest := lowest_between(tower, ahead)) is not None:
                best = min(best, problem.extras[site] + onward(ahead, lowest, xs[site]))
                if not problem.is_strain[site] and 0 <= lowest - lowest_behind <= heaviest:
                    best = min(best, onward(ahead, lowest, last_strain))
        return best + problem.costs[tower]

    return min(onward((0, height), 0, xs[0]) for height in heights)


def checked_cost(problem, choice, heaviest, run):
    towers = list(zip(choice.sites, choice.heights, strict=True))
    lowest = [low_point(problem, *towers[at : at + 2]) for at in range(len(towers) - 1)]
    assert None not in lowest
    strain = problem.is_strain[choice.sites] | choice.converted
    weights = np.diff(lowest)[~strain[1:-1]]
    assert ((weights >= 0) & (weights <= heaviest)).all()
    assert np.diff(problem.stations[choice.sites[strain]]).max() <= run
    extras = problem.extras[choice.sites[choice.converted]]
    return problem.costs[choice.sites, choice.heights].sum() + extras.sum()


@pytest.mark.usefixtures("each_engine")
def test_the_kernel_equals_brute_force():
    kinds = set()
    for seed in range(60):
        problem, *limits = small_problem(seed)
        choice, expected = engine().spot(problem, unreported), brute_force(problem, *limits)
        assert isinstance(choice, Choice) == (expected < math.inf), seed
        if expected < math.inf:
            assert checked_cost(problem, choice, *limits) == expected, seed
            kinds.add((*np.isfinite(limits), choice.converted.any()))
    assert len(kinds) >= 7  # each limit with and without the other, binding and not


def on_both(monkeypatch, call):
    results = []
    for name in ("compiled", "portable"):
        monkeypatch.setenv("POWERLINE_ENGINE", name)
        results.append(call(engine()))
    return results


@pytest.mark.parametrize("thorough", [True, False])
def test_both_engines_choose_the_same_towers_and_keep_the_rules(monkeypatch, thorough):
    found = 0
    for seed in range(25):
        problem, *limits = small_problem(seed, 40)
        problem = problem._replace(thorough=thorough)
        one, other = on_both(monkeypatch, lambda kernels, p=problem: kernels.spot(p, unreported))
        np.testing.assert_equal(one, other)
        found += isinstance(one, Choice) and checked_cost(problem, one, *limits) > 0
    assert found > 10


@pytest.mark.parametrize(("least_lift", "run"), [(-math.inf, math.inf), (-0.45, 1500)])
def test_both_engines_give_the_same_rough_costs(monkeypatch, least_lift, run):
    random = np.random.default_rng(1)
    lengths = random.uniform(50, 4000, 60)
    firsts = np.r_[0, np.cumsum(np.ceil(lengths / 20).astype(np.int64) + 1)]
    ground = np.cumsum(np.convolve(random.normal(0, 4, firsts[-1]), np.ones(9) / 3, "same"))
    legs = RoughLegs(lengths, firsts, ground, ground + 11, random.random(firsts[-1]) < 0.9)
    heights, prices = np.array([20.0, 30, 45, 60]), np.array([0.0, 26, 82, 172])
    rules = RoughRules(20, 2, heights, prices, 177, 209, 100, 600, run, 1300, 1600, least_lift)
    one, other = on_both(monkeypatch, lambda kernels: kernels.rough_towers(rules, legs))
    np.testing.assert_array_equal(one.costs, other.costs)
    fit = np.isfinite(one.costs)
    np.testing.assert_array_equal(one.tail_heights[fit], other.tail_heights[fit])
    assert fit.any(axis=1).sum() > 40
    assert not fit[lengths < 100].any()
    assert (one.costs.min(axis=1) >= 177 * (np.ceil(lengths / 600) - 1)).all()
