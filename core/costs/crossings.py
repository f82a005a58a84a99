"""Lines that are charged per crossing, indexed by the cells they pass."""

from __future__ import annotations

import copy
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats, Ints, Mask, batches, cells_of, expand, on_grid
from .charges import CROSSING, Charge, Key, crossing_charge
from .legs import Pieces, pieces_on_grid
from .moves import move_keys
from .terms import Measured
from .turns import ANGLE_TOLERANCE, HEADINGS

# In cells. Lines are shifted by this hair, so that one that runs exactly through a cell centre
# or a route's vertex is on one side of it: crossed once, never twice or not at all.
NUDGE = np.array([1.4142e-5, 0.8660e-5])
_MARGIN = 1e-6  # cells: a segment is listed in every cell that it comes this close to


@dataclass(frozen=True, eq=False)
class CrossedLines:
    """One constraint's lines, as segments (row, column, row, column)."""

    name: str
    cost: float
    segments: Floats
    min_angle: float = 0.0  # degrees: the alignment crosses them no more obliquely
    clearance: float = 0.0  # metres above the ground, over the lines and their buffer
    buffer: float = 0.0  # metres
    source: str = ""  # makes its key, where names may repeat
    billed: bool = True  # or else it only steers

    @property
    def key(self) -> Key:
        return Key(CROSSING, self.source or self.name)

    @property
    def price(self) -> float:
        return self.cost

    def scaled(self, factor: float) -> CrossedLines:
        return replace(self, cost=self.cost * factor)

    def charges(self, line: Measured) -> Iterator[Charge]:
        count = line.crossed[self.key]
        yield crossing_charge(self.key, self.name, count, count * self.cost, self.billed)


class LineIndex(NamedTuple):
    """All charged segments, and which of them come near each cell."""

    segments: Floats
    costs: Floats
    least_tangents: Floats  # of the angle at which a section may cross each segment
    cell_keys: Ints  # sorted flat indices
    cell_segments: Ints


class LineCrossings(NamedTuple):
    """Where a polyline crosses lines, in order along it."""

    leg: Ints
    share: Floats  # of the leg, from its tail
    owner: Ints  # an index into `Crossings.lines`
    angle: Floats  # degrees, from 0 to 90


class Crossings:
    def __init__(self, lines: Sequence[CrossedLines], shape: tuple[int, int]) -> None:
        self.lines = tuple(lines)
        self._shape = shape
        self.owners, _ = expand(np.array([len(group.segments) for group in lines], dtype=np.int64))
        segments = np.concatenate(
            [np.empty((0, 4)), *(group.segments + np.tile(NUDGE, 2) for group in lines)]
        )
        costs = np.array([group.cost for group in lines], dtype=float)[self.owners]
        # Half the tolerance, so that what passes here also passes a check made in degrees.
        angles = np.array([group.min_angle for group in lines], dtype=float) - ANGLE_TOLERANCE / 2
        tangents = np.tan(np.radians(np.clip(angles, 0, 90)))[self.owners]
        self.index = LineIndex(segments, costs, tangents, *self._list_by_cell(segments))
        moves, self._charged_segments = self._charged_moves()
        self.move_keys, self._move_slots = np.unique(moves, return_inverse=True)
        self.move_costs = self._price_moves()

    def repriced(self, lines: Sequence[CrossedLines]) -> Crossings:
        """For the same lines at other costs, with no need to index them again."""
        repriced = copy.copy(self)
        repriced.lines = tuple(lines)
        costs = np.array([group.cost for group in lines], dtype=float)[self.owners]
        repriced.index = self.index._replace(costs=costs)
        repriced.move_costs = repriced._price_moves()
        return repriced

    def along(self, vertices: Floats) -> LineCrossings:
        """The crossings that `price_line` counts. No two vertices in a row may be the same."""
        tails, heads = vertices[:-1], vertices[1:]
        pieces, _ = pieces_on_grid(self._shape, tails, heads)
        leg, segment = crossed(self.index, self._shape[1], tails, heads, pieces)
        lines = self.index.segments[segment]
        across, along = _products(heads[leg] - tails[leg], lines)
        share = np.clip(_products(lines[:, :2] - tails[leg], lines)[0] / across, 0, 1)
        angle = np.degrees(np.arctan2(np.abs(across), np.abs(along)))
        order = np.lexsort((share, leg))
        return LineCrossings(leg[order], share[order], self.owners[segment][order], angle[order])

    def _list_by_cell(self, segments: Floats) -> tuple[Ints, Ints]:
        tails, steps = segments[:, :2], segments[:, 2:] - segments[:, :2]
        counts = (np.abs(steps).max(axis=1) / 0.9).astype(np.int64) + 1  # so 2 × 2 cells a stride
        segment, place = expand(counts)
        strides = (steps / counts[:, None])[segment]
        starts = tails[segment] + strides * place[:, None]
        low = cells_of(np.minimum(starts, starts + strides) - _MARGIN)
        high = cells_of(np.maximum(starts, starts + strides) + _MARGIN)
        corners = np.concatenate(
            [np.column_stack([r[:, 0], c[:, 1]]) for r in (low, high) for c in (low, high)]
        )
        inside = on_grid(corners, self._shape)
        keys = corners[inside, 0] * self._shape[1] + corners[inside, 1]
        return _distinct(keys, np.tile(segment, 4)[inside])

    def _charged_moves(self) -> tuple[Ints, Ints]:
        """Each (move key, segment) pair that crosses at a price."""
        moves, segments = [np.empty(0, np.int64)], [np.empty(0, np.int64)]
        for batch in batches(np.ones(len(self.index.cell_keys)), 200_000):
            cells = np.column_stack(np.divmod(self.index.cell_keys[batch], self._shape[1]))
            listed = self.index.cell_segments[batch]
            lines, centres = self.index.segments[listed], cells.astype(float)
            for heading, step in enumerate(HEADINGS):
                hit = _cross(centres, centres + step, lines) & on_grid(cells + step, self._shape)
                moves.append(move_keys(self.index.cell_keys[batch][hit], heading, self._shape[1]))
                segments.append(listed[hit])
        move, segment = _distinct(np.concatenate(moves), np.concatenate(segments))
        charged = self.index.costs[segment] > 0  # a free line must not even break a tie
        return move[charged], segment[charged]

    def _price_moves(self) -> Floats:
        costs = self.index.costs[self._charged_segments]
        return np.bincount(self._move_slots, costs, len(self.move_keys)).astype(np.float64)


def crossed(
    index: LineIndex, width: int, tails: Floats, heads: Floats, pieces: Pieces
) -> tuple[Ints, Ints]:
    """Each (leg, segment) pair that crosses, once. `pieces` must lie on the grid."""
    keys = pieces.row * width + pieces.column
    first = np.searchsorted(index.cell_keys, keys)
    piece, place = expand(np.searchsorted(index.cell_keys, keys, side="right") - first)
    leg, segment = pieces.leg[piece], index.cell_segments[first[piece] + place]
    hit = _cross(tails[leg], heads[leg], index.segments[segment])
    return _distinct(leg[hit], segment[hit])


def too_oblique(index: LineIndex, steps: Floats, segment: Ints) -> Mask:
    """Whether legs that run along `steps` would cross these segments under their `min_angle`."""
    across, along = _products(steps, index.segments[segment])
    oblique: Mask = np.abs(across) < index.least_tangents[segment] * np.abs(along)
    return oblique


def _products(steps: Floats, segments: Floats) -> tuple[Floats, Floats]:
    """The cross and the dot product of each step with its segment."""
    down, right = (segments[:, 2:] - segments[:, :2]).T
    return steps[:, 0] * right - steps[:, 1] * down, steps[:, 0] * down + steps[:, 1] * right


def _distinct(keys: Ints, segments: Ints) -> tuple[Ints, Ints]:
    count = segments.max(initial=0) + 1
    return np.divmod(np.unique(keys * count + segments), count)


def _left_of(tails: Floats, heads: Floats, points: Floats) -> Mask:
    along, to = heads - tails, points - tails
    return along[:, 0] * to[:, 1] > along[:, 1] * to[:, 0]


def _cross(tails: Floats, heads: Floats, segments: Floats) -> Mask:
    starts, ends = segments[:, :2], segments[:, 2:]
    crossing: Mask = (_left_of(tails, heads, starts) != _left_of(tails, heads, ends)) & (
        _left_of(starts, ends, tails) != _left_of(starts, ends, heads)
    )
    return crossing
