"""Parts of straight legs, and how to join, subtract and measure them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats, Ints, Mask
from .legs import Pieces, total_by_leg


class Stretches(NamedTuple):
    """As shares from each leg's tail. Unless said otherwise they are in order, and apart."""

    leg: Ints
    start: Floats
    end: Floats

    @classmethod
    def whole(cls, count: int) -> Stretches:
        return cls(np.arange(count, dtype=np.int64), np.zeros(count), np.ones(count))

    @classmethod
    def of_pieces(cls, pieces: Pieces, chosen: Mask, tails: Floats, heads: Floats) -> Stretches:
        """One for each chosen piece: they touch, and are in no order."""
        leg, middle = pieces.leg[chosen], pieces.middle[chosen]
        half = pieces.length[chosen] / np.hypot(*(heads - tails).T)[leg] / 2
        return cls(leg, np.maximum(middle - half, 0), np.minimum(middle + half, 1))

    def shares(self, count: int) -> Floats:
        """By leg: how much of it they cover."""
        return total_by_leg(self.leg, self.end - self.start, count)

    def hold(self, leg: int, share: float) -> bool:
        return bool(((self.leg == leg) & (self.start <= share) & (share <= self.end)).any())

    def without(self, other: Stretches, least: float = 1e-12) -> Stretches:
        """Less the `other`, which may overlap. What is left must be a longer share than `least`."""
        if not (len(self.leg) and len(other.leg)):
            return self
        legs = np.concatenate([self.leg, self.leg, other.leg, other.leg])
        shares = np.concatenate([self.start, self.end, other.start, other.end])
        changes = np.repeat([1, -1, -2, 2], [len(self.leg)] * 2 + [len(other.leg)] * 2)
        order = np.lexsort((shares, legs))
        legs, shares, depths = legs[order], shares[order], np.cumsum(changes[order])
        at = np.flatnonzero((depths[:-1] == 1) & (np.diff(shares) > least))
        return Stretches(legs[at], shares[at], shares[at + 1])


def gathered(parts: Iterable[Stretches]) -> Stretches:
    """As they come, so they may overlap."""
    return Stretches._make(map(np.concatenate, zip(Stretches.whole(0), *parts)))


def union(parts: Iterable[Stretches]) -> Stretches:
    """Of any stretches."""
    legs, starts, ends = gathered(parts)
    # Which start goes with which end makes no difference to what is covered.
    starts, ends = (shares[np.lexsort((shares, legs))] for shares in (starts, ends))
    legs = np.sort(legs)
    first = (np.diff(legs, prepend=-1) > 0) | (starts > np.roll(ends, 1))
    return Stretches(legs[first], starts[first], ends[np.roll(first, -1)])
