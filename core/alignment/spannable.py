"""A surface that steers the wide search round ground that no span can cross."""

from __future__ import annotations

import numpy as np

from ..common.arrays import Floats, Mask, row_bands
from ..common.progress import Progress, nth, part
from ..costs.moves import typical_move_cost
from ..costs.surface import CostSurface

_NO_TOWER_TOLL = 20  # times the usual rate, at a depth of one span


def spannable(surface: CostSurface, max_span: float, progress: Progress) -> CostSurface:
    """With no-tower ground dear, and forbidden where it is too deep for any span to cross."""
    if surface.no_tower is None or surface.no_tower.all():
        return surface
    deepest = max_span / 2 + surface.cell_size / 2
    toll = typical_move_cost(surface.terrain) / surface.cell_size * 1000 * _NO_TOWER_TOLL
    rates = squared_depths(surface.no_tower, deepest / surface.cell_size + 1, progress)
    for rows in row_bands(surface.shape):  # in place, to spare a grid
        depth = np.sqrt(rates[rows]) * surface.cell_size
        tolled = surface.additional_cost[rows] + toll * depth / max_span
        rates[rows] = np.where(depth > deepest, np.inf, tolled)
        progress(1)
    return surface.with_rates(rates)


def squared_depths(marked: Mask, most: float, progress: Progress) -> Floats:
    """The square of each cell's distance to an unmarked one, or of `most` if that is less."""
    squares = np.where(marked, most * most, 0.0)
    for axis, view in enumerate((squares.T, squares)):  # a squared distance is a sum over the axes
        for rows in row_bands(view.shape):
            step = part(nth(progress, axis, 2), rows.start / len(view), rows.stop / len(view))
            view[rows] = _nearest_along_rows(np.ascontiguousarray(view[rows]), step)
    return squares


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
