"""A first network: points scattered over all the land that nearly cheapest routes cross.

For each stage, from one stop to the next:

1. A plain search from each end gives every cell the least cost of a route through it.
2. Points are scattered where that cost is under a limit, and more along the cheapest route.
3. They are put in order of travel, and as many pairs are joined as there is time to price.

Points are arrays by [point, (row, column)]. Lengths are in cells.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..common.arrays import (
    Floats,
    Ints,
    Mask,
    cell_of,
    cells_of,
    ends_and_bends,
    foremost,
    pairwise,
    points_along,
    row_bands,
    stations_of,
)
from ..common.progress import Progress, in_parallel, nth, unreported
from ..engines.kernels import Labels
from ..search.mixed import BY_CABLE
from ..search.routes import KeptBounds, bound_for
from ..search.searcher import Searcher, labels_at
from .cables import MixedSections
from .network import Network
from .sections import Sections

_USUAL_MARGIN = 0.05
MARGINS = (_USUAL_MARGIN, 0.25, 2.0)  # shares over the least cost, to be tried in turn
_MOST_POINTS, _GUIDE_POINTS = 1600, 200
_POINTS = 150, 2400  # for one stage, whatever its length and the effort
_TRIES_PER_POINT = 150
_VITAL_RANK = 0.1
_STEPS_PER_CELL_OF_ROUTE = 16_000  # how many cells of candidate sections are priced
_MOST_STEPS = 120_000_000
_PAIRS_AT_ONCE = 60_000
# Multiples of these, modulo one, spread evenly from the first on, and need no random numbers.
_R2 = np.array([0.7548776662466927, 0.5698402909980532])  # over a square
_GOLDEN = 0.6180339887498949  # along a line


class _Stage(NamedTuple):
    """The way from one stop to the next."""

    tail: Floats
    head: Floats
    least: float  # its cost
    guide: Floats  # the SPP route
    on_cable: Floats  # its transitions, with some of its cable's bends

    @classmethod
    def of(cls, tail: Floats, head: Floats, backward: Labels) -> _Stage:
        start = cell_of(tail)
        costs = labels_at(backward, start)
        path = backward.trace(start, BY_CABLE * int(costs.argmin()))
        guide = path[:, :2].astype(np.float64)
        if path.shape[1] == 2:
            return cls(tail, head, float(costs.min()), guide, guide[:0])
        arrives, leaves = path[1:-1, 2] > 0, path[2:, 2] > 0
        bends = np.flatnonzero(arrives & leaves & ends_and_bends(path[:, :2])[1:-1])
        bends = bends[:: len(bends) // _GUIDE_POINTS + 1]
        on_cable = guide[1:-1][np.union1d(np.flatnonzero(arrives != leaves), bends)]
        return cls(tail, head, float(costs.min()), guide, on_cable)


class _Effort(NamedTuple):
    """What is spent on one stage."""

    limit: float  # the dearest route that is of interest
    points: int
    steps: float  # cells of candidate sections


class _Tries(NamedTuple):
    """The points that a stage may get, in three groups."""

    scattered: Floats
    on_guide: Floats
    vital: Floats


class _Sites(NamedTuple):
    """A stage's points in order of travel, from its tail to its head. All are by [point]."""

    points: Floats
    ranks: Floats  # from 0 to 1; the points under any one rank are evenly spread
    before: Floats  # the least cost from the tail
    after: Floats  # and on to the head


def scattered_network(
    sections: Sections,
    searcher: Searcher,
    stops: Sequence[Floats],
    margin: float,
    progress: Progress,
    kept: KeptBounds,
) -> tuple[Network, float]:
    """Over the land within `margin` (a share) of the least cost. Also gives the points' spacing."""
    networks, spacing = [], 1.0
    for index, (tail, head) in enumerate(pairwise(stops)):
        step, ends = nth(progress, index, len(stops) - 1), (cell_of(tail), cell_of(head))
        labels = kept.pop(ends, None) or bound_for(searcher, *ends, nth(step, 0, 2), index)
        stage = _Stage.of(tail, head, labels)
        share = math.dist(tail, head) / stations_of(np.array(stops))[-1]
        effort = _effort(sections, stage, margin, share)
        tries, box = _tries(sections, stage, effort.points)
        after = _costs_at(labels, tries)
        del labels  # each search may be as large as the grid, so one is held at a time
        before = _costs_at(bound_for(searcher, *ends[::-1], nth(step, 1, 2), index), tries)
        spare = (effort.limit - before - after)[: len(tries.scattered)]
        chosen = _thinned(spare, effort.points)
        sites = _in_order_of_travel(stage, tries, chosen, before, after)
        networks.append(_joined(sections, sites, effort.limit, effort.steps))
        area = box * (spare > 0).sum() / (effort.points * _TRIES_PER_POINT)
        spacing = max(spacing, math.sqrt(area / max(len(chosen), 1)))
    return _end_to_end(networks), spacing


def _effort(sections: Sections, stage: _Stage, margin: float, share: float) -> _Effort:
    """`share` is this stage's part of the whole line, and so of the work."""
    # On a short line, sparing a tower or two justifies a wider detour.
    limit = stage.least * (1 + margin) + 2 * sections.model.towers.dearest_turn
    limit += sections.break_cost if isinstance(sections, MixedSections) else 0
    length = _length(stage.guide)
    effort = min(margin / _USUAL_MARGIN, 10)  # a wide margin means that a narrow one has failed
    points = int(np.clip(effort * min(_MOST_POINTS * share, 4 * length), *_POINTS))
    steps = min(effort * _STEPS_PER_CELL_OF_ROUTE * length, _MOST_STEPS * share)
    return _Effort(limit, points, steps)


def _length(guide: Floats) -> float:
    return max(float(stations_of(guide)[-1]), 1.0)


def _tries(sections: Sections, stage: _Stage, wanted: int) -> tuple[_Tries, float]:
    """Also gives the area over which they are scattered."""
    guide = stage.guide
    reach = np.ptp(guide, axis=0).max() / 2 + 3 * sections.shortest + 3
    low = np.maximum(guide.min(axis=0) - reach, -0.5)
    high = np.minimum(guide.max(axis=0) + reach, np.array(sections.model.shape) - 0.5)
    scattered = low + _spread(wanted * _TRIES_PER_POINT) * (high - low)
    along = _spread(min(_GUIDE_POINTS, wanted // 4))[:, 0] * _length(guide)
    groups = scattered[sections.takes_tower(scattered)], points_along(guide, along), stage.on_cable
    return _Tries(*groups), float(np.prod(high - low))


def _costs_at(labels: Labels, tries: _Tries) -> Floats:
    """By point, group after group."""
    costs: Floats = labels.at(cells_of(np.concatenate(tries))).min(axis=1)
    return np.minimum(costs, labels.radius)


def _thinned(spare: Floats, wanted: int) -> Ints:
    """Some of the points whose routes have cost to `spare`. Cheaper land gets more."""
    within = np.flatnonzero(spare > 0)
    chances = (np.arange(len(within)) * _GOLDEN) % 1
    return within[chances * spare.max(initial=0) <= 2 * spare[within]][:wanted]


def _in_order_of_travel(
    stage: _Stage, tries: _Tries, scattered: Ints, before: Floats, after: Floats
) -> _Sites:
    """With only these of the `scattered` points."""
    ranks = [np.linspace(0, 1, len(group)) for group in (scattered, tries.on_guide)]
    ranks.append(np.full(len(tries.vital), _VITAL_RANK))
    chosen = np.r_[scattered, len(tries.scattered) : len(before)]
    order = np.argsort((before - after)[chosen], kind="stable")
    chosen = chosen[order]
    return _Sites(
        np.vstack([stage.tail, np.concatenate(tries)[chosen], stage.head]),
        np.pad(np.concatenate(ranks)[order], 1),
        np.r_[0, before[chosen], stage.least],
        np.r_[stage.least, after[chosen], 0],
    )


def _joined(sections: Sections, sites: _Sites, limit: float, steps: float) -> Network:
    """Sections that could be part of a line under `limit`, `steps` cells of them in all."""
    points, last, model = sites.points, len(sites.points) - 1, sections.model
    modes = [sections, sections.cable] if isinstance(sections, MixedSections) else [sections]
    rate = min(mode.model.ground_rate + mode.least_rate for mode in modes)

    def hopeful_from(some: slice) -> tuple[Ints, Ints, Floats, Floats, Floats]:
        # By [tail, later head]. A budget is the most that a section may cost.
        tails, heads = np.ogrid[some, some.start : last + 1]
        budgets = limit - sites.before[tails] - sites.after[heads]
        lengths = np.hypot(*(axis[heads] - axis[tails] for axis in points.T))
        kept = (tails < heads) & (budgets >= 0) & (lengths >= modes[-1].shortest)
        kept &= lengths * model.cell_size / 1000 * rate <= budgets
        if some.start == 0:  # the section from end to end is always tried
            budgets[0, last], kept[0, last] = np.inf, True
        # Short sections come first, and long ones join only points of low rank.
        priorities = lengths * np.maximum(sites.ranks[tails], sites.ranks[heads])
        tails, heads = (some.start + each for each in np.nonzero(kept))
        return tails, heads, budgets[kept], lengths[kept], priorities[kept]

    found = in_parallel(hopeful_from, row_bands((last, last + 1), _PAIRS_AT_ONCE), unreported)
    tails, heads, budgets, lengths, priorities = map(np.concatenate, zip(*found))
    first = foremost(priorities, lengths, steps)
    chosen = first[(np.cumsum(lengths[first]) <= steps) | (budgets[first] == np.inf)]
    is_stop = np.isin(np.arange(len(points)), [0, last])
    return Network(points, is_stop, tails[chosen], heads[chosen], budgets[chosen])


def _end_to_end(networks: Sequence[Network]) -> Network:
    """One network, in which a waypoint is the last point of a stage and the first of the next."""
    parts, start = list[tuple[Floats, Mask, Ints, Ints, Floats]](), 0
    for points, is_stop, tails, heads, budgets in networks:
        own = slice(1 if parts else 0, None)
        parts.append((points[own], is_stop[own], tails + start, heads + start, budgets))
        start += len(points) - 1
    return Network._make(map(np.concatenate, zip(*parts)))


def _spread(count: int) -> Floats:
    """Points in the unit square."""
    multiples = 0.5 + np.arange(count)[:, None] * _R2
    points: Floats = multiples - np.floor(multiples)  # far quicker than `% 1`
    return points
