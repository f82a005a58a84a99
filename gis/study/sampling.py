"""Cost and class rasters on the study's grid, resampled so that nothing thin is lost."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from osgeo import gdal

from ...core.common.arrays import Floats, Mask, grown_by_one, row_bands
from ...core.common.errors import RoutingError
from ...core.common.language import tr
from ...core.common.progress import Progress, part
from ..common.crs import Projector, wkt_of
from ..common.feedback import Feedback
from ..common.gdal_calls import dataset_over
from ..common.grid import Grid
from ..common.places import Area
from ..sources.bands import Warn, reading, unheeded
from ..sources.rasters import Raster, Window
from .rim import open_rim

_SAMPLES_AT_ONCE, _PIXELS_AT_ONCE = 2_000_000, 8_000_000
_MOST_SAMPLES_TO_A_SIDE, _MOST_PIXELS = 4000, 20_000_000_000


class _Block(NamedTuple):
    """Samples under some cells, `factor` to a side, with one more all round."""

    cells: tuple[slice, slice]
    values: Floats
    factor: int
    skewed: bool

    def by_cell(self, samples: Floats | Mask) -> Floats:
        inner = samples[1:-1, 1:-1]
        return np.reshape(inner, (len(inner) // self.factor, self.factor, -1, self.factor))

    def touched(self, marked: Mask) -> Mask:
        if self.skewed:  # pixels that meet only at a corner would let the samples through
            marked = grown_by_one(marked)
        return np.asarray(self.by_cell(marked).any(axis=(1, 3)))


def read_costs(
    raster: Raster,
    grid: Grid,
    places: list[Area],
    projector: Projector,
    feedback: Feedback,
    progress: Progress,
) -> tuple[Floats, Mask]:
    """Each cell's mean cost, and whether it touches missing data.

    The cost is infinite there, and where the cell reaches beyond the raster.
    """
    costs, holes = np.full(grid.shape, np.inf), np.zeros(grid.shape, np.bool_)
    for block in _blocks(raster, np.inf, grid, projector, feedback.warn, progress):
        by_cell = block.by_cell(block.values)
        if (by_cell < 0).any():
            row, down, column, across = np.argwhere(by_cell < 0)[0]
            raise RoutingError(
                tr(
                    "“{name}” holds the negative cost {value:g} at {place}. Correct it, or "
                    "declare it as the layer's no-data value.",
                    name=raster.name,
                    value=by_cell[row, down, column, across],
                    place=grid.place_of(block.cells[0].start + row, block.cells[1].start + column),
                )
            )
        missing = block.touched(~np.isfinite(block.values))
        costs[block.cells] = np.where(missing, np.inf, by_cell.mean(axis=(1, 3)))
        if missing.any():
            holes[block.cells] = block.touched(np.isinf(block.values))

    def mean_of(window: Window) -> float:
        return float(raster.read(window, feedback.warn).mean())

    open_rim(costs, places, raster, mean_of, grid, projector, progress)
    return costs, holes


def cells_touching(
    raster: Raster,
    chosen: Callable[[Floats], Mask],
    grid: Grid,
    projector: Projector,
    progress: Progress,
) -> Mask:
    touched = np.zeros(grid.shape, np.bool_)
    for block in _blocks(raster, np.nan, grid, projector, unheeded, progress):
        touched[block.cells] = block.touched(chosen(block.values))
    return touched


def _blocks(
    raster: Raster, missing: float, grid: Grid, projector: Projector, warn: Warn, progress: Progress
) -> Iterator[_Block]:
    """GDAL's own averaging skips pixels of rotated rasters, so sample every pixel instead.

    Samples are `missing` where the raster has no data, and NaN beyond it.
    """
    factor = _samples_to_a_side(raster, grid, projector)
    skewed = raster.crs != grid.crs or bool(raster.axes[0, 1] or raster.axes[1, 0])
    options = ["-r", "near", "-wt", "Float64", "-et", "0.01"]
    if operation := projector.chosen_operation(raster.crs, grid.crs):
        options += ["-ct", operation]
    bands = row_bands(grid.shape, _SAMPLES_AT_ONCE // factor**2)
    waiting = [(rows, slice(0, grid.shape[1])) for rows in reversed(bands)]
    while waiting:
        rows, columns = waiting.pop()
        progress(rows.start / grid.shape[0])
        height, width = rows.stop - rows.start, columns.stop - columns.start
        fine = grid.window(rows.start, columns.start, height, width).refined(factor).padded(1)
        window = raster.window_under(fine, projector)
        too_large = max(window.pixels, 2 * math.prod(fine.shape)) > _PIXELS_AT_ONCE
        if window.pixels and too_large and width > 1:
            middle = columns.start + width // 2
            waiting += [(rows, slice(middle, columns.stop)), (rows, slice(columns.start, middle))]
        elif window.pixels:
            done = rows.start / grid.shape[0]
            pixels = raster.read(window, warn, part(progress, done, done))
            pixels[np.isnan(pixels)] = missing
            source = dataset_over(
                pixels, raster.geotransform_of(window, pixels.shape), wkt_of(raster.crs)
            )
            values = np.full(fine.shape, np.nan)
            with reading(raster.name):
                gdal.Warp(fine.dataset_over(values), source, options=list(options))
            yield _Block((rows, columns), values, factor, skewed)
    raster.forget()


def _samples_to_a_side(raster: Raster, grid: Grid, projector: Projector) -> int:
    factor = raster.pixels_per_cell(grid)
    if not factor:
        middle = grid.to_map(np.array([grid.shape]) / 2)
        own = projector.points(middle, grid.crs, raster.crs)
        sides = np.linalg.norm(projector.ground_steps(own, raster.axes, raster.crs)[0], axis=1)
        factor = math.ceil(2 * grid.cell_size / sides.min()) if sides.min() > 0 else 1
    pixels = raster.window_under(grid, projector).pixels
    if pixels and (factor > _MOST_SAMPLES_TO_A_SIDE or pixels > _MOST_PIXELS):
        raise RoutingError(
            tr(
                "“{name}” is too fine: the limits are {pixels:,} million pixels in the study, and "
                "{side:,} along a cell. Resample it to larger pixels.",
                name=raster.name,
                pixels=_MOST_PIXELS // 10**6,
                side=_MOST_SAMPLES_TO_A_SIDE // 2,
            )
        )
    return factor
