"""Routes that a planner would call different choices.

Land near the routes chosen so far is taxed, lightly at first, until the cheapest taxed route
keeps away from them for long enough.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from ..alignment import SectionRules, align
from ..common.arrays import Floats, Mask, cell_of
from ..common.errors import RulesError
from ..common.progress import Progress, nth, part
from ..costs.pricing import Route, loops_over_itself, price_line
from ..costs.surface import CostSurface
from ..costs.zones import ClaimedZone
from ..design.building import build
from ..design.refine import Ground
from ..design.separation import cells_near, share_apart
from ..search.routes import bound_for, checked_stops, find_aqspp
from ..search.searcher import Searcher
from ..spotting import SpanRules, Spotting

_TAXES = (0.015, 0.04, 0.1, 0.2, 0.4, 0.8, 2.0, 8.0, 100.0)  # times the optimum's cost per km
_QUICK_CELLS = 3_000_000


@dataclass(frozen=True)
class Wish:
    count: int
    separation: float  # metres
    share: float  # of a route's length
    sections: SectionRules | None = None  # to turn the routes into alignments
    spans: SpanRules | None = None  # to refine those with their towers, and rank by the estimate


class Alternative(NamedTuple):
    route: Route
    extra_cost_pct: float
    separate_pct: float
    towers: Spotting | None


class _Find(NamedTuple):
    route: Route
    towers: Spotting | None = None

    @property
    def cost(self) -> float:
        estimate = self.towers.estimate if self.towers else None
        return estimate.total if estimate else self.route.cost


def find_alternatives(
    surface: CostSurface, start: Floats, end: Floats, wish: Wish, progress: Progress
) -> list[Alternative]:
    """In order of cost, and fewer than wished for if no more are found.

    If the optimum takes no towers or has no estimate, none has towers.
    """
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
            find.route,
            100 * max(find.cost / least - 1, 0) if least else 0.0,
            100 * finder.share_apart(find.route, chosen[:rank]),
            find.towers,
        )
        for rank, find in enumerate(chosen[: wish.count])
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
        try:
            self.optimum = self._finished(surface, route, nth(progress, 2, 3))
        except RulesError:
            if not wish.spans:
                raise
            self._wish = replace(wish, spans=None)
            self.optimum = self._finished(surface, route, part(progress, 1, 1))

    def share_apart(self, route: Route, others: Sequence[_Find]) -> float:
        return share_apart(route.vertices, _lines_of(others), self._distance)

    def distinct(self, finds: Sequence[_Find]) -> list[_Find]:
        """By rising cost, those that keep away from the ones before them."""
        kept: list[_Find] = []
        for find in sorted(finds, key=lambda find: float(f"{find.cost:.10g}")):
            if self.share_apart(find.route, kept) >= self._wish.share:
                kept.append(find)
        return kept

    def apart_from(self, others: Sequence[_Find], progress: Progress) -> _Find | None:
        def will_do(route: Route) -> bool:
            return self.share_apart(route, others) >= self._wish.share

        # Half a cell more, so that moves between untaxed cells stay far enough away.
        near = cells_near(_lines_of(others), self._distance + 0.5, self._surface.shape)
        for level in range(max(self._lightest_tax - 1, 0), len(_TAXES)):
            step, taxed = nth(progress, level, len(_TAXES)), self._taxed(near, _TAXES[level])
            route = self._grid_route(taxed, part(step, 0, 0.5))
            if not will_do(route) or loops_over_itself(route):
                continue
            try:
                find = self._finished(taxed, route, part(step, 0.5, 1))
            except RulesError:
                continue
            if will_do(find.route):
                self._lightest_tax = level
                return find
        return None

    def _taxed(self, near: Mask, tax: float) -> CostSurface:
        rate = tax * (self.optimum.route.cost / self.optimum.route.length_km or 1.0)
        rates = self._surface.additional_cost.copy()
        rates[near] += rate
        taxed = self._surface.with_rates(rates)
        taxed.zones = (*taxed.zones, ClaimedZone.from_mask("", rate, near))
        return taxed

    def _grid_route(self, surface: CostSurface, progress: Progress) -> Route:
        return find_aqspp(Searcher(surface), self._start, self._end, self._bound, progress)

    def _finished(self, surface: CostSurface, route: Route, progress: Progress) -> _Find:
        """Shaped on `surface`, which may be taxed, and priced without the tax."""
        sections, spans, towers = self._wish.sections, self._wish.spans, None
        if sections:
            aligning = part(progress, 0, 0.2 if spans else 1)
            route = align(surface, self._ends, route, sections, aligning)
        if sections and spans:
            ground = Ground(surface, self._ends, sections, spans)
            route, towers, _ = build(ground, route, True, part(progress, 0.2, 1))
        route = price_line(self._surface, route.vertices, route.method)
        return _Find(route, towers and self._untaxed(towers, surface))

    def _untaxed(self, towers: Spotting, surface: CostSurface) -> Spotting:
        if towers.estimate is None:
            raise RulesError(towers.no_estimate)
        if surface is self._surface:
            return towers
        line = price_line(self._surface, towers.line.vertices, towers.line.method)
        estimate = replace(towers.estimate, zones=towers.estimate.zones[:-1])
        return replace(towers, line=line, estimate=estimate)


def _lines_of(finds: Sequence[_Find]) -> list[Floats]:
    return [find.route.vertices for find in finds]
