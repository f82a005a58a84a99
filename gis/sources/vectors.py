"""The features of a vector layer that lie in the study, as simple shapes in its CRS."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator

import numpy as np
from qgis.core import (
    QgsCsException,
    QgsExpression,
    QgsExpressionContext,
    QgsExpressionContextUtils,
    QgsFeature,
    QgsFeatureRequest,
    QgsGeometry,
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

LINE, POLYGON = QgsWkbTypes.GeometryType.LineGeometry, QgsWkbTypes.GeometryType.PolygonGeometry


class Vector:
    """A snapshot of a layer, with its filter and unsaved edits, that any thread can read."""

    def __init__(self, layer: QgsVectorLayer, expression: str = "") -> None:
        self.name, self.sources = name_of(layer), [file_behind(layer)]
        if layer.wkbType() == QgsWkbTypes.Type.NoGeometry:  # isSpatial() denies collections
            raise RoutingError(tr("“{name}” has no shapes. Choose a map layer.", name=self.name))
        self.crs: Crs = required_crs(crs_of(layer), self.name)
        self._features = QgsVectorLayerFeatureSource(layer)
        self._filter = QgsExpression(expression) if expression else None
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

    def shapes_in(self, grid: Grid, projector: Projector, progress: Progress) -> list[QgsGeometry]:
        """Valid, single, straight-edged 2-D shapes. Only features near the grid are read."""
        transform, shapes, seen = projector.transform(self.crs, grid.crs), [], set()
        boxes = self._boxes_around(grid, projector)
        nearby = QgsGeometry.unaryUnion([QgsGeometry.fromRect(box.scaled(3)) for box in boxes])
        for box in boxes:
            for feature in self._features.getFeatures(QgsFeatureRequest().setFilterRect(box)):
                progress(0)
                if feature.id() in seen or not self._chosen(feature):
                    continue
                seen.add(feature.id())
                for shape in _valid_parts(feature.geometry()):
                    if box.scaled(3).contains(shape.boundingBox()):
                        shapes.append(shape)
                    else:
                        # A continent's edges bend, or have no place at all, in a local CRS.
                        clipped = shape.intersection(nearby).densifyByDistance(box.width() / 200)
                        shapes += simple_parts(clipped)
        try:
            for shape in shapes:
                progress(0)
                shape.transform(transform)
        except QgsCsException:
            raise misplaced(self.name) from None
        return shapes

    def _boxes_around(self, grid: Grid, projector: Projector) -> list[QgsRectangle]:
        points = finite(projector.points(grid.footprint(), grid.crs, self.crs))
        if not len(points):
            raise misplaced(self.name)
        if self.crs.isGeographic():
            points[:, 0] = unwrapped(points[:, 0], points[0, 0])
        margin = 0.01 * np.ptp(points, axis=0)
        (west, south), (east, north) = points.min(axis=0) - margin, points.max(axis=0) + margin
        turns = [0, 360, -360] if self.crs.isGeographic() else [0]
        return [QgsRectangle(west + turn, south, east + turn, north) for turn in turns]

    def _chosen(self, feature: QgsFeature) -> bool:
        if self._filter is None:
            return True
        self._scope.setFeature(feature)
        verdict = self._filter.evaluate(self._scope)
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


def _valid_parts(geometry: QgsGeometry) -> Iterator[QgsGeometry]:
    for shape in simple_parts(geometry):
        if shape.type() == POLYGON and not shape.isGeosValid():
            repaired = shape.makeValid()
            yield from simple_parts(shape.convexHull() if repaired.isEmpty() else repaired)
        else:
            yield shape


def coordinates_of(shape: QgsGeometry) -> Floats:
    """The (x, y) rows of a simple point or line."""
    header = 9 if shape.type() == LINE else 5
    return np.frombuffer(bytes(shape.asWkb()), np.float64, offset=header).reshape(-1, 2)
