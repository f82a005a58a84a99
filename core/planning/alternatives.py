"""Routes that a planner would call different choices.

Land near the routes chosen so far is taxed, lightly at first, until the cheapest taxed route
keeps away from them for long enough.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..alignment import SectionRules, align
from ..common.arrays import Floats, Mask, cell_of
from ..common.errors import RulesError
from ..common.progress import Progress, nth, part
from ..costs.pricing import Route, loops_over_itself, price_line
from ..costs.surface import CostSurface
from ..costs.zones import ClaimedZone
from ..search.routes import bound_for, checked_stops, find_aqspp
from ..search.searcher import Searcher
from .separation import cells_near, share_apart

_TAXES = (0.015, 0.04, 0.1, 0.2, 0.4, 0.8, 2.0, 8.0, 100.0)  # times the optimum's cost per km
_QUICK_CELLS = 3_000_000


@dataclass(frozen=True)
class Wish:
    count: int
    separation: float  # metres
    share: float  # of a route's length
    sections: SectionRules | None = None  # to turn the routes into alignments


class Alternative(NamedTuple):
    route: Route
    extra_cost_pct: float
    separate_pct: float


def find_alternatives(
    surface: CostSurface, start: Floats, end: Floats, wish: Wish, progress: Progress
) -> list[Alternative]:
    """In order of cost, and fewer than wished for if no more are found."""
    finder = _Finder(surface, (start, end), wish, nth(progress, 0, wish.count))
    found, chosen = [finder.optimum], [finder.optimum]
    latest = chosen
    # A later find may be cheaper than an earlier one and displace it. So allow more tries and,
    # where searches are quick, look beyond the last route wished for.
    is_quick = wish.count > 1 and not wish.sections and surface.elevation.size < _QUICK_CELLS
    sought = wish.count + 2 * is_quick
    for _ in range(2 * sought):
        if len(chosen) >= sought:
            break
        another = finder.apart_from(latest, nth(progress, len(chosen), sought))
        if another is None:
            break
        found.append(another)
        latest = finder.distinct(found)
        chosen = max(latest, chosen, key=len)
    least = chosen[0].cost
    return [
        Alternative(
            route,
            100 * max(route.cost / least - 1, 0) if least else 0.0,
            100 * finder.share_apart(route, chosen[:rank]),
        )
        for rank, route in enumerate(chosen[: wish.count])
    ]


class _Finder:
    def __init__(
        self, surface: CostSurface, ends: Sequence[Floats], wish: Wish, progress: Progress
    ) -> None:
        self._surface, self._ends, self._wish = surface, ends, wish
        self._distance, self._lightest_tax = wish.separation / surface.cell_size, 0
        self._start, self._end = checked_stops(surface, [cell_of(point) for point in ends])
        # A tax only raises costs, so this one bound serves every search.
        self._bound = bound_for(Searcher(surface), self._start, self._end, nth(progress, 0, 3))
        route = self._grid_route(surface, nth(progress, 1, 3))
        self.optimum = self._finished(surface, route, nth(progress, 2, 3))

    def share_apart(self, route: Route, others: Sequence[Route]) -> float:
        return share_apart(route.vertices, [other.vertices for other in others], self._distance)

    def distinct(self, routes: Sequence[Route]) -> list[Route]:
        """By rising cost, those that keep away from the ones before them."""
        kept: list[Route] = []
        for route in sorted(routes, key=lambda route: float(f"{route.cost:.10g}")):
            if self.share_apart(route, kept) >= self._wish.share:
                kept.append(route)
        return kept

    def apart_from(self, others: Sequence[Route], progress: Progress) -> Route | None:
        def will_do(route: Route) -> bool:
            return self.share_apart(route, others) >= self._wish.share

        # Half a cell more, so that moves between untaxed cells stay far enough away.
        near = cells_near([o.vertices for o in others], self._distance + 0.5, self._surface.shape)
        for level in range(max(self._lightest_tax - 1, 0), len(_TAXES)):
            step, taxed = nth(progress, level, len(_TAXES)), self._taxed(near, _TAXES[level])
            route = self._grid_route(taxed, part(step, 0, 0.5))
            if not will_do(route) or loops_over_itself(route):
                continue
            try:
                route = self._finished(taxed, route, part(step, 0.5, 1))
            except RulesError:
                continue
            if will_do(route):
                self._lightest_tax = level
                return route
        return None

    def _taxed(self, near: Mask, tax: float) -> CostSurface:
        rate = tax * (self.optimum.cost / self.optimum.length_km or 1.0)
        rates = self._surface.additional_cost.copy()
        rates[near] += rate
        taxed = self._surface.with_rates(rates)
        taxed.zones = (*taxed.zones, ClaimedZone.from_mask("", rate, near))
        return taxed

    def _grid_route(self, surface: CostSurface, progress: Progress) -> Route:
        return find_aqspp(Searcher(surface), self._start, self._end, self._bound, progress)

    def _finished(self, surface: CostSurface, route: Route, progress: Progress) -> Route:
        if self._wish.sections:
            route = align(surface, self._ends, route, self._wish.sections, progress)
        return price_line(self._surface, route.vertices, route.method)
