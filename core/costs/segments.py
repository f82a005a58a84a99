"""Finds the segments that lie near straight legs, and those that they cross.

Points are (row, column), segments (row, column, row, column) and lengths in cells.
`engines/compiled/segments.pxi` does the same, one leg at a time.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats, Ints, Mask, NDArray, batches, expand
from ..common.progress import Progress, unreported

MARGIN = 1e-6  # a segment is listed in every bucket that it comes this close to
_BUCKETS_PER_SEGMENT, _MOST_BUCKETS = 8, 2_000_000
_AT_ONCE = 50_000  # few enough for the temporaries to stay in the processor's cache


class Runs(NamedTuple):
    """The buckets of one row that lie near one leg."""

    leg: Ints
    row: Ints
    first: Ints  # column
    last: Ints


class Buckets(NamedTuple):
    """Squares laid over a grid from its corner. Those at the rim reach outwards without end."""

    side: float
    rows: int
    columns: int

    def holding(self, places: Floats, axis: int) -> Ints:
        last = (self.columns if axis else self.rows) - 1
        found: Ints = np.clip((places + 0.5) / self.side, 0, last).astype(np.int64)
        return found

    def near(self, tails: Floats, heads: Floats, reach: float) -> Runs:
        """All that come within `reach` of each leg, and a few more."""
        (top, left), (down, right) = tails.T, (heads - tails).T
        first = self.holding(np.minimum(top, heads[:, 0]) - reach, 0)
        counts = self.holding(np.maximum(top, heads[:, 0]) + reach, 0) - first + 1
        leg, place = expand(counts)
        row, down = first[leg] + place, np.where(down == 0, 1e-100, down)[leg]
        upper = row * self.side - 0.5 - top[leg]
        enter = np.where(place == 0, -np.inf, upper - reach)
        leave = np.where(place == counts[leg] - 1, np.inf, upper + self.side + reach)
        one, other = (left[leg] + right[leg] * np.clip(at / down, 0, 1) for at in (enter, leave))
        low, high = np.minimum(one, other) - reach, np.maximum(one, other) + reach
        return Runs(leg, row, self.holding(low, 1), self.holding(high, 1))

    def passed_by(self, segments: Floats) -> Iterator[tuple[Ints, Ints]]:
        """In batches: each bucket's flat number, and that of a segment which passes it."""
        for top in range(0, len(segments), _AT_ONCE):
            some = segments[top : top + _AT_ONCE]
            runs = self.near(some[:, :2], some[:, 2:], MARGIN)
            run, place = expand(runs.last - runs.first + 1)
            yield (runs.row * self.columns + runs.first)[run] + place, top + runs.leg[run]


class SegmentIndex(NamedTuple):
    """Its size follows the number of segments, and not that of the cells."""

    segments: Floats
    buckets: Buckets
    firsts: NDArray[np.int32]  # by bucket, and one more: where its part of `listed` begins
    listed: NDArray[np.int32]

    @classmethod
    def of(
        cls, segments: Floats, shape: tuple[int, int], progress: Progress = unreported
    ) -> SegmentIndex:
        wanted = min(_BUCKETS_PER_SEGMENT * len(segments) + 1, _MOST_BUCKETS)
        side = max(math.sqrt(shape[0] * shape[1] / wanted), 1.0)
        buckets = Buckets(side, math.ceil(shape[0] / side), math.ceil(shape[1] / side))
        # Counted and then placed, batch by batch, which takes no more memory than the result.
        firsts = np.zeros(buckets.rows * buckets.columns + 1, np.int32)
        for keys, numbers in buckets.passed_by(segments):
            distinct, counts = np.unique(keys, return_counts=True)
            firsts[distinct + 1] += counts
            progress(numbers[-1] / len(segments) / 2)
        np.cumsum(firsts, out=firsts)
        listed, free = np.empty(firsts[-1], np.int32), firsts.copy()
        for keys, numbers in buckets.passed_by(segments):
            packed = np.sort(keys << 32 | numbers)
            distinct, counts = np.unique(packed >> 32, return_counts=True)
            bucket, place = expand(counts)
            listed[free[distinct][bucket] + place] = packed & 0xFFFFFFFF
            free[distinct] += counts
            progress(0.5 + numbers[-1] / len(segments) / 2)
        return cls(np.ascontiguousarray(segments), buckets, firsts, listed)

    def listed_in(self, runs: Runs) -> Iterator[tuple[Ints, Ints]]:
        """In batches: (leg, segment) pairs, some more than once."""
        start = runs.row * self.buckets.columns
        first = self.firsts[start + runs.first].astype(np.int64)
        counts = self.firsts[start + runs.last + 1] - first
        for batch in batches(counts + 0.0, _AT_ONCE):
            run, place = expand(counts[batch])
            yield runs.leg[batch][run], self.listed[first[batch][run] + place].astype(np.int64)

    def beside(self, tails: Floats, heads: Floats, reach: float) -> tuple[Ints, Ints]:
        """Each (leg, segment) pair within `reach`, once and in order, and a few more."""
        found = [np.empty(0, np.int64)]
        if len(self.segments):
            (down, right), (top, left) = (heads - tails).T.copy(), tails.T.copy()
            room = (reach + MARGIN) * np.sqrt(down * down + right * right)
            for leg, segment in self.listed_in(self.buckets.near(tails, heads, reach + MARGIN)):
                ends, own = self.segments.take(segment, axis=0), room[leg]
                rows, columns, steps = top[leg], left[leg], (down[leg], right[leg])
                one, other = (
                    steps[0] * (ends[:, i + 1] - columns) - steps[1] * (ends[:, i] - rows)
                    for i in (0, 2)
                )
                near = (np.minimum(one, other) <= own) & (np.maximum(one, other) >= -own)
                found.append(leg[near] << 32 | segment[near])
        pairs = np.unique(np.concatenate(found))
        return pairs >> 32, pairs & 0xFFFFFFFF

    def crossed(self, tails: Floats, heads: Floats) -> tuple[Ints, Ints]:
        """Each (leg, segment) pair that crosses, once and in order."""
        leg, segment = self.beside(tails, heads, 0.0)
        hit = crosses(tails[leg], heads[leg], self.segments[segment])
        return leg[hit], segment[hit]


def offsets(tails: Floats, heads: Floats, points: Floats) -> Floats:
    """How far each point lies to the left of its leg, times the leg's length."""
    along, to = heads - tails, points - tails
    found: Floats = along[:, 0] * to[:, 1] - along[:, 1] * to[:, 0]
    return found


def crosses(tails: Floats, heads: Floats, segments: Floats) -> Mask:
    """A point on a line counts as lying to its right."""
    starts, ends = segments[:, :2], segments[:, 2:]
    parted = (offsets(tails, heads, starts) > 0) != (offsets(tails, heads, ends) > 0)
    crossing: Mask = parted & (
        (offsets(starts, ends, tails) > 0) != (offsets(starts, ends, heads) > 0)
    )
    return crossing
