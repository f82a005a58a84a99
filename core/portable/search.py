"""Dijkstra and aqA*, a wavefront at a time.

Labels are spread in order of cost from the source, many at once, and lowered again where that
order was slightly wrong. aqA* would creep along its bound a cell at a time, so here the bound
only puts labels off: each round admits those whose cost + bound is under a rising limit.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Floats, Ints
from ..kernels import Query
from ..moves import Terrain, move_costs, typical_move_cost
from ..progress import Progress
from ..turns import HEADINGS
from .labels import DenseLabels

_FIRST_MARGIN, _MARGIN_GROWTH = 0.01, 1.6
_ALL = np.arange(8)


def search(terrain: Terrain, query: Query, threads: int, progress: Progress) -> DenseLabels:
    wavefront = _Wavefront(terrain, query, progress)
    wavefront.run()
    return wavefront.labels


class _Wavefront:
    def __init__(self, terrain: Terrain, query: Query, progress: Progress) -> None:
        self.labels = DenseLabels(terrain, query)
        self._terrain, self._query, self._progress = terrain, query, progress
        self._values = self.labels.values.reshape(-1)
        rows, self._width, self._headings = self.labels.values.shape
        self._steps = HEADINGS[:, 0] * self._width + HEADINGS[:, 1]
        self._depth, self._spread = 1.5 * typical_move_cost(terrain), 0
        self._bound = None
        if query.bound:
            self._bound = np.minimum(query.bound.band(0, rows).ravel(), query.bound.radius)
        sides = np.ones((rows, self._width), np.bool_)
        sides[1:-1, 1:-1] = False
        self._on_side = sides.ravel()

    def run(self) -> None:
        source = self._query.source[0] * self._width + self._query.source[1]
        states = source * self._headings + np.flatnonzero(np.isfinite(self._query.seeds))
        least = float(self._keys(states).min())
        margin = _FIRST_MARGIN * least + self._depth if self._bound is not None else np.inf
        while len(states):
            states = np.unique(self._spread_below(states, least + margin))
            states = states[self._keys(states) <= self.labels.radius]
            margin = max(margin * _MARGIN_GROWTH, self._keys(states).min(initial=np.inf) - least)

    def _keys(self, states: Ints) -> Floats:
        costs: Floats = self._values[states]
        return costs if self._bound is None else costs + self._bound[states // self._headings]

    def _spread_below(self, states: Ints, limit: float) -> Ints:
        """Spread labels until none with a key up to `limit` is left. Returns those put off."""
        put_off, waiting, costs = [], np.empty(0, np.int64), np.empty(0)
        while True:
            admitted = self._keys(states) <= min(limit, self.labels.radius)
            put_off.append(states[~admitted])
            waiting = np.concatenate([waiting, states[admitted]])
            costs = np.concatenate([costs, self._values[states[admitted]]])
            if not len(waiting):
                return np.concatenate(put_off)
            sample = np.sort(costs[:: len(costs) // 64 + 1])
            due = costs <= max(costs.min() + self._depth, sample[len(sample) // 8])
            states = waiting[due]
            current = (self._values[states] == costs[due]) & (costs[due] <= self.labels.radius)
            waiting, costs = waiting[~due], costs[~due]
            states = self._lower(*self._successors(states[current]))
            self._update_radius()
            self._spread += len(states)
            self._progress(self._spread / (self._spread + len(self._values) / 2))

    def _successors(self, states: Ints) -> tuple[Ints, Floats]:
        costs = self._values[states]
        if self._headings == 1:
            # Half of the neighbours are already cheaper, and need no pricing.
            neighbours = self._values.take(states[:, None] + self._steps, mode="clip")
            which, headings = np.nonzero(neighbours > costs[:, None])
            cells, costs = states[which], costs[which]
        else:
            cells, headings = states >> 3, states & 7
        if self._on_side[cells].any():
            heads = np.column_stack(np.divmod(cells, self._width)) + HEADINGS[headings]
            inside = ((heads >= 0) & (heads < self._terrain.elevation.shape)).all(axis=1)
            cells, headings, costs = cells[inside], headings[inside], costs[inside]
        costs = costs + move_costs(self._terrain, cells, headings, self._query.quantum)
        cells = cells + self._steps[headings]
        if self._headings == 1:
            return cells, costs
        turned = costs[:, None] + self._query.turns[headings]
        return (cells[:, None] * 8 + _ALL).ravel(), turned.ravel()

    def _lower(self, states: Ints, costs: Floats) -> Ints:
        """Offer costs to states, some of them repeated. Returns the states that fell."""
        lowered = None
        while True:
            better = np.flatnonzero(costs < self._values[states])
            states, costs = states[better], costs[better]
            lowered = np.unique(states) if lowered is None else lowered
            if not len(states):
                return lowered
            self._values[states] = costs

    def _update_radius(self) -> None:
        if len(self._query.targets):
            found = self.labels.at(self._query.targets)
            found = found if self._query.every_heading else found.min(axis=1)
            self.labels.radius = float(found.max())
