"""The same land at other prices, with no layer burnt again.

A line's score is linear in the prices. With `factors` by [price], it is `shares(route) @ factors`.
"""

from __future__ import annotations

from itertools import combinations
from typing import NamedTuple

import numpy as np

from ..common.arrays import Cell, Floats, row_bands
from ..common.progress import Progress, in_parallel, part
from ..costs.charges import TOWER, Key
from ..costs.model import BASE_KEY, CostModel
from ..costs.pricing import Route, price_line
from ..costs.turns import deflections_of
from ..costs.zones import ClaimedZone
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


class Repricer:
    def __init__(self, model: CostModel) -> None:
        self.model, towers = model, model.towers
        listed = [Price(BASE_KEY, "", model.base_cost)]
        for zone in model.zones:
            listed.append(
                Price(zone.key, zone.name, zone.rate if isinstance(zone, ClaimedZone) else None)
            )
        listed += [Price(lines.key, lines.name, lines.cost) for lines in model.crossings.lines]
        listed += [Price(key, kind.name, kind.cost) for key, kind in zip(towers.keys, towers.types)]
        self.prices = [price for price in listed if price.value not in (0, np.inf)]

    def bound(self, factors: Floats, start: Cell, end: Cell, progress: Progress) -> Labels:
        """Serves `cheapest` at these factors, or at any that make nothing cheaper."""
        searcher = Searcher(self._repriced(factors).ready(part(progress, 0, 0)))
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
        searcher = Searcher(self._repriced(factors).ready(part(progress, 0, 0.1)))
        bound = bound or bound_for(searcher, start, end, part(progress, 0.1, 0.6))
        route = find_aqspp(searcher, start, end, bound, part(progress, 0.6, 1))
        return price_line(self.model, route.vertices, route.method)

    def shares(self, route: Route) -> Floats:
        """By [price]: the part of a route's score that is due to it."""
        towers = self.model.towers
        kinds = towers.type_index(deflections_of(route.vertices))
        counts = np.bincount(kinds, minlength=len(towers.types))
        counts[0] = -counts[1:].sum()  # an angle tower takes the place of one of the first type
        due = {key: n * kind.cost for key, n, kind in zip(towers.keys, counts, towers.types)}
        for charge in route.charges:
            due[charge.key] = due.get(charge.key, 0.0) + charge.cost
        return np.array([due[price.key] for price in self.prices], np.float64)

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

    def least_rate(self, factors: Floats) -> float:
        """The whole cost per km of the cheapest cell."""
        model = self._repriced(factors)
        return model.base_cost + float(model.additional_cost.min())

    def widest_spread(self, progress: Progress) -> float:
        """The share by which all prices may move before a discount takes a rate below zero."""
        model, priced = self.model, {price.key for price in self.prices}

        def in_band(rows: slice) -> float:
            sizes = np.full_like(model.additional_cost[rows], model.base_cost)
            for zone in model.zones:
                if zone.key in priced:
                    own = np.zeros_like(sizes)
                    zone.add_to(own, rows)
                    sizes += np.abs(own)
            rates = model.base_cost + model.additional_cost[rows]
            discounted = rates < sizes * (1 - TIE)
            return float((rates[discounted] / sizes[discounted]).min(initial=1))

        return max(min(in_parallel(in_band, row_bands(model.shape), progress)), 0)

    def _repriced(self, factors: Floats) -> CostModel:
        return self.model.scaled({p.key: f for p, f in zip(self.prices, factors.tolist())})
