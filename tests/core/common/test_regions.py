import numpy as np
import pytest
from scipy import ndimage

from powerline_router.core.common.regions import Regions


@pytest.mark.parametrize("diagonal", [False, True])
def test_regions_equal_scipys(diagonal):
    random = np.random.default_rng(0)
    for share in [0, 1, *random.uniform(0.3, 0.7, 60)]:
        marked = random.random(random.integers(1, 40, 2)) < share
        labels, _ = ndimage.label(marked, np.ones((3, 3)) if diagonal else None)
        regions = Regions(marked, diagonal)
        rim = np.concatenate([labels[0], labels[-1], labels[:, 0], labels[:, -1]])
        assert (regions.reaching_the_edge() == marked & np.isin(labels, rim)).all()
        for cell in map(tuple, np.argwhere(marked)[::37]):
            assert (regions.around(cell) == (labels == labels[cell])).all()
