"""Array type names, and the helpers that vectorise ragged work."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, TypeVar

import numpy as np

# QGIS's Windows and macOS installers long shipped Python 3.9 and NumPy 1.20, which lack NDArray
# and itertools.pairwise.
if TYPE_CHECKING:
    from numpy.typing import NDArray as NDArray
else:
    NDArray = Sequence

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]
Cell = tuple[int, int]
Item = TypeVar("Item")


def pairwise(items: Iterable[Item]) -> Iterator[tuple[Item, Item]]:
    listed = list(items)
    return zip(listed, listed[1:])


def expand(counts: Ints) -> tuple[Ints, Ints]:
    """Number the items of consecutive groups: each item's group, and its place in it."""
    group = np.repeat(np.arange(len(counts), dtype=np.int64), counts)
    return group, np.arange(len(group), dtype=np.int64) - (np.cumsum(counts) - counts)[group]


def order_of(numbers: Ints, count: int) -> Ints:
    """The stable order of numbers under `count`. NumPy sorts up to 16 bits in linear time."""
    return np.argsort(numbers.astype(np.min_scalar_type(count)), kind="stable")


def foremost(priorities: Floats, weights: Floats, total: float) -> Ints:
    """The start of their stable order: enough of it to weigh more than `total`, or else all."""
    count = int(2 * len(weights) * total / (weights.sum() or 1.0)) + 1
    while count < len(weights):
        some = np.flatnonzero(priorities <= np.partition(priorities, count)[count])
        if weights[some].sum() > total * (1 + 1e-9):
            return some[np.argsort(priorities[some], kind="stable")]
        count *= 2
    return np.argsort(priorities, kind="stable")


def batches(weights: Floats, limit: float) -> Iterator[slice]:
    """Consecutive slices that each weigh about `limit`, to bound temporary memory."""
    if len(weights):
        edges = np.flatnonzero(np.diff(np.cumsum(weights) // limit)) + 1
        yield from map(slice, [0, *edges], [*edges, len(weights)])


def row_bands(shape: tuple[int, ...], cells: int = 200_000) -> list[slice]:
    """Slices of rows that hold about `cells` cells each."""
    height = max(cells // shape[1], 1)
    return [slice(top, min(top + height, shape[0])) for top in range(0, shape[0], height)]


def grown_by_one(marked: Mask) -> Mask:
    """The marked cells and their eight neighbours."""
    grown = marked.copy()
    for view in (grown, grown.T):
        before = view.copy(order="K")
        view[1:] |= before[:-1]
        view[:-1] |= before[1:]
    return grown


def cells_of(points: Floats) -> Ints:
    """The cells that hold these points. Cell centres have whole coordinates."""
    return np.floor(points + 0.5).astype(np.int64)


def cell_of(point: Floats) -> Cell:
    row, column = cells_of(point)
    return int(row), int(column)


def on_grid(cells: Ints, shape: tuple[int, int]) -> Mask:
    return np.asarray(((cells >= 0) & (cells < shape)).all(axis=1))


def ends_and_bends(path: Ints) -> Mask:
    """For a path through neighbouring cells."""
    return np.pad(np.diff(path, 2, axis=0).any(axis=1), 1, constant_values=True)


def leg_lengths(vertices: Floats) -> Floats:
    lengths: Floats = np.hypot(*np.diff(vertices, axis=0).T)
    return lengths


def stations_of(vertices: Floats) -> Floats:
    """The distance along a polyline to each of its vertices."""
    return np.concatenate([[0.0], np.cumsum(leg_lengths(vertices))])


def points_along(vertices: Floats, distances: Floats) -> Floats:
    stations = stations_of(vertices)
    return np.column_stack([np.interp(distances, stations, axis) for axis in vertices.T])


def distances_to(rows: Floats, columns: Floats, tail: Floats, head: Floats) -> Floats:
    """From each point to one leg."""
    rows, columns, (down, across) = rows - tail[0], columns - tail[1], head - tail
    along = np.clip((rows * down + columns * across) / (down * down + across * across), 0, 1)
    distances: Floats = np.hypot(rows - along * down, columns - along * across)
    return distances
