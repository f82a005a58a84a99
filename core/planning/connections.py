"""The cheapest route for many pairs of substations on one model."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ..common.arrays import Cell, Floats, cell_of
from ..common.errors import RoutingError, RulesError
from ..common.progress import Progress, core_count, in_parallel, unreported
from ..costs.lifting import Lifting
from ..costs.model import CostModel
from ..costs.pricing import Route
from ..engines.capacity import SEARCH_BYTES_PER_CELL, cell_limit
from ..engines.kernels import Labels
from ..search.routes import bound_for, checked_stops, find_aqspp, require_reached
from ..search.searcher import Searcher

Pair = tuple[int, int]


def connect(
    model: CostModel,
    substations: Floats,
    pairs: Sequence[Pair],
    progress: Progress = unreported,
) -> list[Route | RoutingError]:
    """The AQSPP route for each pair of indices into `substations`, or why there is none.

    One plain search from a substation is the bound for all its pairs. `progress` is called
    from several threads.
    """
    found: dict[Pair, Route | RoutingError] = {}
    groups = list(_grouped_by_hub(pairs))
    total = sum(len(others) for _, others in groups)
    room = cell_limit(SEARCH_BYTES_PER_CELL) // model.elevation.size
    workers = max(min(core_count(), len(groups), room), 1)
    threads = max(core_count() // workers, 1)

    lifting = Lifting(model, substations)

    def watch(share: float) -> None:
        progress(len(found) / total)

    def connect_hub(group: tuple[int, list[int]]) -> None:
        hub, others = group
        ends = {}
        # A ban lifted at a third substation stays for the pair; a bound may be that hopeful.
        with lifting.around([hub, *others]) as relaxed:
            for other in others:
                try:
                    cells = [cell_of(substations[other]), cell_of(substations[hub])]
                    ends[other], hub_cell = checked_stops(relaxed, cells)
                except RoutingError as error:
                    found[other, hub] = error
            if not ends:
                return
            bound = Searcher(relaxed, threads).plain(hub_cell, [*ends.values()], watch)
        for other, cell in ends.items():
            with lifting.around([other, hub]) as own:
                found[other, hub] = _route(Searcher(own, threads), cell, hub_cell, bound, watch)

    in_parallel(connect_hub, groups, watch, workers)
    return [found.get(pair) or _reversed(found[pair[::-1]]) for pair in pairs]


def _grouped_by_hub(pairs: Sequence[Pair]) -> Iterator[tuple[int, list[int]]]:
    """Few substations that between them have all the pairs, the busiest first."""
    left = {(min(pair), max(pair)) for pair in pairs}
    while left:
        counts = Counter(end for pair in sorted(left) for end in pair)
        hub = max(counts, key=counts.__getitem__)
        yield hub, sorted(sum(pair) - hub for pair in left if hub in pair)
        left = {pair for pair in left if hub not in pair}


def _route(
    searcher: Searcher, start: Cell, end: Cell, bound: Labels, progress: Progress
) -> Route | RoutingError:
    try:
        require_reached(bound, start)
        try:
            checked_stops(searcher.model, [start, end])
            return find_aqspp(searcher, start, end, bound, progress)
        except RulesError:
            bound_for(searcher, start, end, progress)  # a ban, not a turn, may be to blame
            raise
    except RoutingError as error:
        return error.with_traceback(None)  # which would keep the labels alive


def _reversed(result: Route | RoutingError) -> Route | RoutingError:
    if isinstance(result, RoutingError):
        return result
    return replace(result, vertices=result.vertices[::-1].copy())
