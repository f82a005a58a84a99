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
from ...core.common.progress import Progress
from ..common.crs import Projector
from ..common.feedback import Feedback
from ..common.grid import Grid
from ..sources.rasters import Raster

_SAMPLES_AT_ONCE = 2_000_000


class _Strip(NamedTuple):
    """Samples under some rows of cells, `factor` to a side, with one more all round."""

    rows: slice
    raw: Floats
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
    raster: Raster, grid: Grid, projector: Projector, feedback: Feedback, progress: Progress
) -> Floats:
    """Each cell's mean cost; infinite if it touches missing data."""
    costs = np.empty(grid.shape)
    for strip in _strips(raster, grid, projector, progress):
        undeclared = raster.undeclared_nodata(strip.raw)
        values = raster.decode(strip.raw)
        undeclared &= ~np.isnan(values)
        if undeclared.any():
            raster.warn_of_nodata(values[undeclared][0], feedback)
            values[undeclared] = np.nan
        negative = np.argwhere(strip.by_cell(values) < 0)
        if len(negative):
            row, down, column, across = negative[0]
            raise RoutingError(
                tr(
                    "“{name}” holds the negative cost {value:g} at {place}. Correct it, or "
                    "declare it as the layer's no-data value.",
                    name=raster.name,
                    value=strip.by_cell(values)[row, down, column, across],
                    place=grid.place_of(strip.rows.start + row, column),
                )
            )
        means = strip.by_cell(values).mean(axis=(1, 3))
        costs[strip.rows] = np.where(strip.touched(~np.isfinite(values)), np.inf, means)
    return costs


def cells_touching(
    raster: Raster,
    chosen: Callable[[Floats], Mask],
    grid: Grid,
    projector: Projector,
    progress: Progress,
) -> Mask:
    touched = np.empty(grid.shape, np.bool_)
    for strip in _strips(raster, grid, projector, progress):
        strip.raw[raster.undeclared_nodata(strip.raw)] = np.nan
        touched[strip.rows] = strip.touched(chosen(raster.decode(strip.raw)))
    return touched


def _strips(
    raster: Raster, grid: Grid, projector: Projector, progress: Progress
) -> Iterator[_Strip]:
    """GDAL's own averaging skips pixels of rotated rasters, so sample every pixel instead."""
    factor = raster.pixels_per_cell(grid)
    if not factor:
        middle = grid.to_map(np.array([grid.shape]) / 2)
        own = projector.points(middle, grid.crs, raster.crs)
        sides = np.linalg.norm(projector.ground_steps(own, raster.axes, raster.crs)[0], axis=1)
        factor = math.ceil(2 * grid.cell_size / sides.min()) if sides.min() > 0 else 1
    skewed = raster.crs != grid.crs or bool(raster.axes[0, 1] or raster.axes[1, 0])
    for rows in row_bands(grid.shape, _SAMPLES_AT_ONCE // factor**2):
        fine = grid.window(rows.start, 0, rows.stop - rows.start, grid.shape[1]).refined(factor)
        raw = np.full(fine.padded(1).shape, np.nan)
        with raster.reading():
            gdal.Warp(
                fine.padded(1).dataset_over(raw),
                raster.dataset,
                options=["-r", "near", "-ovr", "NONE", "-wt", "Float64", "-et", "0.01"],
            )
        yield _Strip(rows, raw, factor, skewed)
        progress(rows.stop / grid.shape[0])
