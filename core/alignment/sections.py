"""The rules that a section must obey, and the price of candidate sections."""

from __future__ import annotations

import copy
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..common.arrays import Floats, Mask, cells_of, on_grid
from ..common.progress import Progress, in_parallel, unreported
from ..costs.charges import Key
from ..costs.items import PerKm
from ..costs.legs import step_counts
from ..costs.model import CostModel
from ..costs.zones import ClaimedZone
from ..engines.engine import engine, tasks_for_cores
from ..engines.kernels import NO_TOWER, LegRules
from .flags import cell_flags
from .shaped import ShapedLand

_STEPS_PER_TASK = 200_000
_FOOTING = 10.0  # metres of free ground that a tower needs between two no-tower stretches
_TOWER_ROOM = 0.1  # metres kept back from the longest span, for a tower on either side


@dataclass(frozen=True)
class SectionRules:
    """In metres."""

    min_section: float = 300.0
    max_span: float = 600.0


class Sections:
    """Goes by the model's cells or, `by_shapes`, by the true shapes of the rows that have them."""

    def __init__(
        self,
        model: CostModel,
        rules: SectionRules,
        progress: Progress = unreported,
        by_shapes: bool = False,
    ) -> None:
        self.model = model
        self.shortest = max(rules.min_section / model.cell_size, 1e-3)
        if by_shapes:
            self._grid = model.without_shapes().ready(progress)
            self._shaped = ShapedLand(model, model.shaped_zones, model.towerless)
        else:  # cells leave out some of a ring, but its rules hold there too
            bans = [zone for zone in model.shaped_zones if zone.rate == np.inf]
            self._grid, self._shaped = (
                model,
                ShapedLand(model, *map(_rings, (bans, model.towerless))),
            )
        least_in_cells = float(self._grid.additional_cost.min())
        self.least_rate = least_in_cells + self._shaped.least_rate
        flags = cell_flags(self._grid, progress)
        towerless = (rules.max_span - _TOWER_ROOM) / model.cell_size
        footing = min(_FOOTING / model.cell_size, 0.9)
        self._rules = LegRules(flags, towerless, footing, least_in_cells, model.crossings.index)

    def with_rebate(self, per_km: float) -> Sections:
        """With so much less to pay for each km over the ground."""
        cheaper, rebate = copy.copy(self), PerKm(Key("rebate"), "", -per_km)
        cheaper.model, cheaper._grid = (m.with_terms(rebate) for m in (self.model, self._grid))
        return cheaper

    def takes_tower(self, points: Floats) -> Mask:
        cells = cells_of(points)
        fit = on_grid(cells, self.model.shape)
        rows, columns = cells[fit].T
        free = self._rules.flags[rows, columns] & NO_TOWER == 0
        fit[fit.copy()] = free & np.isfinite(self._grid.additional_cost[rows, columns])
        if not self._shaped.is_empty:
            fit[fit.copy()] = self._shaped.takes_tower(points[fit])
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
            costs[legs] = self._priced(*ends, budgets[legs])

        steps = step_counts(tails, heads)[wanted] + 5.0
        in_parallel(price, tasks_for_cores(steps, _STEPS_PER_TASK), progress)
        return costs

    def _priced(self, tails: Floats, heads: Floats, budgets: Floats) -> Floats:
        terrain, rules = self._grid.terrain, self._rules
        if self._shaped.is_empty:
            return engine().leg_costs(terrain, rules, tails, heads, budgets)
        costs = self._shaped.costs(tails, heads, rules.longest_towerless)
        legs = np.flatnonzero(costs < np.inf)
        left = budgets[legs] - costs[legs]
        costs[legs] += engine().leg_costs(terrain, rules, tails[legs], heads[legs], left)
        return costs


def _rings(zones: Iterable[ClaimedZone]) -> list[ClaimedZone]:
    return [zone for zone in zones if zone.region and zone.region.hole is not None]
