"""Dijkstra and aqA*, a wavefront at a time.

Labels are spread in order of cost from the source, many at once, and lowered again where that
order was slightly wrong. In its own order aqA* would creep along a cell at a time, so here the
bound only prunes. A first pass follows a narrow beam to some route; a second spreads every
label whose key, cost + bound, could match that route.
"""

from __future__ import annotations

import numpy as np

from ...common.arrays import Floats, Ints, row_bands
from ...common.progress import Progress
from ...costs.moves import Terrain, block_costs, move_keys, typical_move_cost
from ...costs.turns import HEADINGS
from ..kernels import Query
from .labels import DenseLabels

_BEAM_GROWTH, _LEAST_AT_ONCE = 4, 200
_ALL = np.arange(8)


def search(terrain: Terrain, query: Query, threads: int, progress: Progress) -> DenseLabels:
    wavefront = _Wavefront(terrain, query, progress)
    wavefront.run()
    return wavefront.labels


def _all_moves(terrain: Terrain, quantum: float, progress: Progress) -> Floats:
    """Costs by `move_keys`. Keys above the first row wrap round to two infinite rows."""
    rows, width = terrain.elevation.shape
    moves = np.empty((rows + 2, width, 4))
    moves[rows:] = np.inf
    for band in row_bands((rows, width), 50_000):
        costs = block_costs(terrain, band.start, min(band.stop + 1, rows), quantum)
        moves[band] = costs[:, : band.stop - band.start].transpose(1, 2, 0)
        progress(0)
    return moves.reshape(-1)


class _Wavefront:
    def __init__(self, terrain: Terrain, query: Query, progress: Progress) -> None:
        self.labels = DenseLabels(terrain, query)
        self._terrain, self._query, self._progress = terrain, query, progress
        self._values = self.labels.values.reshape(-1)
        rows, self._width, self._headings = self.labels.values.shape
        self._steps = HEADINGS[:, 0] * self._width + HEADINGS[:, 1]
        self._depth, self._lowered = 1.5 * typical_move_cost(terrain), 0
        self._bound = None
        if query.bound:
            self._bound = np.minimum(query.bound.band(0, rows).ravel(), query.bound.radius)
        self._moves = _all_moves(terrain, query.quantum, progress)
        self._move_keys = move_keys(np.zeros(8, np.int64), _ALL, self._width)

    def run(self) -> None:
        source = self._query.source[0] * self._width + self._query.source[1]
        states = source * self._headings + np.flatnonzero(np.isfinite(self._query.seeds))
        turns = self._query.turns
        beam = 2 * turns[np.isfinite(turns)].max() + 2 * self._depth + self._query.quantum
        while len(states):
            guessing = self._bound is not None and self.labels.radius == np.inf
            states = self._spread(states, beam if guessing else np.inf)
            states = np.unique(states[self._keys(states) <= self.labels.radius])
            beam *= _BEAM_GROWTH

    def _keys(self, states: Ints) -> Floats:
        costs: Floats = self._values[states]
        return costs if self._bound is None else costs + self._bound[states >> 3]

    def _spread(self, starts: Ints, beam: float) -> Ints:
        """Spread labels whose key is within `beam` of the front's best. Returns the others."""
        starts = starts[np.argsort(self._values[starts], kind="stable")]
        start_costs, taken = self._values[starts], 0
        put_off, waiting, costs, keys = [starts[:0]], starts[:0], np.empty(0), np.empty(0)
        states, reach = starts[:0], -np.inf
        while len(waiting) or len(states) or taken < len(starts):
            if not (len(waiting) or len(states)):
                reach = start_costs[taken]
            joining = max(int(start_costs.searchsorted(reach + self._depth, side="right")), taken)
            unchanged = self._values[starts[taken:joining]] == start_costs[taken:joining]
            states, taken = np.append(states, starts[taken:joining][unchanged]), joining
            new_keys = self._keys(states)
            best = min(keys.min(initial=np.inf), new_keys.min(initial=np.inf))
            admitted = new_keys <= min(best + beam, self.labels.radius)
            if beam < np.inf:
                put_off.append(states[~admitted])
            states = states[admitted]
            waiting, keys = np.append(waiting, states), np.append(keys, new_keys[admitted])
            costs = np.append(costs, self._values[states])
            if not len(waiting):
                continue
            reach = self._reach(costs)
            due = costs <= reach
            states, later = waiting[due], ~due
            current = (self._values[states] == costs[due]) & (keys[due] <= self.labels.radius)
            waiting, costs, keys = waiting[later], costs[later], keys[later]
            states = self._lower(*self._successors(states[current]))
            self._update_radius()
            self._lowered += len(states)
            self._progress(self._lowered / (self._lowered + len(self._values) / 2))
        return np.concatenate(put_off)

    def _reach(self, costs: Floats) -> float:
        """The cost up to which labels go now: about a move's worth, and never only a few."""
        sample = np.sort(costs[:: len(costs) // 64 + 1])
        share = max(_LEAST_AT_ONCE / len(costs), 1 / 32)
        return float(max(costs.min() + self._depth, sample[int(min(share, 0.5) * len(sample))]))

    def _successors(self, states: Ints) -> tuple[Ints, Floats]:
        """States and costs one move on. A move off the grid costs infinity, wherever it lands."""
        costs = self._values[states]
        if self._headings == 1:
            moves = self._moves.take(self._move_keys[:, None] + 4 * states, mode="wrap")
            return (self._steps[:, None] + states).ravel(), (moves + costs).ravel()
        cells, headings = states >> 3, states & 7
        costs += self._moves.take(self._move_keys[headings] + 4 * cells, mode="wrap")
        turned = self._query.turns.T.take(headings, axis=1) + costs
        return (_ALL[:, None] + 8 * (cells + self._steps[headings])).ravel(), turned.ravel()

    def _lower(self, states: Ints, costs: Floats) -> Ints:
        """Offer costs to states, some of them repeated. Returns the states that fell."""
        better = np.flatnonzero(costs < self._values.take(states, mode="clip"))
        states, costs = states[better], costs[better]
        lowered = np.sort(states)
        while len(states):
            self._values[states] = costs
            better = np.flatnonzero(costs < self._values[states])
            states, costs = states[better], costs[better]
        distinct: Ints = lowered[np.diff(lowered, prepend=-1) > 0]
        return distinct

    def _update_radius(self) -> None:
        if len(self._query.targets):
            found = self.labels.at(self._query.targets)
            found = found if self._query.every_heading else found.min(axis=1)
            self.labels.radius = float(found.max())
