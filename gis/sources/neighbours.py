"""The features of a layer around a line, each whole and with its label."""

from __future__ import annotations

from collections.abc import Callable, Iterator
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
from .vectors import Vector


class Neighbours(Vector):
    def __init__(self, layer: QgsVectorLayer, label_field: str) -> None:
        super().__init__(layer)
        file, _, table = self.sources[0].partition("|layername=")
        if table and self.name in (Path(file).stem, Path(file).name):  # as opened from a path
            self.name = table
        self.notes = notes_of(layer)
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
        self._count = max(layer.featureCount(), 1)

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
        for box in self._boxes_around(grid, projector):
            nearby = box.scaled(3)
            for feature in self._features.getFeatures(self._request.setFilterRect(box)):
                progress(min(len(seen) / self._count, 1))
                if feature.id() not in seen and feature.hasGeometry():
                    seen.add(feature.id())
                    yield feature, move(feature.geometry(), nearby)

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
