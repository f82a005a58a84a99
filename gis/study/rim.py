"""Cells that hang over a raster's edge, and hold a place that the raster does cover."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...core.common.arrays import Cell, Floats, cells_of, on_grid
from ...core.common.progress import Progress
from ..common.crs import Projector, finite
from ..common.grid import Grid
from ..common.places import Area
from ..sources.rasters import Raster, Window

_SIDES = np.array([(0, 1), (1, 0), (0, -1), (-1, 0)])


def open_rim(
    values: Floats,
    places: list[Area],
    raster: Raster,
    mean_of: Callable[[Window], float],
    grid: Grid,
    projector: Projector,
    progress: Progress,
) -> None:
    """Give such cells the mean of the pixels that they do hold, so that a line can end there."""

    def fill(cell: Cell) -> None:
        window = raster.window_under(grid.window(*cell, 1, 1), projector, margin=0)
        if window.pixels and np.isfinite(mean := mean_of(window)):
            values[cell] = mean

    for place in places:
        points = finite(projector.points(place.points, place.crs, grid.crs))
        cells = cells_of(grid.to_cells(points))
        points, cells = points[on_grid(cells, grid.shape)], cells[on_grid(cells, grid.shape)]
        closed = ~np.isfinite(values[tuple(cells.T)])
        pixels = np.floor(raster.pixels_of(points[closed], grid.crs, projector))
        covered = ((pixels >= 0) & (pixels < raster.size)).all(axis=1)
        for cell, pixel in zip(cells[closed][covered], pixels[covered].astype(np.int64)):
            progress(1)
            if np.isfinite(values[tuple(cell)]) or not np.isfinite(
                mean_of(Window(pixel, pixel + 1))
            ):
                continue
            fill((cell[0], cell[1]))
            beside = (cell + _SIDES)[on_grid(cell + _SIDES, grid.shape)]
            if not np.isfinite(values[tuple(beside.T)]).any():  # a corner, with no way out
                for row, column in beside:
                    fill((row, column))
