"""The features of a layer around a line, each whole and with its label."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import cycle, islice
from pathlib import Path

import numpy as np
from qgis.core import (
    QgsCsException,
    QgsExpression,
    QgsFeature,
    QgsFeatureRequest,
    QgsFeatureSource,
    QgsGeometry,
    QgsRectangle,
    QgsVectorLayer,
)

from ...core.common.errors import RoutingError
from ...core.common.language import tr
from ...core.common.progress import Progress
from ..common.crs import Projector, misplaced
from ..common.grid import Grid
from .features import as_text, no_field
from .layer_lookup import notes_of
from .vectors import (
    LINE,
    POINT,
    POLYGON,
    Vector,
    are_outlines,
    as_area,
    collection_of,
    is_loop,
    simple_parts,
)

_SAMPLE = 1000  # features that show how a layer is drawn
_FEW = 1000  # features, which are quicker read at once
_INDEXED = QgsFeatureSource.SpatialIndexPresence.SpatialIndexPresent
# A layer with such a field holds lines, even if they are closed.
_FIELDS_OF_LINES = {"highway", "railway", "waterway", "aerialway", "power", "voltage"}


class Neighbours(Vector):
    def __init__(self, layer: QgsVectorLayer, label: str, chosen_by: str = "") -> None:
        """`label` is a field or an expression, and `chosen_by` a filter."""
        super().__init__(layer, chosen_by)
        file, _, table = self.sources[0].partition("|layername=")
        if table and self.name in (Path(file).stem, Path(file).name):  # as opened from a path
            self.name = table
        self.notes = notes_of(layer)
        self.fills_loops = layer.geometryType() not in (POINT, POLYGON) and self._draws_outlines()
        is_indexed = layer.hasSpatialIndex() == _INDEXED
        self.is_worth_querying = is_indexed and self._count > _FEW  # in many small windows
        self.label_fault = ""  # why the label failed on some feature
        is_field = self._fields.lookupField(label) >= 0
        self._label = QgsExpression(QgsExpression.quotedColumnRef(label) if is_field else label)
        self._named = self._label.referencedColumns()
        self._label.prepare(self._scope)
        self._column = self._fields.lookupField(min(self._named)) if self._label.isField() else -1
        self._request, needed = QgsFeatureRequest(), self._named | self._columns
        if QgsFeatureRequest.ALL_ATTRIBUTES not in needed:
            self._request.setSubsetOfAttributes(sorted(needed), self._fields)

    def require_sound_label(self) -> None:
        if self._label.hasParserError():
            raise RoutingError(
                tr(
                    "The label on “{name}” fails: {reason}. Give a field, or a QGIS expression.",
                    name=self.name,
                    reason=" ".join(self._label.parserErrorString().split()),
                )
            )
        for field in sorted(self._named - {QgsFeatureRequest.ALL_ATTRIBUTES}):
            if self._fields.lookupField(field) < 0:
                raise RoutingError(f"label: {no_field(self.name, field, self._fields.names())}")

    def label_of(self, feature: QgsFeature) -> str:
        if self._column >= 0:
            return as_text(feature.attribute(self._column))
        self._scope.setFeature(feature)
        label = as_text(self._label.evaluate(self._scope))
        self.label_fault = self.label_fault or self._label.evalErrorString()
        return label

    def placed(
        self, windows: Sequence[Grid], projector: Projector, progress: Progress
    ) -> Iterator[tuple[QgsFeature, QgsGeometry]]:
        """Each feature in some window, once, with its shape in their system. It may be invalid."""
        move = self._mover(windows[0], projector)
        boxes = [box for window in windows for box in self.boxes_around(window, projector)]
        whole = self.boxes_around(_around(windows), projector)
        seen: set[int] = set()
        for box, around in zip(boxes, cycle(whole)):
            nearby = around.scaled(3)
            for feature in self._features.getFeatures(self._request.setFilterRect(box)):
                progress(min(len(seen) / self._count, 1))
                if feature.id() not in seen and feature.hasGeometry():
                    seen.add(feature.id())
                    if self.chooses(feature):
                        shape = feature.geometry()
                        yield feature, move(_filled(shape) if self.fills_loops else shape, nearby)

    def _draws_outlines(self) -> bool:
        """Whether its closed lines stand for areas, as CAD draws them."""
        if _FIELDS_OF_LINES & {name.lower() for name in self._fields.names()}:
            return False
        features = islice(
            self._features.getFeatures(QgsFeatureRequest().setNoAttributes()), _SAMPLE
        )
        shapes = [shape for feature in features for shape in simple_parts(feature.geometry())]
        return are_outlines(sum(map(is_loop, shapes)), sum(s.type() == LINE for s in shapes))

    def _mover(
        self, grid: Grid, projector: Projector
    ) -> Callable[[QgsGeometry, QgsRectangle], QgsGeometry]:
        if self.crs == grid.crs:
            return lambda shape, nearby: shape
        transform = projector.transform(self.crs, grid.crs)

        def move(shape: QgsGeometry, nearby: QgsRectangle) -> QgsGeometry:
            if not nearby.contains(shape.boundingBox()):
                # A continent's edges bend, or have no place at all, in a local system.
                shape = shape.makeValid().intersection(QgsGeometry.fromRect(nearby))
                shape = shape.densifyByDistance(nearby.width() / 600)
            try:
                shape.transform(transform)
            except QgsCsException:
                raise misplaced(self.name) from None
            return shape

        return move


def _around(windows: Sequence[Grid]) -> Grid:
    """They are windows of one grid."""
    first = windows[0]
    corners = first.to_cells(np.array([(window.left, window.top) for window in windows])) + 0.5
    low, high = corners.min(axis=0), (corners + [window.shape for window in windows]).max(axis=0)
    return first.window(*map(round, (*low.tolist(), *(high - low).tolist())))


def _filled(geometry: QgsGeometry) -> QgsGeometry:
    shapes = [as_area(shape) if is_loop(shape) else shape for shape in simple_parts(geometry)]
    return shapes[0] if len(shapes) == 1 else collection_of(shapes)
