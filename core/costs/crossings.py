"""Lines that are charged per crossing."""

from __future__ import annotations

import copy
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats, Ints, Mask, cells_of, expand, on_grid
from ..common.lazy import lazy
from .charges import CROSSING, Charge, Key, crossing_charge
from .moves import move_keys
from .segments import Buckets, SegmentIndex, crosses
from .shapes import Outlines, Region, Shapes
from .terms import Measured
from .turns import ANGLE_TOLERANCE, HEADINGS

# In cells. Lines are shifted by this hair, so that one that runs exactly through a cell centre
# or a route's vertex is on one side of it: crossed once, never twice or not at all.
NUDGE = np.array([1.4142e-5, 0.8660e-5])
STANDOFF = 10.0  # metres: room for a tower's legs beside another line's arms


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
    """All crossed segments, with their prices and rules."""

    near: SegmentIndex
    costs: Floats
    least_tangents: Floats  # of the angle at which a section may cross each segment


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
        self.index = LineIndex(SegmentIndex.of(segments, shape), costs, tangents)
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

    @lazy
    def tall_shapes(self) -> dict[int, Shapes]:
        """By owner: the lines that ask for a clearance."""
        return {
            owner: Shapes.of(Outlines(lines.segments, 0), self._shape)
            for owner, lines in enumerate(self.lines)
            if lines.clearance > 0
        }

    @lazy
    def _bare_shapes(self) -> Shapes | None:
        bare = [
            lines.segments
            for lines in self.lines
            if (lines.clearance or lines.min_angle) and not lines.buffer and len(lines.segments)
        ]
        return Shapes.of(Outlines(np.concatenate(bare), 0), self._shape) if bare else None

    def standoff(self, cell_size: float) -> Region | None:
        """Beside lines that have a clearance or a least angle, and no buffer to give them width.

        Towers that we place keep off it. It is no rule, so given ones are never blamed for it.
        """
        shapes = self._bare_shapes
        return None if shapes is None else Region(shapes, STANDOFF / cell_size)

    def along(self, vertices: Floats) -> LineCrossings:
        """The crossings on the grid. No two vertices in a row may be the same."""
        tails, heads = vertices[:-1], vertices[1:]
        leg, segment = self.index.near.crossed(tails, heads)
        lines = self.index.near.segments[segment]
        across, along = _products(heads[leg] - tails[leg], lines)
        share = np.clip(_products(lines[:, :2] - tails[leg], lines)[0] / across, 0, 1)
        angle = np.degrees(np.arctan2(np.abs(across), np.abs(along)))
        order = np.lexsort((share, leg))
        places = tails[leg] + share[:, None] * (heads - tails)[leg]
        order = order[on_grid(cells_of(places[order]), self._shape)]
        return LineCrossings(leg[order], share[order], self.owners[segment][order], angle[order])

    def _charged_moves(self) -> tuple[Ints, Ints]:
        """Each (move key, segment) pair that crosses at a price."""
        charged = np.flatnonzero(self.index.costs > 0)  # a free line must not even break a tie
        segments, pairs = self.index.near.segments[charged], [np.empty(0, np.int64)]
        for keys, listed in Buckets(1.0, *self._shape).passed_by(segments):
            cells = np.column_stack(np.divmod(keys, self._shape[1]))
            lines, centres = segments[listed], cells.astype(float)
            for heading, step in enumerate(HEADINGS):
                hit = np.flatnonzero(crosses(centres, centres + step, lines))
                hit = hit[on_grid(cells[hit] + step, self._shape)]
                moves = move_keys(keys[hit], heading, self._shape[1])
                pairs.append(moves * len(charged) + listed[hit])
        move, segment = np.divmod(np.unique(np.concatenate(pairs)), max(len(charged), 1))
        return move, charged[segment]

    def _price_moves(self) -> Floats:
        costs = self.index.costs[self._charged_segments]
        return np.bincount(self._move_slots, costs, len(self.move_keys)).astype(np.float64)


def too_oblique(index: LineIndex, steps: Floats, segment: Ints) -> Mask:
    """Whether legs that run along `steps` would cross these segments under their `min_angle`."""
    across, along = _products(steps, index.near.segments[segment])
    oblique: Mask = np.abs(across) < index.least_tangents[segment] * np.abs(along)
    return oblique


def _products(steps: Floats, segments: Floats) -> tuple[Floats, Floats]:
    """The cross and the dot product of each step with its segment."""
    down, right = (segments[:, 2:] - segments[:, :2]).T
    return steps[:, 0] * right - steps[:, 1] * down, steps[:, 0] * down + steps[:, 1] * right
