"""The least sums along legs that run from earlier points to later ones."""

from __future__ import annotations

import numpy as np

from ...common.arrays import Floats, Ints, order_of, pairwise


def least_sums(tails: Ints, heads: Ints, costs: Floats, count: int) -> Floats:
    sums = np.where(np.arange(count) == 0, 0.0, np.inf)
    order = order_of(heads, count)
    edges = np.searchsorted(heads[order], np.arange(count + 1)).tolist()
    tails, costs = tails[order], costs[order]
    for point, (first, last) in enumerate(pairwise(edges)):
        if first < last:
            options = sums.take(tails[first:last])
            options += costs[first:last]
            sums[point] = options[options.argmin()]  # faster than `min`, on so few
    return sums
