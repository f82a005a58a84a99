"""The order of points along a line, from their names, their rows and their places.

Needs no QGIS. Points are (x, y) in metres, and an order lists their indexes.
"""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...core.common.arrays import Floats, leg_lengths
from ...core.costs.turns import deflections_of
from .paths import folded

Order = list[int]
SHARP = 120.0  # degrees: a line that turns more doubles back
_STRAIGHTER = 30.0  # degrees in all, by which an order must turn less to outweigh the names
_JUMP = 2.5  # times the median span


def by_names(names: Sequence[str], points: Floats) -> Order:
    """1.10 may follow 1.9 or come before 1.2, so the reading that gives the shorter line counts."""
    readings: list[list[Any]] = [[_natural(name) for name in names]]
    if all(re.fullmatch(r"[-+]?\d*[.,]?\d+([eE][-+]?\d+)?", name) for name in names):
        readings.insert(0, [float(name.replace(",", ".")) for name in names])
    elif len({re.sub(r"\d+([.,]\d+)?", "0", name) for name in names}) == 1:  # as in km 2.75
        numbers = [re.findall(r"\d+(?:\.\d+)?", name.replace(",", ".")) for name in names]
        readings.append([list(map(float, each)) for each in numbers])
    orders = [sorted(range(len(names)), key=keys.__getitem__) for keys in readings]
    return min(orders, key=lambda order: round(_length(points[order]), 3))


def is_one_series(names: Sequence[str]) -> bool:
    """Whether they count up, as WP1 and WP2 do, or 1 Mill and 2 Ford, or by a last letter."""
    starts = [re.match(r"\D*(?=\d)", folded(name)) for name in names]
    if all(starts) and len({start[0] for start in starts if start}) == 1:
        return True
    stems = [re.sub(r"[\W\d_]+", " ", folded(name)).strip() for name in names]
    return len(set(stems)) == 1 or len({re.sub(r"\b\w$", "", stem) for stem in stems}) == 1


def better_order(order: Order, points: Floats) -> Order | None:
    """One that is both shorter and straighter, running the way that `order` mostly does.

    Shorter alone would zigzag between the two sides of a hairpin.
    """
    length, turning = _length(points[order]), _turns(points[order]).sum()
    if turning <= _STRAIGHTER or _runs_one_way(points[order]):
        return None
    better = [
        other
        for other in (list(range(len(points))), by_places(points))
        if _length(points[other]) < length - 1
        and _turns(points[other]).sum() < turning - _STRAIGHTER
    ]
    if not better:
        return None
    best = min(better, key=lambda other: round(_length(points[other]), 3))
    steps = _steps(best, order)
    return best[::-1] if (steps == -1).sum() > (steps == 1).sum() else best


def is_chained(stations: Sequence[str], line: Floats) -> bool:
    """Whether these are the metres along the line, which proves its order however it winds."""
    if not all(re.fullmatch(r"\d+(\.\d+)?", text) for text in stations):
        return False
    return bool(np.allclose(np.diff(list(map(float, stations))), leg_lengths(line), 0.01, 0.1))


def is_in_order(line: Floats) -> bool:
    """Whether a list of these points would be read as it stands, even with no stations."""
    return not (better_order(list(range(len(line))), line) or jumps_back(line))


def is_beyond_doubt(better: Order, named: Order, points: Floats) -> bool:
    """Not if it doubles back, or runs up one series of names and down another, as of two lines."""
    steps = _steps(better, named)
    ways = set(steps[1:][steps[1:] == steps[:-1]].tolist())
    has_witness = abs(np.diff(better)).max() == 1  # the rows say the same
    return bool(has_witness or not ({1, -1} <= ways or sharp_turns(points[better])))


def by_places(points: Floats) -> Order:
    """The chain that joining the nearest free ends makes."""
    count = len(points)
    chains = {index: [index] for index in range(count)}  # by each of their ends
    gaps, nearest = np.zeros(count), np.zeros(count, np.int64)
    free = np.ones(count, np.bool_)

    def look_from(end: int) -> None:
        away = np.where(free, np.hypot(*(points - points[end]).T), np.inf)
        away[[chains[end][0], chains[end][-1]]] = np.inf
        gaps[end], nearest[end] = away.min(), away.argmin()

    for index in range(count):
        look_from(index)
    while len(chains[one := int(np.where(free, gaps, np.inf).argmin())]) < count:
        other = int(nearest[one])
        if not free[other] or chains[other] is chains[one]:
            look_from(one)
            continue
        head, tail = chains.pop(one), chains.pop(other)
        chain = (head if head[-1] == one else head[::-1]) + (
            tail if tail[0] == other else tail[::-1]
        )
        free[[one, other]], free[[chain[0], chain[-1]]] = False, True
        chains[chain[0]] = chains[chain[-1]] = chain
        if len(chain) == count:
            return chain
    return list(range(count))


def with_added(order: Order, added: Sequence[int], points: Floats) -> Order:
    """Each of `added` goes where it lengthens the line least."""
    for index in added:
        known = points[order]
        away = np.hypot(*(known - points[index]).T)
        at = int(np.r_[away[0], away[:-1] + away[1:] - leg_lengths(known), away[-1]].argmin())
        order = [*order[:at], index, *order[at:]]
    return order


def restarts(names: Sequence[str], order: Order) -> list[Order]:
    """The order cut where the names begin again, if each piece counts up from the same name."""
    runs: list[Order] = []
    for index in order:
        if names[index] == names[order[0]]:
            runs.append([])
        elif _natural(names[index]) <= _natural(names[runs[-1][-1]]):
            return []
        runs[-1].append(index)
    return runs if min(map(len, runs)) > 1 else []


def carries_on(before: Floats, after: Floats) -> bool:
    """Whether the gap between two runs of towers looks like one more span."""
    spans = np.concatenate([leg_lengths(before), leg_lengths(after)])
    is_span = spans.min() / 2 <= math.dist(before[-1], after[0]) <= 1.5 * spans.max()
    return bool(is_span and not sharp_turns(np.concatenate([before[-2:], after[:2]])))


def sharp_turns(line: Floats) -> list[int]:
    """Where along it the line doubles back."""
    return [at + 1 for at in np.flatnonzero(_turns(line) > SHARP).tolist()]


def jumps_back(line: Floats) -> list[int]:
    """The long legs that double back at both ends, as from one line's end to another's start."""
    turns, legs = sharp_turns(line), leg_lengths(line)
    return [at for at in turns if at + 1 in turns and legs[at] > _JUMP * np.median(legs)]


def first_difference(named: Order, better: Order) -> tuple[int, int]:
    """Two points that are neighbours by name, and not along the line."""
    at = int(np.argmax(abs(_steps(named, better)) != 1))
    return named[at], named[at + 1]


def _steps(order: Order, reference: Order) -> Any:
    """How far each step of an order moves along another."""
    return np.diff(np.argsort(reference)[order])


def _natural(name: str) -> list[Any]:
    """So that WP10 comes after WP9, and T-4 after T3."""
    parts = re.split(r"(\d+)", folded(name))
    return [int(part) if part.isdecimal() else re.sub(r"[\W_]", "", part) for part in parts]


def _runs_one_way(line: Floats) -> bool:
    """If no two legs part by over 90°, every chord is longer than the legs that it cuts off.

    No other order is shorter then.
    """
    legs = np.diff(line, axis=0) @ [1, 1j]
    return bool(np.ptp(np.angle(legs * np.conj(legs.sum()))) <= math.pi / 2)


def _length(line: Floats) -> float:
    return float(leg_lengths(line).sum())


def _turns(line: Floats) -> Floats:
    """A point that repeats the one before has no bearing, and makes no turn."""
    moves = np.r_[True, leg_lengths(line) > 0][: len(line)]
    turns = np.zeros(max(len(line) - 2, 0))
    turns[np.flatnonzero(moves)[1:-1] - 1] = deflections_of(line[moves])
    return turns
