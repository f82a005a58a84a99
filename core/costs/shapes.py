"""The true shapes of a vector row, and where straight legs run within a distance of them.

No buffer is ever drawn: a leg is measured against each edge near it. Points are (row, column)
and lengths in cells. `engines/compiled/shapes.pxi` does the same arithmetic in the same order.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats, Ints, Mask, NDArray, batches, expand
from ..common.progress import Progress, unreported
from .segments import Buckets, Runs, SegmentIndex, crosses, offsets
from .stretches import Stretches, union

HAIR = 1e-6  # the buffer of a line or a point that has none
# Legs are shifted by this, so that none starts exactly on a corner or runs exactly along an edge.
SHIFT = np.array([1.4142e-8, 0.8660e-8])
# A bucket's own point, as shares of its side: one that no drawn edge will pass through.
ANCHOR = 0.4142135623730951, 0.5772156649015329
_AT_ONCE = 50_000


class Outlines(NamedTuple):
    """Edges (row, column, row, column): those of areas, and then lines. A point has no length.

    An area lies to the left of its edges, as on a map. Areas may overlap.
    """

    edges: Floats
    of_areas: int  # how many

    @property
    def lines(self) -> Floats:
        return self.edges[self.of_areas :]

    def steps_along_rows(
        self, buckets: Buckets, anchor: tuple[float, float]
    ) -> Iterator[tuple[Ints, Ints, Ints]]:
        """In batches: a row, a column, and by how many more areas cover the anchors from there on.

        The column may be one past the last. Each row's steps add up to zero.
        """
        origin = np.tile(np.array(anchor) - 0.5 / buckets.side, 2)
        for top in range(0, self.of_areas, _AT_ONCE):
            some = self.edges[top : min(top + _AT_ONCE, self.of_areas)] / buckets.side - origin
            ends = np.clip(np.ceil(some[:, ::2]), 0, buckets.rows).astype(np.int64)
            first, counts = np.minimum(*ends.T), np.abs(ends[:, 1] - ends[:, 0])
            for batch in batches(counts + 0.0, 4 * _AT_ONCE):
                edge, place = expand(counts[batch])
                row, (v0, u0, v1, u1) = first[batch][edge] + place, some[batch][edge].T
                at = np.ceil(u0 + (row - v0) / (v1 - v0) * (u1 - u0))
                yield (
                    row,
                    np.clip(at, 0, buckets.columns).astype(np.int64),
                    np.where(v1 > v0, 1, -1),
                )


@dataclass(frozen=True, eq=False)
class Shapes:
    """Indexed outlines. Rows with other buffers share them."""

    index: SegmentIndex
    of_areas: int
    depths: NDArray[np.int32]  # by bucket: how many areas cover its anchor

    @classmethod
    def of(
        cls, outlines: Outlines, shape: tuple[int, int], progress: Progress = unreported
    ) -> Shapes:
        index = SegmentIndex.of(outlines.edges, shape, progress)
        steps = np.zeros((index.buckets.rows, index.buckets.columns + 1), np.int32)
        for rows, columns, changes in outlines.steps_along_rows(index.buckets, ANCHOR):
            np.add.at(steps, (rows, columns), changes)
            progress(1)
        return cls(index, outlines.of_areas, np.cumsum(steps[:, :-1], axis=1, dtype=np.int32))


Within = Callable[[Shapes, float, Floats, Floats], Stretches]


def within(shapes: Shapes, radius: float, tails: Floats, heads: Floats) -> Stretches:
    """Where these legs, none of zero length, are inside an area or within `radius` of an edge."""
    tails, heads = tails + SHIFT, heads + SHIFT
    reach = max(radius, HAIR)
    leg, edge = shapes.index.beside(tails, heads, reach)
    is_side, edges = edge < shapes.of_areas, shapes.index.segments[edge]
    wide = ~is_side | (radius > 0)
    found = [_near_edges(leg[wide], edges[wide], reach, tails, heads)]
    if shapes.of_areas:
        found.append(_inside(_depths_at(shapes, tails), leg[is_side], edges[is_side], tails, heads))
    return union(found)


class Region(NamedTuple):
    """The ground that a row claims: that within `radius` of its shapes, less that within `hole`.

    With a hole, the radius may be infinite.
    """

    shapes: Shapes
    radius: float
    hole: float | None = None

    @property
    def is_thin(self) -> bool:
        """Whether it has lines or points with no width."""
        return not self.radius and self.shapes.of_areas < len(self.shapes.index.segments)

    def grown(self, by: float) -> Region:
        hole = None if self.hole is None else max(self.hole - by, 0.0)
        return Region(self.shapes, self.radius + by, hole)

    def along(self, tails: Floats, heads: Floats, measure: Within = within) -> Stretches:
        """`measure` may be an engine's twin of `within`."""
        if self.radius == np.inf:
            found = Stretches.whole(len(tails))
        else:
            found = measure(self.shapes, self.radius, tails, heads)
        if self.hole is None:
            return found
        return found.without(measure(self.shapes, self.hole, tails, heads))

    def contains(self, points: Floats, measure: Within = within) -> Mask:
        inside: Mask = self.along(points, points + HAIR, measure).shares(len(points)) > 0.5
        return inside


def furthest(
    start: Floats, level: Floats, run: Floats, rise: Floats, radius: float, side: int
) -> Floats:
    """The least (`side` -1) or the greatest (1) place on an axis within `radius` of each edge.

    An edge begins at `start` along the axis and `level` beside it, and goes on by `run` and
    `rise`. It must come within `radius` of the axis, and the radius must be more than zero.
    """
    rise = np.where(rise == 0, 1e-100, rise)
    lean = radius * run / np.copysign(np.sqrt(run * run + rise * rise), rise)
    share = np.clip((side * lean - level) / rise, 0, 1)
    gap = level + share * rise
    found: Floats = start + share * run + side * np.sqrt(np.maximum(radius * radius - gap * gap, 0))
    return found


def _near_edges(leg: Ints, edges: Floats, radius: float, tails: Floats, heads: Floats) -> Stretches:
    steps = heads - tails
    lengths = np.sqrt(steps[:, 0] * steps[:, 0] + steps[:, 1] * steps[:, 1])
    (down, right), (top, left) = (steps / lengths[:, None])[leg].T, tails[leg].T
    (u0, v0), (u1, v1) = (
        (down * rows + right * columns, down * columns - right * rows)
        for rows, columns in ((edges[:, i] - top, edges[:, i + 1] - left) for i in (0, 2))
    )
    start, end = (furthest(u0, v0, u1 - u0, v1 - v0, radius, side) for side in (-1, 1))
    start, end = np.maximum(start / lengths[leg], 0), np.minimum(end / lengths[leg], 1)
    met = (start < end) & (np.minimum(v0, v1) < radius) & (np.maximum(v0, v1) > -radius)
    return Stretches(leg[met], start[met], end[met])


def _depths_at(shapes: Shapes, points: Floats) -> Ints:
    """How many areas cover each point: as many as its bucket's anchor, but for edges between."""
    buckets = shapes.index.buckets
    rows, columns = (buckets.holding(points[:, axis], axis) for axis in (0, 1))
    anchors = (np.column_stack([rows, columns]) + ANCHOR) * buckets.side - 0.5
    depths = shapes.depths[rows, columns].astype(np.int64)
    own = Runs(np.arange(len(points), dtype=np.int64), rows, columns, columns)
    for point, edge in shapes.index.listed_in(own):
        is_side = edge < shapes.of_areas
        edges = shapes.index.segments[edge[is_side]]
        parted, _, changes = _steps(point[is_side], edges, anchors, points)
        np.add.at(depths, parted, changes)
    return depths


def _steps(leg: Ints, edges: Floats, tails: Floats, heads: Floats) -> tuple[Ints, Floats, Ints]:
    """Where legs cross these edges: the leg, the share, and 1 going in or -1 coming out."""
    hit = crosses(tails[leg], heads[leg], edges)
    leg, edges = leg[hit], edges[hit]
    before, after = (offsets(edges[:, :2], edges[:, 2:], ends[leg]) for ends in (tails, heads))
    return leg, before / (before - after), np.where(after > 0, 1, -1)


def _inside(depths: Ints, leg: Ints, edges: Floats, tails: Floats, heads: Floats) -> Stretches:
    """`depths` are at the tails."""
    leg, shares, changes = _steps(leg, edges, tails, heads)
    at_heads = depths + np.bincount(leg, changes, len(tails)).astype(np.int64)
    first, last = np.flatnonzero(depths), np.flatnonzero(at_heads)
    leg = np.concatenate([first, leg, last])
    shares = np.concatenate([np.zeros(len(first)), shares, np.ones(len(last))])
    order = np.lexsort((shares, leg))
    running = np.cumsum(np.concatenate([depths[first], changes, -at_heads[last]])[order])
    leg, shares = leg[order], shares[order]
    at = np.flatnonzero((running[:-1] != 0) & (shares[1:] > shares[:-1]))
    return Stretches(leg[at], shares[at], shares[at + 1])
