"""Routes that a planner would call different choices.

Land near the routes chosen so far is taxed, lightly at first, until the cheapest taxed route
keeps away from them for long enough.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from ..common.arrays import Floats, Mask, cell_of
from ..common.errors import RulesError
from ..common.progress import Progress, nth, part
from ..costs.mixed import repriced
from ..costs.model import CostModel
from ..costs.pricing import Route, loops_over_itself
from ..costs.zones import ClaimedZone
from ..design import Designer, DesignRules, LineDesign
from ..design.line import GRID_ROUTE
from ..design.separation import cells_near, share_apart
from ..search.mixed import mixed_aqspp
from ..search.routes import bound_for, checked_stops, find_aqspp
from ..search.searcher import Searcher

_TAXES = (0.015, 0.04, 0.1, 0.2, 0.4, 0.8, 2.0, 8.0, 100.0)  # times the optimum's cost per km
_QUICK_CELLS = 3_000_000


@dataclass(frozen=True)
class Wish:
    count: int
    separation: float  # metres
    share: float  # of a route's length
    rules: DesignRules = GRID_ROUTE  # with towers, routes are ranked by their estimates


class Alternative(NamedTuple):
    design: LineDesign
    extra_cost_pct: float
    separate_pct: float


def find_alternatives(
    model: CostModel, start: Floats, end: Floats, wish: Wish, progress: Progress
) -> list[Alternative]:
    """In order of score, and fewer than wished for if no more are found.

    If the optimum takes no towers or has no estimate, none has towers.
    """
    finder = _Finder(model, (start, end), wish, nth(progress, 0, wish.count))
    found, chosen = [finder.optimum], [finder.optimum]
    latest = chosen
    # A later find may be cheaper than an earlier one and displace it. So allow more tries and,
    # where searches are quick, look beyond the last route wished for.
    is_quick = wish.count > 1 and not wish.rules.sections and model.elevation.size < _QUICK_CELLS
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
    least = chosen[0].price
    return [
        Alternative(
            find,
            round(100 * (find.price / least - 1), 9) + 0.0 if least else 0.0,
            100 * finder.share_apart(find.line, chosen[:rank]),
        )
        for rank, find in enumerate(chosen[: wish.count])
    ]


class _Finder:
    def __init__(
        self, model: CostModel, ends: Sequence[Floats], wish: Wish, progress: Progress
    ) -> None:
        self._model, self._ends, self._wish = model, ends, wish
        self._distance, self._lightest_tax = wish.separation / model.cell_size, 0
        searcher = Searcher(model, mixed=model.cable is not None)
        self._start, self._end = checked_stops(model, list(map(cell_of, ends)), searcher.mixed)
        # A tax only raises costs, so this one bound serves every search.
        self._bound = bound_for(searcher, self._start, self._end, nth(progress, 0, 3))
        route = self._grid_route(model, nth(progress, 1, 3))
        try:
            self.optimum = self._finished(model, route, nth(progress, 2, 3))
        except RulesError:
            if not wish.rules.spans:
                raise
            self._wish = replace(wish, rules=wish.rules._replace(spans=None))
            self.optimum = self._finished(model, route, part(progress, 1, 1))

    def share_apart(self, route: Route, others: Sequence[LineDesign]) -> float:
        return share_apart(route.vertices, _lines_of(others), self._distance)

    def distinct(self, finds: Sequence[LineDesign]) -> list[LineDesign]:
        """By rising cost, those that keep away from the ones before them."""
        kept: list[LineDesign] = []
        for find in sorted(finds, key=lambda find: float(f"{find.score:.10g}")):
            if self.share_apart(find.line, kept) >= self._wish.share:
                kept.append(find)
        return kept

    def apart_from(self, others: Sequence[LineDesign], progress: Progress) -> LineDesign | None:
        def will_do(route: Route) -> bool:
            return self.share_apart(route, others) >= self._wish.share

        # Half a cell more, so that moves between untaxed cells stay far enough away.
        near = cells_near(_lines_of(others), self._distance + 0.5, self._model.shape)
        for level in range(max(self._lightest_tax - 1, 0), len(_TAXES)):
            step, taxed = nth(progress, level, len(_TAXES)), self._taxed(near, _TAXES[level])
            route = self._grid_route(taxed, part(step, 0, 0.5))
            if not will_do(route) or loops_over_itself(route):
                continue
            try:
                find = self._finished(taxed, route, part(step, 0.5, 1))
            except RulesError:
                continue
            if will_do(find.line):
                self._lightest_tax = level
                return find
        return None

    def _taxed(self, near: Mask, tax: float) -> CostModel:
        rate = tax * (self.optimum.line.score / self.optimum.line.length_km or 1.0)
        return self._model.with_terms(ClaimedZone.from_mask("", rate, near, "tax", billed=False))

    def _grid_route(self, model: CostModel, progress: Progress) -> Route:
        if model.cable:
            return mixed_aqspp(model, self._start, self._end, self._bound, progress)
        return find_aqspp(Searcher(model), self._start, self._end, self._bound, progress)

    def _finished(self, model: CostModel, route: Route, progress: Progress) -> LineDesign:
        """Shaped on `model`, which may be taxed, and scored without the tax."""
        designer, aligned = Designer(model, self._wish.rules), 0.2 if self._wish.rules.spans else 1
        design = designer.aligned(LineDesign(model, route), self._ends, part(progress, 0, aligned))
        design = designer.built(design, self._ends, part(progress, aligned, 1), may_roam=False)
        if towers := design.towers:
            if towers.estimate is None:
                raise RulesError(towers.no_estimate)
            towers = replace(towers, line=self._untaxed(towers.line))
        return LineDesign(self._model, self._untaxed(design.line), towers)

    def _untaxed(self, route: Route) -> Route:
        return repriced(self._model, route)


def _lines_of(finds: Sequence[LineDesign]) -> list[Floats]:
    return [find.line.vertices for find in finds]
