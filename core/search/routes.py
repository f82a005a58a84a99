"""The two grid routes: SPP by Dijkstra, and AQSPP by aqA*."""

from __future__ import annotations

import operator
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from ..common.arrays import Cell, Ints, pairwise
from ..common.errors import NoRouteError, RoutingError, RulesError
from ..common.language import tr
from ..common.progress import Progress, nth, part, unreported
from ..costs.model import CostModel
from ..costs.pricing import Route, price_path
from ..costs.turns import heading_of
from ..engines.kernels import Labels
from .searcher import Searcher, labels_at, least_at

# By (start, end): results of `bound_for` that a later step on the same model need not repeat.
KeptBounds = dict[tuple[Cell, Cell], Labels]


@dataclass(frozen=True)
class Routes:
    """`spp` minimises moves alone; `aqspp` minimises moves and turns. Both price their turns."""

    spp: Route
    aqspp: Route


def find_routes(
    surface: CostModel,
    start: Cell,
    end: Cell,
    *,
    waypoints: Sequence[Cell] = (),
    progress: Progress = unreported,
) -> Routes:
    """Find both exact routes between two (row, column) cells, through `waypoints` in order.

    `progress` is called with the share of work done, and may raise to cancel. Raises
    `RoutingError` if a stop is off the grid or forbidden, or if there is no way through.

    >>> surface = CostSurface(np.zeros((3, 5)), None, cell_size=1000.0, base_cost=1.0)
    >>> find_routes(surface, (1, 0), (1, 4)).aqspp.cost
    4.0
    """
    return routes_through(surface, [start, *waypoints, end], progress, {})


def routes_through(
    model: CostModel, stops: Sequence[Cell], progress: Progress, kept: KeptBounds
) -> Routes:
    """Leaves the last stage's bound in `kept`. Each may be as large as the grid, so only that."""
    stops = checked_stops(model, stops)
    searcher, plain, turning = Searcher(model), _PlainPath(), _TurningPath()
    for leg, (tail, head) in enumerate(pairwise(stops)):
        step = nth(progress, leg, len(stops) - 1)
        bound = bound_for(searcher, tail, head, part(step, 0, 0.5), leg)
        kept.clear()
        kept[tail, head] = bound
        plain.extend(bound, tail, head)
        turning.extend(searcher, bound, tail, head, leg == len(stops) - 2, part(step, 0.5, 1))
    return Routes(plain.priced(model), turning.priced(model))


def find_spp(model: CostModel, stops: Sequence[Cell], progress: Progress) -> Route:
    stops = checked_stops(model, stops)
    searcher, plain = Searcher(model), _PlainPath()
    for leg, (tail, head) in enumerate(pairwise(stops)):
        step = nth(progress, leg, len(stops) - 1)
        plain.extend(bound_for(searcher, tail, head, step, leg), tail, head)
    return plain.priced(model)


def find_aqspp(
    searcher: Searcher, start: Cell, end: Cell, bound: Labels, progress: Progress
) -> Route:
    """`bound` is a plain search from `end`, on this model or on one that is nowhere dearer."""
    path = _TurningPath()
    path.extend(searcher, bound, start, end, True, progress)
    return path.priced(searcher.model)


def bound_for(
    searcher: Searcher, start: Cell, end: Cell, progress: Progress, leg: int = 0
) -> Labels:
    bound = searcher.plain(end, [start], progress)
    require_reached(bound, start, leg)
    return bound


def require_reached(labels: Labels, cell: Cell, leg: int = 0) -> None:
    if least_at(labels, cell) == np.inf:
        raise NoRouteError(tr("There is no way through: forbidden ground parts the ends."), leg)


def checked_stops(model: CostModel, stops: Sequence[Cell], mixed: bool = False) -> list[Cell]:
    """The stops as plain integers, with neighbours in one cell merged. `mixed` heeds cable."""
    try:
        cells = [(operator.index(row), operator.index(column)) for row, column in stops]
    except (TypeError, ValueError):
        raise RoutingError(tr("Give each stop as (row, column), in whole numbers.")) from None
    for cell in cells:
        if not model.contains(cell):
            raise RoutingError(
                tr("Cell {cell} is off the grid of {shape} cells.", cell=cell, shape=model.shape)
            )
        if all(mode.additional_cost[cell] == np.inf for mode in model.modes[: 1 + mixed]):
            raise RoutingError(tr("Cell {cell} is forbidden. Choose another.", cell=cell))
    distinct = [cell for cell, _ in groupby(cells)]
    if len(distinct) < 2:
        raise RoutingError(
            tr("Both ends are in the same cell. Move one, or set a finer RESOLUTION.")
        )
    return distinct


def too_sharp() -> RulesError:
    return RulesError(
        tr(
            "Every way through needs a sharper turn than TOWER_TYPES allows. Add a type with a "
            "larger angle, or set a finer RESOLUTION."
        )
    )


def _joined(legs: Sequence[Ints]) -> Ints:
    return np.concatenate([legs[0], *(leg[1:] for leg in legs[1:])])


class _PlainPath:
    def __init__(self) -> None:
        self._legs: list[Ints] = []

    def extend(self, bound: Labels, tail: Cell, head: Cell) -> None:
        # The labels come from the head, so their headings point against the direction of travel.
        backwards = self._legs[-1][-2] - tail if self._legs else np.subtract(tail, head)
        self._legs.append(bound.trace(tail, heading_of(backwards)))

    def priced(self, model: CostModel) -> Route:
        return price_path(model, _joined(self._legs), "SPP")


class _TurningPath:
    """The best path so far for each heading on which it could leave its last stop."""

    def __init__(self) -> None:
        self._costs = np.zeros(8)
        self._legs: dict[int, list[Ints]] = {heading: [] for heading in range(8)}

    def extend(
        self,
        searcher: Searcher,
        bound: Labels,
        tail: Cell,
        head: Cell,
        last: bool,
        progress: Progress,
    ) -> None:
        labels = searcher.turning(tail, head, bound, progress, self._costs, every_heading=not last)
        costs = labels_at(labels, head)
        if costs.min() == np.inf:
            raise too_sharp()
        extended = {}
        for heading in [np.argmin(costs)] if last else np.flatnonzero(np.isfinite(costs)):
            cells = labels.trace(head, int(heading))[::-1]
            extended[int(heading)] = [*self._legs[heading_of(cells[1] - cells[0])], cells]
        self._costs, self._legs = costs - costs.min(), extended

    def priced(self, model: CostModel) -> Route:
        (legs,) = self._legs.values()
        return price_path(model, _joined(legs), "AQSPP")
