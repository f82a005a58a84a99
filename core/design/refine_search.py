"""The rounds of refining, within one corridor.

Each round scatters new points around the best line so far, nearer than the round before, and
joins them to the points that have done well. Wires are priced on all those sections, and towers
are spotted roughly on the most promising.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..alignment.sections import Sections
from ..common.arrays import Floats, Ints, Mask, expand, foremost, stations_of
from ..common.errors import RulesError
from ..common.progress import Progress, nth, part
from ..spotting import Spotting, spot_towers
from ..spotting.assessment import IN_LINE
from ..spotting.estimate import tangent_allowance
from ..spotting.rough import RoughSpotter
from ..spotting.ruling import likely_ruling_span
from .brief import Brief
from .refine_points import first_line, scattered
from .refine_pool import Points, Pool

ROUNDS = 20
_WIDEST, _NARROWEST = 2.5, 0.08  # the first and last round's radius, in longest spans
_FINE_ROUNDS = 7  # the last ones spot on every site, and the others on every second
_KEPT = 8  # points that go on to the next round, for each angle point
_REACH = 2.3  # a new section may replace this many of the best line's
_EFFORT = 40.0  # in a round, towers are spotted on this many times the line's length
# That is spent in batches. Small ones steer better, but the portable engine pays for each.
_BATCHES, _KM_PER_BATCH = (2, 6), 30
_HOPE = 1.035  # the best line was lucky, so the towers of a new section likely cost this much more
_MOST_BARREN_ROUNDS = 6
_TRIED_LINE_TOLL, _FAILED_LINE_TOLL = 1 / 16, 1 / 4  # in towers, on each section of a finalist


class Pricing(NamedTuple):
    """What all the searches for one line share, so that their costs compare."""

    wires: Sections  # by true shapes, and without the tangent towers that the base cost includes
    allowance: float  # per km: those tangent towers
    rebate: float  # per km: what is left of the allowance where a cost raster is the rate
    rough: RoughSpotter

    @classmethod
    def of(cls, brief: Brief, sections: Sections, towers: Spotting | None) -> Pricing:
        """`sections` go by shapes. `towers` are any that fit, and show the likely ruling span."""
        model, allowance = brief.model, tangent_allowance(brief.model, brief.spans)
        in_base_cost = min(allowance, model.base_cost)
        ruling = likely_ruling_span(model.towers, brief.spans)
        if towers:
            ruling = float(np.median(towers.hanging.ruling_spans))
        rough = RoughSpotter(model, brief.spans, ruling)
        return cls(sections.with_rebate(in_base_cost), allowance, allowance - in_base_cost, rough)


class Search:
    def __init__(
        self, brief: Brief, pricing: Pricing, vertices: Floats, towers: Spotting | None
    ) -> None:
        """`towers` are those along `vertices`, if they are known."""
        self._brief, self._pricing, self._rough = brief, pricing, pricing.rough
        self._line = first_line(brief, vertices, towers)
        self._pool = Pool(self._line, brief.model.towers, self._rough.height_costs)
        # What the best line's towers add up to, at each of its points.
        self._spent = self._line.keys * brief.model.cell_size / 1000 * pricing.allowance
        self._stride, self._done, self._barren = 1, 0, 0
        self.cost = np.inf  # of the best line so far, roughly, and without its end towers

    def run(self, until: int, progress: Progress) -> None:
        """Go on until so many of the ROUNDS have given a line, or too many have given none."""
        first = self._done
        if not first + self._barren:
            self._join(np.ones(len(self._line.keys), np.bool_), part(progress, 0, 0))
        while self._done < until and self._barren < _MOST_BARREN_ROUNDS:
            done, barren = self._done, self._barren
            radius = _WIDEST * (_NARROWEST / _WIDEST) ** ((done + barren / 2) / (ROUNDS - 1))
            step = nth(progress, done - first, until - first)
            self._scatter(radius, done + barren, part(step, 0, 0.3))
            is_fine = done >= ROUNDS - _FINE_ROUNDS or barren > 0
            if self._choose(1 if is_fine else 2, part(step, 0.3, 1)):
                self._done += 1
            else:
                self._barren += 1

    def spot_best(self, progress: Progress) -> Spotting | None:
        """Towers in earnest on the line that looks cheapest, if they keep every rule.

        Its sections then cost a little more, so that the next call tries another line.
        """
        pool, brief = self._pool, self._brief
        legs, _ = pool.cheapest_line(self._spotted())
        if not len(legs):
            return None
        vertices = pool.points.places[np.append(0, pool.legs.heads[legs])]
        try:
            towers = spot_towers(brief.model, vertices, brief.spans, progress, straight=IN_LINE)
        except RulesError:
            pool.legs.towers[legs] += self._rough.price * _FAILED_LINE_TOLL
            return None
        # Rough spotting errs alike on most sections. Only those that did worse than that pay.
        error = _costs_between(vertices, towers) - pool.tower_costs(legs)
        toll = error - np.median(error) + self._rough.price * _TRIED_LINE_TOLL
        pool.legs.towers[legs] += np.maximum(toll, 0)[:, None]
        return None if towers.findings else towers

    def _scatter(self, radius: float, phase: int, progress: Progress) -> None:
        """`radius` is in longest spans."""
        reach = radius * self._brief.spans.max_span / self._brief.model.cell_size
        places, keys = scattered(self._line, reach, phase)
        usable = self._pricing.wires.takes_tower(places)
        self._join(self._pool.add_points(places[usable], keys[usable]), progress)

    def _choose(self, stride: int, progress: Progress) -> bool:
        """Spot the most promising sections, and say whether they make a line."""
        pool, self._stride = self._pool, stride
        km = self._line.keys[-1] * self._brief.model.cell_size / 1000
        batches = int(np.clip(km / _KM_PER_BATCH, *_BATCHES))
        for batch in range(batches):  # what each shows steers the next
            through = pool.through_costs(self._likely_towers())
            waiting = np.flatnonzero((pool.legs.stride != stride) & np.isfinite(through))
            effort = _EFFORT / batches * self._line.keys[-1] * stride / 2
            waiting = waiting[foremost(through[waiting], pool.legs.lengths[waiting], effort)]
            count = np.searchsorted(np.cumsum(pool.legs.lengths[waiting]), effort) + 1
            self._spot_roughly(
                np.union1d(waiting[:count], self._own_legs()), nth(progress, batch, batches)
            )
        legs, cost = pool.cheapest_line(self._spotted())
        if len(legs):
            self._follow(legs)
            self.cost = cost
        self._prune()
        return len(legs) > 0

    def _spotted(self) -> Ints:
        legs = self._pool.legs
        return np.flatnonzero((legs.stride == self._stride) & np.isfinite(legs.towers).any(axis=1))

    def _own_legs(self) -> Ints:
        """Those of the best line that have yet to be spotted at this stride."""
        keys, legs = self._pool.points.keys, self._pool.legs
        place = np.interp(keys, self._line.keys, np.arange(len(self._line.keys)))
        place[~np.isin(keys, self._line.keys)] = np.nan
        own = place[legs.heads] - place[legs.tails] == 1
        return np.flatnonzero(own & (legs.stride != self._stride))

    def _join(self, is_new: Mask, progress: Progress) -> None:
        """Add the sections that start or end at a new point, and pass no stop."""
        places, keys, is_stop = self._pool.points
        place = np.interp(keys, self._line.keys, np.arange(len(self._line.keys)))
        stops, numbers = np.flatnonzero(is_stop), np.arange(len(keys))
        next_stop = stops.take(np.searchsorted(stops, numbers, side="right"), mode="clip")
        last = np.minimum(np.searchsorted(place, place + _REACH) - 1, next_stop)
        tails, ahead = expand(last - numbers)
        heads = tails + 1 + ahead
        tails, heads = (each[is_new[tails] | is_new[heads]] for each in (tails, heads))
        fixed, budgets = is_stop[tails] & is_stop[heads], np.full(len(tails), np.inf)
        starts, ends = places[tails], places[heads]
        wires = self._pricing.wires.costs(starts, ends, fixed, budgets, progress)
        lengths = np.hypot(*(ends - starts).T)
        km = lengths * self._brief.model.cell_size / 1000
        self._pool.add_legs(tails, heads, lengths, wires - self._pricing.rebate * km)

    def _run_towers(self, lengths: Floats) -> Floats:
        """What the strain towers that MAX_RUN asks for would add."""
        rules = self._brief.spans
        beyond = np.maximum(lengths * self._brief.model.cell_size - rules.max_run, 0)
        run = max(rules.max_run - rules.max_span / 3, rules.max_run / 2)
        counts: Floats = np.ceil(beyond / run)
        return counts * self._rough.extra

    def _likely_towers(self) -> Floats:
        """By leg. One that is not spotted is hoped to do nearly as well as the best line."""
        pool, lengths = self._pool, self._pool.legs.lengths
        spent = np.interp(pool.points.keys, self._line.keys, self._spent)
        along = np.interp(pool.points.keys, self._line.keys, stations_of(self._line.places))
        tails, heads = pool.legs.tails, pool.legs.heads
        rates = (spent[heads] - spent[tails]) / np.maximum(along[heads] - along[tails], 1e-9)
        likely = np.maximum(_HOPE * rates * lengths - self._rough.price, 0) + self._run_towers(
            lengths
        )
        known = np.flatnonzero(pool.legs.stride > 0)
        likely[known] = pool.tower_costs(known)
        return likely

    def _spot_roughly(self, chosen: Ints, progress: Progress) -> None:
        if len(chosen):
            places, legs = self._pool.points.places, self._pool.legs
            ends = places[legs.tails[chosen]], places[legs.heads[chosen]]
            found = self._rough.costs(*ends, self._stride, progress)
            legs.towers[chosen], legs.tail_heights[chosen] = found
            legs.stride[chosen] = self._stride

    def _follow(self, legs: Ints) -> None:
        pool = self._pool
        self._line = Points._make(each[np.append(0, pool.legs.heads[legs])] for each in pool.points)
        costs = (
            pool.tower_costs(legs) + self._rough.price - self._run_towers(pool.legs.lengths[legs])
        )
        self._spent = np.append(0, np.cumsum(costs))

    def _prune(self) -> None:
        pool = self._pool
        best = pool.least_into(pool.through_costs(self._likely_towers()))
        best[np.isin(pool.points.keys, self._line.keys)] = -np.inf
        ranked = np.argsort(best, kind="stable")[: _KEPT * len(self._line.keys)]
        pool.keep_points(np.sort(ranked))


def _costs_between(vertices: Floats, towers: Spotting) -> Floats:
    """By section: what the towers between its two ends cost."""
    at_vertices = stations_of(vertices) * towers.profile.cell_size
    ends = np.searchsorted(towers.stations, at_vertices - 0.01)
    before = np.append(0, np.cumsum([tower.cost for tower in towers.towers]))
    costs: Floats = before[ends[1:]] - before[ends[:-1] + 1]
    return costs
