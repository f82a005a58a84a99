"""The labels of overhead line and of cable, and the routes that are read back from both."""

from __future__ import annotations

import numpy as np

from ...common.arrays import Cell, Floats, Ints, Mask
from ...costs.moves import Terrain, Underground, move_costs, quantise
from ...costs.turns import HEADINGS
from ..kernels import Query
from .labels import BY_DEFLECTION, LOOK_BACK, ArrayLabels

# A way is a heading, plus 8 if it is by cable. These are the order in which a trace tries them.
_SAME_MODE_FIRST = np.array([[0, 8], [8, 0]]).repeat(8, axis=1)


class MixedLabels(ArrayLabels):
    """A cell's last label is the cable's."""

    def __init__(self, terrain: Terrain, cable: Underground, query: Query) -> None:
        super().__init__(terrain, query)
        self._cable, is_cable = cable, np.arange(16) >= 8
        self.label_of = np.where(is_cable, self._headings - 1, np.arange(16) % (self._headings - 1))
        # By [arriving, leaving] way.
        self.changes: Floats = np.pad(query.turns, (0, 8))
        self.is_transition: Mask = is_cable[:, None] != is_cable
        self.changes[self.is_transition] = quantise(np.array([cable.transition]), query.quantum)

    def trace(self, cell: Cell, heading: int) -> Ints:
        runs, ways, way = [np.array([cell], dtype=np.int64)], [heading], heading
        while not self._is_origin(here := runs[-1][-1:], self.label_of[way])[0]:
            options = np.tile((way + BY_DEFLECTION) % 8, 2) + _SAME_MODE_FIRST[way // 8]
            way = options[np.flatnonzero(self._arrives(here.repeat(16, 0), options, way))[0]]
            run = here - LOOK_BACK[:, None] * HEADINGS[way % 8]
            goes_on = self._arrives(run, np.full(len(run), way), way)
            goes_on &= ~self._is_origin(run, self.label_of[way])
            runs.append(run[: np.argmin(np.append(goes_on, False)) + 1])
            ways += [way] * len(runs[-1])
        return np.column_stack([np.concatenate(runs), np.array(ways, np.int64) // 8])

    def _arrives(self, cells: Ints, arriving: Ints, leaving: int) -> Mask:
        tails = cells - HEADINGS[arriving % 8]
        ends = np.stack([cells, tails])
        found = np.asarray(((ends >= 0) & (ends < self._terrain.elevation.shape)).all(axis=(0, 2)))
        cells, tails, arriving = cells[found], tails[found], arriving[found]
        here = self.at(cells)[:, self.label_of[leaving]]
        before = self.at(tails)[np.arange(len(tails)), self.label_of[arriving]]
        moves = np.empty(len(tails))
        for terrain, own in ((self._terrain, arriving < 8), (self._cable.terrain, arriving >= 8)):
            if own.any():
                flat = self._flat(tails[own])
                moves[own] = move_costs(terrain, flat, arriving[own] % 8, self.quantum)
        changes, slack = self.changes[arriving, leaving], 4 * self.quantum * (self._headings == 2)
        is_transition = self.is_transition[arriving, leaving]
        reached = (before + moves + changes <= here + slack) & (here < np.inf)
        reached &= before < here - np.where(is_transition, changes, 0)
        found[found.copy()] = reached & (~is_transition | self._cable.sites[tuple(cells.T)])
        return found
