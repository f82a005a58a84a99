import math
from functools import cache

import numpy as np
import pytest

from powerline_router.core.common.progress import unreported
from powerline_router.core.engines.engine import engine
from powerline_router.core.engines.problems import Choice, Problem, RoughLegs, RoughRules
from support.engines import every_path
from support.spans import hang

COLD = 1800.0


def small_problem(seed, count=11):
    """With the limit on runs that it was made from. Two types are suspension, and two strain."""
    random = np.random.default_rng(seed)
    stations = np.cumsum(random.uniform(60, 130, count))
    ground = np.cumsum(random.normal(0, 9, count))
    ground += random.choice([2e-4, -1e-4]) * ((stations - stations.mean()) % 1000 - 500) ** 2
    between = np.linspace(stations[0], stations[-1], 8 * count)
    run, holds_strain = random.choice([math.inf, 420, 600]), np.array([False, False, True, True])
    is_strain = np.pad(random.random(count - 2) < 0.1, 1, constant_values=True)
    extras = np.cumsum(random.choice([0, 15, 60.0], (count, 4)), axis=1)
    extras[is_strain, :2] = np.inf
    limits = (
        np.array(choices, float)[random.integers(3)] * np.ones((count, 1))
        for choices in (
            [[math.inf] * 4, [170, 230, 200, math.inf], [150, 210, 190, 260]],
            [[math.inf] * 4, [330, 450, math.inf, math.inf], [250, 400, 300, 600]],
        )
    )
    problem = Problem(
        stations,
        ground[:, None] + [16.0, 24, 36],
        np.round(random.uniform(80, 120, (count, 1))) + np.array([0, 20, 55]),
        extras,
        np.tile(holds_strain, (count, 1)),
        *limits,
        np.searchsorted(stations, stations + 90).astype(np.int64),
        np.searchsorted(stations, stations + 330).astype(np.int64) - 1,
        np.searchsorted(stations, stations + run).astype(np.int64) - 1,
        np.full(count, random.choice([COLD, 1300])),
        np.full(count, COLD),
        between,
        np.interp(between, stations, ground) + 11 + 8 * (random.random(len(between)) < 0.03),
        True,
    )
    return problem, run


def low_point(problem, one, other):
    """Of the cold conductor; None if the hot one does not clear the floor."""
    xs = problem.stations
    ends = xs[one[0]], problem.attachments[one], xs[other[0]], problem.attachments[other]
    under = (problem.floor_stations > ends[0]) & (problem.floor_stations <= ends[2])
    curve = hang(*ends, problem.hot[0])[0]
    clear = (curve(problem.floor_stations[under]) >= problem.floor[under]).all()
    return hang(*ends, COLD)[1] if clear else None


def carries(problem, site, option, wind_span, weight_span):
    at = site, option
    hangs = problem.holds_strain[at] or weight_span >= 0
    return hangs and wind_span <= problem.wind_spans[at] and weight_span <= problem.weight_spans[at]


def brute_force(problem, run):
    """Try every sequence of sites and heights, with each tower of every type."""
    xs, heights = problem.stations, range(problem.costs.shape[1])
    lowest_between = cache(lambda one, other: low_point(problem, one, other))

    @cache
    def onward(tower, behind, lowest_behind, last_strain):
        site, best = tower[0], math.inf
        if xs[site] - last_strain > run:
            return best
        sites = range(problem.first_next[site], problem.last_next[site] + 1)
        spans = [((s, h), lowest_between(tower, (s, h))) for s in sites for h in heights]
        for ahead, lowest in spans if site < len(xs) - 1 else [(tower, xs[site])]:
            for option, extra in enumerate(problem.extras[site] if lowest is not None else ()):
                loads = (xs[ahead[0]] - behind) / 2, lowest - lowest_behind
                if extra < math.inf and carries(problem, site, option, *loads):
                    strain = xs[site] if problem.holds_strain[site, option] else last_strain
                    rest = 0 if ahead == tower else onward(ahead, xs[site], lowest, strain)
                    best = min(best, extra + rest)
        return best + problem.costs[tower]

    return min(onward((0, height), xs[0], xs[0], xs[0]) for height in heights)


def checked_cost(problem, choice, run):
    towers, xs = list(zip(*choice[:2], strict=True)), problem.stations[choice.sites]
    lowest = [low_point(problem, *towers[at : at + 2]) for at in range(len(towers) - 1)]
    assert None not in lowest
    winds = np.diff([xs[0], *(xs[1:] + xs[:-1]) / 2, xs[-1]])
    loads = zip(choice.sites, choice.options, winds, np.diff([xs[0], *lowest, xs[-1]]), strict=True)
    assert all(carries(problem, *tower) for tower in loads)
    options = choice.sites, choice.options
    assert np.diff(xs[problem.holds_strain[options]]).max() <= run
    return problem.costs[choice.sites, choice.heights].sum() + problem.extras[options].sum()


@pytest.mark.usefixtures("each_engine")
def test_the_kernel_equals_brute_force():
    limits, options = set(), set()
    for seed in range(60):
        problem, run = small_problem(seed)
        choice, expected = engine().spot(problem, unreported), brute_force(problem, run)
        assert isinstance(choice, Choice) == (expected < math.inf), seed
        if expected < math.inf:
            assert checked_cost(problem, choice, run) == expected, seed
            limits.add((problem.limits_wind[1], problem.limits_weight[1], run < math.inf))
            options.update(choice.options)
    assert (len(limits), len(options)) == (8, 4)  # each limit with and without the others


@pytest.mark.usefixtures("each_engine")
def test_a_tower_can_be_locked_to_a_site_a_height_and_a_type():
    problem, run = small_problem(3)
    problem.costs[5, :2] = problem.extras[5, :3] = np.inf
    problem.last_next[:5] = np.minimum(problem.last_next[:5], 5)
    choice = engine().spot(problem, unreported)
    assert (5, 2, 3) in zip(*choice, strict=True)
    assert checked_cost(problem, choice, run) == brute_force(problem, run)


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
        problem, run = small_problem(seed, 40)
        if not thorough:
            problem = problem._replace(thorough=False, patience=100, even_span=170)
            problem = problem._replace(unevenness=seed % 2 * 0.05)
        one, other = on_both(monkeypatch, lambda kernels, p=problem: kernels.spot(p, unreported))
        np.testing.assert_equal(one, other)
        found += isinstance(one, Choice) and checked_cost(problem, one, run) > 0
    assert found > 10


@pytest.mark.parametrize(
    ("wind_spans", "least_lifts", "run"),
    [
        ([math.inf] * 3, [-math.inf] * 3, math.inf),
        ([math.inf] * 3, [-0.45, -0.45, -math.inf], 1500),
        ([350, 450, 550], [-0.3, -0.45, -0.6], 1500),
    ],
)
@pytest.mark.parametrize("stride", [1, 2])
def test_both_engines_give_the_same_rough_costs(monkeypatch, wind_spans, least_lifts, run, stride):
    random = np.random.default_rng(1)
    lengths = random.uniform(50, 4000, 60)
    firsts = np.r_[0, np.cumsum(np.ceil(lengths / 20).astype(np.int64) + 1)]
    ground = np.cumsum(np.convolve(random.normal(0, 4, firsts[-1]), np.ones(9) / 3, "same"))
    legs = RoughLegs(lengths, firsts, ground, ground + 11, random.random(firsts[-1]) < 0.9)
    heights, prices = np.array([20.0, 30, 45, 60]), np.array([0.0, 26, 82, 172])
    types = [177.0, 260, 386], [False, False, True], np.array(wind_spans, float), least_lifts
    wire = 100, 600, run, 1300, 1600
    rules = RoughRules(20, stride, heights, prices, *map(np.array, types), *wire)
    one, *others = (engine().rough_towers(rules, legs) for _ in every_path(monkeypatch))
    fit = np.isfinite(one.costs)
    for other in others:
        np.testing.assert_array_equal(one.costs, other.costs)
        np.testing.assert_array_equal(one.tail_heights[fit], other.tail_heights[fit])
    assert fit.any(axis=1).sum() > 40
    assert not fit[lengths < 100].any()
    assert (one.costs.min(axis=1) >= 177 * (np.ceil(lengths / 600) - 1)).all()
