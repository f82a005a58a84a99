"""The steepness of the ground."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..common.arrays import Floats, row_bands


def gradients(elevation: Floats, cell_size: float) -> Iterator[tuple[slice, Floats]]:
    """Rise over run, a band of rows at a time, by Horn's method, as QGIS's Slope uses."""
    for rows in row_bands(elevation.shape):
        above, below = rows.start > 0, rows.stop < len(elevation)
        heights = elevation[rows.start - above : rows.stop + below]
        heights = np.pad(heights, ((1 - above, 1 - below), (1, 1)), constant_values=np.nan)
        east, south = _rise(heights, 0, 1, 0.0), _rise(heights, 1, 0, 0.0)
        falling, rising = _rise(heights, 1, 1, east + south), _rise(heights, -1, 1, east - south)
        steepest = np.hypot(2 * east + falling + rising, 2 * south + falling - rising)
        yield rows, steepest / (8 * cell_size)


def _rise(padded: Floats, down: int, across: int, unknown: Floats | float) -> Floats:
    """The rise over two steps through each cell, from one side where the other has no height."""
    rows, columns = padded.shape
    behind, here, ahead = (
        padded[1 + i * down : rows - 1 + i * down, 1 + i * across : columns - 1 + i * across]
        for i in (-1, 0, 1)
    )
    rise: Floats = ahead - behind
    gaps = np.nonzero(np.isnan(rise))
    one_sided = 2 * np.fmax(ahead[gaps] - here[gaps], here[gaps] - behind[gaps])
    rise[gaps] = np.where(
        np.isnan(one_sided), np.broadcast_to(unknown, rise.shape)[gaps], one_sided
    )
    return rise
