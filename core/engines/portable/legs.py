"""The price of candidate legs, from the functions that price whole routes."""

from __future__ import annotations

import numpy as np

from ...common.arrays import Floats, batches
from ...costs.crossings import too_oblique
from ...costs.legs import (
    ground_lengths,
    longest_runs,
    pieces_on_grid,
    squeezes,
    step_counts,
    total_by_leg,
)
from ...costs.moves import Terrain
from ..kernels import NO_TOWER, LegRules

_STEPS_AT_ONCE = 30_000  # few enough for the temporaries to stay in the processor's cache


def leg_costs(
    terrain: Terrain, rules: LegRules, tails: Floats, heads: Floats, budgets: Floats
) -> Floats:
    costs = np.empty(len(tails))
    for batch in batches(step_counts(tails, heads) + 2.0, _STEPS_AT_ONCE):
        costs[batch] = _priced(terrain, rules, tails[batch], heads[batch], budgets[batch])
    return np.where(costs <= budgets, costs, np.inf)


def _priced(
    terrain: Terrain, rules: LegRules, tails: Floats, heads: Floats, budgets: Floats
) -> Floats:
    count, km = len(tails), terrain.cell_size / 1000
    pieces, outside = pieces_on_grid(terrain.elevation.shape, tails, heads)
    cells = pieces.row * terrain.elevation.shape[1] + pieces.column
    costs = total_by_leg(pieces.leg, pieces.length * terrain.additional_cost.take(cells), count)
    costs *= km
    flags = rules.flags.take(cells)
    leg, segment = rules.lines.near.crossed(tails, heads)
    costs += total_by_leg(leg, rules.lines.costs[segment], count)
    costs[leg[too_oblique(rules.lines, heads[leg] - tails[leg], segment)]] = np.inf
    costs[outside.leg] = np.inf
    costs[squeezes(pieces, terrain.additional_cost)] = np.inf
    towerless = longest_runs(pieces, flags & NO_TOWER > 0, rules.footing, count)
    costs[towerless > rules.longest_towerless] = np.inf
    flat = terrain.base_cost * km * np.hypot(*(heads - tails).T)
    hopeful = (costs < np.inf) & (costs + flat * (1 - 1e-9) <= budgets)
    lengths = ground_lengths(terrain.elevation, terrain.cell_size, tails[hopeful], heads[hopeful])
    costs[hopeful] += terrain.base_cost / 1000 * lengths
    costs[~hopeful] = np.inf
    return costs
