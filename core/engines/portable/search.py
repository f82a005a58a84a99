"""Dijkstra and aqA*, a wavefront at a time.

Labels are spread in order of cost from the source, many at once, and lowered again where that
order was slightly wrong. In its own order aqA* would creep along a cell at a time, so here the
bound only prunes. A first pass follows a narrow beam to some route; a second spreads every
label whose key, cost + bound, could match that route.
"""

from __future__ import annotations

from typing import cast

import numpy as np

from ...common.arrays import Floats, Ints, Mask, row_bands
from ...common.progress import Progress, in_parallel, part
from ...costs.moves import Terrain, Underground, block_costs, move_keys, typical_move_cost
from ...costs.turns import HEADINGS
from ..kernels import Query
from .labels import ArrayLabels
from .mixed_labels import MixedLabels

_BEAM_GROWTH, _LEAST_AT_ONCE = 4, 200
_ROUNDS_PER_REPORT = 8
# Labels, as places in the flattened store, and the cost that each had when it was listed.
_Front = tuple[Ints, Floats]


def search(terrain: Terrain, query: Query, threads: int, progress: Progress) -> ArrayLabels:
    wavefront: _Wavefront
    if terrain.cable:
        wavefront = _Mixed(terrain, terrain.cable, query, progress)
    else:
        kind = _Plain if len(query.seeds) == 1 else _Turning
        wavefront = kind(terrain, ArrayLabels(terrain, query), query, progress)
    wavefront.run()
    return wavefront.labels


def _all_moves(terrain: Terrain, quantum: float, progress: Progress) -> Floats:
    """Costs by `move_keys`. Keys above the first row wrap round to two infinite rows."""
    rows, width = terrain.elevation.shape
    moves = np.empty((rows + 2, width, 4))
    moves[rows:] = np.inf

    def price(band: slice) -> None:
        costs = block_costs(terrain, band.start, min(band.stop + 1, rows), quantum)
        for kind in range(4):
            moves[band, :, kind] = costs[kind, : band.stop - band.start]

    in_parallel(price, row_bands((rows, width), 50_000), part(progress, 0, 0))
    return moves.reshape(-1)


def _only(chosen: Mask, states: Ints, costs: Floats) -> _Front:
    places = chosen.ravel().nonzero()[0]  # several times faster than indexing by the mask
    return states.take(places), costs.take(places)


def _joined(*fronts: _Front) -> _Front:
    states, costs = zip(*fronts)
    return np.concatenate(states), np.concatenate(costs)


class _Wavefront:
    def __init__(
        self, terrain: Terrain, labels: ArrayLabels, query: Query, progress: Progress
    ) -> None:
        self.labels = labels
        self._query, self._progress, self._store = query, progress, self.labels.store
        self._values = self._store.rows.reshape(-1)
        width = terrain.elevation.shape[1]
        self._steps = HEADINGS[:, 0] * width + HEADINGS[:, 1]
        self._depth, self._rounds, self._spread_so_far = 1.5 * typical_move_cost(terrain), 0, 0
        self._moves = _all_moves(terrain, query.quantum, progress)
        self._move_keys = move_keys(np.zeros(8, np.int64), np.arange(8), width)

    def run(self) -> None:
        seeds, turns = self._query.seeds, self._query.turns
        states = self.labels.source_row * len(seeds) + np.arange(len(seeds), dtype=np.int64)
        front = _only(np.isfinite(seeds), states, seeds)
        beam = 2 * turns[np.isfinite(turns)].max() + 2 * self._depth + self._query.quantum
        while len(front[0]):
            guessing = self._query.bound is not None and self.labels.radius == np.inf
            front = self._spread(*front, beam if guessing else np.inf)
            self._update_radius()
            front = self._current(*_only(self._keys(*front) <= self.labels.radius, *front))
            beam *= _BEAM_GROWTH

    def _keys(self, states: Ints, costs: Floats) -> Floats:
        return costs

    def _offers(self, states: Ints, costs: Floats) -> _Front:
        """What one more move would lower. A state may come up more than once."""
        raise NotImplementedError

    def _spread(self, starts: Ints, start_costs: Floats, beam: float) -> _Front:
        """Spread labels whose key is within `beam` of the front's best. Returns the others."""
        order, taken = np.argsort(start_costs), 0
        starts, start_costs = starts[order], start_costs[order]
        waiting, costs = starts[:0], start_costs[:0]
        put_off = [(waiting, costs)]
        while len(waiting) or taken < len(starts):
            reach = self._reach(costs) if len(waiting) else start_costs[taken] + self._depth
            due = costs <= reach
            front, later = _only(due, waiting, costs), _only(~due, waiting, costs)
            if taken < len(starts):
                until = max(int(start_costs.searchsorted(reach, side="right")), taken)
                front = _joined(front, (starts[taken:until], start_costs[taken:until]))
                taken = until
            front = self._current(*front)
            keys, limit = self._keys(*front), self.labels.radius
            if beam < np.inf:
                limit = min(limit, keys.min(initial=np.inf) + beam)
                put_off.append(_only(keys > limit, *front))
            if limit < np.inf:
                front = _only(keys <= limit, *front)
            waiting, costs = _joined(later, self._lower(*self._offers(*front)))
            self._count_round(len(front[0]))
        return _joined(*put_off)

    def _reach(self, costs: Floats) -> float:
        """The cost up to which labels go now: about a move's worth, and never only a few."""
        sample = costs[:: len(costs) // 64 + 1].copy()
        sample.sort()
        share = max(_LEAST_AT_ONCE / len(costs), 1 / 32)
        return float(max(costs.min() + self._depth, sample[int(min(share, 0.5) * len(sample))]))

    def _current(self, states: Ints, costs: Floats) -> _Front:
        """Those that have not been lowered since they were listed, once each."""
        states, costs = _only(self._values.take(states) == costs, states, costs)
        # Of equal states, only one finds its own mark again. This is far quicker than sorting.
        self._values[states] = marks = np.arange(len(states), dtype=np.float64)
        states, costs = _only(self._values.take(states) == marks, states, costs)
        self._values[states] = costs
        return states, costs

    def _lower(self, states: Ints, costs: Floats) -> _Front:
        """Give each state the least of its offers. Returns the offers that may have stood."""
        self._values[states] = costs
        written = self._values.take(states)
        standing, beaten = _only(costs <= written, states, costs), costs < written
        while True:
            states, costs = _only(beaten, states, costs)
            if not len(states):
                return standing
            self._values[states] = costs
            beaten = costs < self._values.take(states)

    def _count_round(self, spread: int) -> None:
        self._rounds, self._spread_so_far = self._rounds + 1, self._spread_so_far + spread
        if self._rounds % _ROUNDS_PER_REPORT == 0:
            self._update_radius()
            self._progress(self._spread_so_far / (self._spread_so_far + len(self._values) / 2))

    def _update_radius(self) -> None:
        if len(self._query.targets):
            found = self._at_targets()
            found = found if self._query.every_heading else found.min(axis=1)
            self.labels.radius = float(found.max())

    def _at_targets(self) -> Floats:
        return self.labels.at(self._query.targets)


class _Plain(_Wavefront):
    def _offers(self, states: Ints, costs: Floats) -> _Front:
        offers = self._moves.take(self._move_keys[:, None] + 4 * states, mode="wrap")
        offers += costs
        # A move off the grid costs infinity, wherever it lands.
        heads = self._steps[:, None] + states
        return _only(offers < self._values.take(heads, mode="clip"), heads, offers)


class _Turning(_Wavefront):
    def _keys(self, states: Ints, costs: Floats) -> Floats:
        if self._query.bound is None:
            return costs
        bound = cast(ArrayLabels, self._query.bound)
        to_go = bound.store.rows.take(self._store.cells_of(states >> 3))
        keys: Floats = costs + np.minimum(to_go, bound.radius)
        return keys

    def _offers(self, states: Ints, costs: Floats) -> _Front:
        cells, headings = self._store.cells_of(states >> 3), states & 7
        costs = costs + self._moves.take(self._move_keys.take(headings) + 4 * cells, mode="wrap")
        # A move that cannot be made may lead off the grid, so it stays where it is.
        rows = self._store.writable_rows_of(cells + self._steps.take(headings) * (costs < np.inf))
        offers = self._query.turns.take(headings, axis=0)
        offers += costs[:, None]
        better = (offers < self._store.rows.take(rows, axis=0)).ravel().nonzero()[0]
        return (8 * rows).take(better >> 3) + (better & 7), offers.take(better)


class _Mixed(_Wavefront):
    """Overhead line, with turns or with none, and cable."""

    def __init__(
        self, terrain: Terrain, cable: Underground, query: Query, progress: Progress
    ) -> None:
        labels = MixedLabels(terrain, cable, query)
        super().__init__(terrain, labels, query, progress)
        self._count, self._sites = len(query.seeds), cable.sites.reshape(-1)
        self._cable_moves = _all_moves(cable.terrain, query.quantum, progress)
        ways = np.unique(labels.label_of, return_index=True)[1]
        # By [arriving way, label], and those again for a cell that takes no transition.
        changes = labels.changes[:, ways]
        self._changes = np.vstack(
            [changes, np.where(labels.is_transition[:, ways], np.inf, changes)]
        )
        modes = [terrain] * (self._count - 1) + [cable.terrain]
        self._may_enter = np.isfinite([m.additional_cost[tuple(query.targets.T)] for m in modes]).T

    def _at_targets(self) -> Floats:
        """A mode that may not enter the cell is not waited for."""
        return np.where(
            self._may_enter, super()._at_targets(), [np.inf, 0][self._query.every_heading]
        )

    def _keys(self, states: Ints, costs: Floats) -> Floats:
        if self._query.bound is None:
            return costs
        bound, (rows, labels) = cast(ArrayLabels, self._query.bound), np.divmod(states, self._count)
        to_go = bound.store.rows.take(2 * self._store.cells_of(rows) + (labels == self._count - 1))
        keys: Floats = costs + np.minimum(to_go, bound.radius)
        return keys

    def _offers(self, states: Ints, costs: Floats) -> _Front:
        rows, labels = np.divmod(states, self._count)
        cells, buried = self._store.cells_of(rows), labels == self._count - 1
        overhead = self._arrivals(self._moves, *_only(~buried, cells, costs), labels[~buried], 0)
        by_cable = self._arrivals(self._cable_moves, *_only(buried, cells, costs), labels[:0], 1)
        heads, costs = _joined(overhead[::2], by_cable[::2])
        ways = np.concatenate([overhead[1], by_cable[1]])
        rows = self._store.writable_rows_of(heads)
        offers = self._changes.take(ways + 16 * ~self._sites.take(heads), axis=0)
        offers += costs[:, None]
        better = (offers < self._store.rows.take(rows, axis=0)).ravel().nonzero()[0]
        arrival, label = np.divmod(better, self._count)
        return self._count * rows.take(arrival) + label, offers.take(better)

    def _arrivals(
        self, moves: Floats, cells: Ints, costs: Floats, headings: Ints, mode: int
    ) -> tuple[Ints, Ints, Floats]:
        """The cell, the way and the cost of each move on. Only aqA* heeds the `headings`."""
        is_plain = self._count == 2
        table = np.arange(8)[:, None] if mode or is_plain else headings[None]
        offers = moves.take(self._move_keys.take(table) + 4 * cells, mode="wrap") + costs
        heads = self._steps.take(table) + cells
        # With no turns, a move that does not lower its own mode's label lowers none.
        limits = self._values.take(2 * heads + mode, mode="clip") if is_plain else np.inf
        kept = (offers < limits).ravel().nonzero()[0]
        ways = np.broadcast_to(table, heads.shape).take(kept) + 8 * mode
        return heads.take(kept), ways, offers.take(kept)
