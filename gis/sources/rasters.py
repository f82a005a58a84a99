"""One band of a raster layer, as QGIS shows it, opened through GDAL."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any

import numpy as np
from osgeo import gdal
from qgis.core import QgsRasterLayer

from ...core.common.arrays import Floats, Mask
from ...core.common.errors import RoutingError
from ...core.common.language import tr
from ...core.common.progress import Progress, unreported
from ..common.crs import Crs, Projector, lattice, required_crs, unwrapped, wkt_of
from ..common.feedback import Feedback
from ..common.gdal_calls import gdal_errors
from ..common.grid import Grid
from .layer_lookup import name_of

# Values that mean "missing" in files that forgot to say so.
_USUAL_NODATA = [-9999, -99999, -999999, -32767, -32768, -2147483647, -2147483648]
_LARGEST_VALUE = 9e36  # netCDF's fill value, and the largest that a float can hold, are above it
_INTEGER_LIMITS = {"Int16": 2**15 - 1, "UInt16": 2**16 - 1, "Int32": 2**31 - 1, "UInt32": 2**32 - 1}


class Raster:
    """Takes what it needs from the layer at once, so that it can be read on another thread."""

    def __init__(self, layer: QgsRasterLayer, band: int = 1) -> None:
        self.name, self.source = name_of(layer), str(layer.source())
        if layer.providerType() != "gdal":
            raise RoutingError(
                tr("“{name}” is not a raster file. Export it as a GeoTIFF.", name=self.name)
            )
        if not 1 <= band <= layer.bandCount():
            raise RoutingError(
                tr(
                    "“{name}” has no band {band}. Choose one from 1 to {count}.",
                    name=self.name,
                    band=band,
                    count=layer.bandCount(),
                )
            )
        self.crs: Crs = required_crs(layer.crs(), self.name)
        provider = layer.dataProvider()
        self._hidden = [(span.min(), span.max()) for span in provider.userNoDataValues(band)]
        with self.reading():
            self._open(band, provider.useSourceNoDataValue(band))
        self.size = np.array([self.dataset.RasterXSize, self.dataset.RasterYSize])
        transform = self.dataset.GetGeoTransform(can_return_null=True)
        if transform is None:
            raise RoutingError(
                tr("“{name}” has no position on the map. Georeference it first.", name=self.name)
            )
        self._corner = np.array(transform[::3])
        self.axes: Floats = np.array([transform[1::3], transform[2::3]])  # a column's, a row's

    def _open(self, number: int, use_nodata: bool) -> None:
        self._file = gdal.Open(self.source)
        self.sources = _files_behind(self._file)
        band = self._file.GetRasterBand(number)
        self._limit = _INTEGER_LIMITS.get(gdal.GetDataTypeName(band.DataType), np.inf)
        self.unit = str(band.GetUnitType())
        self._scale, self._offset = band.GetScale() or 1.0, band.GetOffset() or 0.0
        options = ["-of", "VRT", "-b", str(number), "-a_srs", wkt_of(self.crs)]
        if band.GetMaskFlags() & gdal.GMF_PER_DATASET:
            options += ["-mask", f"mask,{number}"]
        if not use_nodata:
            options += ["-a_nodata", "none"]
        self.dataset: Any = gdal.Translate("", self._file, options=options)

    def reading(
        self, progress: Progress = unreported
    ) -> AbstractContextManager[Callable[..., int]]:
        def describe(reason: str) -> str:
            return tr(
                "“{name}” could not be read ({reason}). Repair the file, or get a new copy.",
                name=self.name,
                reason=reason,
            )

        return gdal_errors(describe, progress)

    @property
    def square_step(self) -> float | None:
        """The side of the cells, if they are square and not rotated."""
        (width, shear), (skew, height) = self.axes.tolist()
        square = not (shear or skew) and math.isclose(abs(width), abs(height), rel_tol=1e-9)
        return abs(width) if square else None

    def to_map(self, pixels: Floats) -> Floats:
        """(column, row), counted from the corner, to (x, y)."""
        points: Floats = self._corner + pixels @ self.axes
        return points

    def footprint(self) -> Floats:
        return self.to_map(lattice(np.zeros(2), self.size.astype(float)))

    def pixels_of(self, points: Floats, crs: Crs, projector: Projector) -> Floats:
        own = projector.points(points, crs, self.crs)
        if self.crs.isGeographic():
            own[:, 0] = unwrapped(own[:, 0], self.to_map(self.size[None] / 2)[0, 0])
        pixels: Floats = (own - self._corner) @ np.linalg.inv(self.axes)
        return pixels

    def pixels_per_cell(self, grid: Grid) -> int | None:
        """How many of its pixels make a cell's side, if their borders line up."""
        if not (self.crs == grid.crs and self.square_step):
            return None
        counts = np.append(self._corner - (grid.left, grid.top), grid.step) / self.square_step
        drift = np.abs(counts - np.round(counts)) * (1, 1, max(grid.shape))
        return round(counts[2]) if drift.max() < 1e-4 and counts[2] > 0.5 else None

    def undeclared_nodata(self, raw: Floats) -> Mask:
        with np.errstate(invalid="ignore"):
            suspect: Mask = (raw <= max(_USUAL_NODATA)) | (raw >= _LARGEST_VALUE)
        found = raw[suspect]
        huge = (np.abs(found) >= _LARGEST_VALUE) & np.isfinite(found)
        suspect[suspect.copy()] = np.isin(found, _USUAL_NODATA) | huge
        return suspect | (raw == self._limit) if self._limit < np.inf else suspect

    def decode(self, raw: Floats) -> Floats:
        """Stored numbers to values, in place; NaN where QGIS is told to show nothing."""
        if (self._scale, self._offset) != (1, 0):
            raw *= self._scale
            raw += self._offset
        for low, high in self._hidden:
            raw[~((raw < low) | (raw > high))] = np.nan  # an open end is NaN
        return raw

    def warn_of_nodata(self, value: float, feedback: Feedback) -> None:
        feedback.warn(
            tr(
                "“{name}” holds {value:g}, which was read as missing data. To be sure of it, "
                "declare it as the layer's no-data value.",
                name=self.name,
                value=value,
            )
        )


def _files_behind(dataset: Any) -> list[str]:
    files: list[str] = dataset.GetFileList() or []
    nested = [name for name in files[1:] if name.lower().endswith(".vrt")]
    return files + [file for name in nested for file in _files_behind(gdal.Open(name))]
