"""The cheapest chain through a network of candidate sections, by dynamic programming."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats, Ints, Mask
from ..common.progress import Progress
from ..costs.turns import angle_between, bearings_of
from .sections import Sections

_MOST_ARRIVALS = 40  # into one point; beyond this only the cheapest on each bearing go on


class Chain(NamedTuple):
    vertices: Floats
    is_stop: Mask
    score: float  # its cost, with every added vertex charged as an angle tower


class Network(NamedTuple):
    """Sections run from earlier to later points. The first and the last point are the ends."""

    points: Floats
    is_stop: Mask
    tails: Ints
    heads: Ints
    budgets: Floats


def cheapest_chain(sections: Sections, network: Network, progress: Progress) -> Chain | None:
    points, is_stop, tails, heads, budgets = network
    usable = is_stop | sections.takes_tower(points)
    kept = np.flatnonzero(usable[tails] & usable[heads])
    kept = kept[np.argsort(tails[kept], kind="stable")]
    tails, heads = tails[kept], heads[kept]
    fixed = is_stop[tails] & is_stop[heads]
    costs = sections.costs(points[tails], points[heads], fixed, budgets[kept], progress)
    tails, heads, costs = (part[np.isfinite(costs)] for part in (tails, heads, costs))

    towers, bearings = sections.surface.towers, bearings_of(points[heads] - points[tails])
    # Free slight bends would draw curves. Even with free towers, fewer vertices are better.
    least_charge = max(towers.cheapest_turn, 1e-6 * costs[costs > 0].min(initial=1.0))
    by_head = np.argsort(heads, kind="stable")
    leaving = np.searchsorted(tails, np.arange(len(points) + 1))
    arriving = np.searchsorted(heads[by_head], np.arange(len(points) + 1))
    totals, before = np.where(tails == 0, costs, np.inf), np.full(len(costs), -1)
    for point in np.flatnonzero((np.diff(leaving) > 0) & (np.diff(arriving) > 0)).tolist():
        out = slice(leaving[point], leaving[point + 1])
        into = _promising(by_head[arriving[point] : arriving[point + 1]], totals, bearings)
        turns = towers.turn_costs(angle_between(bearings[into, None], bearings[out]))
        options = totals[into, None] + np.maximum(turns, 0 if is_stop[point] else least_charge)
        before[out], totals[out] = into[options.argmin(axis=0)], options.min(axis=0) + costs[out]

    finals = by_head[arriving[-2] :]
    if not np.isfinite(totals[finals]).any():
        return None
    legs = [finals[totals[finals].argmin()]]
    while before[legs[-1]] >= 0:
        legs.append(before[legs[-1]])
    visited = np.append(0, heads[legs[::-1]])
    return Chain(points[visited], is_stop[visited], float(totals[legs[0]]))


def _promising(legs: Ints, totals: Floats, bearings: Floats) -> Ints:
    if len(legs) <= _MOST_ARRIVALS:
        return legs
    legs = legs[np.argsort(totals[legs], kind="stable")]
    _, first = np.unique(bearings[legs] // 3, return_index=True)
    return legs[np.sort(first)[:_MOST_ARRIVALS]]
