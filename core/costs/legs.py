"""How straight legs lie on the grid: the cells they cut and the heights they follow.

Every function takes many legs at once, as (row, column) arrays of tails and heads.
`engines/compiled/legs.pxi` does the same arithmetic in the same order, one leg at a time.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats, Ints, Mask, cells_of, expand

# In cells. A leg through a cell's corner does not enter the cell, whatever rounding says.
SLIVER = 1e-7
# One more of the flags in `engines/kernels.py`: all cells within WIDE_REACH + 1 are OPEN too.
WIDE_OPEN, WIDE_REACH = 8, 15


class Pieces(NamedTuple):
    """The parts of legs that lie in single cells, in order along each leg's longer axis."""

    leg: Ints
    row: Ints
    column: Ints
    length: Floats  # in cells
    middle: Floats  # as a share of the leg, from its tail


def _ordered(tails: Floats, heads: Floats) -> tuple[Floats, Floats, Mask, Mask]:
    """Each leg running up its longer axis, so that its price is the same both ways."""
    steps = heads - tails
    steep = np.abs(steps[:, 0]) >= np.abs(steps[:, 1])
    flipped = np.where(steep, steps[:, 0], steps[:, 1]) < 0
    low = np.where(flipped[:, None], heads, tails)
    return low, np.where(flipped[:, None], tails, heads), steep, flipped


def cut_into_cells(tails: Floats, heads: Floats) -> Pieces:
    """Cut legs of non-zero length at cell borders. Cells may lie off the grid."""
    low, high, steep, flipped = _ordered(tails, heads)
    u0, v0 = np.where(steep[:, None], low, low[:, ::-1]).T
    u1, v1 = np.where(steep[:, None], high, high[:, ::-1]).T
    slope = (v1 - v0) / (u1 - u0)
    first = cells_of(u0)
    leg, place = expand(cells_of(u1) - first + 1)

    # Within one strip of cells across the longer axis, a leg meets at most one border.
    strip = first[leg] + place
    rise, u_start, v_start = slope[leg], u0[leg], v0[leg]
    enter, leave = np.maximum(strip - 0.5, u_start), np.minimum(strip + 0.5, u1[leg])
    below = np.floor(v_start + rise * (0.5 * (enter + leave) - u_start))
    gap = below + 0.5 - v_start
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        split = np.where(rise == 0, np.where(gap > 0, leave, enter), u_start + gap / rise)
    split = np.clip(split, enter, leave)

    starts = np.column_stack([enter, split]).ravel()
    widths = np.column_stack([split - enter, leave - split]).ravel()
    kept = np.flatnonzero(widths > SLIVER)
    across = np.column_stack([below + (rise < 0), below + (rise >= 0)]).ravel()[kept]
    leg, along, width = leg[kept // 2], strip[kept // 2], widths[kept]
    middle = (starts[kept] + 0.5 * width - u0[leg]) / (u1 - u0)[leg]
    return Pieces(
        leg,
        np.where(steep[leg], along, across).astype(np.int64),
        np.where(steep[leg], across, along).astype(np.int64),
        width * np.sqrt(1 + slope * slope)[leg],
        np.where(flipped[leg], 1 - middle, middle),
    )


def pieces_on_grid(shape: tuple[int, ...], tails: Floats, heads: Floats) -> tuple[Pieces, Pieces]:
    """The legs' pieces that lie on the grid, and the rest."""
    pieces = cut_into_cells(tails, heads)
    inside = (pieces.row >= 0) & (pieces.row < shape[0])
    inside &= (pieces.column >= 0) & (pieces.column < shape[1])
    outside = Pieces._make(part[~inside] for part in pieces)
    return Pieces._make(part[inside] for part in pieces) if len(outside.leg) else pieces, outside


def longest_runs(pieces: Pieces, marked: Mask, least_gap: float, count: int) -> Floats:
    """For each leg, the longest stretch of marked pieces with no gap of `least_gap` in it."""
    leg, ends = pieces.leg[marked], np.cumsum(pieces.length)[marked]
    starts, longest = ends - pieces.length[marked], np.zeros(count)
    first = (starts - np.roll(ends, 1) >= least_gap) | (np.diff(leg, prepend=-1) > 0)
    np.maximum.at(longest, leg[first], ends[np.roll(first, -1)] - starts[first])
    return longest


def squeezes(pieces: Pieces, additional_cost: Floats) -> Ints:
    """The legs that pass diagonally between two forbidden cells, once for each time."""
    leg, row, column = pieces[:3]
    at = np.flatnonzero((leg[1:] == leg[:-1]) & (row[1:] != row[:-1]) & (column[1:] != column[:-1]))
    one_side = additional_cost[row[at], column[at + 1]]
    other_side = additional_cost[row[at + 1], column[at]]
    found: Ints = leg[at[np.isinf(one_side) & np.isinf(other_side)]]
    return found


def heights_at(elevation: Floats, rows: Floats, columns: Floats) -> Floats:
    """Bilinear heights. A corner with no height takes that of the cell the point is in."""
    last_row, last_column = elevation.shape[0] - 1, elevation.shape[1] - 1
    rows, columns = np.clip(rows, 0, last_row), np.clip(columns, 0, last_column)
    top, left = rows.astype(np.int64), columns.astype(np.int64)
    bottom, right = np.minimum(top + 1, last_row), np.minimum(left + 1, last_column)
    starts = top * elevation.shape[1], bottom * elevation.shape[1]
    corners = np.array([elevation.take(r + c) for r in starts for c in (left, right)])
    if np.isnan(corners).any():
        corners = np.where(np.isnan(corners), elevation[cells_of(rows), cells_of(columns)], corners)
    upper = corners[0] + (corners[1] - corners[0]) * (columns - left)
    lower = corners[2] + (corners[3] - corners[2]) * (columns - left)
    heights: Floats = upper + (lower - upper) * (rows - top)
    return heights


def step_counts(tails: Floats, heads: Floats) -> Ints:
    longer = np.maximum(*np.abs(heads - tails).T)
    counts: Ints = np.maximum(np.ceil(longer - SLIVER), 1).astype(np.int64)
    return counts


def ground_lengths(elevation: Floats, cell_size: float, tails: Floats, heads: Floats) -> Floats:
    """Each leg's length over the terrain in metres. Ground with no height counts as flat."""
    low, high, _, _ = _ordered(tails, heads)
    counts = step_counts(tails, heads)
    stride = (high - low) / counts[:, None]
    leg, place = expand(counts + 1)
    heights = heights_at(elevation, *(low[:, i][leg] + stride[:, i][leg] * place for i in (0, 1)))
    inner = place[1:] > 0
    rises, leg = np.diff(heights)[inner], leg[1:][inner]
    rises[np.isnan(rises)] = 0
    plan_squared = (stride[:, 0] * stride[:, 0] + stride[:, 1] * stride[:, 1]) * cell_size**2
    return total_by_leg(leg, np.sqrt(plan_squared[leg] + rises * rises), len(tails))


def total_by_leg(leg: Ints, values: Floats, count: int) -> Floats:
    return np.bincount(leg, values, count).astype(np.float64, copy=False)
