"""The cells that buffered shapes touch. No buffer is drawn: each edge is measured to its rows."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ...core.common.arrays import Floats, Ints, Mask, batches, cells_of, expand, on_grid
from ...core.common.progress import Progress, part
from ...core.costs.segments import Buckets
from ...core.costs.shapes import Outlines, furthest

_ON_BORDER = 1e-7  # cells: a shape that ends at a cell's border does not claim the cell beyond
_AT_ONCE = 30_000  # few enough for the temporaries to stay in the processor's cache
_WIDE = 3.0  # cells: under such a buffer, a few of the edges claim most of the ground
_SAMPLED = 16  # one edge in so many goes first
_Runs = tuple[Ints, Ints, Ints]  # the row, the first column, and the one past the last


def cells_touched(
    outlines: Outlines, radius: float, shape: tuple[int, int], progress: Progress
) -> Mask:
    """By the shapes, once grown by `radius` cells."""
    canvas, edges = _Canvas(shape), outlines.edges
    canvas.paint(_filled(outlines, shape, part(progress, 0, 0.1)))
    if radius <= _ON_BORDER:
        canvas.paint_near(_into_one_cell(outlines.lines), 0, part(progress, 0.1, 0.5))
        canvas.paint_near(edges[: outlines.of_areas], 0, part(progress, 0.5, 1))
    elif radius >= _WIDE and len(edges) * radius > math.prod(shape) / 20:
        canvas.paint_near(edges[::_SAMPLED], radius, part(progress, 0.1, 0.3))
        rest = edges[_reach_open_cells(edges, radius, canvas.painted(), part(progress, 0.3, 0.4))]
        canvas.paint_near(rest, radius, part(progress, 0.4, 1))
    else:
        canvas.paint_near(edges, radius, part(progress, 0.1, 1))
    return canvas.painted()


def mark(cells: Mask, points: Floats) -> None:
    """Add the cells that hold these points."""
    own = cells_of(points)
    cells[tuple(own[on_grid(own, (len(cells), cells.shape[1]))].T)] = True


class _Canvas:
    """Keeps only where runs of cells begin and end, so a long run costs no more than a short."""

    def __init__(self, shape: tuple[int, int]) -> None:
        self._shape, self._changes = shape, np.zeros(math.prod(shape) + 1, np.int16)

    def paint(self, runs: _Runs) -> None:
        rows, first, stop = runs
        kept, before = first < stop, rows * self._shape[1]
        # Joined first, since indexing adds only once to a place that is named twice.
        starts, ends = np.sort((before + first)[kept]), np.sort((before + stop)[kept])
        is_first = starts > np.append(-1, ends[:-1])[: len(starts)]
        self._changes[starts[is_first]] += 1
        self._changes[ends[np.roll(is_first, -1)]] -= 1

    def paint_near(self, edges: Floats, radius: float, progress: Progress) -> None:
        for top in range(0, len(edges), _AT_ONCE):
            for runs in _runs_near(edges[top : top + _AT_ONCE], radius, self._shape):
                self.paint(runs)
                progress(top / len(edges))

    def painted(self) -> Mask:
        at = np.flatnonzero(self._changes != 0)
        is_painted = np.append(False, np.cumsum(self._changes[at]) > 0)
        toggles = np.zeros(len(self._changes), np.bool_)
        toggles[at] = is_painted[1:] != is_painted[:-1]
        painted: Mask = np.logical_xor.accumulate(toggles, out=toggles)[:-1].reshape(self._shape)
        return painted


def _filled(outlines: Outlines, shape: tuple[int, int], progress: Progress) -> _Runs:
    """The cells whose centres lie in an area."""
    found, width = [np.empty(0, np.int64)], shape[1] + 1
    for rows, columns, changes in outlines.steps_along_rows(Buckets(1.0, *shape), (0.5, 0.5)):
        found.append((rows * width + columns) * 2 + (changes > 0))
        progress(0)
    steps = np.sort(np.concatenate(found))
    at = np.flatnonzero(np.cumsum((steps & 1) * 2 - 1))
    rows, first = np.divmod(steps[at] >> 1, width)
    return rows, first, (steps[at + 1] >> 1) - rows * width


def _into_one_cell(lines: Floats) -> Floats:
    """A line along a border, or a point on one, belongs to the cell after it."""
    is_level = np.abs(lines[:, 2:] - lines[:, :2]) < _ON_BORDER
    moved: Floats = lines + 2 * _ON_BORDER * np.tile(is_level, 2)
    return moved


def _runs_near(edges: Floats, radius: float, shape: tuple[int, int]) -> Iterator[_Runs]:
    radius, half = max(radius, _ON_BORDER / 100), 0.5 - _ON_BORDER
    edges = np.where((edges[:, 1] <= edges[:, 3])[:, None], edges, edges[:, [2, 3, 0, 1]])
    top, bottom = np.minimum(edges[:, 0], edges[:, 2]), np.maximum(edges[:, 0], edges[:, 2])
    first, stop = _cells_between(top - radius, bottom + radius, shape[0])
    counts = (stop - first) * ((edges[:, 3] + radius > -1) & (edges[:, 1] - radius < shape[1]))
    for batch in batches(counts + 0.0, _AT_ONCE):
        edge, place = expand(counts[batch])
        row, (v0, u0, v1, u1) = first[batch][edge] + place, edges[batch].T.take(edge, axis=1)
        # Within a row, the buffer reaches furthest at the level nearest to that end of the edge.
        low, high = (
            furthest(
                u0, v0 - np.clip(level, row - half, row + half), u1 - u0, v1 - v0, radius, side
            )
            for level, side in ((v0, -1), (v1, 1))
        )
        yield row, *_cells_between(low, high, shape[1])


def _cells_between(low: Floats, high: Floats, count: int) -> tuple[Ints, Ints]:
    """Along one axis: the first, and the one past the last."""
    first, stop = np.floor(low + (0.5 + _ON_BORDER)), np.ceil(high + (0.5 - _ON_BORDER))
    return np.clip(first, 0, count).astype(np.int64), np.clip(stop, 0, count).astype(np.int64)


def _reach_open_cells(edges: Floats, radius: float, painted: Mask, progress: Progress) -> Mask:
    """Whether the box round each edge's buffer holds a cell that is not painted."""
    sums = np.zeros(np.add(painted.shape, 1), np.int32)
    np.cumsum(~painted, axis=1, out=sums[1:, 1:])
    for row in range(2, len(sums)):
        sums[row] += sums[row - 1]
    reach = np.empty(len(edges), np.bool_)
    for first in range(0, len(edges), _AT_ONCE):
        some = edges[first : first + _AT_ONCE]
        low, high = np.minimum(some[:, :2], some[:, 2:]), np.maximum(some[:, :2], some[:, 2:])
        (top, bottom), (left, right) = (
            _cells_between(low[:, i] - radius, high[:, i] + radius, painted.shape[i])
            for i in (0, 1)
        )
        before, through = (sums[row, right] - sums[row, left] for row in (top, bottom))
        reach[first : first + _AT_ONCE] = through > before
        progress(first / len(edges))
    return reach
