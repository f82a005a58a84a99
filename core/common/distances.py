"""Distances on a grid, in cells: first along each column, and then along each row."""

from __future__ import annotations

import math

import numpy as np

from .arrays import Floats, Mask, NDArray, grown_by_one, pairwise, row_bands
from .progress import Progress, part


def grown_by(marked: Mask, distance: float, progress: Progress) -> Mask:
    """The cells that come closer to a marked cell than `distance` cells, edge to edge."""
    if not distance:
        return marked
    # Edge to edge from a marked cell is centre to centre from the cells that touch it.
    touching, width = grown_by_one(marked), marked.shape[1]
    reach = min(math.ceil(distance), len(marked))
    gaps = _rows_to_nearest(touching, reach, progress)
    # How far a cell that is so many rows from a marked one reaches along its own row.
    left_over = distance**2 - np.arange(reach) ** 2.0
    sideways = np.append(np.ceil(np.sqrt(left_over)).clip(1, width) - 1, -1).astype(np.int32)
    grown, columns = np.empty_like(marked), np.arange(width, dtype=np.int32)
    for rows in row_bands(marked.shape):
        spans = sideways[gaps[rows]]
        from_left = np.maximum.accumulate(columns + spans, axis=1)
        from_right = np.minimum.accumulate((columns - spans)[:, ::-1], axis=1)[:, ::-1]
        grown[rows] = (from_left >= columns) | (from_right <= columns)
        progress(rows.stop / len(marked))
    return grown


def squared_depths(marked: Mask, most: float, progress: Progress) -> Floats:
    """The square of each cell's distance to an unmarked one, or of `most` if that is less."""
    gaps = _rows_to_nearest(~marked, math.ceil(most), progress)
    squares = np.empty(marked.shape)
    for rows in row_bands(marked.shape):
        step = part(progress, rows.start / len(marked), rows.stop / len(marked))
        squares[rows] = _nearest_along_rows(np.minimum(gaps[rows], float(most)) ** 2, step)
    return squares


def _rows_to_nearest(marked: Mask, most: int, progress: Progress) -> NDArray[np.int32]:
    """From each cell to a marked one in its column, or `most` if that is less."""
    gaps = np.where(marked, np.int32(0), np.int32(most))
    for view in (gaps, gaps[::-1]):
        for before, row in pairwise(view):
            np.minimum(row, before + 1, out=row)
            progress(0)
    return gaps


def _nearest_along_rows(squares: Floats, progress: Progress) -> Floats:
    least = squares.copy()
    for shift in range(1, squares.shape[1]):
        progress(0)
        if shift * shift >= least.max():
            break
        further = squares + shift * shift
        np.minimum(least[:, shift:], further[:, :-shift], out=least[:, shift:])
        np.minimum(least[:, :-shift], further[:, shift:], out=least[:, :-shift])
    return least
