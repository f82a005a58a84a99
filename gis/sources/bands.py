"""One band of one raster file, as QGIS shows it, with NaN wherever it has no data."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from typing import Any

import numpy as np
from osgeo import gdal
from qgis.core import QgsRasterLayer

from ...core.common.arrays import Floats, Mask
from ...core.common.errors import RoutingError
from ...core.common.language import tr
from ...core.common.progress import Progress, unreported
from ..common.crs import Crs, required_crs
from ..common.gdal_calls import gdal_errors
from .containers import require_one_layer
from .layer_lookup import name_of
from .virtual import files_behind, showing_gaps

Warn = Callable[[str], None]
# Values that mean "missing" in files that forgot to say so.
_USUAL_NODATA = [-9999, -99999, -999999, -32767, -32768, -2147483647, -2147483648]
_LARGEST_VALUE = 9e36  # netCDF's fill value, and the largest that a float can hold, are above it
_INTEGER_LIMITS = {"Int16": 2**15 - 1, "UInt16": 2**16 - 1, "Int32": 2**31 - 1, "UInt32": 2**32 - 1}
_COLOURS = gdal.GCI_RedBand, gdal.GCI_GreenBand, gdal.GCI_BlueBand
_FLOAT_NODATA_TOLERANCE = 4 * float(np.finfo(np.float32).eps)  # GDAL's own


class Band:
    """Takes what it needs from the layer at once, so that it can be read on another thread."""

    def __init__(self, layer: QgsRasterLayer, number: int) -> None:
        self.name, self.number = name_of(layer), number
        _require_band(layer, number)
        self.crs: Crs = required_crs(layer.crs(), self.name)
        provider = layer.dataProvider()
        self._hidden = [(span.min(), span.max()) for span in provider.userNoDataValues(number)]
        # QGIS overlooks some no-data values, and only the user's own "no" counts.
        declined = provider.sourceHasNoDataValue(number) > provider.useSourceNoDataValue(number)
        with reading(self.name):
            self._open(layer.source(), not declined)
        self.size = np.array([self.file.RasterXSize, self.file.RasterYSize])
        transform = self.file.GetGeoTransform(can_return_null=True)
        if transform is None:
            raise RoutingError(
                tr("“{name}” has no position on the map. Georeference it first.", name=self.name)
            )
        self.corner: Floats = np.array(transform[::3])
        self.axes: Floats = np.array([transform[1::3], transform[2::3]])  # a column's, a row's

    def _open(self, source: str, use_nodata: bool) -> None:
        path, *options = source.split("|")
        options = [option[len("option:") :] for option in options if option.startswith("option:")]
        # GDAL places a zipped SRTM tile by its name, which the prefix that QGIS adds would hide.
        path = re.sub(r"(?i)^/vsizip/(?=.*\.hgt\.zip$)", "", path)
        self.file: Any = gdal.OpenEx(
            path, gdal.OF_RASTER | gdal.OF_VERBOSE_ERROR, open_options=options
        )
        self.sources = files_behind(self.file)
        self._band = band = self.file.GetRasterBand(self.number)
        kind = gdal.GetDataTypeName(band.DataType)
        self._limit = _INTEGER_LIMITS.get(kind, np.inf)
        self._signed = band.GetMetadataItem("PIXELTYPE", "IMAGE_STRUCTURE") == "SIGNEDBYTE"
        self._scale, self._offset = band.GetScale() or 1.0, band.GetOffset() or 0.0
        self.is_bytes = kind == "Byte" and (self._scale, self._offset) == (1, 0)
        colour = band.GetColorInterpretation()
        self.is_picture = (kind in ("Byte", "UInt16") and colour in _COLOURS) or (
            self.is_bytes and (colour == gdal.GCI_PaletteIndex or self.file.RasterCount in (3, 4))
        )
        self._nodata = band.GetNoDataValue() if use_nodata else None
        self._tolerance = _FLOAT_NODATA_TOLERANCE if "Float" in kind else 0.0
        self._twin = showing_gaps(self.file)
        # GDAL's mask follows one of a file's ways to mark data as missing, and few kinds of alpha.
        others = [self.file.GetRasterBand(i + 1) for i in range(self.file.RasterCount)]
        del others[self.number - 1]
        self._masks = [b for b in others if b.GetColorInterpretation() == gdal.GCI_AlphaBand]
        flags = band.GetMaskFlags()
        if flags not in (gdal.GMF_ALL_VALID, gdal.GMF_NODATA) and not flags & gdal.GMF_ALPHA:
            self._masks.append(band.GetMaskBand())

    def read(self, low: Floats, high: Floats, size: Sequence[int], warn: Warn) -> Floats:
        """The window between two (column, row) corners, as `size` columns and rows."""
        area = [*low.tolist(), *(high - low).tolist(), *map(int, size)]
        with reading(self.name):
            raw: Floats = self._band.ReadAsArray(*area, buf_type=gdal.GDT_Float64)
            if self._signed:
                raw[raw > 127] -= 256
            for mask in self._masks:
                raw[~(mask.ReadAsArray(*area) > 0)] = np.nan
            if self._twin:
                raw[np.isnan(self._twin.GetRasterBand(self.number).ReadAsArray(*area))] = np.nan
        if self._nodata is not None:
            slack = self._tolerance * min(abs(self._nodata), 1e300)
            raw[(raw >= self._nodata - slack) & (raw <= self._nodata + slack)] = np.nan
        undeclared = self._undeclared_nodata(raw)
        values = self.decode(raw)
        if (found := values[undeclared & ~np.isnan(values)]).size:
            warn(describe_undeclared(self.name, found[0]))
            values[undeclared] = np.nan
        return values

    def forget(self) -> None:
        """Give back the memory in which GDAL keeps what was read."""
        for dataset in filter(None, (self.file, self._twin)):
            dataset.FlushCache()

    def decode(self, raw: Floats) -> Floats:
        """Stored numbers to values, in place; NaN where QGIS is told to show nothing."""
        if (self._scale, self._offset) != (1, 0):
            raw *= self._scale
            raw += self._offset
        for low, high in self._hidden:
            raw[~((raw < low) | (raw > high))] = np.nan  # an open end is NaN
        return raw

    def _undeclared_nodata(self, raw: Floats) -> Mask:
        with np.errstate(invalid="ignore"):
            suspect: Mask = (raw <= max(_USUAL_NODATA)) | (raw >= _LARGEST_VALUE)
        found = raw[suspect]
        huge = (np.abs(found) >= _LARGEST_VALUE) & np.isfinite(found)
        suspect[suspect.copy()] = np.isin(found, _USUAL_NODATA) | huge
        return suspect | (raw == self._limit) if self._limit < np.inf else suspect


def _require_band(layer: QgsRasterLayer, number: int) -> None:
    if layer.providerType() != "gdal":
        raise RoutingError(
            tr("“{name}” is not a raster file. Export it as a GeoTIFF.", name=name_of(layer))
        )
    if not layer.bandCount():
        require_one_layer(layer.source(), QgsRasterLayer)
    if not 1 <= number <= layer.bandCount():
        raise RoutingError(
            tr(
                "“{name}” has no band {band}. Choose one from 1 to {count}.",
                name=name_of(layer),
                band=number,
                count=layer.bandCount(),
            )
        )


def reading(
    name: str, progress: Progress = unreported
) -> AbstractContextManager[Callable[..., int]]:
    def describe(reason: str) -> str:
        return tr(
            "“{name}” could not be read ({reason}). Repair the file, or get a new copy.",
            name=name,
            reason=reason,
        )

    return gdal_errors(describe, progress)


def unheeded(warning: str) -> None:
    """The `Warn` for classes, where missing data claims nothing either way."""


def describe_undeclared(name: str, value: float) -> str:
    return tr(
        "“{name}” holds {value:g}, which was read as missing data. To be sure of it, "
        "declare it as the layer's no-data value.",
        name=name,
        value=value,
    )
