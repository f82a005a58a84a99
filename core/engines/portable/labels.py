"""Labels in one array, and the routes that are read back from them."""

from __future__ import annotations

import numpy as np

from ...common.arrays import Cell, Floats, Ints, Mask
from ...costs.moves import Terrain, move_costs
from ...costs.turns import HEADINGS
from ..kernels import Query

_BY_DEFLECTION = np.array([0, 1, 7, 2, 6, 3, 5, 4])
_LOOK_BACK = np.arange(1, 129)  # cells of a straight run that are tested at once


class DenseLabels:
    def __init__(self, terrain: Terrain, query: Query) -> None:
        self.quantum, self.radius = query.quantum, np.inf
        self.values = np.full((*terrain.elevation.shape, len(query.seeds)), np.inf)
        self.values[query.source] = query.seeds
        self._terrain, self._query = terrain, query._replace(bound=None)

    def at(self, cells: Ints) -> Floats:
        found: Floats = self.values[cells[:, 0], cells[:, 1]]
        return found

    def band(self, top: int, bottom: int) -> Floats:
        return self.values[top:bottom].transpose(2, 0, 1).copy()

    def trace(self, cell: Cell, heading: int) -> Ints:
        runs = [np.array([cell], dtype=np.int64)]
        while not self._is_origin(here := runs[-1][-1:], heading)[0]:
            options = (heading + _BY_DEFLECTION) % 8
            heading = options[np.flatnonzero(self._arrives(here.repeat(8, 0), options, heading))[0]]
            run = here - _LOOK_BACK[:, None] * HEADINGS[heading]
            goes_on = self._arrives(run, np.full(len(run), heading), heading)
            goes_on &= ~self._is_origin(run, heading)
            runs.append(run[: np.argmin(np.append(goes_on, False)) + 1])
        return np.concatenate(runs)

    def _is_origin(self, cells: Ints, heading: int) -> Mask:
        source, seeds = self._query.source, self._query.seeds
        seeded = self.values[source][heading % len(seeds)] == seeds[heading % len(seeds)]
        origin: Mask = (cells == source).all(axis=1) & seeded
        return origin

    def _arrives(self, cells: Ints, arriving: Ints, leaving: int) -> Mask:
        """Whether each cell's label is reached on that heading."""
        rows, width, headings = self.values.shape
        tails = cells - HEADINGS[arriving]
        ends = np.stack([cells, tails])
        found = np.asarray(((ends >= 0) & (ends < (rows, width))).all(axis=(0, 2)))
        cells, tails, arriving = cells[found], tails[found], arriving[found]
        here = self.values[cells[:, 0], cells[:, 1], leaving % headings]
        before = self.values[tails[:, 0], tails[:, 1], arriving % headings]
        moves = move_costs(self._terrain, tails[:, 0] * width + tails[:, 1], arriving, self.quantum)
        # Rounding must not make the plain route turn where going straight costs the same.
        slack = 4 * self.quantum if headings == 1 else 0
        reached = before + moves + self._query.turns[arriving, leaving] <= here + slack
        found[found.copy()] = reached & (before < here) & (here < np.inf)
        return found
