"""Finds the pieces of a drawing that carry each other on. Needs no QGIS."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ...core.common.arrays import Floats
from .ordering import sharp_turns
from .vertices import SLIP

Chain = list[tuple[int, bool]]  # each piece's index, and whether it is drawn backwards


def chains_of(pieces: Sequence[Floats]) -> list[Chain]:
    """Every piece is in one chain, which runs as its first drawn piece does. They are in metres.

    Pieces stay apart at a fork, where the line would double back, and if they close a ring: those
    are options between the same places.
    """
    joints, chains, seen = _joints(pieces), [], set[int]()

    def onward(end: int) -> Chain:
        found = []
        while end in joints and joints[end] // 2 not in seen:
            seen.add(joints[end] // 2)
            found.append((joints[end] // 2, joints[end] % 2 == 1))
            end = joints[end] ^ 1
        return found

    for index in range(len(pieces)):
        if index in seen:
            continue
        seen.add(index)
        ahead, behind = onward(2 * index + 1), onward(2 * index)
        chain = [*((piece, not back) for piece, back in behind[::-1]), (index, False), *ahead]
        is_ring = 2 * index in joints and not behind
        chains += [[(piece, False)] for piece, _ in chain] if is_ring else [chain]
    return sorted(chains, key=min)


def _joints(pieces: Sequence[Floats]) -> dict[int, int]:
    """The end that each end meets. Those of piece n are 2n and 2n + 1."""
    from_ends = [piece[::way] for piece in pieces for way in (1, -1)]
    ends = np.array([piece[0] for piece in from_ends]).reshape(-1, 2)
    by_x = np.argsort(ends[:, 0])
    lows, highs = (np.searchsorted(ends[by_x, 0], ends[:, 0] + side) for side in (-SLIP, SLIP))
    nearest = {}
    for end, (low, high) in enumerate(zip(lows, highs)):
        near = [other for other in by_x[low:high].tolist() if other // 2 != end // 2]
        gaps = np.hypot(*(ends[near] - ends[end]).T)
        # Ends that were snapped together are not confused with others close by.
        (met,) = np.nonzero(gaps <= (0 if (gaps == 0).any() else SLIP))
        if len(met) == 1:
            nearest[end] = near[met[0]]
    return {
        end: other
        for end, other in nearest.items()
        if nearest.get(other) == end
        and not sharp_turns(
            np.array([_inside(from_ends[end]), ends[end], _inside(from_ends[other])])
        )
    }


def _inside(piece: Floats) -> Floats:
    """A vertex that shows which way a piece leaves its start."""
    return next((point for point in piece if math.dist(point, piece[0]) > SLIP), piece[-1])
