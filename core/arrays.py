"""Array type names, and the helpers that vectorise ragged work."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]
Cell = tuple[int, int]


def expand(counts: Ints) -> tuple[Ints, Ints]:
    """Number the items of consecutive groups: each item's group, and its place in it."""
    group = np.repeat(np.arange(len(counts), dtype=np.int64), counts)
    return group, np.arange(len(group), dtype=np.int64) - (np.cumsum(counts) - counts)[group]


def batches(weights: Floats, limit: float) -> Iterator[slice]:
    """Consecutive slices that each weigh about `limit`, to bound temporary memory."""
    if len(weights):
        edges = np.flatnonzero(np.diff(np.cumsum(weights) // limit)) + 1
        yield from map(slice, [0, *edges], [*edges, len(weights)])


def cells_of(points: Floats) -> Ints:
    """The cells that hold these points. Cell centres have whole coordinates."""
    return np.floor(points + 0.5).astype(np.int64)


def cell_of(point: Floats) -> Cell:
    row, column = cells_of(point)
    return int(row), int(column)


def leg_lengths(vertices: Floats) -> Floats:
    lengths: Floats = np.hypot(*np.diff(vertices, axis=0).T)
    return lengths


def stations_of(vertices: Floats) -> Floats:
    """The distance along a polyline to each of its vertices."""
    return np.concatenate([[0.0], np.cumsum(leg_lengths(vertices))])


def points_along(vertices: Floats, distances: Floats) -> Floats:
    stations = stations_of(vertices)
    return np.column_stack([np.interp(distances, stations, axis) for axis in vertices.T])
