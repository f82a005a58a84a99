"""The same land at other prices, with no layer burnt again.

A line's cost is linear in the prices. With `factors` by [price], it is `shares(route) @ factors`.
"""

from __future__ import annotations

import copy
from collections.abc import Callable
from dataclasses import replace
from enum import Enum, auto
from functools import partial
from itertools import combinations
from typing import Any, NamedTuple, cast

import numpy as np

from ..common.arrays import Cell, Floats, row_bands
from ..common.progress import Progress, in_parallel, part
from ..costs.pricing import Route, price_line
from ..costs.surface import CostSurface
from ..costs.turns import TowerTable, deflections_of
from ..costs.zones import ClaimedZone, RasterZone, Zone
from ..engines.capacity import SEARCH_BYTES_PER_CELL
from ..engines.kernels import Labels
from ..search.routes import bound_for, find_aqspp
from ..search.searcher import Searcher

BYTES_PER_CELL = SEARCH_BYTES_PER_CELL + 16  # the changed rates, and a second bound or the result
TIE = 1e-10  # costs that differ by less than this share are equal but for rounding


class Kind(Enum):
    BASE = auto()
    ZONE = auto()
    CROSSING = auto()
    TOWER = auto()


class Price(NamedTuple):
    kind: Kind
    place: int  # among the surface's zones, crossed lines or tower types
    name: str
    value: float | None  # a cost raster has no one value


class Repricer:
    def __init__(self, surface: CostSurface) -> None:
        self.surface = surface
        listed = [Price(Kind.BASE, 0, "", surface.base_cost)]
        for place, zone in enumerate(surface.zones):
            rate = zone.rate if isinstance(zone, ClaimedZone) else None
            listed.append(Price(Kind.ZONE, place, zone.name, rate))
        for place, lines in enumerate(surface.crossings.lines):
            listed.append(Price(Kind.CROSSING, place, lines.name, lines.cost))
        for place, kind in enumerate(surface.towers.types):
            listed.append(Price(Kind.TOWER, place, kind.name, kind.cost))
        self.prices = [price for price in listed if price.value not in (0, np.inf)]
        self._rates = np.empty(surface.shape)  # shared by every search, one after another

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
        """The AQSPP route at those prices, priced at the surface's own."""
        searcher = Searcher(self._repriced(factors, part(progress, 0, 0.1)))
        bound = bound or bound_for(searcher, start, end, part(progress, 0.1, 0.6))
        route = find_aqspp(searcher, start, end, bound, part(progress, 0.6, 1))
        return price_line(self.surface, route.vertices, route.method)

    def shares(self, route: Route) -> Floats:
        """By [price]: the part of a route's cost that is due to it."""
        parts, towers = route.breakdown, self.surface.towers
        kinds = towers.type_index(deflections_of(route.vertices))
        counts = np.bincount(kinds, minlength=len(towers.types))
        counts[0] = -counts[1:].sum()  # an angle tower takes the place of one of the first type
        by_kind = {
            Kind.BASE: [parts.terrain + parts.slope],
            Kind.ZONE: [charge.cost for charge in parts.zones],
            Kind.CROSSING: [charge.cost for charge in parts.crossings],
            Kind.TOWER: [count * kind.cost for count, kind in zip(counts, towers.types)],
        }
        return np.array([by_kind[price.kind][price.place] for price in self.prices], np.float64)

    def allowed(self, factors: Floats) -> Floats:
        """Raises factors by [run, price], so that no tower type falls below a lighter, cheaper one.

        Otherwise a turn would earn money, or a route would turn sharply to get a cheaper tower.
        """
        factors = factors.copy()
        towers = [
            (at, p.value) for at, p in enumerate(self.prices) if p.kind is Kind.TOWER and p.value
        ]
        for (lighter, less), (heavier, more) in combinations(towers, 2):
            if less <= more:
                factors[:, heavier] = np.maximum(
                    factors[:, heavier], factors[:, lighter] * less / more
                )
        return factors

    def least_rate(self, factors: Floats, progress: Progress) -> float:
        """The whole cost per km of the cheapest cell."""
        surface = self._repriced(factors, progress)
        return surface.base_cost + float(surface.additional_cost.min())

    def widest_spread(self, progress: Progress) -> float:
        """The share by which all prices may move before a discount takes a rate below zero."""
        surface = self.surface

        def in_band(rows: slice) -> float:
            sizes = np.full_like(surface.additional_cost[rows], surface.base_cost)
            for zone in self._priced_zones():
                _add_zone(sizes, zone, rows, abs)
            rates = surface.base_cost + surface.additional_cost[rows]
            discounted = rates < sizes * (1 - TIE)
            return float((rates[discounted] / sizes[discounted]).min(initial=1))

        return max(min(in_parallel(in_band, row_bands(surface.shape), progress)), 0)

    def _priced_zones(self) -> list[Zone]:
        return [self.surface.zones[p.place] for p in self.prices if p.kind is Kind.ZONE]

    def _factors_of(self, kind: Kind, count: int, factors: Floats) -> Floats:
        found = np.ones(count)
        for price, factor in zip(self.prices, factors):
            if price.kind is kind:
                found[price.place] = factor
        return found

    def _repriced(self, factors: Floats, progress: Progress) -> CostSurface:
        """Fit only to search: its zones keep their old rates."""
        own = self.surface
        zones = self._priced_zones()
        by_zone = factors[[price.kind is Kind.ZONE for price in self.prices]]

        def fill(rows: slice) -> None:
            rates = self._rates[rows]
            rates.fill(0)
            for zone, factor in zip(zones, by_zone):
                _add_zone(rates, zone, rows, partial(np.multiply, factor))
            np.copyto(rates, np.inf, where=own.additional_cost[rows] == np.inf)

        in_parallel(fill, row_bands(own.shape), progress)
        surface, types = own.with_rates(self._rates), own.towers.types
        surface.base_cost *= float(self._factors_of(Kind.BASE, 1, factors)[0])
        by_line = self._factors_of(Kind.CROSSING, len(own.crossings.lines), factors)
        surface.crossings = own.crossings.scaled(by_line)
        costs = self._factors_of(Kind.TOWER, len(types), factors) * [kind.cost for kind in types]
        costs = np.maximum(costs, costs[0])  # `allowed` leaves this to rounding
        surface.towers = TowerTable(kind._replace(cost=cost) for kind, cost in zip(types, costs))
        return surface


def with_zone_rate(surface: CostSurface, place: int, rate: float) -> CostSurface:
    """Changes what `price_line` charges for a row, but neither the searches' rates nor the bans."""
    changed, zones = copy.copy(surface), list(surface.zones)
    zones[place] = replace(cast(ClaimedZone, zones[place]), rate=rate)
    changed.zones = tuple(zones)
    return changed


def without_ban(surface: CostSurface, place: int, progress: Progress) -> CostSurface:
    """With a forbidden row's land open and free, where nothing else closes it."""
    freed = with_zone_rate(surface, place, 0.0).with_rates(np.zeros(surface.shape))

    def fill(rows: slice) -> None:
        rates = freed.additional_cost[rows]
        for zone in freed.zones:
            _add_zone(rates, zone, rows, np.asarray)
        rates[np.isnan(surface.elevation[rows])] = np.inf

    in_parallel(fill, row_bands(surface.shape), progress)
    return freed


def _add_zone(rates: Floats, zone: Zone, rows: slice, changed: Callable[[Any], Any]) -> None:
    """Add a zone's `changed` rate to these rows of the grid."""
    if isinstance(zone, ClaimedZone):
        covered = np.unpackbits(zone.bits[rows], axis=1, count=rates.shape[1]).view(np.bool_)
        np.add(rates, changed(zone.rate), out=rates, where=covered)
    else:
        rates += changed(cast(RasterZone, zone).values[rows])
