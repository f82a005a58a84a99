"""Tells a straight tower that stands a little off its line from an angle point."""

from __future__ import annotations

import numpy as np

from ..common.arrays import Floats, Mask, pairwise

_NOISE = 1.5  # metres: surveyed and rounded places stray this far
_A_LITTLE = 15.0  # metres
_MOST_IN_A_ROW = 3  # more towers than this, all off the line, have been led round something


def straightened(
    points: Floats, is_strain: Mask, is_locked: Mask, is_overturned: Mask, cell_size: float
) -> Floats:
    """Each tower's (row, column) on the straight between the angle points to either side.

    A tower `is_overturned` where the line turns more than its type allows.
    """
    corners, found = _corners(points * cell_size, is_strain), points.copy()
    for first, last in pairwise(_swung(corners, is_strain | is_locked, is_locked, is_overturned)):
        if last > first + 1:
            inner, step = slice(first + 1, last), points[last] - points[first]
            shares = (points[inner] - points[first]) @ step / (step @ step)
            found[inner] = points[first] + shares[:, None] * step
    return found


def _corners(metres: Floats, is_strain: Mask) -> list[int]:
    """Splits at the furthest tower until all is straight, then joins what need not be split."""
    corners, waiting = [0, len(metres) - 1], [(0, len(metres) - 1)]
    while waiting:
        first, last = waiting.pop()
        if not _is_straight(metres[first : last + 1], is_strain[first : last + 1]):
            furthest = first + 1 + int(_offsets(metres[first : last + 1]).argmax())
            corners.append(furthest)
            waiting += [(first, furthest), (furthest, last)]
    kept, ahead = [0], sorted(corners)[1:]
    for corner, following in pairwise(ahead):
        stretch = slice(kept[-1], following + 1)
        if not _is_straight(metres[stretch], is_strain[stretch]):
            kept.append(corner)
    return [*kept, ahead[-1]]


def _swung(corners: list[int], is_firm: Mask, is_locked: Mask, is_overturned: Mask) -> list[int]:
    """Without the kinks that a dragged angle point leaves at the straight towers next to it.

    Each of those still ends a row of towers, which swings from its far end or its nearest lock.
    """
    kept = set(corners)
    for before, corner, after in zip(corners, corners[1:], corners[2:]):
        if is_firm[corner] or not is_overturned[corner]:
            continue
        for dragged, far in ((before, after), (after, before)):
            if abs(dragged - corner) == 1 < abs(far - corner) and is_firm[dragged]:
                kept.remove(corner)
                kept.update(
                    [at for at in range(corner, far, corner - dragged) if is_locked[at]][:1]
                )
    return sorted(kept)


def _offsets(metres: Floats) -> Floats:
    """Of the inner towers, from the segment between the ends."""
    step, inner = metres[-1] - metres[0], metres[1:-1] - metres[0]
    shares = np.clip(inner @ step / max(float(step @ step), 1e-9), 0, 1)
    offsets: Floats = np.hypot(*(inner - shares[:, None] * step).T)
    return offsets


def _is_straight(metres: Floats, is_strain: Mask) -> bool:
    offsets = _offsets(metres)
    is_off = offsets > _NOISE
    if not is_off.any():
        return True
    edges = np.flatnonzero(np.diff(np.pad(is_off, 1)))
    if offsets.max() > _A_LITTLE or np.diff(edges)[::2].max() > _MOST_IN_A_ROW:
        return False
    # With no tower left on the line to show where it ran, a strain tower is a slight angle point.
    return not (is_off.all() and is_strain[1:-1].any())
