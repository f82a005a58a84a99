"""Signs that a raster, though it can be read, does not hold heights or prices."""

from __future__ import annotations

import numpy as np

from ...core.common.arrays import Cell, Floats, Ints, Mask, row_bands
from ...core.common.errors import RoutingError
from ...core.common.language import tr
from ...core.common.progress import Progress
from ...core.common.regions import Regions
from ..sources.bands import Warn
from ..sources.rasters import Raster

_LEVEL_SHADE = 180  # what a hillshade gives to level ground
# Metres from zero to the ground beside it. Dikes and most cliffs are lower than the first two.
_ENCLOSED_WALL, _OPEN_WALL, _SURE_WALL = 20, 100, 300
_WALLED_SHARE, _SURE_LENGTH = 0.9, 10  # of a patch's outline; pixels
_ABRUPT, _SURELY_ABRUPT = 3, 10  # times the next step inland
_NEGLIGIBLE = 0.01


def require_no_picture(dem: Raster) -> None:
    for band in dem.bands:
        if band.is_picture:
            raise RoutingError(
                tr(
                    "“{name}” is a picture: it holds colours, not heights. Give the elevation "
                    "model itself. If you exported it from QGIS, choose Raw data, not Rendered "
                    "image.",
                    name=band.name,
                )
            )


def warn_of_shading(dem: Raster, heights: Floats, unit: float, warn: Warn) -> None:
    if all(band.is_bytes for band in dem.bands) and (heights >= _LEVEL_SHADE * unit).any():
        warn(
            tr(
                "“{name}” holds only whole numbers from 0 to 255, as a hillshade or a grey picture "
                "does. They were read as heights; check that it is the elevation model itself.",
                name=dem.name,
            )
        )


def void_at_zero(heights: Floats, progress: Progress) -> Cell | None:
    """A pixel of a patch at 0 m that has walls for sides. A coast or a polder has a shore."""
    zero = heights == 0
    if not zero.any():
        return None
    cells, wall, onward = _outline(heights, progress)
    if not (wall > _ENCLOSED_WALL).any():
        return None
    patches = Regions(zero, True, progress)
    labels = np.unique(patches.labels_at(cells), return_inverse=True)[1]
    least = np.where(patches.reaching_the_edge()[tuple(cells.T)], _OPEN_WALL, _ENCLOSED_WALL)

    def count(marked: Mask) -> Ints:
        return np.bincount(labels[marked], minlength=labels.max() + 1)[labels]

    length, abrupt = count(wall > 0), wall > _ABRUPT * onward
    walled = (count(wall > least) >= _WALLED_SHARE * length) & (count(abrupt) > length / 2)
    sure = (wall > _SURE_WALL) & (wall > _SURELY_ABRUPT * onward)  # even if it joins a real sea
    found = np.flatnonzero(walled | (sure & (count(sure) >= _SURE_LENGTH)))
    if not len(found):
        return None
    row, column = cells[found[wall[found].argmax()]].tolist()
    return row, column


def _outline(heights: Floats, progress: Progress) -> tuple[Ints, Floats, Floats]:
    """Zeros beside other ground: their (row, column), the step to it, and the step after that."""
    cells, walls, onwards = [], [], []
    for rows in row_bands(heights.shape, 2_000_000):
        first = max(rows.start - 1, 0)
        near = np.pad(heights[first : rows.stop + 1], 1, constant_values=np.nan)
        zero, ground = heights[rows] == 0, np.abs(near) > 0
        for way in np.array([(0, 1), (1, 0), (0, -1), (-1, 0)]):
            top, left = way[0] + rows.start - first + 1, way[1] + 1
            beside = ground[top : top + len(zero), left : left + zero.shape[1]]
            found = np.argwhere(zero & beside) + np.array([rows.start, 0])
            wall = heights[tuple((found + way).T)]
            beyond = heights[tuple(np.clip(found + 2 * way, 0, np.array(heights.shape) - 1).T)]
            cells.append(found)
            walls.append(np.abs(wall))
            onwards.append(np.abs(beyond - wall))
        progress(rows.stop / len(heights))
    return np.concatenate(cells), np.concatenate(walls), np.concatenate(onwards)


def warn_of_scores(raster: Raster, costs: Floats, yardstick: float, warn: Warn) -> None:
    """`yardstick` is what the prices compete with: a km's base cost, or else a turn's."""
    highest = float(np.max(costs, initial=0, where=np.isfinite(costs)))
    if 0 < highest < _NEGLIGIBLE * yardstick:
        warn(
            tr(
                "“{name}” adds at most {highest:,.6g} per km, which is nothing beside costs of "
                "{other:,.0f}, so it hardly steers the route. If it holds scores, turn them into "
                "prices per km with the Raster calculator.",
                name=raster.name,
                highest=highest,
                other=yardstick,
            )
        )
