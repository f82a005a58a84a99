import numpy as np
import pytest

from powerline_router.core.costs.legs import heights_at
from powerline_router.core.engines.engine import engine


def test_both_engines_find_heights_to_the_last_digit_at_voids_and_beyond_the_edge():
    random = np.random.default_rng(3)
    elevation = random.uniform(0, 900, (13, 17))
    elevation[random.random(elevation.shape) < 0.1] = np.nan
    points = np.vstack([random.uniform(-2, 19, (3000, 2)), random.integers(-1, 36, (500, 2)) / 2])
    found = engine().heights_at(elevation, *points.T)
    assert 0 < np.isnan(found).mean() < 0.3
    np.testing.assert_array_equal(found, heights_at(elevation, *points.T))


@pytest.mark.parametrize("legs", [0, 40, 600])
def test_least_sums_are_those_of_relaxing_every_leg_again_and_again(each_engine, legs):
    random, count = np.random.default_rng(legs), 30
    tails = random.integers(0, count - 1, legs, np.int64)
    heads = random.integers(tails + 1, count, legs, np.int64)
    costs = np.where(random.random(legs) < 0.1, np.inf, random.uniform(-1, 9, legs))
    expected = [0.0] + [np.inf] * (count - 1)
    for tail, head, cost in [*zip(tails, heads, costs, strict=True)] * count:
        expected[head] = min(expected[head], expected[tail] + cost)
    assert engine().least_sums(tails, heads, costs, count).tolist() == expected
