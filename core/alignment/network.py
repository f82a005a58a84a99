"""The cheapest chain through a network of candidate sections, by dynamic programming."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats, Ints, Mask, order_of
from ..common.progress import Progress, nth, part
from ..costs.land import bars_tower
from ..costs.turns import TowerTable, angle_between, bearings_of
from .cables import CableWays, MixedSections
from .sections import Sections

_MOST_ARRIVALS = 40  # into one point; beyond this only the cheapest on each bearing go on
_WAY = -2  # cable way number n is written as _WAY - n among the numbers of sections


class Chain(NamedTuple):
    vertices: Floats
    is_stop: Mask
    score: float  # its cost, with every added vertex charged as an angle tower
    buried: Mask = np.zeros(0, np.bool_)  # by leg: whether it is cable, once it has a score


class Network(NamedTuple):
    """Sections run from earlier to later points. The first and the last point are the ends."""

    points: Floats
    is_stop: Mask
    tails: Ints
    heads: Ints
    budgets: Floats


def cheapest_chain(sections: Sections, network: Network, progress: Progress) -> Chain | None:
    """With `MixedSections`, each of the network's sections may be cable instead."""
    points, is_stop, tails, heads, budgets = network
    usable, modes = is_stop | sections.takes_tower(points), 1 + isinstance(sections, MixedSections)
    if modes > 1:  # only cable may pass a waypoint that takes no tower
        waypoints = np.flatnonzero(is_stop)[1:-1]
        usable[waypoints] = ~bars_tower(sections.model, points[waypoints])
    kept = np.flatnonzero(usable[tails] & usable[heads])
    kept = kept[order_of(tails[kept], len(points))]
    tails, heads = tails[kept], heads[kept]
    fixed = is_stop[tails] & is_stop[heads]
    ends = points.take(tails, axis=0), points.take(heads, axis=0)  # faster than indexing
    costs = sections.costs(*ends, fixed, budgets[kept], nth(progress, 0, modes))
    cables = None
    if isinstance(sections, MixedSections):
        overhead = np.full(len(budgets), np.inf)
        overhead[kept] = costs
        cables = _cable_ways(sections, network, usable, overhead, nth(progress, 1, modes))
    tails, heads, costs = (array[np.isfinite(costs)] for array in (tails, heads, costs))
    totals, before = _cheapest_arrivals(
        sections.model.towers, network, (tails, heads, costs), cables, part(progress, 1, 1)
    )
    return _traced(network, heads, totals, before, cables)


def _cable_ways(
    sections: MixedSections, network: Network, usable: Mask, overhead: Floats, progress: Progress
) -> CableWays:
    points, _, tails, heads, budgets = network
    ends = points.take(tails, axis=0), points.take(heads, axis=0)
    costs = sections.cable_costs(*ends, overhead, budgets, progress)
    laid = np.flatnonzero(costs < np.inf)
    return CableWays(sections, points, usable, (tails[laid], heads[laid], costs[laid]))


def _traced(
    network: Network, heads: Ints, totals: Floats, before: Ints, cables: CableWays | None
) -> Chain | None:
    last = len(network.points) - 1
    finals = np.append(np.flatnonzero(heads == last), -1)
    step = int(finals[totals[finals].argmin()])
    score = float(totals[step])
    if cables:
        (by_cable,), (way,) = cables.arrive(range(last, last + 1))
        score, step = (float(by_cable), _WAY - way) if by_cable < score else (score, step)
    if score == np.inf:
        return None
    visited, buried = list[int](), list[bool]()
    while step != -1:
        if cables and step <= _WAY:
            own, step = cables.back_from(_WAY - step)
            visited, buried = visited + own, buried + [True] * len(own)
        else:
            visited, buried, step = [*visited, heads[step]], [*buried, False], int(before[step])
    order = np.array([0, *visited[::-1]])
    return Chain(network.points[order], network.is_stop[order], score, np.array(buried[::-1]))


def _cheapest_arrivals(
    towers: TowerTable,
    network: Network,
    legs: tuple[Ints, Ints, Floats],
    cables: CableWays | None,
    progress: Progress,
) -> tuple[Floats, Ints]:
    """By [section]: the least score of a chain that ends with it, and its section before, or -1.

    `legs` are the overhead sections' tails, heads and costs, sorted by tail.
    """
    tails, heads, costs = legs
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
    latest = np.full(len(points), -1)  # by point: the last that a section comes from
    latest[heads] = tails  # which rise, and of repeated places NumPy keeps the last
    if cables:
        np.maximum.at(latest, cables.heads, cables.tails)
    # By [point, arrival]. The rows of crowded points are chosen once their totals are known.
    counts, places = np.diff(arriving), np.arange(_MOST_ARRIVALS)
    arrivals = np.append(by_head, -1)[
        np.where(places < counts[:, None], np.add.outer(arriving[:-1], places), -1)
    ]
    sizes = counts.tolist()
    for run in _unlinked_runs(latest.tolist()):
        progress(0)
        for point in (point for point in run if sizes[point] > _MOST_ARRIVALS):
            own = _promising(by_head[arriving[point] : arriving[point + 1]], totals, bearings)
            arrivals[point, : len(own)], arrivals[point, len(own) :] = own, -1
        table = arrivals[run.start : run.stop, : max(1, *sizes[run.start : run.stop])]
        out = slice(leaving[run.start], leaving[run.stop])
        rows = tails[out] - run.start
        # By [section that leaves, arrival].
        angles = angle_between(bearings[table].take(rows, axis=0), bearings[out, None])
        options = np.maximum(towers.turn_costs(angles), charges[tails[out], None])
        options += totals[table].take(rows, axis=0)
        best = options.argmin(axis=1)
        before[out] = table[rows, best]
        totals[out] = options[np.arange(len(rows)), best] + costs[out]
        if cables:
            cheapest = table[np.arange(len(run)), totals[table].argmin(axis=1)]
            cables.begin(run, totals[cheapest], cheapest)
            if surfaced := cables.surface(run):
                scores, ways = (each[rows] for each in surfaced)
                before[out] = np.where(scores + costs[out] < totals[out], _WAY - ways, before[out])
                totals[out] = np.minimum(scores + costs[out], totals[out])
    return totals, before


def _unlinked_runs(latest: list[int]) -> Iterator[range]:
    """The inner points, in runs that hold no section, so that a run can be worked at once."""
    first, last = 1, len(latest) - 1
    for point in range(2, last):
        if latest[point] >= first:
            yield range(first, point)
            first = point
    if first < last:
        yield range(first, last)


def _promising(legs: Ints, totals: Floats, bearings: Floats) -> Ints:
    legs = legs[np.argsort(totals[legs], kind="stable")]
    _, first = np.unique(bearings[legs] // 3, return_index=True)
    return legs[np.sort(first)[:_MOST_ARRIVALS]]
