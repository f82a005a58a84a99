"""Between the study's (row, column) and the pixels of the map."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsGeometry, QgsPointXY
from qgis.gui import QgsMapCanvas

from ...core.common.arrays import Floats
from ...gis.study.study import Study


class Screen:
    """Holds while the map stays as it is."""

    def __init__(self, canvas: QgsMapCanvas, study: Study) -> None:
        crs = canvas.mapSettings().destinationCrs()
        self._canvas, self._grid, self._projector = canvas, study.grid, study.inputs.projector
        self._crs = crs if crs.isValid() else study.grid.crs

    def on_map(self, cells: Floats) -> Floats:
        """In the map's own coordinate system."""
        return self._projector.points(self._grid.to_map(cells), self._grid.crs, self._crs)

    def pixels(self, cells: Floats) -> Floats:
        centre, step = self._canvas.center(), self._canvas.mapUnitsPerPixel()
        origin = np.array([centre.x(), centre.y()])
        to_pixels = self._canvas.getCoordinateTransform().transform
        probes = (to_pixels(QgsPointXY(*at)) for at in origin + step * np.eye(3, 2, -1))
        middle, east, north = np.array([(probe.x(), probe.y()) for probe in probes])
        axes = np.array([east - middle, north - middle])
        pixels: Floats = middle + (self.on_map(cells) - origin) / step @ axes
        return np.nan_to_num(pixels, nan=1e7, posinf=1e7, neginf=-1e7)

    def cell(self, point: QgsPointXY) -> Floats:
        cell: Floats = self._grid.to_cells(self._on_grids_map([point]))[0]
        return cell

    def polygon(self, corners: list[QgsPointXY]) -> QgsGeometry:
        """In the grid's coordinate system."""
        return QgsGeometry.fromPolygonXY([[QgsPointXY(*at) for at in self._on_grids_map(corners)]])

    def _on_grids_map(self, points: list[QgsPointXY]) -> Floats:
        places = np.array([(point.x(), point.y()) for point in points])
        return self._projector.points(places, self._crs, self._grid.crs)
