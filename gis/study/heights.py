"""The DEM, in metres on the study's grid, with its voids filled."""

from __future__ import annotations

import math
import re

import numpy as np
from osgeo import gdal

from ...core.common.arrays import Floats, Mask
from ...core.common.errors import RoutingError
from ...core.common.language import tr
from ...core.common.progress import Progress, part
from ..common.crs import Projector, finite, metres_per_unit, wkt_of
from ..common.feedback import Feedback
from ..common.gdal_calls import dataset_over
from ..common.grid import Grid
from ..sources.rasters import Raster

FOOT, US_FOOT = 0.3048, 1200 / 3937
_UNITS = {
    r"m|met(er|re|ro)s?": 1.0,
    r"(international )?(ft|foot|feet)": FOOT,
    r"(us|u s) ?(survey )?(ft|foot|feet)|(ft|foot) ?us": US_FOOT,
    r"dm|decimet(er|re)s?": 0.1,
    r"cm|centimet(er|re)s?": 0.01,
    r"mm|millimet(er|re)s?": 0.001,
}
_LOWEST_LAND, _HIGHEST_LAND = -500, 9000
# Some of these could be real heights, so they are missing data only if no other height is near.
_DOUBTFUL_NODATA, _NEAR = [-999, 9999, 32767, 65535, 99999], 50
_MOST_PIXELS = 200_000_000  # a DEM far finer than the grid is thinned as it is read
_VOID_MARGIN = 1000  # pixels read beyond the study, to see whether a void at its side closes


def read_heights(
    dem: Raster,
    unit: float | None,
    grid: Grid,
    projector: Projector,
    feedback: Feedback,
    progress: Progress,
) -> Floats:
    """NaN outside the DEM. `unit` is metres per unit of height; by default the band's own."""
    window = _Window(dem, unit or _own_unit(dem, feedback), grid, projector, feedback)
    heights = window.read(2, part(progress, 0, 0.2))
    if window.cuts_through(np.isnan(heights)):
        heights = window.read(_VOID_MARGIN, part(progress, 0.2, 0.3))
    with dem.reading(part(progress, 0.3, 0.5)) as callback:
        filled = _fill_voids(heights, callback)
    if filled:
        feedback.warn(
            tr(
                "“{name}” has voids: {count:,} of its cells were interpolated.",
                name=dem.name,
                count=filled,
            )
        )
    source = dataset_over(heights, window.geotransform, wkt_of(dem.crs))
    if np.isnan(heights).any():
        source.GetRasterBand(1).SetNoDataValue(np.nan)
    resampled = np.full(grid.shape, np.nan)
    own_cells = dem.pixels_per_cell(grid) == 1
    with dem.reading(part(progress, 0.5, 1)) as callback:
        gdal.Warp(
            grid.dataset_over(resampled),
            source,
            resampleAlg="near" if own_cells else "bilinear",
            workingType=gdal.GDT_Float64 if own_cells else gdal.GDT_Float32,
            errorThreshold=0.01,
            warpOptions=["NUM_THREADS=ALL_CPUS"],
            callback=callback,
        )
    return resampled


def _own_unit(dem: Raster, feedback: Feedback) -> float:
    named = re.sub(r"[\W_]+", " ", dem.unit.lower()).strip()
    for pattern, metres in _UNITS.items():
        if re.fullmatch(pattern, named):
            return metres
    if named not in ("", "unknown", "unspecified"):
        raise RoutingError(
            tr(
                "“{name}” gives its heights in “{unit}”. Set HEIGHT_UNIT.",
                name=dem.name,
                unit=named,
            )
        )
    if not dem.crs.isGeographic() and metres_per_unit(dem.crs) != 1:
        feedback.warn(
            tr(
                "“{name}” is not drawn in metres, and does not give the unit of its heights. They "
                "were read as metres; if they are feet, set HEIGHT_UNIT.",
                name=dem.name,
            )
        )
    return 1.0


class _Window:
    """The part of a DEM that a grid needs."""

    def __init__(
        self, dem: Raster, unit: float, grid: Grid, projector: Projector, feedback: Feedback
    ) -> None:
        self._dem, self._unit, self._feedback = dem, unit, feedback
        self._needed = finite(dem.pixels_of(grid.padded(2).footprint(), grid.crs, projector))
        pixels = np.prod(np.minimum(np.ptp(self._needed, axis=0), dem.size))
        self._thinning = math.ceil(math.sqrt(pixels / max(_MOST_PIXELS, 4 * math.prod(grid.shape))))
        if dem.crs.isGeographic() and np.ptp(self._needed[:, 0]) * abs(dem.axes[0, 0]) > 180:
            self._needed[:2, 0] = 0, dem.size[0]  # a study on both sides of a world map

    def read(self, margin: int, progress: Progress) -> Floats:
        dem = self._dem
        self._low = np.clip(np.floor(self._needed.min(axis=0)) - margin, 0, dem.size - 1)
        self._high = np.clip(np.ceil(self._needed.max(axis=0)) + margin, self._low + 1, dem.size)
        extent = (self._high - self._low).astype(int)
        width, height = np.maximum(extent // self._thinning, 1).tolist()
        area = [*self._low.astype(int).tolist(), *extent.tolist(), width, height]
        with dem.reading(progress) as callback:
            band = dem.dataset.GetRasterBand(1)
            raw: Floats = band.ReadAsArray(*area, buf_type=gdal.GDT_Float64, callback=callback)
            if band.GetMaskFlags() != gdal.GMF_ALL_VALID:
                raw[band.GetMaskBand().ReadAsArray(*area) == 0] = np.nan
        (x, y), axes = (
            dem.to_map(self._low[None])[0],
            dem.axes * (extent / (width, height))[:, None],
        )
        self.geotransform = x, axes[0, 0], axes[1, 0], y, axes[0, 1], axes[1, 1]
        return self._in_metres(raw)

    def cuts_through(self, missing: Mask) -> bool:
        sides = missing[:, 0], missing[0], missing[:, -1], missing[-1]
        inner = *(self._low > 0), *(self._high < self._dem.size)
        return any(cut and side.any() for side, cut in zip(sides, inner))

    def _in_metres(self, raw: Floats) -> Floats:
        dem = self._dem
        undeclared = dem.undeclared_nodata(raw)
        doubtful = [found for value in _DOUBTFUL_NODATA if (found := raw == value).any()]
        heights = dem.decode(raw)
        heights[np.isinf(heights)] = np.nan
        undeclared &= ~np.isnan(heights)
        undeclared |= heights < _LOWEST_LAND / self._unit
        for found in doubtful:
            near = np.abs(heights - heights[found][0]) < _NEAR / self._unit
            if near.any() and not (near & ~found).any():
                undeclared |= found
        if undeclared.any():
            dem.warn_of_nodata(heights[undeclared][0], self._feedback)
            heights[undeclared] = np.nan
        if (heights > _HIGHEST_LAND / self._unit).any():
            raise RoutingError(
                tr(
                    "“{name}” holds {value:g}, which is higher than any land. Set HEIGHT_UNIT, or "
                    "declare that value as the layer's no-data value.",
                    name=dem.name,
                    value=np.nanmax(heights),
                )
            )
        heights *= self._unit
        return heights


def _fill_voids(heights: Floats, callback: object) -> int:
    """Interpolate, in place, the missing cells that heights enclose. Returns how many."""
    missing = np.isnan(heights)
    if not missing.any():
        return 0
    from scipy import ndimage

    patches, _ = ndimage.label(np.pad(missing, 1, constant_values=True), np.ones((3, 3)))
    voids = patches[1:-1, 1:-1] > 1  # the padding joins all that reaches the edge into patch 1
    if voids.any():
        unit_cells = 0, 1, 0, 0, 0, -1
        estimates = heights.astype(np.float32)
        estimates[voids] = 0
        target = dataset_over(estimates, unit_cells)
        known = dataset_over((~voids).view(np.uint8), unit_cells)
        gdal.FillNodata(
            target.GetRasterBand(1),
            known.GetRasterBand(1),
            maxSearchDist=max(heights.shape),
            smoothingIterations=0,
            options=["TEMP_FILE_DRIVER=MEM"],
            callback=callback,
        )
        target.FlushCache()
        heights[voids] = estimates[voids]
    return int(voids.sum())
