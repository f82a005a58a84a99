"""Labels in arrays, and the routes that are read back from them."""

from __future__ import annotations

import numpy as np

from ...common.arrays import Cell, Floats, Ints, Mask
from ...costs.moves import Terrain, move_costs
from ...costs.turns import HEADINGS
from ..kernels import Query
from .pages import DenseRows, PagedRows

BY_DEFLECTION = np.array([0, 1, 7, 2, 6, 3, 5, 4])
LOOK_BACK = np.arange(1, 129)  # cells of a straight run that are tested at once


class ArrayLabels:
    def __init__(self, terrain: Terrain, query: Query) -> None:
        self.quantum, self.radius = query.quantum, np.inf
        self._terrain, self._query = terrain, query._replace(bound=None)
        self._width, self._headings = terrain.elevation.shape[1], len(query.seeds)
        store = DenseRows if self._headings < 8 else PagedRows
        self.store = store(terrain.elevation.size, self._headings)
        self.source_row = self.store.writable_rows_of(self._flat(np.array([query.source])))[0]
        self.store.rows[self.source_row] = query.seeds

    def at(self, cells: Ints) -> Floats:
        return self._at_flat(self._flat(cells))

    def band(self, top: int, bottom: int) -> Floats:
        bottom = min(bottom, len(self._terrain.elevation))
        found = self._at_flat(np.arange(top * self._width, bottom * self._width, dtype=np.int64))
        return found.T.copy().reshape(self._headings, -1, self._width)

    def trace(self, cell: Cell, heading: int) -> Ints:
        runs = [np.array([cell], dtype=np.int64)]
        while not self._is_origin(here := runs[-1][-1:], heading)[0]:
            options = (heading + BY_DEFLECTION) % 8
            heading = options[np.flatnonzero(self._arrives(here.repeat(8, 0), options, heading))[0]]
            run = here - LOOK_BACK[:, None] * HEADINGS[heading]
            goes_on = self._arrives(run, np.full(len(run), heading), heading)
            goes_on &= ~self._is_origin(run, heading)
            runs.append(run[: np.argmin(np.append(goes_on, False)) + 1])
        return np.concatenate(runs)

    def _flat(self, cells: Ints) -> Ints:
        flat: Ints = cells[:, 0].astype(np.int64) * self._width + cells[:, 1]
        return flat

    def _at_flat(self, cells: Ints) -> Floats:
        found: Floats = self.store.rows.take(self.store.rows_of(cells), axis=0)
        return found

    def _is_origin(self, cells: Ints, heading: int) -> Mask:
        source, heading = self._query.source, heading % self._headings
        seeded = self.store.rows[self.source_row, heading] == self._query.seeds[heading]
        origin: Mask = (cells == source).all(axis=1) & seeded
        return origin

    def _arrives(self, cells: Ints, arriving: Ints, leaving: int) -> Mask:
        """Whether each cell's label is reached on that heading."""
        shape, headings = self._terrain.elevation.shape, self._headings
        tails = cells - HEADINGS[arriving]
        ends = np.stack([cells, tails])
        found = np.asarray(((ends >= 0) & (ends < shape)).all(axis=(0, 2)))
        cells, tails, arriving = cells[found], tails[found], arriving[found]
        here = self.at(cells)[:, leaving % headings]
        before = self.at(tails)[np.arange(len(tails)), arriving % headings]
        moves = move_costs(self._terrain, self._flat(tails), arriving, self.quantum)
        # Rounding must not make the plain route turn where going straight costs the same.
        slack = 4 * self.quantum if headings == 1 else 0
        reached = before + moves + self._query.turns[arriving, leaving] <= here + slack
        found[found.copy()] = reached & (before < here) & (here < np.inf)
        return found
