"""The two searches, each run at a quantum that is fine enough for the costs it meets."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..common.arrays import Cell, Floats
from ..common.progress import Progress, core_count
from ..costs.model import CostModel
from ..costs.moves import Terrain, quantise, typical_move_cost
from ..engines.engine import engine
from ..engines.kernels import Labels, Query

_EXACT_QUANTA = 2.0**52
_COARSEST = 256  # the exact range may be this many times the cost found
_MAX_THREADS = 8  # beyond this the frontier has too few tiles that are far enough apart
_CELLS_PER_THREAD = 100_000


@dataclass(frozen=True)
class Searcher:
    model: CostModel
    threads: int = 0  # 0: as many as pay
    mixed: bool = False  # whether it searches the model's cable too, as each cell's last label

    def plain(
        self,
        source: Cell,
        targets: Sequence[Cell],
        progress: Progress,
        seeds: Floats | None = None,
        every_mode: bool = False,
    ) -> Labels:
        """Dijkstra on moves alone, until the targets are settled."""
        seeds = np.zeros(1 + self.mixed) if seeds is None else seeds
        reach = max(math.dist(source, target) for target in targets)
        estimate = reach * typical_move_cost(self.model.terrain)
        query = Query(
            source, seeds, np.zeros((8, 8)), 0, np.array(targets, np.int64), every_mode, None
        )
        return self._at_fitting_quantum(query, estimate, progress)

    def turning(
        self,
        source: Cell,
        target: Cell,
        bound: Labels,
        progress: Progress,
        seeds: Floats,
        every_heading: bool,
    ) -> Labels:
        """aqA* on moves and turns. `bound` is a `plain` search from the target."""
        towers = self.model.towers
        estimate = least_at(bound, source) + towers.dearest_turn
        turns = towers.heading_costs()
        query = Query(source, seeds, turns, 0, np.array([target], np.int64), every_heading, bound)
        return self._at_fitting_quantum(query, estimate, progress)

    def turning_everywhere(self, source: Cell, quantum: float, progress: Progress) -> Labels:
        """Labels with turns for every cell that can be reached."""
        turns, nowhere = self.model.towers.heading_costs(), np.empty((0, 2), np.int64)
        return self._run(
            Query(source, np.zeros(8), turns, 0, nowhere, False, None), quantum, progress
        )

    def _at_fitting_quantum(self, query: Query, estimate: float, progress: Progress) -> Labels:
        """Search again in the rare case that the estimate was far from the cost found."""
        finest = query.bound.quantum if query.bound else 0.0
        quantum = max(quantum_for(16 * (estimate or 1.0)), finest)
        refinements = 3  # bounded, because a route that costs nothing never looks fine enough
        while True:
            labels = self._run(query, quantum, progress)
            found = labels.at(query.targets)
            found = found if query.every_heading else found.min(axis=1)
            largest = float(found[np.isfinite(found)].max(initial=0))
            exact_range = quantum * _EXACT_QUANTA
            too_coarse = 0 < largest * _COARSEST < exact_range and quantum > finest
            if largest <= exact_range and not (too_coarse and refinements):
                return labels
            refinements -= too_coarse
            quantum = max(quantum_for(4 * largest), finest)
            del labels

    def _run(self, query: Query, quantum: float, progress: Progress) -> Labels:
        query = query._replace(
            quantum=quantum,
            seeds=np.ceil(query.seeds / quantum) * quantum,
            turns=np.ceil(query.turns / quantum) * quantum,
        )
        terrain = self.model.mixed_terrain if self.mixed else self.model.terrain
        _level_seeds(terrain, query)
        useful = min(core_count(), self.model.elevation.size // _CELLS_PER_THREAD + 1)
        threads = min(self.threads or useful, _MAX_THREADS)
        return engine().search(terrain, query, threads, progress)


def _level_seeds(terrain: Terrain, query: Query) -> None:
    """After rounding, no seed may be dearer than a transition from the other mode makes it."""
    if terrain.cable and terrain.cable.sites[query.source]:
        changed = query.seeds.min() + quantise(np.array([terrain.cable.transition]), query.quantum)
        levelled = query.seeds if len(query.seeds) == 2 else query.seeds[-1:]
        np.minimum(levelled, changed, out=levelled)


def quantum_for(cost: float) -> float:
    """The finest quantum at which sums up to `cost` are exact."""
    return math.ldexp(1 / _EXACT_QUANTA, math.frexp(cost)[1])


def labels_at(labels: Labels, cell: Cell) -> Floats:
    found: Floats = labels.at(np.array([cell], dtype=np.int64))[0]
    return found


def least_at(labels: Labels, cell: Cell) -> float:
    return float(labels_at(labels, cell).min())
