"""The dynamic program: the cheapest towers over given sites and heights.

Whether a tower is in uplift depends on both its spans, so a state is a whole span: two sites
and their two heights.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats, Ints
from ..common.progress import Progress
from .catenary import lift_through

_LIFT_RANGE = 64.0  # wider than all lifts, so that one sorted array can hold a row per height


class Problem(NamedTuple):
    stations: Floats  # of the sites; the first and the last are the ends
    attachments: Floats  # height above the datum, by [site, tower height]
    costs: Floats  # by [site, tower height]
    uplift_extras: Floats  # by site
    first_next: Ints  # by site: the sites that one span from it may end at
    last_next: Ints
    floor_stations: Floats
    floor: Floats  # the conductor must pass above these points
    catenary: float


class Choice(NamedTuple):
    sites: Ints
    heights: Ints


def solve(problem: Problem, progress: Progress) -> Choice | int:
    """The best choice or, if there is none, the furthest site that can be reached."""
    count, kinds = problem.costs.shape
    window = int((problem.last_next - np.arange(count)).max()) + 1
    # Spans that end at the sites just ahead, by [site % window, its height, sites back, height].
    totals = np.full((window, kinds, window, kinds), np.inf)
    lifts_back = np.full_like(totals, -_LIFT_RANGE / 4)  # so that the first tower is never lifted
    totals[0, :, 0, 0] = 0
    came_from, furthest = {}, 0
    for site in range(count - 1):
        if site % 64 == 0:
            progress(site / count)
        arrived = totals[site % window].reshape(kinds, -1)
        ahead = np.arange(problem.first_next[site], problem.last_next[site] + 1)
        if arrived.min() < np.inf:
            furthest = site
        if furthest == site and len(ahead):
            runs = (problem.stations[ahead] - problem.stations[site])[:, None]
            rises = problem.attachments[ahead] - problem.attachments[site][:, None, None]
            lifts = lift_through(runs, rises, problem.catenary)  # [height, site ahead, its height]
            back = lifts_back[site % window].reshape(kinds, -1)
            best, span = _best_arrivals(arrived, back, lifts, problem.uplift_extras[site])
            best += problem.costs[site][:, None, None]
            best[lifts < _needed_lifts(problem, site, ahead)[:, :, None]] = np.inf
            totals[ahead % window, :, ahead - site] = best.transpose(1, 2, 0)
            lifts += runs / problem.catenary
            lifts_back[ahead % window, :, ahead - site] = -lifts.transpose(1, 2, 0)
            came_from[site] = span.astype(np.min_scalar_type(window * kinds))
        totals[site % window] = np.inf

    final = totals[(count - 1) % window] + problem.costs[-1][:, None, None]
    if final.min() == np.inf:
        return furthest
    height, steps, before = map(int, np.unravel_index(final.argmin(), final.shape))
    towers = [(count - 1, height)]
    while steps:
        site, height = towers[-1]
        towers.append((site - steps, before))
        span = came_from[site - steps][before, site - problem.first_next[site - steps], height]
        steps, before = divmod(int(span), kinds)
    return Choice(*np.array(towers[::-1]).T)


def _needed_lifts(problem: Problem, site: int, ahead: Ints) -> Floats:
    """The least lift that clears the floor, by [height here, site ahead]."""
    start = problem.stations[site]
    first = problem.floor_stations.searchsorted(start, side="right")
    ends = problem.floor_stations.searchsorted(problem.stations[ahead], side="right")
    under = slice(first, max(ends[-1], first + 1))
    rises = problem.floor[under] - problem.attachments[site][:, None]
    needed = lift_through(problem.floor_stations[under] - start, rises, problem.catenary)
    highest: Floats = np.maximum.accumulate(needed, axis=1)[:, np.maximum(ends - first - 1, 0)]
    return highest


def _best_arrivals(
    totals: Floats, lifts_back: Floats, lifts: Floats, extra: float
) -> tuple[Floats, Ints]:
    """For each span that leaves a tower, the cheapest way to it, and the span that it comes by."""
    cheapest = np.arange(len(totals)), totals.argmin(axis=1)
    least, back = totals[cheapest], lifts_back[cheapest]
    best, spans = np.empty(lifts.shape), np.empty(lifts.shape, np.int64)
    best[:], spans[:] = least[:, None, None], cheapest[1][:, None, None]
    # A tower is in uplift if its two lifts sum to more than zero. It can then be made a strain
    # tower for `extra`, or be reached by a dearer span that hangs lower.
    lifted = np.flatnonzero(lifts > -back[:, None, None])
    best.reshape(-1)[lifted] += extra
    useful = np.flatnonzero((totals < (least + extra)[:, None]) & (lifts_back < back[:, None]))
    if not len(useful):
        return best, spans
    heights, arrivals = np.divmod(useful, totals.shape[1])
    keys = lifts_back.take(useful) + heights * _LIFT_RANGE
    order = keys.argsort(kind="stable")
    keys, heights, arrivals = keys[order], heights[order], arrivals[order]
    # Each height's costs are put below those of the one before, to restart the running minimum.
    costs = totals[heights, arrivals] - least[heights] - 2 * extra * heights
    records = np.flatnonzero(costs == np.minimum.accumulate(costs))
    height = lifted // lifts[0].size
    found = keys[records].searchsorted(height * _LIFT_RANGE - lifts.take(lifted), side="right")
    hanging = (found > 0) & (heights[records[found - 1]] == height)
    arrival = arrivals[records[found[hanging] - 1]]
    best.reshape(-1)[lifted[hanging]] = totals[height[hanging], arrival]
    spans.reshape(-1)[lifted[hanging]] = arrival
    return best, spans
