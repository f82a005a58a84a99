"""SPP and AQSPP over overhead line and cable together.

Cable pays for no turn, so it is one more label for each cell. A route changes its mode as it
leaves a cell, and so no cable is shorter than one move.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..common.arrays import Cell, Ints, pairwise
from ..common.progress import Progress, nth, part
from ..costs.mixed import price_mixed_path
from ..costs.model import CostModel
from ..costs.pricing import Route
from ..costs.turns import heading_of
from ..engines.kernels import Labels
from .routes import KeptBounds, Routes, bound_for, checked_stops, require_reached, too_sharp
from .searcher import Searcher, labels_at

BY_CABLE = 8  # added to the heading that a trace starts on


def mixed_routes(
    model: CostModel, stops: Sequence[Cell], progress: Progress, kept: KeptBounds
) -> Routes:
    """As `routes_through`, on a model with cable."""
    stops, searcher = checked_stops(model, stops, mixed=True), Searcher(model, mixed=True)
    turning, plain = _Paths(9), None
    direct = progress if len(stops) == 2 else part(progress, 0, 0.7)
    for leg, (tail, head) in enumerate(pairwise(stops)):
        step = nth(direct, leg, len(stops) - 1)
        kept.clear()
        bound = kept[tail, head] = bound_for(searcher, tail, head, part(step, 0, 0.5), leg)
        last = leg == len(stops) - 2
        labels = searcher.turning(tail, head, bound, part(step, 0.5, 1), turning.costs, not last)
        turning.extend(labels, tail, head, last)
        del labels
        if len(stops) == 2:
            plain = traced_to_source(model, bound, tail, head)
    plain = plain or mixed_spp(model, stops, part(progress, 0.7, 1))
    return Routes(plain, turning.priced(model, "AQSPP"))


def mixed_spp(model: CostModel, stops: Sequence[Cell], progress: Progress) -> Route:
    stops, searcher = checked_stops(model, stops, mixed=True), Searcher(model, mixed=True)
    if len(stops) == 2:
        return traced_to_source(model, bound_for(searcher, stops[0], stops[1], progress), *stops)
    paths = _Paths(2)  # the mode at a waypoint ties one stage to the next
    for leg, (tail, head) in enumerate(pairwise(stops)):
        step, last = nth(progress, leg, len(stops) - 1), leg == len(stops) - 2
        labels = searcher.plain(tail, [head], step, paths.costs, every_mode=not last)
        require_reached(labels, head, leg)
        paths.extend(labels, tail, head, last)
    return paths.priced(model, "SPP")


def mixed_aqspp(
    model: CostModel, start: Cell, end: Cell, bound: Labels, progress: Progress
) -> Route:
    """As `find_aqspp`. `bound` is of both modes."""
    paths, searcher = _Paths(9), Searcher(model, mixed=True)
    labels = searcher.turning(start, end, bound, progress, paths.costs, False)
    paths.extend(labels, start, end, True)
    return paths.priced(model, "AQSPP")


def traced_to_source(model: CostModel, bound: Labels, start: Cell, end: Cell) -> Route:
    """The SPP route, from a plain search that began at `end`."""
    way = heading_of(np.subtract(start, end)) + BY_CABLE * int(labels_at(bound, start).argmin())
    path = bound.trace(start, way)
    return price_mixed_path(model, path[:, :2], path[1:, 2] > 0, "SPP")


class _Paths:
    """The best path so far for each label with which it could leave its last stop.

    A path has a row for each cell: its row, its column, and whether cable leaves it.
    """

    def __init__(self, labels: int) -> None:
        self.costs, self._cable = np.zeros(labels), labels - 1
        self._paths: dict[int, Ints] = dict.fromkeys(range(labels), np.zeros((1, 3), np.int64))

    def extend(self, labels: Labels, tail: Cell, head: Cell, last: bool) -> None:
        costs, is_plain = labels_at(labels, head), self._cable == 1
        if costs.min() == np.inf:
            raise too_sharp()
        onward, extended = heading_of(np.subtract(head, tail)), {}
        for label in [int(costs.argmin())] if last else np.flatnonzero(costs < np.inf).tolist():
            way = onward + BY_CABLE if label == self._cable else onward if is_plain else label
            path = labels.trace(head, way)[::-1]
            overhead = 0 if is_plain else heading_of(path[1, :2] - path[0, :2])
            before = self._paths[self._cable if path[0, 2] else overhead]
            extended[label] = np.concatenate([before[:-1], path])
        self.costs, self._paths = costs - costs.min(), extended

    def priced(self, model: CostModel, method: str) -> Route:
        (path,) = self._paths.values()
        return price_mixed_path(model, path[:, :2], path[:-1, 2] > 0, method)
