"""How much dearer than the optimum the best route through each cell is, with turns priced."""

from __future__ import annotations

import numpy as np

from ..common.arrays import Cell, NDArray, row_bands
from ..common.errors import RoutingError
from ..common.language import tr
from ..common.progress import Progress, in_parallel, part
from ..costs.model import CostModel
from ..costs.moves import KIND_ENDS, block_costs
from ..engines.kernels import Labels
from ..search.routes import bound_for, checked_stops, too_sharp
from ..search.searcher import Searcher, least_at, quantum_for

# Heights, rates, the result, and eight labels a cell from each end.
BYTES_PER_CELL = 160


def extra_costs(
    model: CostModel, start: Cell, end: Cell, progress: Progress
) -> tuple[NDArray[np.float32], float]:
    """Per cent over the optimum, infinite where no route passes; and the optimum."""
    start, end = checked_stops(model, [start, end])
    searcher = Searcher(model)
    plain = least_at(bound_for(searcher, start, end, part(progress, 0, 0.05)), start)
    quantum = quantum_for(64 * (plain + model.towers.dearest_turn))
    forward = searcher.turning_everywhere(start, quantum, part(progress, 0.05, 0.4))
    optimum = least_at(forward, end)
    if optimum == np.inf:
        raise too_sharp()
    if optimum <= 16 * quantum * model.elevation.size:
        raise RoutingError(
            tr("The cheapest route costs nothing, so no percentage fits it. Give the land a cost.")
        )
    backward = searcher.turning_everywhere(end, quantum, part(progress, 0.4, 0.75))
    extra = np.empty(model.shape, np.float32)

    def fill(rows: slice) -> None:
        percent = (_through(model, forward, backward, rows) - optimum) * (100 / optimum)
        extra[rows] = np.where(percent < 1e-8, 0, percent)  # equal routes differ by their rounding

    in_parallel(fill, row_bands(model.shape, 60_000), part(progress, 0.75, 1))
    extra[end] = 0
    return extra, optimum


def _through(
    model: CostModel, forward: Labels, backward: Labels, rows: slice
) -> NDArray[np.float64]:
    """Leaving a cell on a heading, the move, and arriving at its neighbour on the way to the end.

    Each label includes the turn at its own cell, so every turn is paid exactly once.
    """
    top, bottom = max(rows.start - 1, 0), min(rows.stop + 1, model.shape[0])
    before, after = forward.band(top, bottom), backward.band(top, bottom)
    moves = block_costs(model.terrain, top, bottom, forward.quantum)
    best = np.full(before.shape[1:], np.inf)
    for kind, ends in enumerate(KIND_ENDS):
        for heading, (tail, head) in ((kind, ends), (kind + 4, ends[::-1])):
            total = before[heading][tail] + after[heading ^ 4][head]
            total += moves[kind, : total.shape[0], : total.shape[1]]
            np.minimum(best[tail], total, out=best[tail])
    return best[rows.start - top : rows.stop - top]
