"""The same land at other prices, with no layer burnt again.

Prices are varied by `factors`, by [price] or by [run, price]. A route's `Shares` give its score at
any of them, with no need to measure it again.
"""

from __future__ import annotations

from itertools import combinations
from typing import NamedTuple

import numpy as np

from ..common.arrays import Cell, Floats, row_bands
from ..common.progress import Progress, in_parallel, part
from ..costs.charges import TOWER, Key, billed
from ..costs.items import Lump, Percentage
from ..costs.legs import pieces_on_grid
from ..costs.model import BASE_KEY, CostModel
from ..costs.pricing import Route, price_line
from ..costs.turns import deflections_of
from ..costs.weights import LEAST_WEIGHT
from ..engines.capacity import SEARCH_BYTES_PER_CELL
from ..engines.kernels import Labels
from ..search.routes import bound_for, find_aqspp
from ..search.searcher import Searcher

BYTES_PER_CELL = SEARCH_BYTES_PER_CELL + 16  # the changed rates, and a second bound or the result
TIE = 1e-10  # costs that differ by less than this share are equal but for rounding


class Price(NamedTuple):
    key: Key
    name: str
    value: float | None  # a cost raster has no one value


class Shares(NamedTuple):
    """A route's score, taken apart. Its stretches are those with one set of weights each."""

    money: Floats  # by [price]: the part of its cost that is due to it
    percents: Floats  # by [stretch, price]: the weights there
    base: Floats  # by [stretch, price]: one per cent of the base cost there, under that price

    def at(self, factors: Floats) -> Floats:
        """The score, or one for each run."""
        weights = np.maximum(factors @ self.percents.T, LEAST_WEIGHT)
        return np.asarray(factors @ self.money + (weights * (factors @ self.base.T)).sum(axis=-1))


class Repricer:
    def __init__(self, model: CostModel) -> None:
        self.model, towers = model, model.towers
        listed = [Price(BASE_KEY, "", model.base_cost)]
        listed += [
            Price(term.key, term.name, term.price)
            for term in model.terms
            if not isinstance(term, (Lump, Percentage))  # which no route pays
        ]
        listed += [Price(key, kind.name, kind.cost) for key, kind in zip(towers.keys, towers.types)]
        self.prices = [price for price in listed if price.value not in (0, np.inf)]
        self._rates = np.empty(model.shape)  # shared by every search, one after another

    def bound(self, factors: Floats, start: Cell, end: Cell, progress: Progress) -> Labels:
        """Serves `cheapest` at these factors, or at any that make nothing cheaper."""
        searcher = Searcher(self._repriced(factors, part(progress, 0, 0)))
        return bound_for(searcher, start, end, progress)

    def cheapest(
        self,
        factors: Floats,
        start: Cell,
        end: Cell,
        progress: Progress,
        bound: Labels | None = None,
    ) -> Route:
        """The AQSPP route at those prices, priced at the model's own."""
        searcher = Searcher(self._repriced(factors, part(progress, 0, 0.1)))
        bound = bound or bound_for(searcher, start, end, part(progress, 0.1, 0.6))
        route = find_aqspp(searcher, start, end, bound, part(progress, 0.6, 1))
        return price_line(self.model, route.vertices, route.method)

    def shares(self, route: Route) -> Shares:
        towers = self.model.towers
        angles = deflections_of(route.vertices)
        kinds = towers.type_index(angles[towers.is_angle_point(angles)])
        counts = np.bincount(kinds, minlength=len(towers.types))
        # An angle tower takes the place of an ordinary one.
        counts[towers.types.index(towers.ordinary)] -= len(kinds)
        due = dict(zip(towers.keys, counts * towers.prices))
        for charge in billed(route.charges):
            due[charge.key] = due.get(charge.key, 0.0) + charge.cost
        money = np.array([due.get(price.key, 0.0) for price in self.prices], np.float64)
        return Shares(money, *self._weights_along(route))

    def _weights_along(self, route: Route) -> tuple[Floats, Floats]:
        model, keys = self.model, [price.key for price in self.prices]
        pieces, _ = pieces_on_grid(model.shape, route.vertices[:-1], route.vertices[1:])
        percents = np.zeros((len(pieces.leg), len(keys)))
        for weight in model.weights:
            if weight.key in keys:
                percents[:, keys.index(weight.key)] = weight.cells.rates(pieces.row, pieces.column)
        percents, stretch = np.unique(percents, axis=0, return_inverse=True)
        km = np.bincount(stretch.ravel(), pieces.length) * model.cell_size / 1000
        is_base = np.array([key == BASE_KEY for key in keys], np.float64)
        return percents, np.outer(km * model.base_cost / 100, is_base)

    def allowed(self, factors: Floats) -> Floats:
        """Raises factors by [run, price], so that no tower type falls below a lighter, cheaper one.

        Otherwise a turn would earn money, or a route would turn sharply to get a cheaper tower.
        """
        factors = factors.copy()
        towers = [
            (at, p.value) for at, p in enumerate(self.prices) if p.key.kind == TOWER and p.value
        ]
        for (lighter, less), (heavier, more) in combinations(towers, 2):
            if less <= more:
                factors[:, heavier] = np.maximum(
                    factors[:, heavier], factors[:, lighter] * less / more
                )
        return factors

    def least_rate(self, factors: Floats, progress: Progress) -> float:
        """The whole cost per km of the cheapest cell."""
        model = self._repriced(factors, progress)
        return model.ground_rate + float(model.additional_cost.min())

    def widest_spread(self, progress: Progress) -> float:
        """The share by which all prices may move before a discount takes a rate below zero."""
        model, priced = self.model, {price.key for price in self.prices}

        # At a spread of 100 %, weights that draw a route may double.
        drawing = sum(min(weight.price, 0) for weight in model.weights)
        least_base = model.ground_rate + model.base_cost * max(2 * drawing, LEAST_WEIGHT) / 100

        def in_band(rows: slice) -> float:
            rates = np.where(model.additional_cost[rows] == np.inf, np.inf, least_base)
            sizes = rates.copy()
            for zone in model.zones:
                if zone.key in priced:
                    own = np.zeros_like(sizes)
                    zone.add_to(own, rows)
                    rates += own
                    sizes += np.abs(own)
            discounted = rates < sizes * (1 - TIE)
            return float((rates[discounted] / sizes[discounted]).min(initial=1))

        return max(min(in_parallel(in_band, row_bands(model.shape), progress)), 0)

    def _repriced(self, factors: Floats, progress: Progress) -> CostModel:
        scaled = self.model.scaled({p.key: f for p, f in zip(self.prices, factors.tolist())})
        return scaled.ready(progress, into=self._rates)
