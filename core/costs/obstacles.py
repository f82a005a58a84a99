"""Where straight legs pass over something that asks for a clearance of its own.

Lines and their buffers are met exactly. Areas, points and rasters are met by the cells they touch.
"""

from __future__ import annotations

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ..common.arrays import Floats, Ints, cells_of, expand
from .crossings import Crossings
from .legs import cut_into_cells, pieces_on_grid
from .model import CostModel

_HAIR = 1e-6  # cells: the buffer of a line that has none
_LEAST_BUCKET = 4.0  # cells
_KEY_BASE = 1 << 30


class Passes(NamedTuple):
    """Stretches of legs, as shares from their tails. They may overlap."""

    leg: Ints
    start: Floats
    end: Floats
    owner: Ints  # an index into `obstacles_of`


class Obstacle(NamedTuple):
    name: str
    clearance: float


def obstacles_of(model: CostModel) -> list[Obstacle]:
    lines = [Obstacle(lines.name, lines.clearance) for lines in model.crossings.lines]
    return lines + [Obstacle(tall.cells.name, tall.clearance) for tall in model.tall]


def passes_over(model: CostModel, tails: Floats, heads: Floats) -> Passes:
    if model.crossings not in _INDEXES:
        _INDEXES[model.crossings] = _BufferedLines(model)
    found = [_INDEXES[model.crossings].passes(tails, heads)]
    if model.tall:
        pieces, _ = pieces_on_grid(model.shape, tails, heads)
        half = pieces.length / np.hypot(*(heads - tails).T)[pieces.leg] / 2
        for owner, tall in enumerate(model.tall, len(model.crossings.lines)):
            at = np.flatnonzero(tall.cells.covers(pieces.row, pieces.column))
            ends = np.clip([pieces.middle[at] - half[at], pieces.middle[at] + half[at]], 0, 1)
            found.append(Passes(pieces.leg[at], ends[0], ends[1], np.full(len(at), owner)))
    return Passes._make(map(np.concatenate, zip(*found)))


class _BufferedLines:
    """The lines that have a clearance, cut short and listed by the square buckets they reach."""

    def __init__(self, model: CostModel) -> None:
        crossings = model.crossings
        asks = np.array([lines.clearance > 0 for lines in crossings.lines], np.bool_)
        radii = np.array([lines.buffer / model.cell_size + _HAIR for lines in crossings.lines])
        self._bucket = max(_LEAST_BUCKET, radii[asks].max(initial=0))
        whole = np.concatenate([np.empty((0, 4)), *(lines.segments for lines in crossings.lines)])
        whole, owners = whole[asks[crossings.owners]], crossings.owners[asks[crossings.owners]]
        steps = whole[:, 2:] - whole[:, :2]
        counts = (np.abs(steps).max(axis=1) / self._bucket).astype(np.int64) + 1
        segment, place = expand(counts)
        self._steps = (steps / counts[:, None])[segment]
        self._starts = whole[segment, :2] + self._steps * place[:, None]
        self._owners, self._radii = owners[segment], radii[owners[segment]]
        reach = np.abs(self._steps) / 2 + self._radii[:, None] + 10 * _HAIR
        middles = self._starts + self._steps / 2
        low = cells_of((middles - reach) / self._bucket)
        sizes = cells_of((middles + reach) / self._bucket) - low + 1
        listed, place = expand(sizes[:, 0] * sizes[:, 1])
        down, right = np.divmod(place, sizes[listed, 1])
        keys = (low[listed, 0] + down) * _KEY_BASE + low[listed, 1] + right
        order = np.argsort(keys, kind="stable")
        self._keys, self._listed = keys[order], listed[order]

    def passes(self, tails: Floats, heads: Floats) -> Passes:
        legs = slice(None if len(self._keys) else 0)
        pieces = cut_into_cells(tails[legs] / self._bucket, heads[legs] / self._bucket)
        keys = pieces.row * _KEY_BASE + pieces.column
        first = np.searchsorted(self._keys, keys)
        piece, place = expand(np.searchsorted(self._keys, keys, side="right") - first)
        leg, line = pieces.leg[piece], self._listed[first[piece] + place]
        # Most lines in a bucket are plainly to one side of the leg.
        offsets, steps = tails[leg] - self._starts[line], (heads - tails)[leg]
        room = self._radii[line] * np.hypot(*(heads - tails).T)[leg]
        one, other = _cross(steps, offsets), _cross(steps, offsets - self._steps[line])
        near = (np.minimum(one, other) <= room) & (np.maximum(one, other) >= -room)
        leg, line, offsets, steps = leg[near], line[near], offsets[near], steps[near]
        start, end = _within(offsets, steps, self._steps[line], self._radii[line])
        met = start <= end
        return Passes(leg[met], start[met], end[met], self._owners[line[met]])


_INDEXES: WeakKeyDictionary[Crossings, _BufferedLines] = WeakKeyDictionary()


def _cross(one: Floats, other: Floats) -> Floats:
    return one[:, 0] * other[:, 1] - one[:, 1] * other[:, 0]


def _dot(one: Floats, other: Floats) -> Floats:
    products: Floats = np.sum([one[:, 0] * other[:, 0], one[:, 1] * other[:, 1]], axis=0)
    return products


def _within(tails: Floats, steps: Floats, lines: Floats, radii: Floats) -> tuple[Floats, Floats]:
    """The shares of each leg between which it is within a radius of a line from the origin."""
    squared, lengths = _dot(steps, steps), np.hypot(*lines.T)
    with np.errstate(divide="ignore", invalid="ignore"):
        sides = (np.array([-radii, radii]) * lengths - _cross(lines, tails)) / _cross(lines, steps)
        ends = (np.array([0 * radii, lengths**2]) - _dot(lines, tails)) / _dot(lines, steps)
        start = np.maximum(sides.min(axis=0), ends.min(axis=0))
        end = np.minimum(sides.max(axis=0), ends.max(axis=0))
        start, end = np.where(start <= end, start, np.inf), np.where(start <= end, end, -np.inf)
        for offsets in (tails, tails - lines):  # the round caps; NaN where the leg misses one
            nearest = -_dot(offsets, steps) / squared
            half = np.sqrt(radii**2 * squared - _cross(offsets, steps) ** 2) / squared
            start, end = np.fmin(start, nearest - half), np.fmax(end, nearest + half)
    return np.maximum(start, 0), np.minimum(end, 1)
