"""Rights of way, and how features lie to them. All is measured on true shapes, not on cells."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from qgis.core import QgsGeometry, QgsLineString, QgsSpatialIndex, QgsWkbTypes

from ...core.common.arrays import Floats, batches, leg_lengths, stations_of
from ..sources.vectors import LINE, POLYGON, simple_parts

_ARC_SEGMENTS = 90  # to a quarter circle: the strip's round ends are true to 0.004 % of its width
_PIECE_LEGS, _PIECE_METRES = 32, 1000
_NOISE = 1e-6  # metres, so that what lies at exactly the distance counts
_PLAIN = [
    getattr(QgsWkbTypes.Type, multi + name)
    for name in ("Point", "LineString", "Polygon")
    for multi in ("", "Multi")
]


class Measure(NamedTuple):
    """In metres."""

    line: int
    place: QgsGeometry  # the feature's first point on the centre line, or else its nearest
    station: float
    distance: float
    length: float  # of the centre line over an area, or of a line inside the strip
    area: float  # inside the strip


class _Piece(NamedTuple):
    """A short run of a centre line, so that no feature is measured against all of a long one."""

    line: int
    station: float
    shape: QgsGeometry


class Strips:
    def __init__(
        self, lines: Sequence[Sequence[Floats]], width: float, distance: float, unit: float
    ) -> None:
        """`lines` have parts, in map units of `unit` metres. The rest is in metres."""
        self._unit, self._half = unit, width / 2 / unit
        self._reach = (max(width / 2, distance) + _NOISE) / unit
        centres = [QgsGeometry.collectGeometry(list(map(_line, parts))) for parts in lines]
        self.lengths = [centre.length() * unit for centre in centres]
        self.shapes = [centre.buffer(self._half, _ARC_SEGMENTS) for centre in centres]
        self._engines = [_prepared(shape) if width else None for shape in self.shapes]
        self._pieces = [p for i, parts in enumerate(lines) for p in _pieces_of(i, parts, unit)]
        self._index = QgsSpatialIndex()
        for number, piece in enumerate(self._pieces):
            self._index.addFeature(number, piece.shape.boundingBox().buffered(self._reach))

    def measure(self, shape: QgsGeometry) -> Iterator[Measure]:
        """Against each line that the shape is near enough to."""
        numbers = self._index.intersects(shape.boundingBox())
        if not numbers:
            return
        parts = _by_dimension(shape)
        near: dict[int, list[tuple[float, _Piece, QgsGeometry]]] = {}
        for piece in (self._pieces[number] for number in sorted(numbers)):
            for part in parts:
                if 0 <= (distance := piece.shape.distance(part)) <= self._reach:
                    near.setdefault(piece.line, []).append((distance, piece, part))
        for line, pairs in near.items():
            distance = min(pair[0] for pair in pairs)
            places = [_place(*pair) for pair in pairs if pair[0] == distance]
            station, place, _ = min(places, key=lambda found: found[0])
            length, area = math.fsum(found[2] for found in places), 0.0
            for part in parts if distance < self._half else ():
                if not (inside := self._inside(line, part)).isEmpty():
                    area += inside.area() if part.type() == POLYGON else 0
                    length += inside.length() if part.type() == LINE else 0
            unit = self._unit
            yield Measure(
                line, place, station * unit, distance * unit, length * unit, area * unit**2
            )

    def _inside(self, line: int, part: QgsGeometry) -> QgsGeometry:
        engine: Any = self._engines[line]
        if engine.contains(part.constGet()):
            return part
        return QgsGeometry(engine.intersection(part.constGet()))


def _line(points: Floats) -> QgsGeometry:
    return QgsGeometry(QgsLineString(*points.T.tolist()))


def _prepared(shape: QgsGeometry) -> Any:
    engine = QgsGeometry.createGeometryEngine(shape.constGet())
    engine.prepareGeometry()
    return engine


def _pieces_of(line: int, parts: Sequence[Floats], unit: float) -> Iterator[_Piece]:
    start = 0.0
    for points in parts:
        stations = start + stations_of(points)
        for legs in batches(1 / _PIECE_LEGS + leg_lengths(points) * unit / _PIECE_METRES, 1):
            yield _Piece(
                line, float(stations[legs.start]), _line(points[legs.start : legs.stop + 1])
            )
        start = stations[-1]


def _by_dimension(shape: QgsGeometry) -> list[QgsGeometry]:
    """Valid and flat: its areas as one shape, its lines as another and its points as a third."""
    if shape.wkbType() in _PLAIN and shape.isGeosValid():
        return [shape]
    groups: dict[Any, list[QgsGeometry]] = {}
    for part in simple_parts(shape):
        for whole in simple_parts(part.makeValid()):
            groups.setdefault(whole.type(), []).append(whole)
    return [QgsGeometry.unaryUnion(group) for group in groups.values()]


def _place(distance: float, piece: _Piece, part: QgsGeometry) -> tuple[float, QgsGeometry, float]:
    """The station, the point of the feature there, and the piece's length over an area."""
    shared = QgsGeometry() if distance else piece.shape.intersection(part)
    if shared.isEmpty():
        foot, point = map(QgsGeometry.fromPointXY, piece.shape.shortestLine(part).asPolyline())
        return piece.station + piece.shape.lineLocatePoint(foot), point, 0.0
    points = [QgsGeometry(vertex.clone()) for vertex in shared.vertices()]
    first = min(points, key=piece.shape.lineLocatePoint)
    length = shared.length() if part.type() == POLYGON else 0.0
    return piece.station + piece.shape.lineLocatePoint(first), first, length
