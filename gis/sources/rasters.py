"""A raster layer's band, or several tiles as one, with its place on the map."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from qgis.core import QgsRasterLayer

from ...core.common.arrays import Floats, Ints, row_bands
from ...core.common.errors import RoutingError
from ...core.common.language import tr
from ...core.common.progress import Progress, unreported
from ..common.crs import Crs, Projector, finite, lattice, unwrapped
from ..common.grid import Grid
from .bands import Band, Warn
from .tiles import laid_out

MOST_TILES = 1000
_PIXELS_AT_ONCE = 1_000_000


class Window(NamedTuple):
    """Pixels from one (column, row) corner up to another."""

    low: Ints
    high: Ints

    @property
    def pixels(self) -> int:
        return math.prod((self.high - self.low).tolist())


class Raster:
    """Made on the main thread; any thread can read it."""

    def __init__(self, layer: QgsRasterLayer, band: int = 1, *more: QgsRasterLayer) -> None:
        self._tiles, self._corner, self.axes, self.size = laid_out(
            [Band(one, band) for one in (layer, *more)]
        )
        self.bands = [tile.band for tile in self._tiles]
        self.crs: Crs = self.bands[0].crs
        self.sources = [source for one in self.bands for source in one.sources]
        self.name = self.bands[0].name
        if more:
            self.name = tr("{name} and {count} more", name=self.name, count=len(more))

    @classmethod
    def of_tiles(cls, layers: Sequence[QgsRasterLayer], band: int = 1) -> Raster:
        if len(layers) > MOST_TILES:
            raise RoutingError(
                tr(
                    "DEM_TILES has {count:,} tiles, and the limit is {limit:,}. Give only those "
                    "under the study, or join them with Build virtual raster.",
                    count=len(layers),
                    limit=MOST_TILES,
                )
            )
        return cls(layers[0], band, *layers[1:])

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

    def window_under(self, grid: Grid, projector: Projector, margin: int = 2) -> Window:
        """Empty if the grid lies off the raster."""
        needed = finite(self.pixels_of(grid.footprint(), grid.crs, projector))
        if not len(needed):
            return Window(np.zeros(2, np.int64), np.zeros(2, np.int64))
        if self.crs.isGeographic() and np.ptp(needed[:, 0]) * abs(self.axes[0, 0]) > 180:
            needed[:2, 0] = 0, self.size[0]  # a study on both sides of a world map
        corners = np.floor(needed.min(axis=0) + 1e-6), np.ceil(needed.max(axis=0) - 1e-6)
        low, high = np.clip([corners[0] - margin, corners[1] + margin], 0, self.size)
        return Window(low.astype(np.int64), high.astype(np.int64))

    def read(
        self, window: Window, warn: Warn, progress: Progress = unreported, thinning: int = 1
    ) -> Floats:
        """NaN where there is no data. Takes about one pixel in `thinning` along each side."""
        size = np.maximum((window.high - window.low) // thinning, 1)
        step = (window.high - window.low) / size
        columns, rows = (window.low[i] + (np.arange(size[i]) + 0.5) * step[i] for i in (0, 1))
        values = np.full(size[::-1], np.nan)
        for some in row_bands(values.shape, _PIXELS_AT_ONCE // thinning):
            for tile in self._tiles:
                tile.paint(values[some], columns, rows[some], step, warn)
                progress(some.stop / len(values))
        return values

    def geotransform_of(self, window: Window, shape: tuple[int, ...]) -> tuple[float, ...]:
        """For an array of that shape that `read` gave."""
        x, y = self.to_map(window.low[None].astype(float))[0]
        axes = self.axes * ((window.high - window.low) / shape[::-1])[:, None]
        return x, axes[0, 0], axes[1, 0], y, axes[0, 1], axes[1, 1]

    def forget(self) -> None:
        for band in self.bands:
            band.forget()
