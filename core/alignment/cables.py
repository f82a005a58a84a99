"""Cable in a network of candidate sections: its price, and the ways into each point by cable."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ..common.arrays import Floats, Ints, Mask, order_of
from ..common.progress import Progress, unreported
from ..costs.model import CostModel
from .sections import SectionRules, Sections

_LEAST_LEG = 5.0  # metres
_BEND = 0.005  # km of cable that a bend must save: free ones would draw curves
_ROOM = 0.02  # metres over the shortest cable, so that a rounded file keeps the rule too
_MOST_WAYS = 24  # into one point, of those that no cheaper one beats for length


class MixedSections(Sections):
    """The overhead sections of a model with cable, and that cable's."""

    def __init__(
        self, model: CostModel, rules: SectionRules, progress: Progress = unreported, **how: Any
    ) -> None:
        super().__init__(model, rules, progress, **how)
        buried, transition, shortest = model.underground
        least_leg = min(_LEAST_LEG, model.cell_size / 2)
        self.cable = Sections(buried, SectionRules(least_leg, math.inf), progress, **how)
        self.shortest_cable = (shortest + _ROOM) / model.cell_size if shortest else 0.0
        self.bend = _BEND * buried.ground_rate
        towers = model.towers
        self.transition = transition + towers.prices[towers.terminal] - towers.ordinary.cost
        # The most that it can cost to break a cable for one overhead section.
        self.break_cost = 2 * (self.transition + shortest / 1000 * buried.ground_rate)

    def cable_costs(
        self, tails: Floats, heads: Floats, overhead: Floats, budgets: Floats, progress: Progress
    ) -> Floats:
        """As `costs`, but also infinite where the `overhead` cost is plainly the better."""
        budgets = np.minimum(budgets, overhead + self.break_cost + 2 * self.bend)
        rate = self.cable.model.ground_rate + self.cable.least_rate
        km = np.hypot(*(heads - tails).T) * self.model.cell_size / 1000
        costs, legs = np.full(len(km), np.inf), np.flatnonzero(km * rate * (1 - 1e-9) <= budgets)
        fixed = np.zeros(len(legs), np.bool_)
        costs[legs] = self.cable.costs(tails[legs], heads[legs], fixed, budgets[legs], progress)
        return costs


class CableWays:
    """The ways to each point by cable, as `network.py` works through the points in order.

    A cable that is still too short may be the cheaper, so several ways are kept. Arrays are by
    [point, way], and a point's last way begins a cable there. A way's number is its flat index.
    """

    def __init__(
        self,
        sections: MixedSections,
        points: Floats,
        takes_tower: Mask,
        legs: tuple[Ints, Ints, Floats],
    ) -> None:
        order = order_of(legs[1], len(points))
        self.tails, self.heads, self._costs = legs[0][order], legs[1][order], legs[2][order]
        self._lengths = np.hypot(*(points[self.heads] - points[self.tails]).T)
        self._arriving = np.searchsorted(self.heads, np.arange(len(points) + 1)).tolist()
        self._sections, self._tolls = sections, np.where(takes_tower, sections.transition, np.inf)
        self._width = 1 + (_MOST_WAYS if sections.shortest_cable else 1)
        shape = len(points), self._width
        self._totals, self._laid = np.full(shape, np.inf), np.zeros(shape)
        self._before = np.full(shape, -1)  # a way or, where a cable begins, an overhead section
        self._totals[0, -1] = 0

    def begin(self, run: range, totals: Floats, sections: Ints) -> None:
        """Let cable begin at these points, which overhead `sections` reach for `totals`."""
        own = slice(run.start, run.stop)
        self._totals[own, -1], self._before[own, -1] = totals + self._tolls[own], sections

    def surface(self, run: range) -> tuple[Floats, Ints] | None:
        """By point: the least score with which overhead line leaves a cable, and that way."""
        if self._arriving[run.start] == self._arriving[run.stop]:
            return None
        totals, ways = self.arrive(run)
        return totals + self._tolls[run.start : run.stop], ways

    def arrive(self, run: range) -> tuple[Floats, Ints]:
        """By point: the least score of a cable that may end there, and that way."""
        legs, shortest = (
            slice(*(self._arriving[at] for at in (run.start, run.stop))),
            self._shortest,
        )
        tails = self.tails[legs]
        leg, way = np.nonzero(self._totals[tails] < np.inf)
        before, heads = tails[leg] * self._width + way, self.heads[legs][leg]
        totals = self._totals.take(before) + self._costs[legs][leg] + self._sections.bend
        laid = np.minimum(self._laid.take(before) + self._lengths[legs][leg], shortest)
        kept, slots = _unbeaten(heads, totals, laid / (shortest or 1), self._width - 1)
        places = heads[kept], slots
        self._totals[places], self._laid[places] = totals[kept], laid[kept]
        self._before[places] = before[kept]
        own = np.s_[run.start : run.stop, :-1]
        ending = np.where(self._laid[own] >= shortest, self._totals[own], np.inf)
        return ending.min(axis=1), np.array(run) * self._width + ending.argmin(axis=1)

    def back_from(self, way: int) -> tuple[list[int], int]:
        """The heads of one cable's legs, last first, and the section before it or -1."""
        heads = []
        while way % self._width < self._width - 1:
            heads.append(way // self._width)
            way = int(self._before.flat[way])
        return heads, int(self._before.flat[way])

    @property
    def _shortest(self) -> float:
        return self._sections.shortest_cable


def _unbeaten(heads: Ints, totals: Floats, shares: Floats, most: int) -> tuple[Ints, Ints]:
    """Which ways to keep, and the slot of each. `shares` of the shortest cable are up to 1.

    Where there are too many, the cheapest, the longest and an even choice between them stay.
    """
    order = np.lexsort((totals, heads))
    reach = 2.0 * heads[order] + shares[order]
    order = order[np.diff(np.maximum.accumulate(reach), prepend=-1) > 0]
    sorted_heads = heads[order]
    first = np.searchsorted(sorted_heads, sorted_heads)
    last = np.searchsorted(sorted_heads, sorted_heads, side="right") - 1
    slots = -((first - np.arange(len(order))) * (most - 1) // np.maximum(last - first, 1))
    is_kept = np.diff(sorted_heads * most + slots, append=-1) != 0
    return order[is_kept], slots[is_kept]
