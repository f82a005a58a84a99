"""Where a line meets ground that takes no tower, or that is forbidden.

Points are (row, column). Spotting, refining and the check ask here, and read no grid themselves.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats, Mask, cells_of
from .legs import pieces_on_grid
from .model import CostModel
from .obstacles import Passes


class Trespass(NamedTuple):
    """One leg's way over forbidden ground."""

    leg: int
    length: float  # metres, in all
    middle: float  # a place on that ground, as a share of the leg
    names: list[str]  # of what forbids that place


def bars_tower(model: CostModel, points: Floats) -> Mask:
    """Which points, all on the grid, are on no-tower ground."""
    if model.no_tower is None:
        return np.zeros(len(points), np.bool_)
    barred: Mask = model.no_tower[tuple(cells_of(points).T)]
    return barred


def no_tower_passes(model: CostModel, tails: Floats, heads: Floats) -> Passes:
    """The stretches of these legs that take no tower. They have no owner."""
    pieces, _ = pieces_on_grid(model.shape, tails, heads)
    barred = bars_tower(model, np.column_stack([pieces.row, pieces.column]))
    leg, middle = pieces.leg[barred], pieces.middle[barred]
    half = pieces.length[barred] / np.hypot(*(heads - tails).T)[leg] / 2
    return Passes(leg, middle - half, middle + half, np.zeros_like(leg))


def trespasses(model: CostModel, tails: Floats, heads: Floats) -> list[Trespass]:
    """One for each leg that passes over forbidden ground."""
    pieces, _ = pieces_on_grid(model.shape, tails, heads)
    banned = np.flatnonzero(np.isinf(model.additional_cost[pieces.row, pieces.column]))
    found = []
    for leg in np.unique(pieces.leg[banned]).tolist():
        own = banned[pieces.leg[banned] == leg]
        length, at = float(pieces.length[own].sum()) * model.cell_size, own[len(own) // 2]
        cell = pieces.row[at : at + 1], pieces.column[at : at + 1]
        names = [zone.name for zone in model.zones if np.isinf(zone.rates(*cell)[0])]
        found.append(Trespass(leg, length, float(pieces.middle[at]), names))
    return found
