"""Where a line meets ground that takes no tower, or that is forbidden.

Vector rows go by their true shapes, and all else by its cells. Points are (row, column).
Spotting, refining and the check ask here, and read no grid themselves.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats, Mask
from .legs import pieces_on_grid
from .model import CostModel
from .obstacles import Passes
from .shapes import Region, Within, furthest, within
from .stretches import Stretches, gathered, union

_LEAST_BAN = 0.1  # metres: what it counts to cross a forbidden line that has no width


class Trespass(NamedTuple):
    """One leg's way over forbidden ground."""

    leg: int
    length: float  # metres, in all
    middle: float  # a place on that ground, as a share of the leg
    names: list[str]  # of what forbids that place


def bars_tower(model: CostModel, points: Floats, measure: Within = within) -> Mask:
    """Which points, all on the grid, are on no-tower ground."""
    barred = np.zeros(len(points), np.bool_)
    for zone in model.towerless:
        barred |= zone.holds(points, measure)
    return barred


def no_tower_passes(model: CostModel, tails: Floats, heads: Floats) -> Passes:
    """The stretches of these legs that take no tower. They have no owner."""
    found = gathered(zone.along(tails, heads) for zone in model.towerless)
    return Passes(*found, np.zeros_like(found.leg))


def banned_by(
    model: CostModel, region: Region, tails: Floats, heads: Floats, measure: Within = within
) -> Stretches:
    """Where legs are in a forbidden region, but for where it is lifted round a substation."""
    banned = region.along(tails, heads, measure)
    for substation in model.substations:
        legs = np.unique(banned.leg)
        lifted = _lifted(model, substation, tails[legs], heads[legs])
        banned = banned.without(lifted._replace(leg=legs[lifted.leg]), 1e-6)
    return banned


def trespasses(model: CostModel, tails: Floats, heads: Floats) -> list[Trespass]:
    """One for each leg that passes over forbidden ground on the grid."""
    pieces, outside = pieces_on_grid(model.shape, tails, heads)
    cells, shaped = (pieces.row, pieces.column), model.shaped_zones
    closed, in_cells = np.isinf(model.additional_cost[cells]), np.isnan(model.elevation[cells])
    lengths, parts, named = np.hypot(*(heads - tails).T) * model.cell_size, [], []
    for zone in model.zones:
        if zone not in shaped:
            own = closed & np.isinf(zone.rates(*cells))
            in_cells |= own
            named.append((zone.name, Stretches.of_pieces(pieces, own, tails, heads)))
    off_grid = Stretches.of_pieces(outside, outside.length > 0, tails, heads)
    for zone in shaped:
        if zone.region and zone.rate == np.inf:
            leg, start, end = banned_by(model, zone.region, tails, heads).without(off_grid)
            least = _LEAST_BAN / lengths[leg] if zone.region.is_thin else 0
            parts.append(Stretches(leg, start, np.maximum(end, start + least)))
            named.append((zone.name, parts[-1]))
    banned = gathered([Stretches.of_pieces(pieces, in_cells, tails, heads), *parts])
    metres, found = union([banned]).shares(len(tails)) * lengths, []
    for leg in np.unique(banned.leg).tolist():
        middles = (banned.start + banned.end)[banned.leg == leg] / 2
        middle = float(middles[len(middles) // 2])
        names = [name for name, own in named if own.hold(leg, middle)]
        found.append(Trespass(leg, float(metres[leg]), middle, names))
    return found


def _lifted(model: CostModel, substation: Floats, tails: Floats, heads: Floats) -> Stretches:
    """Within the terminal radius, or in a cell that is lifted: the searches may have used it."""
    radius, steps = model.terminal_radius / model.cell_size, heads - tails
    lengths = np.hypot(*steps.T)
    (down, right), (rows, columns) = (steps / lengths[:, None]).T, (substation - tails).T
    along, aside = down * rows + right * columns, down * columns - right * rows
    start, end = (furthest(along, aside, 0 * along, 0 * along, radius, side) for side in (-1, 1))
    legs = np.flatnonzero(np.hypot(along - np.clip(along, 0, lengths), aside) < radius + 1.5)
    in_circle = Stretches(legs, (start / lengths)[legs], (end / lengths)[legs])
    pieces, _ = pieces_on_grid(model.shape, tails[legs], heads[legs])
    is_lifted = model.are_near(pieces.row, pieces.column, substation, model.terminal_radius)
    in_cells = Stretches.of_pieces(pieces, is_lifted, tails[legs], heads[legs])
    return gathered([in_circle, in_cells._replace(leg=legs[in_cells.leg])])
