"""The DEM, in metres on the study's grid, with its voids filled."""

from __future__ import annotations

import math

import numpy as np
from osgeo import gdal

from ...core.common.arrays import Floats, row_bands
from ...core.common.errors import RoutingError
from ...core.common.language import tr
from ...core.common.memory import usable_memory
from ...core.common.progress import Progress, filled_in_parallel, part, unreported
from ..common.crs import Projector, misplaced, wkt_of
from ..common.feedback import Feedback
from ..common.gdal_calls import dataset_over
from ..common.grid import Grid
from ..common.places import Area
from ..sources.bands import Warn, describe_undeclared, reading
from ..sources.rasters import Raster, Window
from ..sources.units import height_unit
from .doubts import require_no_picture, void_at_zero, warn_of_shading
from .rim import open_rim
from .voids import fill_voids

_LOWEST_LAND, _HIGHEST_LAND = -500, 9000
# Some of these could be real heights, so they are missing data only if no other height is near.
_DOUBTFUL_NODATA, _NEAR = [-999, 9999, 32767, 65535, 99999], 50
_MOST_PIXELS = 200_000_000  # a DEM far finer than the grid is thinned as it is read
_BYTES_PER_PIXEL = 32  # at most, while voids are filled
_VOID_MARGIN = 1000  # pixels read beyond the study, to see whether a void at its side closes


def read_heights(
    dem: Raster,
    unit: float | None,
    grid: Grid,
    places: list[Area],
    projector: Projector,
    feedback: Feedback,
    progress: Progress,
) -> Floats:
    """NaN outside the DEM. `unit` is metres per unit of height; by default the DEM's own."""
    require_no_picture(dem)
    metres = unit or height_unit(dem, feedback.warn)
    window = dem.window_under(grid.padded(2), projector)
    if not window.pixels:
        raise misplaced(dem.name)
    thinning = _thinning(dem, window, grid, feedback)

    def read(window: Window, step: Progress = unreported) -> Floats:
        heights = dem.read(window, feedback.warn, step, thinning)
        _to_metres(heights, dem, metres, feedback.warn, part(step, 1, 1))
        return heights

    def mean_of(window: Window) -> float:
        heights = read(window)
        return math.nan if np.isnan(heights).all() else float(np.nanmean(heights))

    heights = read(window, part(progress, 0, 0.2))
    if _cuts_a_void(window, heights, dem):
        del heights
        window = dem.window_under(grid.padded(2), projector, _VOID_MARGIN)
        heights = read(window, part(progress, 0.2, 0.3))
    dem.forget()
    warn_of_shading(dem, heights, metres, feedback.warn)
    if pixel := void_at_zero(heights, part(progress, 0.3, 0.3)):
        own = gdal.ApplyGeoTransform(
            dem.geotransform_of(window, heights.shape), pixel[1] + 0.5, pixel[0] + 0.5
        )
        row, column = grid.to_cells(projector.points(np.array([own]), dem.crs, grid.crs))[0]
        feedback.warn(
            tr(
                "“{name}” drops sheer to 0 at {place}, and that was priced as a real pit. If it is "
                "a void, declare 0 as the layer's no-data value.",
                name=dem.name,
                place=grid.place_of(row, column),
            )
        )
    if filled := fill_voids(heights, part(progress, 0.3, 0.5)):
        feedback.warn(
            tr(
                "“{name}” has voids: {count:,} of its cells were interpolated.",
                name=dem.name,
                count=filled,
            )
        )
    resampled = _on_grid(heights, window, dem, grid, projector, part(progress, 0.5, 1))
    open_rim(resampled, places, dem, mean_of, grid, projector, progress)
    return resampled


def _thinning(dem: Raster, window: Window, grid: Grid, feedback: Feedback) -> int:
    usual = max(_MOST_PIXELS, 4 * math.prod(grid.shape))
    fitting = max(usable_memory() // _BYTES_PER_PIXEL, math.prod(grid.shape))
    thinning = math.ceil(math.sqrt(window.pixels / min(usual, fitting)))
    if thinning > 1:
        feedback.info(
            tr(
                "“{name}” is far finer than the grid: one pixel in {count} was read each way.",
                name=dem.name,
                count=thinning,
            )
        )
    return thinning


def _cuts_a_void(window: Window, heights: Floats, dem: Raster) -> bool:
    sides = heights[:, 0], heights[0], heights[:, -1], heights[-1]
    inner = *(window.low > 0), *(window.high < dem.size)
    return any(cut and np.isnan(side).any() for side, cut in zip(sides, inner))


def _on_grid(
    heights: Floats,
    window: Window,
    dem: Raster,
    grid: Grid,
    projector: Projector,
    progress: Progress,
) -> Floats:
    source = dataset_over(heights, dem.geotransform_of(window, heights.shape), wkt_of(dem.crs))
    if np.isnan(heights.min()):
        source.GetRasterBand(1).SetNoDataValue(np.nan)
    resampled = filled_in_parallel(grid.shape, np.nan)
    own_cells = dem.pixels_per_cell(grid) == 1
    with reading(dem.name, progress) as callback:
        gdal.Warp(
            grid.dataset_over(resampled),
            source,
            resampleAlg="near" if own_cells else "bilinear",
            workingType=gdal.GDT_Float64 if own_cells else gdal.GDT_Float32,
            errorThreshold=0.01,
            coordinateOperation=projector.chosen_operation(dem.crs, grid.crs),
            warpOptions=["NUM_THREADS=ALL_CPUS"],
            callback=callback,
        )
    return resampled


def _to_metres(heights: Floats, dem: Raster, unit: float, warn: Warn, progress: Progress) -> None:
    """In place, with NaN for what can be no height."""
    bands = [heights[rows] for rows in row_bands(heights.shape)]
    markers = {m for band in dem.bands for m in band.decode(np.array(_DOUBTFUL_NODATA, float))}
    found, in_company = set(), set()
    for values in bands:
        found |= {marker for marker in markers if (values == marker).any()}
        progress(0)
    for values in bands if found else ():
        near = {m: values[np.abs(values - m) < _NEAR / unit] for m in found}
        in_company |= {marker for marker in found if (near[marker] != marker).any()}
        progress(0)
    warned = False
    for values in bands:
        values[np.isinf(values)] = np.nan
        undeclared = (values < _LOWEST_LAND / unit) | np.isin(values, [*(found - in_company)])
        if undeclared.any() and not warned:
            warn(describe_undeclared(dem.name, values[undeclared][0]))
            warned = True
        values[undeclared] = np.nan
        if (values > _HIGHEST_LAND / unit).any():
            raise RoutingError(
                tr(
                    "“{name}” holds {value:g}, which is higher than any land. Set HEIGHT_UNIT, or "
                    "declare that value as the layer's no-data value.",
                    name=dem.name,
                    value=np.nanmax(values),
                )
            )
        values *= unit
        progress(0)
