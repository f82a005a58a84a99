"""Fills a DEM's voids, and the seams between its tiles."""

from __future__ import annotations

import numpy as np
from osgeo import gdal

from ...core.common.arrays import Floats, Mask
from ...core.common.progress import Progress, part
from ...core.common.regions import Regions
from ..common.gdal_calls import dataset_over, gdal_errors

_WIDEST_SEAM, _SHORTEST_SEAM = 3, 16  # pixels
_APART = 64  # pixels between voids that are filled one at a time


def fill_voids(heights: Floats, progress: Progress) -> int:
    """Interpolate, in place, the missing cells that heights enclose. Returns how many."""
    missing = np.isnan(heights)
    if not missing.any():
        return 0
    searching = part(progress, 0, 0.2)
    outside = Regions(missing, True, searching).reaching_the_edge()
    bridged = _bridge_seams(heights, missing, outside, searching)
    bridged += _bridge_seams(heights.T, missing.T, outside.T, searching)
    if bridged:
        outside = Regions(missing, True, searching).reaching_the_edge()
    voids = missing & ~outside
    # Only a void's surroundings count, so windows give what the whole would, in less memory.
    for rows in _stretches(voids.any(axis=1)):
        step = part(part(progress, 0.2, 1), rows.start / len(voids), rows.stop / len(voids))
        for columns in _stretches(voids[rows].any(axis=0)):
            _interpolate(heights[rows, columns], voids[rows, columns], step)
    return bridged + int(np.count_nonzero(voids))


def _bridge_seams(heights: Floats, missing: Mask, outside: Mask, progress: Progress) -> int:
    """Fill thin, straight gaps along rows. Reaching the edge, they would cut the map in two."""
    count = 0
    for first in np.flatnonzero(outside[1:-1].any(axis=1)) + 1:
        progress(1)
        gap = outside[first] & missing[first] & ~missing[first - 1]
        for beyond in range(first + 1, min(first + _WIDEST_SEAM + 1, len(heights))):
            if np.count_nonzero(gap) < _SHORTEST_SEAM:
                break
            columns = np.flatnonzero(gap & ~missing[beyond])
            ends = np.flatnonzero(np.diff(columns, prepend=-2, append=-2) != 1)
            lengths = np.diff(ends)
            columns = columns[np.repeat(lengths >= _SHORTEST_SEAM, lengths)]
            sides = heights[first - 1, columns], heights[beyond, columns]
            heights[first:beyond, columns] = np.linspace(*sides, beyond - first + 2)[1:-1]
            gap &= missing[beyond]
            missing[first:beyond, columns] = False
            count += len(columns) * (beyond - first)
    return int(count)


def _stretches(marked: Mask) -> list[slice]:
    """Slices that hold all the marks, each with two places to spare on either side."""
    places = np.flatnonzero(marked)
    groups = np.split(places, np.flatnonzero(np.diff(places) > _APART) + 1) if len(places) else []
    return [slice(max(group[0] - 2, 0), min(group[-1] + 3, len(marked))) for group in groups]


def _interpolate(heights: Floats, voids: Mask, progress: Progress) -> None:
    unit_cells = 0, 1, 0, 0, 0, -1
    estimates = heights.astype(np.float32)
    estimates[voids] = 0
    target = dataset_over(estimates, unit_cells)
    known = dataset_over((~voids).view(np.uint8), unit_cells)
    with gdal_errors(str, progress) as callback:
        gdal.FillNodata(
            target.GetRasterBand(1),
            known.GetRasterBand(1),
            maxSearchDist=sum(heights.shape),
            smoothingIterations=0,
            options=["TEMP_FILE_DRIVER=MEM"],
            callback=callback,
        )
        target.FlushCache()
    heights[voids] = estimates[voids]
