"""The features of a layer around a line, each whole and with its label."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path

from qgis.core import (
    QgsCsException,
    QgsExpression,
    QgsFeature,
    QgsFeatureRequest,
    QgsGeometry,
    QgsRectangle,
    QgsVectorLayer,
)

from ...core.common.progress import Progress
from ..common.crs import Projector, misplaced
from ..common.grid import Grid
from .features import as_text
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
# A layer with such a field holds lines, even if they are closed.
_FIELDS_OF_LINES = {"highway", "railway", "waterway", "aerialway", "power", "voltage"}


class Neighbours(Vector):
    def __init__(self, layer: QgsVectorLayer, label_field: str) -> None:
        super().__init__(layer)
        file, _, table = self.sources[0].partition("|layername=")
        if table and self.name in (Path(file).stem, Path(file).name):  # as opened from a path
            self.name = table
        self.notes = notes_of(layer)
        self.fills_loops = layer.geometryType() not in (POINT, POLYGON) and self._draws_outlines()
        self.has_label_field = layer.fields().lookupField(label_field) >= 0
        own = QgsExpression.quotedColumnRef(label_field)
        self._label = QgsExpression(own if self.has_label_field else layer.displayExpression())
        self._label.prepare(self._scope)
        self._column = layer.fields().lookupField(next(iter(self._label.referencedColumns()), ""))
        self._request = QgsFeatureRequest()
        if self._label.isField():  # as nearly always, and then no other field need be read
            self._request.setSubsetOfAttributes([self._column] * (self._column >= 0))
        else:
            self._column = -1

    def label_of(self, feature: QgsFeature) -> str:
        if self._column >= 0:
            return as_text(feature.attribute(self._column))
        self._scope.setFeature(feature)
        return as_text(self._label.evaluate(self._scope))

    def placed(
        self, grid: Grid, projector: Projector, progress: Progress
    ) -> Iterator[tuple[QgsFeature, QgsGeometry]]:
        """Each feature on the grid, with its shape in the grid's system. It may be invalid."""
        move = self._mover(grid, projector)
        seen: set[int] = set()
        for box in self.boxes_around(grid, projector):
            nearby = box.scaled(3)
            for feature in self._features.getFeatures(self._request.setFilterRect(box)):
                progress(min(len(seen) / self._count, 1))
                if feature.id() not in seen and feature.hasGeometry():
                    seen.add(feature.id())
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


def _filled(geometry: QgsGeometry) -> QgsGeometry:
    shapes = [as_area(shape) if is_loop(shape) else shape for shape in simple_parts(geometry)]
    return shapes[0] if len(shapes) == 1 else collection_of(shapes)
