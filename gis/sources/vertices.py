"""Tells a drawing's corners from its slips: double clicks, and coordinates that were rounded.

Needs no QGIS. Lines are rows of two coordinates in metres, unless said otherwise.
"""

from __future__ import annotations

import numpy as np

from ...core.common.arrays import Floats, Mask, leg_lengths, pairwise
from ...core.costs.turns import bearings_of

SLIP = 3.0  # metres within which two clicks mean one place
_WOBBLE = 1.5  # metres: what five decimals of a degree come to, even once reprojected
_DENSE = 100.0  # metres: vertices so close together are not towers
_STRAIGHT = 0.1  # degrees: a slighter bend needs no tower


def rounding_of(coordinates: Floats, fewest_decimals: int) -> float:
    """The step that they were rounded to, in their own unit; 0 if they were not."""
    for decimals in range(fewest_decimals, fewest_decimals + 4):
        scaled = coordinates * 10.0**decimals
        if np.abs(scaled - scaled.round()).max() < 1e-5:
            return 10.0**-decimals
    return 0.0


def single_clicks(line: Floats, is_meant: Mask) -> Mask:
    """Marks the vertices to keep: of a huddle between long legs, only the first.

    A huddle of vertices that are all `is_meant` stays.
    """
    kept, legs = np.ones(len(line), np.bool_), np.r_[np.inf, leg_lengths(line), np.inf]
    for first, end in pairwise(np.flatnonzero(legs > SLIP).tolist()):
        if end - first > 1 and min(legs[first], legs[end]) > 3 * SLIP:
            is_huddle = np.hypot(*(line[first:end] - line[first]).T).max() <= SLIP
            kept[first + 1 : end] = is_meant[first:end].all() or not is_huddle
    return kept


def true_corners(line: Floats, rounding: float) -> Mask:
    """Marks the vertices to keep: not those that only wobble about a straight.

    `rounding` is how far from it rounding can have put them. A smooth curve keeps them all.
    """
    kept = np.ones(len(line), np.bool_)
    for first, last in pairwise(_corners(line, max(rounding, _WOBBLE))):
        stretch = line[first : last + 1]
        turns = (np.diff(bearings_of(np.diff(stretch, axis=0))) + 180) % 360 - 180
        left, right = (turns < -_STRAIGHT).any(), (turns > _STRAIGHT).any()
        is_rounded = (left or right) and _offsets(stretch).max() <= rounding
        if is_rounded or (left and right and leg_lengths(stretch).mean() < _DENSE):
            kept[first + 1 : last] = False
    return kept


def _corners(line: Floats, tolerance: float) -> list[int]:
    """By Douglas and Peucker's method."""
    corners, waiting = [0], [len(line) - 1]
    while waiting:
        offsets = _offsets(line[corners[-1] : waiting[-1] + 1])
        if offsets.max() > tolerance:
            waiting.append(corners[-1] + int(offsets.argmax()))
            continue
        corners.append(waiting.pop())
        # A straight that runs beside a chord is first cut at whichever vertex wobbles most.
        while len(corners) > 2 and _offsets(line[corners[-3] : corners[-1] + 1]).max() <= tolerance:
            del corners[-2]
    return corners


def _offsets(line: Floats) -> Floats:
    """Each vertex's distance from the chord between the ends."""
    chord, away = line[-1] - line[0], line - line[0]
    shares = (away @ chord / max(chord @ chord, 1e-12)).clip(0, 1)
    offsets: Floats = np.hypot(*(away - shares[:, None] * chord).T)
    return offsets
