"""Rights of way, and how features lie to them. All is measured on true shapes, not on cells."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from operator import itemgetter
from typing import NamedTuple

from qgis.core import (
    QgsGeometry,
    QgsLineString,
    QgsPointXY,
    QgsRectangle,
    QgsSpatialIndex,
    QgsWkbTypes,
)

from ...core.common.arrays import Floats, batches, leg_lengths, stations_of
from ..sources.vectors import simple_parts

_ARC_SEGMENTS = 90  # to a quarter circle: the strip's round ends are true to 0.004 % of its width
_PIECE_LEGS, _PIECE_METRES, _WINDOW_METRES = 32, 1000, 300
_NOISE = 1e-6  # metres, so that what lies at exactly the distance counts
_PLAIN = {  # the dimension of each type that is measured as it stands
    getattr(QgsWkbTypes.Type, multi + name): dimension
    for dimension, name in enumerate(("Point", "LineString", "Polygon"))
    for multi in ("", "Multi")
}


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
    window: QgsRectangle  # holds most of the features that the piece's strip meets


class _Gap(NamedTuple):
    """Between a piece and a feature's part. The first three fields tell any two apart."""

    distance: float
    piece: int
    dimension: int
    part: QgsGeometry
    link: QgsGeometry  # the shortest line from one to the other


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
        self._pieces = [p for i, parts in enumerate(lines) for p in _pieces_of(i, parts, unit)]
        self._windowed: dict[int, QgsGeometry] = {}  # the strip in each piece's window
        self._index = QgsSpatialIndex()
        for number, piece in enumerate(self._pieces):
            self._index.addFeature(number, piece.shape.boundingBox().buffered(self._reach))

    def measure(self, shape: QgsGeometry) -> list[Measure]:
        """Against each line that the shape is near enough to."""
        numbers = self._index.intersects(shape.boundingBox())
        if not numbers:
            return []
        # A distance needs no valid shape, and most features need no more than that.
        plain = _PLAIN.get(shape.wkbType())
        near = self._near(numbers, _by_dimension(shape) if plain is None else {plain: shape})
        if plain and near and min(near).distance <= self._half and not shape.isGeosValid():
            near = self._near(numbers, _by_dimension(shape))
        lines = {self._pieces[one.piece].line for one in near}
        if len(lines) == 1:
            return [self._measured(near)]
        return [self._measured([n for n in near if self._pieces[n.piece].line == i]) for i in lines]

    def _near(self, numbers: Sequence[int], parts: dict[int, QgsGeometry]) -> list[_Gap]:
        gaps = []
        for number in numbers:
            for dimension, part in parts.items():
                link = self._pieces[number].shape.shortestLine(part)
                if 0 <= (distance := link.length()) <= self._reach:
                    gaps.append(_Gap(distance, number, dimension, part, link))
        return gaps

    def _measured(self, gaps: Sequence[_Gap]) -> Measure:
        nearest, unit = min(gaps), self._unit
        piece, length, area = self._pieces[nearest.piece], 0.0, 0.0
        foot, place = nearest.link.asPolyline()
        station = piece.station + piece.shape.lineLocatePoint(QgsGeometry.fromPointXY(foot))
        if nearest.distance <= self._half:
            for gap in gaps:
                if not gap.distance:
                    own = self._pieces[gap.piece]
                    shared = own.shape.intersection(gap.part)
                    station, place = min(
                        [(station, place), *_along(own, shared)], key=itemgetter(0)
                    )
                    length += shared.length() if gap.dimension == 2 and not shared.isEmpty() else 0
            for dimension, part in {gap.dimension: gap.part for gap in gaps}.items():
                if dimension and not (inside := self._inside(nearest.piece, part)).isEmpty():
                    area += inside.area() if dimension == 2 else 0
                    length += inside.length() if dimension == 1 else 0
        metres = station * unit, nearest.distance * unit, length * unit, area * unit**2
        return Measure(piece.line, QgsGeometry.fromPointXY(place), *metres)

    def _inside(self, number: int, part: QgsGeometry) -> QgsGeometry:
        piece = self._pieces[number]
        strip = self.shapes[piece.line]
        if self._half and piece.window.contains(part.boundingBox()):
            if number not in self._windowed:
                self._windowed[number] = strip.intersection(QgsGeometry.fromRect(piece.window))
            strip = self._windowed[number]
        return strip.intersection(part)


def _line(points: Floats) -> QgsGeometry:
    return QgsGeometry(QgsLineString(*points.T.tolist()))


def _pieces_of(line: int, parts: Sequence[Floats], unit: float) -> Iterator[_Piece]:
    start = 0.0
    for points in parts:
        stations = start + stations_of(points)
        for legs in batches(1 / _PIECE_LEGS + leg_lengths(points) * unit / _PIECE_METRES, 1):
            shape = _line(points[legs.start : legs.stop + 1])
            window = shape.boundingBox().buffered(_WINDOW_METRES / unit)
            yield _Piece(line, float(stations[legs.start]), shape, window)
        start = stations[-1]


def _by_dimension(shape: QgsGeometry) -> dict[int, QgsGeometry]:
    """Valid and flat: its points as one shape, its lines as another and its areas as a third."""
    groups: dict[int, list[QgsGeometry]] = {}
    for part in simple_parts(shape):
        for whole in simple_parts(part.makeValid()):
            groups.setdefault(whole.constGet().dimension(), []).append(whole)
    return {dimension: QgsGeometry.unaryUnion(group) for dimension, group in groups.items()}


def _along(piece: _Piece, shared: QgsGeometry) -> Iterator[tuple[float, QgsPointXY]]:
    """The vertices of a shape that lies on the piece, with their stations."""
    for point in map(QgsPointXY, shared.vertices()):
        yield piece.station + piece.shape.lineLocatePoint(QgsGeometry.fromPointXY(point)), point
