"""A first network: points scattered over all the land that nearly cheapest routes cross."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats, Ints, cell_of, cells_of, pairwise, points_along, stations_of
from ..common.progress import Progress, nth
from ..engines.kernels import Labels
from ..search.routes import bound_for
from ..search.searcher import Searcher, least_at
from .network import Network
from .sections import Sections

_USUAL_MARGIN = 0.05
MARGINS = (_USUAL_MARGIN, 0.25, 2.0)  # shares over the least cost, to be tried in turn
_MOST_POINTS, _GUIDE_POINTS = 1600, 200
_POINTS = 150, 2400  # for one stage, whatever its length and the effort
_TRIES_PER_POINT = 150
_STEPS_PER_CELL_OF_ROUTE = 16_000  # how many cells of candidate sections are priced
_MOST_STEPS = 120_000_000
# The R2 sequence: any first part of it is evenly spread, and it needs no random numbers.
_R2 = np.array([0.7548776662466927, 0.5698402909980532])


class _Stage(NamedTuple):
    """The way from one stop to the next."""

    tail: Floats
    head: Floats
    forward: Labels
    backward: Labels

    def costs_at(self, points: Floats) -> tuple[Floats, Floats]:
        """From the tail, and on to the head."""
        before, after = (
            np.minimum(labels.at(cells_of(points))[:, 0], labels.radius)
            for labels in (self.forward, self.backward)
        )
        return before, after


def scattered_network(
    sections: Sections,
    searcher: Searcher,
    stops: Sequence[Floats],
    margin: float,
    progress: Progress,
) -> tuple[Network, float]:
    """Over the land within `margin` (a share) of the least cost. Also gives the points' spacing."""
    parts, spacing, count = [], 1.0, 0
    for index, (tail, head) in enumerate(pairwise(stops)):
        step, ends = nth(progress, index, len(stops) - 1), (cell_of(tail), cell_of(head))
        backward = bound_for(searcher, *ends, nth(step, 0, 2), index)
        forward = bound_for(searcher, *ends[::-1], nth(step, 1, 2), index)
        share = math.dist(tail, head) / stations_of(np.array(stops))[-1]
        stage = _Stage(tail, head, forward, backward)
        network, apart = _stage_network(sections, stage, margin, share)
        first = int(index > 0)  # a waypoint ends one stage and starts the next
        points, is_stop, tails, heads, budgets = network
        parts.append((points[first:], is_stop[first:], tails + count, heads + count, budgets))
        spacing, count = max(spacing, apart), count + len(points) - 1
    return Network._make(map(np.concatenate, zip(*parts))), spacing


def _stage_network(
    sections: Sections, stage: _Stage, margin: float, share: float
) -> tuple[Network, float]:
    surface = sections.surface
    least = least_at(stage.backward, cell_of(stage.tail))
    # On a short line, sparing a tower or two justifies a wider detour.
    limit = least * (1 + margin) + 2 * surface.towers.dearest_turn
    guide = stage.backward.trace(cell_of(stage.tail), 0).astype(np.float64)
    length = max(float(stations_of(guide)[-1]), 1.0)
    effort = min(margin / _USUAL_MARGIN, 10)  # a wide margin means that a narrow one has failed
    wanted = int(np.clip(effort * min(_MOST_POINTS * share, 4 * length), *_POINTS))
    scattered, spacing = _scatter(sections, stage, limit, guide, wanted)
    along = _spread(np.arange(min(_GUIDE_POINTS, wanted // 4)))[:, 0] * length
    guides = points_along(guide, along)

    points = np.concatenate([scattered, guides])
    # Long sections join only points of low rank, which are themselves evenly spread.
    ranks = np.concatenate([np.linspace(0, 1, len(group)) for group in (scattered, guides)])
    before, after = stage.costs_at(points)
    order = np.argsort(before - after, kind="stable")
    points = np.vstack([stage.tail, points[order], stage.head])
    ranks = np.pad(ranks[order], 1)
    before, after = np.r_[0, before[order], least], np.r_[least, after[order], 0]

    tails, heads = np.triu_indices(len(points), 1)
    lengths = np.hypot(*(points[heads] - points[tails]).T)
    budgets = limit - before[tails] - after[heads]
    cheapest = lengths * surface.cell_size / 1000 * (surface.base_cost + sections.least_rate)
    direct = (tails == 0) & (heads == len(points) - 1)
    budgets[direct] = np.inf
    hopeful = np.flatnonzero((cheapest <= budgets) & (direct | (lengths >= sections.shortest)))
    priority = (lengths * np.maximum(ranks[tails], ranks[heads]))[hopeful]
    hopeful = hopeful[np.argsort(priority, kind="stable")]
    steps = min(effort * _STEPS_PER_CELL_OF_ROUTE * length, _MOST_STEPS * share)
    chosen = hopeful[(np.cumsum(lengths[hopeful]) <= steps) | direct[hopeful]]
    is_stop = np.pad(np.zeros(len(order), np.bool_), 1, constant_values=True)
    return Network(points, is_stop, tails[chosen], heads[chosen], budgets[chosen]), spacing


def _scatter(
    sections: Sections, stage: _Stage, limit: float, guide: Floats, wanted: int
) -> tuple[Floats, float]:
    reach = np.ptp(guide, axis=0).max() / 2 + 3 * sections.shortest + 3
    low = np.maximum(guide.min(axis=0) - reach, -0.5)
    high = np.minimum(guide.max(axis=0) + reach, np.array(sections.surface.shape) - 0.5)
    tries = low + _spread(np.arange(wanted * _TRIES_PER_POINT)) * (high - low)
    points = tries[sections.takes_tower(tries)]
    before, after = stage.costs_at(points)
    spare = limit - before - after
    points, spare = points[spare > 0], spare[spare > 0]
    area = np.prod(high - low) * len(points) / len(tries)
    # The cheaper the land, the more points it gets.
    chances = (np.arange(len(points)) * 0.6180339887498949) % 1
    points = points[chances * spare.max(initial=0) <= 2 * spare][:wanted]
    return points, math.sqrt(area / max(len(points), 1))


def _spread(indices: Ints) -> Floats:
    return (0.5 + indices[:, None] * _R2) % 1
