"""Reads a vector layer once for all the rows that use it, as edges on the grid."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from qgis.core import QgsCsException, QgsGeometry, QgsRectangle

from ...core.common.arrays import Floats, Mask, expand
from ...core.common.errors import RoutingError
from ...core.common.progress import Progress
from ..common.crs import Projector, misplaced
from ..common.grid import Grid
from .chains import HOLE, LOOP, OPEN_LINE, POINT, SHELL, Chains
from .vectors import POLYGON, Vector, are_outlines, as_area, collection_of, is_loop, simple_parts

_AT_ONCE = 5000  # features
_BYTES_PER_EDGE = 32
_GROUPS = (SHELL, HOLE), (LOOP,), (OPEN_LINE,), (POINT,)


class Drawn(NamedTuple):
    """The features that one filter chooses, as edges (row, column, row, column)."""

    edges: Floats  # those of areas, of closed lines, of open lines, and then points
    ends: tuple[int, ...]  # where each of those four groups ends
    line_starts: Floats  # (row, column)
    loops: int  # how many of the lines are closed

    @property
    def is_mostly_loops(self) -> bool:
        return are_outlines(self.loops, len(self.line_starts))


class FilterError(RoutingError):
    """A filter failed, perhaps while the layer was being read for another row."""

    def __init__(self, vector: Vector, error: RoutingError) -> None:
        super().__init__(str(error))
        self.vector = vector


def read_outlines(
    vectors: Sequence[Vector], grid: Grid, margin: int, projector: Projector, progress: Progress
) -> list[Drawn]:
    """What lies within `margin` cells of the grid, for each of several filters on one layer."""
    layer, found = vectors[0], [_Gathered() for _ in vectors]
    boxes = layer.boxes_around(grid.padded(margin), projector)
    transform = projector.transform(layer.crs, grid.crs)
    for geometries, verdicts in _batches(vectors, boxes, progress):
        chains = _tidy_chains(geometries, [box.scaled(3) for box in boxes], progress)
        if not len(chains.counts):
            continue
        try:
            chains = chains.moved(transform)
        except QgsCsException:
            raise misplaced(layer.name) from None
        if not np.isfinite(chains.vertices).all():
            raise misplaced(layer.name)
        cells, backwards = grid.to_cells(chains.vertices), _runs_backwards(chains)
        for gathered, chosen in zip(found, verdicts.T):
            gathered.add(chains, cells, backwards, chosen[chains.owners])
    return [gathered.drawn() for gathered in found]


def _batches(
    vectors: Sequence[Vector], boxes: Sequence[QgsRectangle], progress: Progress
) -> Iterator[tuple[list[QgsGeometry], Mask]]:
    """Geometries that some filter chooses, and the verdicts by [geometry, filter]."""
    geometries: list[QgsGeometry] = []
    verdicts: list[bool] = []
    for feature in vectors[0].features_in(boxes, vectors, progress):
        own = []
        for vector in vectors:
            try:
                own.append(vector.chooses(feature))
            except RoutingError as error:
                raise FilterError(vector, error) from None
        if True in own:
            geometries.append(feature.geometry())
            verdicts += own
            if len(geometries) == _AT_ONCE:
                yield geometries, np.reshape(verdicts, (-1, len(vectors)))
                geometries, verdicts = [], []
    yield geometries, np.reshape(verdicts, (-1, len(vectors)))


def _tidy_chains(
    geometries: list[QgsGeometry], nearby: Sequence[QgsRectangle], progress: Progress
) -> Chains:
    """Valid, and cut off outside `nearby`. GEOS sees only those that arithmetic leaves in doubt."""
    chains = Chains.of(geometries)
    if not len(chains.counts):
        return chains
    (x, y), far = chains.vertices.T, np.ones(len(chains.counts), np.bool_)
    for box in nearby:
        near = (x >= box.xMinimum()) & (x <= box.xMaximum())
        far &= chains.any_of(~(near & (y >= box.yMinimum()) & (y <= box.yMaximum())))
    doubtful = (chains.kinds == HOLE) | ((chains.kinds == SHELL) & ~chains.is_plainly_simple())
    untidy = set(chains.owners[far].tolist())
    for owner in np.unique(chains.owners[doubtful]).tolist():
        progress(0)
        if owner in untidy or not geometries[owner].isGeosValid():
            untidy.add(owner)
    for owner in untidy:
        progress(0)
        parts = _valid_parts(geometries[owner])
        geometries[owner] = collection_of(piece for shape in parts for piece in _cut(shape, nearby))
    return Chains.of(geometries) if untidy else chains


def _valid_parts(geometry: QgsGeometry) -> Iterator[QgsGeometry]:
    for shape in simple_parts(geometry):
        if shape.type() == POLYGON and not shape.isGeosValid():
            repaired = shape.makeValid()
            yield from simple_parts(shape.convexHull() if repaired.isEmpty() else repaired)
        else:
            yield shape


def _cut(shape: QgsGeometry, nearby: Sequence[QgsRectangle]) -> Iterator[QgsGeometry]:
    """A continent's edges bend, or have no place at all, in a local system."""
    if any(box.contains(shape.boundingBox()) for box in nearby):
        yield shape
    elif is_loop(shape):  # it stays closed, far from the study
        for area in _valid_parts(as_area(shape)):
            for piece in _cut(area, nearby):
                rim = piece.constGet().boundary() if piece.type() == POLYGON else None
                yield from simple_parts(QgsGeometry(rim) if rim else piece)
    else:
        window = QgsGeometry.unaryUnion([QgsGeometry.fromRect(box) for box in nearby])
        yield from simple_parts(
            shape.intersection(window).densifyByDistance(nearby[0].width() / 600)
        )


def _runs_backwards(chains: Chains) -> Mask:
    """By chain: whether the area that it may bound lies to its right."""
    backwards: Mask = (chains.kinds <= LOOP) & (chains.turns_left() == (chains.kinds == HOLE))
    return backwards


class _Gathered:
    def __init__(self) -> None:
        self._groups = [bytearray() for _ in _GROUPS]  # these grow in place, unlike arrays
        self._line_starts, self._loops = [np.empty((0, 2))], 0

    def add(self, chains: Chains, cells: Floats, backwards: Mask, chosen: Mask) -> None:
        firsts = chains.firsts
        for group, kinds in zip(self._groups, _GROUPS):
            own = np.flatnonzero(chosen & np.isin(chains.kinds, kinds))
            chain, place = expand(chains.counts[own] - 1)
            tails, flipped = firsts[own][chain] + place, backwards[own][chain]
            ends = np.column_stack([tails + flipped, tails + ~flipped])
            group.extend(cells.take(ends, axis=0).tobytes())
        self._line_starts.append(cells[firsts[chosen & np.isin(chains.kinds, (LOOP, OPEN_LINE))]])
        self._loops += int(np.count_nonzero(chosen & (chains.kinds == LOOP)))

    def drawn(self) -> Drawn:
        ends = np.cumsum([len(group) // _BYTES_PER_EDGE for group in self._groups]).tolist()
        whole = self._groups.pop(0)
        while self._groups:
            whole.extend(self._groups.pop(0))
        edges = np.frombuffer(whole, np.float64).reshape(-1, 4)
        return Drawn(edges, tuple(ends), np.concatenate(self._line_starts), self._loops)
