"""The unit of a DEM's heights, wherever its files state it."""

from __future__ import annotations

import re
from typing import Any

from osgeo import gdal, osr

from ...core.common.errors import RoutingError
from ...core.common.language import quoted, tr
from ..common.crs import Crs, metres_per_unit
from .bands import Band, Warn, reading
from .rasters import Raster
from .virtual import unscaled_sources

FOOT, US_FOOT = 0.3048, 1200 / 3937
_UNITS = {
    r"m|met(er|re|ro)s?": 1.0,
    r"(international )?(ft|foot|feet)": FOOT,
    r"(us|u s) ?(survey )?(ft|foot|feet)|(ft|foot|feet) ?us": US_FOOT,
    r"dm|decimet(er|re)s?": 0.1,
    r"cm|centimet(er|re)s?": 0.01,
    r"mm|millimet(er|re)s?": 0.001,
}
_UNIT_KEY = r"(z|vertical|elevation|height)[ _]?units?"
_MOST_SOURCES = 20  # of a VRT, that are opened to find its unit


def height_unit(dem: Raster, warn: Warn) -> float:
    """In metres."""
    units: dict[float | None, str] = {}
    for band in dem.bands:
        with reading(band.name):
            units |= dict.fromkeys(_units_of(band) or [None], band.name)
    if len({unit or 1.0 for unit in units}) > 1:
        raise RoutingError(
            tr(
                "The heights in {names} are not all in one unit. Convert them, or set HEIGHT_UNIT "
                "if they are.",
                names=quoted(dict.fromkeys(units.values())),
            )
        )
    if None in units and not dem.crs.isGeographic() and metres_per_unit(dem.crs) != 1:
        warn(
            tr(
                "“{name}” is not drawn in metres, and does not give the unit of its heights. They "
                "were read as metres; if they are feet, set HEIGHT_UNIT.",
                name=dem.name,
            )
        )
    return next(iter(units)) or 1.0


def unit_for_copy(raster: Raster) -> str:
    """A band's unit, by which a copy's heights are read, or refused, as the raster's own are."""
    units: set[float] = set()
    try:
        for band in raster.bands:
            with reading(band.name):
                units |= _units_of(band)
    except RoutingError:
        return "unclear"
    names = {_unit_named(name): name for name in ("m", "ft", "US survey foot", "dm", "cm", "mm")}
    return " and ".join(names.get(unit, f"units of {unit:g} m") for unit in units)


def _units_of(band: Band) -> set[float]:
    shown = osr.SpatialReference(band.crs.toWkt(Crs.WktVariant.WKT_PREFERRED))
    return _stated_units(band.file, band.number, band.name, shown)


def _stated_units(file: Any, number: int, name: str, shown: Any = None) -> set[float]:
    """Several if it is a VRT whose sources differ. `shown` is the CRS that QGIS gives it."""
    band = file.GetRasterBand(min(number, file.RasterCount))
    stated = re.sub(r"[\W_]+", " ", band.GetUnitType().lower()).strip()
    if stated not in ("", "unknown", "unspecified"):
        if unit := _unit_named(stated):
            return {unit}
        raise RoutingError(
            tr("“{name}” gives its heights in “{unit}”. Set HEIGHT_UNIT.", name=name, unit=stated)
        )
    units = [
        *map(_vertical_unit, (shown, file.GetSpatialRef())),
        *map(_unit_named, _tags(file, band)),
    ]
    if unit := next(filter(None, units), None):
        return {unit}
    sources = unscaled_sources(file) if band.GetScale() in (None, 1) else []
    found = [_stated_units(gdal.Open(path), number, name) for path in sources[:_MOST_SOURCES]]
    return {unit for units in found for unit in units or [1.0]} if any(found) else set()


def _unit_named(text: str) -> float | None:
    words = re.sub(r"[\W_]+", " ", text.lower()).strip()
    return next((unit for pattern, unit in _UNITS.items() if re.fullmatch(pattern, words)), None)


def _vertical_unit(reference: Any) -> float | None:
    if reference is None or reference.GetAxesCount() < 3:
        return None
    text = reference.ExportToWkt(["FORMAT=WKT2_2018"])
    factor = re.search(r'AXIS\["[^"]*",up,[^A]*?LENGTHUNIT\["[^"]*",([\d.]+)', text)
    if not factor:
        return None
    return next((u for u in _UNITS.values() if abs(u - float(factor[1])) < 1e-9), float(factor[1]))


def _tags(file: Any, band: Any) -> list[str]:
    """Metadata that may name the unit. A file's plain `units` may be those of its plan."""
    tags = [v for k, v in band.GetMetadata().items() if re.fullmatch(f"(?i)units?|{_UNIT_KEY}", k)]
    for domain in ("", "ENVI"):
        tags += [
            v for k, v in file.GetMetadata(domain).items() if re.fullmatch(f"(?i){_UNIT_KEY}", k)
        ]
    for path in file.GetFileList() or []:
        if re.search(r"(?i)\.prj$|prj\.adf$", path) and (handle := gdal.VSIFOpenL(path, "rb")):
            text = bytes(gdal.VSIFReadL(1, 10_000, handle) or b"").decode("latin-1")
            gdal.VSIFCloseL(handle)
            tags += re.findall(r"(?im)^zunits\s+(\w+)", text)  # ArcInfo's format
    return tags
