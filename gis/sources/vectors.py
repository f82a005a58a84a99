"""The features of a vector layer that lie near a grid, and the simple shapes that they hold."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from qgis.core import (
    QgsExpression,
    QgsExpressionContext,
    QgsExpressionContextUtils,
    QgsFeature,
    QgsFeatureRequest,
    QgsGeometry,
    QgsGeometryCollection,
    QgsPolygon,
    QgsRectangle,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
    QgsWkbTypes,
)

from ...core.common.arrays import Floats
from ...core.common.errors import RoutingError
from ...core.common.language import tr
from ...core.common.progress import Progress
from ..common.crs import (
    Crs,
    Projector,
    crs_of,
    finite,
    lattice_over,
    misplaced,
    required_crs,
    unwrapped,
)
from ..common.grid import Grid
from ..common.places import Area
from .layer_lookup import file_behind, name_of

POINT = QgsWkbTypes.GeometryType.PointGeometry
LINE, POLYGON = QgsWkbTypes.GeometryType.LineGeometry, QgsWkbTypes.GeometryType.PolygonGeometry
_NEAR = 50_000  # metres


class Vector:
    """A snapshot of a layer, with its filter and unsaved edits, that any thread can read."""

    def __init__(self, layer: QgsVectorLayer, expression: str = "") -> None:
        self.name, self.sources = name_of(layer), [file_behind(layer)]
        if layer.wkbType() == QgsWkbTypes.Type.NoGeometry:  # isSpatial() denies collections
            raise RoutingError(tr("“{name}” has no shapes. Choose a map layer.", name=self.name))
        self.crs: Crs = required_crs(crs_of(layer), self.name)
        self.is_of_areas: bool = layer.geometryType() == POLYGON
        self._features = QgsVectorLayerFeatureSource(layer)
        self._fields, self._count = layer.fields(), max(layer.featureCount(), 1)
        # Equal for snapshots of the same features. A file is opened anew for each row.
        is_bare_file = layer.providerType() == "ogr" and not (layer.project() or layer.isModified())
        self.identity: str = layer.source() if is_bare_file else layer.id()
        self.expression, self.where = expression, ""  # where the filter was given
        self._filter = QgsExpression(expression) if expression else None
        self._columns: set[str] = self._filter.referencedColumns() if self._filter else set()
        self._scope = QgsExpressionContext(
            QgsExpressionContextUtils.globalProjectLayerScopes(layer)
        )
        if re.fullmatch(r"[-\d.,\s]+", expression):
            raise self._bad_filter(tr("it is only a number"))
        if self._filter is not None:
            self._filter.prepare(self._scope)
            self._require_sound_filter()

    def area(self) -> Area:
        box = QgsRectangle()
        box.setMinimal()
        for feature in self._features.getFeatures(QgsFeatureRequest().setNoAttributes()):
            box.combineExtentWith(feature.geometry().boundingBox())
        return Area(lattice_over(box)[: 0 if box.isNull() else None], self.crs)

    def features_in(
        self, boxes: Sequence[QgsRectangle], readers: Sequence[Vector], progress: Progress
    ) -> Iterator[QgsFeature]:
        """Each once, chosen or not, with the fields that the filters of `readers` need."""
        request, seen = QgsFeatureRequest(), set[int]()
        columns = {column for reader in readers for column in reader._columns}
        if QgsFeatureRequest.ALL_ATTRIBUTES not in columns:
            request.setSubsetOfAttributes(sorted(columns), self._fields)
        for box in boxes:
            features = self._features.getFeatures(request.setFilterRect(box))
            for done, feature in enumerate(features):
                if not done % 64:
                    progress(min(done / self._count, 1))
                if len(boxes) > 1:
                    if feature.id() in seen:
                        continue
                    seen.add(feature.id())
                yield feature

    def boxes_around(self, grid: Grid, projector: Projector) -> list[QgsRectangle]:
        """In the layer's own system. There are several in degrees, for the antimeridian."""
        points = finite(projector.points(grid.footprint(), grid.crs, self.crs))
        if not len(points):
            raise misplaced(self.name)
        if self.crs.isGeographic():
            points[:, 0] = unwrapped(points[:, 0], points[0, 0])
        margin = 0.01 * np.ptp(points, axis=0)
        (west, south), (east, north) = points.min(axis=0) - margin, points.max(axis=0) + margin
        turns = [0, 360, -360] if self.crs.isGeographic() else [0]
        return [QgsRectangle(west + turn, south, east + turn, north) for turn in turns]

    def has_any_near(self, grid: Grid, projector: Projector, progress: Progress) -> bool:
        """Whether it chooses a feature so near that its coordinate system is hardly wrong."""
        boxes = self.boxes_around(grid, projector)
        for box in boxes:
            box.scale(1 + 2 * _NEAR / (max(grid.shape) * grid.cell_size))
        return any(map(self.chooses, self.features_in(boxes, [self], progress)))

    def chooses(self, feature: QgsFeature) -> bool:
        if self._filter is None:
            return True
        self._scope.setFeature(feature)
        verdict = self._filter.evaluate(self._scope)
        if self._filter.hasEvalError():
            self._require_sound_filter()
        if isinstance(verdict, str):
            raise self._bad_filter(tr("it gives text, not true or false"))
        return bool(verdict)

    def _require_sound_filter(self) -> None:
        if self._filter is not None and (
            self._filter.hasParserError() or self._filter.hasEvalError()
        ):
            reason = self._filter.parserErrorString() or self._filter.evalErrorString()
            raise self._bad_filter(" ".join(reason.split()))

    def _bad_filter(self, reason: str) -> RoutingError:
        return RoutingError(
            tr(
                "The filter on “{name}” fails: {reason}. Write a QGIS expression, with text in "
                "single quotes, such as kind = 'lake'.",
                name=self.name,
                reason=reason,
            )
        )


def simple_parts(geometry: QgsGeometry) -> Iterator[QgsGeometry]:
    """The single, straight-edged 2-D shapes that a geometry is made of."""
    if geometry.isNull() or geometry.isEmpty():
        return
    if geometry.isMultipart():
        for member in geometry.asGeometryCollection():
            yield from simple_parts(member)
    else:
        plain = geometry.constGet().segmentize(math.radians(0.5))
        plain.dropZValue()
        plain.dropMValue()
        yield QgsGeometry(plain)


def collection_of(shapes: Iterable[QgsGeometry]) -> QgsGeometry:
    """Of simple shapes of any types."""
    collection = QgsGeometryCollection()
    for shape in shapes:
        collection.addGeometry(shape.constGet().clone())
    return QgsGeometry(collection)


def is_loop(shape: QgsGeometry) -> bool:
    """Whether a simple shape is a line that ends where it began."""
    line = shape.constGet()
    return bool(shape.type() == LINE and line.numPoints() > 3 and line.isClosed())


def are_outlines(loops: int, lines: int) -> bool:
    """Whether so many closed lines, among so many, stand for areas. Roads have a few rings too."""
    return 0 < lines <= 2 * loops


def as_area(loop: QgsGeometry) -> QgsGeometry:
    area = QgsPolygon()
    area.setExteriorRing(loop.constGet().clone())
    return QgsGeometry(area)


def coordinates_of(shape: QgsGeometry) -> Floats:
    """The (x, y) rows of a simple point or line."""
    header = 9 if shape.type() == LINE else 5
    return np.frombuffer(bytes(shape.asWkb()), np.float64, offset=header).reshape(-1, 2)
