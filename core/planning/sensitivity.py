"""Which routes win when every price is in doubt, and how much each could be regretted."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from ..common.arrays import Cell, Floats, Ints, NDArray
from ..common.errors import RoutingError
from ..common.language import tr
from ..common.progress import Progress, nth, part
from ..costs.model import CostModel
from ..costs.pricing import Route
from ..design.separation import cells_near, mean_distance
from ..search.routes import checked_stops
from .repricing import TIE, Price, Repricer, Shares
from .sampling import even_sample


class Doubt(NamedTuple):
    spread: float  # the share, up to 1, by which a price may be too high or too low
    runs: int
    seed: int


class Candidate(NamedTuple):
    route: Route  # at the study's own prices
    share_pct: float  # of the runs, in which it is the cheapest
    worst_regret_pct: float  # the most that it costs over a run's cheapest route
    mean_regret_pct: float


class Influence(NamedTuple):
    """What follows when one price goes from its lowest to its highest, the rest as in each run."""

    price: Price
    changed_pct: float  # of the runs, in which another of the routes found is then the cheapest
    shift_m: float  # how far the route moves, on average over its length and over the runs


class Sensitivity(NamedTuple):
    candidates: list[Candidate]  # the study's own route, even if it wins no run; then by share
    influences: list[Influence]  # the strongest first
    factors: Floats  # by [run, price], in the order of `prices`
    prices: list[Price]

    @property
    def safest(self) -> int:
        """The candidate of least worst regret."""
        return int(np.argmin([candidate.worst_regret_pct for candidate in self.candidates]))


def vary_prices(
    model: CostModel, ends: Sequence[Cell], doubt: Doubt, progress: Progress
) -> Sensitivity:
    repricer, (start, end) = Repricer(model), checked_stops(model, ends)
    _require_room(repricer.widest_spread(part(progress, 0, 0)), doubt.spread)
    sample = even_sample(doubt.runs, len(repricer.prices), doubt.seed)
    factors = repricer.allowed(1 + doubt.spread * (2 * sample - 1))
    routes, shares, winners = _search(repricer, factors, start, end, part(progress, 0, 0.97))

    costs = _scores(shares, factors)
    least = costs.min(axis=1, keepdims=True)
    if least.min() <= 0:
        raise RoutingError(
            tr("The cheapest route costs nothing, so no percentage fits it. Give the land a cost.")
        )
    regrets = np.where(costs > least * (1 + TIE), 100 * (costs / least - 1), 0)
    won = 100 * np.bincount(winners, minlength=len(routes)) / doubt.runs
    own, *others = (
        Candidate(route, float(share), float(regret.max()), float(regret.mean()))
        for route, share, regret in zip(routes, won, regrets.T)
    )
    others.sort(key=lambda candidate: (-candidate.share_pct, candidate.worst_regret_pct))
    influences = _influences(repricer, routes, shares, factors, doubt, part(progress, 0.97, 1))
    return Sensitivity([own, *others], influences, factors, repricer.prices)


def frequency(
    model: CostModel, candidates: Sequence[Candidate], within: float, progress: Progress
) -> NDArray[np.float32]:
    """Per cent of runs whose route passes each cell, or `within` so many metres of its centre.

    Infinite in forbidden cells.
    """
    used = np.zeros(model.shape)
    for index, (route, share, *_) in enumerate(candidates):
        progress(index / len(candidates))
        near = cells_near([route.vertices] if within else [], within / model.cell_size, model.shape)
        near[tuple(route.cells.T)] = True
        used[near] += share
    used[model.additional_cost == np.inf] = np.inf
    return used.astype(np.float32)


def _require_room(widest: float, spread: float) -> None:
    if spread > widest + TIE:
        raise RoutingError(
            tr(
                "With SPREAD above {percent:g} %, a discount could take the cost per km below "
                "zero. Lower SPREAD, or make the negative cost_per_km smaller.",
                percent=math.floor(1e4 * (widest + TIE)) / 100,
            )
        )


def _search(
    repricer: Repricer, factors: Floats, start: Cell, end: Cell, progress: Progress
) -> tuple[list[Route], list[Shares], Ints]:
    """The distinct routes, the study's own first; their shares; and each run's winner."""
    searches = len(factors) + 1
    routes = [repricer.cheapest(np.ones(factors.shape[1]), start, end, nth(progress, 0, searches))]
    shares, winners = [repricer.shares(routes[0])], np.zeros(len(factors), np.int64)
    for run in np.flatnonzero((factors != 1).any(axis=1)).tolist():
        route = repricer.cheapest(factors[run], start, end, nth(progress, run + 1, searches))
        with_new = [*shares, repricer.shares(route)]
        # A mere tie makes no new route.
        winners[run] = _first_cheapest(_scores(with_new, factors[run]))
        if winners[run] == len(routes):
            routes.append(route)
            shares = with_new
    return routes, shares, winners


def _scores(shares: Sequence[Shares], factors: Floats) -> Floats:
    """By [route], or by [run, route]."""
    return np.stack([route.at(factors) for route in shares], axis=-1)


def _first_cheapest(costs: Floats) -> Ints:
    """Along the last axis."""
    cheapest = costs <= costs.min(axis=-1, keepdims=True) * (1 + TIE)
    return np.asarray(cheapest.argmax(axis=-1))


def _influences(
    repricer: Repricer,
    routes: Sequence[Route],
    shares: Sequence[Shares],
    factors: Floats,
    doubt: Doubt,
    progress: Progress,
) -> list[Influence]:
    """Among the routes found, so with no search. Correlations would be noise in so few runs."""

    @cache
    def metres_between(one: int, other: int) -> float:
        progress(0)
        cells = mean_distance(routes[one].vertices, routes[other].vertices)
        return cells * repricer.model.cell_size

    influences = []
    for index, price in enumerate(repricer.prices):
        progress(index / len(repricer.prices))
        winners, moved = [], factors.copy()
        for extreme in (1 - doubt.spread, 1 + doubt.spread):
            moved[:, index] = extreme
            winners.append(_first_cheapest(_scores(shares, repricer.allowed(moved))).tolist())
        swaps = Counter((min(pair), max(pair)) for pair in zip(*winners) if pair[0] != pair[1])
        metres = sum(count * metres_between(*pair) for pair, count in swaps.items())
        influences.append(
            Influence(price, 100 * sum(swaps.values()) / doubt.runs, metres / doubt.runs)
        )
    return sorted(influences, key=lambda influence: -influence.shift_m)
