"""The cost of moves between neighbouring cells: the paper's equation 5.

A move is named by the top-left cell of the 2 × 2 block that holds it, and by its kind: east,
south-east, south, or the other diagonal. `engines/compiled/sweep.h` does the same arithmetic in the
same order, so that both engines find the same route.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats, Ints, Mask
from .turns import HEADINGS

# For each heading: the block's corner relative to the cell left, and the kind of move.
_BLOCK_ROW = np.array([0, 0, 0, 0, 0, -1, -1, -1])
_BLOCK_COLUMN = np.array([0, 0, 0, -1, -1, -1, 0, 0])
_KIND = np.array([0, 1, 2, 3, 0, 1, 2, 3])
_FIRST, _SECOND, _ALL = slice(None, -1), slice(1, None), slice(None)
# For each kind: the (rows, columns) of all its moves' tails, and of their heads.
KIND_ENDS = [
    ((_ALL, _FIRST), (_ALL, _SECOND)),
    ((_FIRST, _FIRST), (_SECOND, _SECOND)),
    ((_FIRST, _ALL), (_SECOND, _ALL)),
    ((_FIRST, _SECOND), (_SECOND, _FIRST)),
]


class Terrain(NamedTuple):
    """What a search kernel needs of a model."""

    elevation: Floats
    additional_cost: Floats
    cell_size: float
    base_cost: float
    crossing_keys: Ints  # sorted `move_keys`
    crossing_costs: Floats
    cable: Underground | None = None  # with it, a search is of both modes


class Underground(NamedTuple):
    """What a search kernel needs of cable, which pays for no turn."""

    terrain: Terrain
    sites: Mask  # the cells where a transition may stand
    transition: float  # its cost


def move_keys(cells: Ints, headings: Ints | int, width: int) -> Ints:
    """One number for a move, the same in both directions. `cells` are flat indices."""
    keys: Ints = (cells + _BLOCK_ROW[headings] * width + _BLOCK_COLUMN[headings]) * 4
    return keys + _KIND[headings]


def ground_costs(
    terrain: Terrain, diagonal: Ints | int, rises: Floats, rate_sums: Floats
) -> Floats:
    """Move costs without crossings, from height differences and the two cells' summed rates."""
    length_squared = terrain.cell_size * terrain.cell_size * (1 + diagonal)
    costs = rises * rises
    costs += length_squared
    np.sqrt(costs, out=costs)
    costs *= terrain.base_cost / 1000
    costs += np.sqrt(length_squared) / 2000 * rate_sums
    np.fmin(costs, np.inf, out=costs)  # no height, no move
    clamped: Floats = np.maximum(costs, 0, out=costs)
    return clamped


def quantise(costs: Floats, quantum: float) -> Floats:
    """Round costs up to a multiple of `quantum`, a power of two, and never to zero.

    Sums of such costs are exact up to 2^53 quanta. Equal routes then tie exactly in any order
    of work, and labels rise strictly along a route, even over ground that costs nothing.
    """
    magic = quantum * 2.0**52
    rounded = costs + magic
    rounded -= magic - quantum
    return rounded


def typical_move_cost(terrain: Terrain) -> float:
    """A rough figure, for choosing scales."""
    sample = terrain.additional_cost.flat[:: terrain.additional_cost.size // 997 + 1]
    rate = terrain.base_cost + np.median(np.append(sample[np.isfinite(sample)], 0))
    return float(rate) * terrain.cell_size / 1000


def move_costs(terrain: Terrain, cells: Ints, headings: Ints, quantum: float) -> Floats:
    """The costs of moves that stay on the grid. `cells` are flat indices."""
    width = terrain.elevation.shape[1]
    heights, rates = terrain.elevation.ravel(), terrain.additional_cost.ravel()
    down, across = HEADINGS[:, 0][headings] * width, HEADINGS[:, 1][headings]
    heads = cells + down + across
    rises, rate_sums = heights[heads] - heights[cells], rates[cells] + rates[heads]
    costs = quantise(ground_costs(terrain, headings & 1, rises, rate_sums), quantum)
    costs[np.minimum(rates[cells + down], rates[cells + across]) == np.inf] = np.inf
    if len(terrain.crossing_keys):
        keys = move_keys(cells, headings, width)
        found = np.searchsorted(terrain.crossing_keys[:-1], keys)
        charged = terrain.crossing_keys[found] == keys
        costs[charged] += quantise(terrain.crossing_costs[found[charged]], quantum)
    return costs


def block_costs(terrain: Terrain, top: int, bottom: int, quantum: float) -> Floats:
    """Costs by [kind, row, column] of the moves within rows `top` up to `bottom`."""
    width = terrain.elevation.shape[1]
    heights, rates = terrain.elevation[top:bottom], terrain.additional_cost[top:bottom]
    costs = np.full((4, bottom - top, width), np.inf)
    for kind, (tail, head) in enumerate(KIND_ENDS):
        diagonal = kind % 2
        moves = ground_costs(
            terrain, diagonal, heights[head] - heights[tail], rates[tail] + rates[head]
        )
        if diagonal:
            moves[np.minimum(rates[tail[0], head[1]], rates[head[0], tail[1]]) == np.inf] = np.inf
        costs[kind, : moves.shape[0], : moves.shape[1]] = quantise(moves, quantum)
    charged = slice(*np.searchsorted(terrain.crossing_keys, [top * width * 4, bottom * width * 4]))
    cells, kinds = np.divmod(terrain.crossing_keys[charged] - top * width * 4, 4)
    costs.reshape(4, -1)[kinds, cells] += quantise(terrain.crossing_costs[charged], quantum)
    return costs
