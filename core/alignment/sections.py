"""The rules that a section must obey, and the price of candidate sections."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..common.arrays import Floats, Mask, cells_of, on_grid
from ..common.progress import Progress, in_parallel, unreported
from ..costs.legs import step_counts
from ..costs.model import CostModel
from ..engines.engine import engine, tasks_for_cores
from ..engines.kernels import NO_TOWER, LegRules
from .flags import cell_flags

_STEPS_PER_TASK = 200_000
_FOOTING = 10.0  # metres of free ground that a tower needs between two no-tower stretches
_TOWER_ROOM = 0.1  # metres kept back from the longest span, for a tower on either side


@dataclass(frozen=True)
class SectionRules:
    """In metres."""

    min_section: float = 300.0
    max_span: float = 600.0


class Sections:
    def __init__(
        self, model: CostModel, rules: SectionRules, progress: Progress = unreported
    ) -> None:
        self.model = model
        self.shortest = max(rules.min_section / model.cell_size, 1e-3)
        self.least_rate = float(model.additional_cost.min())
        flags = cell_flags(model, progress)
        towerless = (rules.max_span - _TOWER_ROOM) / model.cell_size
        footing = min(_FOOTING / model.cell_size, 0.9)
        self._rules = LegRules(flags, towerless, footing, self.least_rate, model.crossings.index)

    def takes_tower(self, points: Floats) -> Mask:
        cells = cells_of(points)
        fit = on_grid(cells, self.model.shape)
        rows, columns = cells[fit].T
        free = self._rules.flags[rows, columns] & NO_TOWER == 0
        fit[fit.copy()] = free & np.isfinite(self.model.additional_cost[rows, columns])
        return fit

    def costs(
        self, tails: Floats, heads: Floats, fixed: Mask, budgets: Floats, progress: Progress
    ) -> Floats:
        """Infinite where a rule or the budget is broken. `fixed` sections may be of any length."""
        costs = np.full(len(tails), np.inf)
        wanted = np.flatnonzero(fixed | (np.hypot(*(heads - tails).T) >= self.shortest))

        def price(batch: slice) -> None:
            legs = wanted[batch]
            ends = tails.take(legs, axis=0), heads.take(legs, axis=0)
            costs[legs] = engine().leg_costs(self.model.terrain, self._rules, *ends, budgets[legs])

        steps = step_counts(tails, heads)[wanted] + 5.0
        in_parallel(price, tasks_for_cores(steps, _STEPS_PER_TASK), progress)
        return costs
