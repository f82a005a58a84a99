"""The cheapest chain through a network of candidate sections, by dynamic programming."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats, Ints, Mask, order_of
from ..common.progress import Progress, part
from ..costs.turns import TowerTable, angle_between, bearings_of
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
    kept = kept[order_of(tails[kept], len(points))]
    tails, heads = tails[kept], heads[kept]
    fixed = is_stop[tails] & is_stop[heads]
    ends = points.take(tails, axis=0), points.take(heads, axis=0)  # faster than indexing
    costs = sections.costs(*ends, fixed, budgets[kept], progress)
    tails, heads, costs = (array[np.isfinite(costs)] for array in (tails, heads, costs))

    totals, before = _cheapest_arrivals(
        sections.model.towers, network, tails, heads, costs, part(progress, 1, 1)
    )
    finals = np.flatnonzero(heads == len(points) - 1)
    if not np.isfinite(totals[finals]).any():
        return None
    legs = [finals[totals[finals].argmin()]]
    while before[legs[-1]] >= 0:
        legs.append(before[legs[-1]])
    visited = np.append(0, heads[legs[::-1]])
    return Chain(points[visited], is_stop[visited], float(totals[legs[0]]))


def _cheapest_arrivals(
    towers: TowerTable,
    network: Network,
    tails: Ints,
    heads: Ints,
    costs: Floats,
    progress: Progress,
) -> tuple[Floats, Ints]:
    """By [section]: the least score of a chain that ends with it, and its section before, or -1.

    The sections are sorted by tail.
    """
    points, numbers = network.points, np.arange(len(network.points) + 1)
    # Free slight bends would draw curves. Even with free towers, fewer vertices are better.
    least_charge = max(towers.cheapest_turn, 1e-6 * costs[costs > 0].min(initial=1.0))
    charges = np.where(network.is_stop, 0, least_charge)
    by_head = order_of(heads, len(points))
    leaving = np.searchsorted(tails, numbers).tolist()
    arriving = np.searchsorted(heads[by_head], numbers).tolist()
    # One more section, number -1, is never reached. It pads the table of arrivals.
    bearings = np.append(bearings_of(points[heads] - points[tails]), 0)
    totals = np.append(np.where(tails == 0, costs, np.inf), np.inf)
    before = np.full(len(costs), -1)
    for run in _unlinked_runs(tails[by_head], arriving):
        progress(0)
        arrivals = [
            _promising(by_head[arriving[point] : arriving[point + 1]], totals, bearings)
            for point in run
        ]
        table = np.full((len(run), max(1, *map(len, arrivals))), -1)  # by [point, arrival]
        for row, legs in zip(table, arrivals):
            row[: len(legs)] = legs
        out = slice(leaving[run.start], leaving[run.stop])
        into = table[tails[out] - run.start]  # by [section that leaves, arrival]
        turns = towers.turn_costs(angle_between(bearings[into], bearings[out, None]))
        options = totals[into] + np.maximum(turns, charges[tails[out], None])
        best = np.arange(len(into)), options.argmin(axis=1)
        before[out], totals[out] = into[best], options[best] + costs[out]
    return totals, before


def _unlinked_runs(tails_by_head: Ints, arriving: list[int]) -> Iterator[range]:
    """The inner points, in runs that hold no section, so that a run can be worked at once."""
    first, last = 1, len(arriving) - 2
    for point in range(2, last):
        start, stop = arriving[point : point + 2]
        if stop > start and tails_by_head[stop - 1] >= first:
            yield range(first, point)
            first = point
    if first < last:
        yield range(first, last)


def _promising(legs: Ints, totals: Floats, bearings: Floats) -> Ints:
    if len(legs) <= _MOST_ARRIVALS:
        return legs
    legs = legs[np.argsort(totals[legs], kind="stable")]
    _, first = np.unique(bearings[legs] // 3, return_index=True)
    return legs[np.sort(first)[:_MOST_ARRIVALS]]
