"""How far lines keep from one another. Distances are in cells."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import reduce

import numpy as np

from ..common.arrays import Floats, Mask, distances_to, pairwise, points_along, stations_of


def share_apart(line: Floats, others: Sequence[Floats], distance: float) -> float:
    """The share of a line's length that is at least `distance` from all the others."""
    count = max(math.ceil(2 * stations_of(line)[-1]), 2000)
    rows, columns = _evenly_along(line, count)
    apart = np.ones(count, np.bool_)
    for other in others:
        for tail, head in pairwise(other):
            apart &= distances_to(rows, columns, tail, head) >= distance
    return float(apart.mean())


def mean_distance(one: Floats, other: Floats) -> float:
    """How far a point of either line lies from the other line, on average."""
    means = []
    for line, target in ((one, other), (other, one)):
        rows, columns = _evenly_along(line, 400)
        legs = (distances_to(rows, columns, tail, head) for tail, head in pairwise(target))
        means.append(reduce(np.minimum, legs).mean())
    return float(np.mean(means))


def _evenly_along(line: Floats, count: int) -> Floats:
    """By [(row, column), point]."""
    return points_along(line, (np.arange(count) + 0.5) * stations_of(line)[-1] / count).T


def cells_near(lines: Sequence[Floats], distance: float, shape: tuple[int, int]) -> Mask:
    near = np.zeros(shape, np.bool_)
    for tail, head in (leg for line in lines for leg in pairwise(line)):
        # Short pieces, so that the box round each holds few cells that are not near it.
        count = math.ceil(math.dist(tail, head) / max(2 * distance, 64))
        for start, end in pairwise(np.linspace(tail, head, count + 1)):
            low = np.clip(np.minimum(start, end) - distance, 0, shape).astype(int)
            high = np.clip(np.maximum(start, end) + distance + 1, 0, shape).astype(int)
            box = slice(low[0], high[0]), slice(low[1], high[1])
            rows, columns = np.ogrid[box]
            near[box] |= distances_to(rows, columns, start, end) < distance
    return near
