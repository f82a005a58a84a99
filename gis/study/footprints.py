"""The ground that a vector row's features take: as cells, and as true shapes."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np

from ...core.common.arrays import Floats, Mask
from ...core.common.progress import Progress
from ...core.costs.shapes import Outlines, Region, Shapes
from ..common.crs import Projector
from ..common.grid import Grid
from ..sources.outlines import Drawn, read_outlines
from ..sources.vectors import Vector
from .burning import cells_touched, mark

_SAME_PLACE = 1e-6  # cells
_MIXERS = np.array([0x1E3779B97F4A7C15, 0x42B2AE3D27D4EB4F, 0x165667B19E3779F9, 1], np.int64)


class Footprint:
    """Distances are in metres. Rows with one layer and one filter share what it works out."""

    def __init__(self, drawn: Drawn, grid: Grid, fills_loops: bool) -> None:
        self._drawn, self._grid = drawn, grid
        self._outlines = Outlines(drawn.edges, drawn.ends[1 if fills_loops else 0])
        self._shapes: Shapes | None = None

    @property
    def has_areas(self) -> bool:
        return self._outlines.of_areas > 0

    @property
    def has_lines(self) -> bool:
        return self._drawn.ends[2] > self._outlines.of_areas

    @property
    def has_points(self) -> bool:
        return self._drawn.ends[3] > self._drawn.ends[2]

    def cells(self, buffer: float, progress: Progress) -> Mask:
        """Those that the buffered features touch."""
        grid = self._grid
        cells = cells_touched(self._outlines, buffer / grid.cell_size, grid.shape, progress)
        if self.has_lines:
            mark(cells, self._drawn.line_starts)
        return cells

    def region(self, buffer: float, beyond: float | None, progress: Progress) -> Region:
        if self._shapes is None:
            self._shapes = Shapes.of(self._outlines, self._grid.shape, progress)
        size = self._grid.cell_size
        return Region(self._shapes, buffer / size, None if beyond is None else beyond / size)

    def lines(self) -> Floats:
        """Their segments. Twins, as two circuits on the same towers are, count as one."""
        segments = self._drawn.edges[self._outlines.of_areas : self._drawn.ends[2]]
        ends = np.round(segments / _SAME_PLACE).astype(np.int64)
        is_reversed = np.where(
            ends[:, 0] == ends[:, 2], ends[:, 1] > ends[:, 3], ends[:, 0] > ends[:, 2]
        )
        ends[is_reversed] = np.roll(ends[is_reversed], 2, axis=1)
        order = np.argsort(ends @ _MIXERS, kind="stable")  # which brings twins together
        is_twin = np.zeros(len(segments), np.bool_)
        is_twin[order[1:]] = (ends[order[1:]] == ends[order[:-1]]).all(axis=1)
        distinct: Floats = segments[~is_twin]
        return distinct


class Footprints:
    """Reads each layer once, however many rows use it, and forgets it after the last."""

    def __init__(self, reaches: Mapping[Vector, float], grid: Grid, projector: Projector) -> None:
        """`reaches` say from how many metres outside the grid each row's features matter."""
        self._waiting, self._grid, self._projector = dict(reaches), grid, projector
        self._drawn: dict[tuple[str, str], Drawn] = {}
        self._made: dict[tuple[str, str], dict[bool, Footprint]] = {}

    def drawn(self, vector: Vector, progress: Progress) -> Drawn:
        if _key(vector) not in self._drawn:
            rows = [other for other in self._waiting if other.identity == vector.identity]
            margin = math.ceil(max(self._waiting[row] for row in rows) / self._grid.cell_size) + 1
            readers = {_key(row): row for row in reversed(rows)}
            found = read_outlines(
                [*readers.values()], self._grid, margin, self._projector, progress
            )
            self._drawn.update(zip(readers, found))
        return self._drawn[_key(vector)]

    def take(self, vector: Vector, fills_loops: bool) -> Footprint:
        """Once for each row, after `drawn`."""
        key = _key(vector)
        footprint = Footprint(self._drawn[key], self._grid, fills_loops)
        footprint = self._made.setdefault(key, {}).setdefault(fills_loops, footprint)
        del self._waiting[vector]
        if key not in map(_key, self._waiting):
            del self._drawn[key], self._made[key]
        return footprint


def _key(vector: Vector) -> tuple[str, str]:
    return vector.identity, vector.expression
