import numpy as np
import pytest

from powerline_router.core.common.arrays import foremost


@pytest.mark.parametrize("share", [0, 0.01, 0.2, 0.9, 1.5])
def test_the_foremost_start_the_stable_order_and_weigh_enough(share):
    priorities = np.random.default_rng(1).integers(0, 60, 2000).astype(float)
    weights = priorities**2 + 1  # so that the first guess falls short
    total = share * weights.sum()
    found = foremost(priorities, weights, total)
    assert found.tolist() == sorted(range(2000), key=priorities.__getitem__)[: len(found)]
    assert weights[found].sum() > total or len(found) == 2000
    assert len(found) < 2000 or share > 0.1


def test_there_are_no_foremost_of_none():
    assert not len(foremost(np.empty(0), np.empty(0), 5.0))
