"""Moves, adds and drops angle points so that the line costs less with its towers. A heuristic.

Each round scatters new points around the best line so far, nearer than the round before, and
joins them to the points that have done well. Wires are priced on all those sections, and towers
are spotted roughly on the most promising. The cheapest lines are then spotted in earnest, so what
comes out keeps every rule and is never dearer than what went in.

The work is fixed by the line's length, never by the clock, so every machine gives the same line.
"""

from __future__ import annotations

import numpy as np

from ..alignment.polish import disc
from ..alignment.sections import Sections
from ..common.arrays import Floats, Ints, Mask, expand, stations_of
from ..common.errors import RulesError
from ..common.progress import Progress, nth, part
from ..costs.charges import Key
from ..costs.items import PerKm
from ..spotting import Spotting, spot_towers
from ..spotting.assessment import IN_LINE
from ..spotting.estimate import tangent_allowance
from ..spotting.rough import RoughSpotter
from ..spotting.ruling import likely_ruling_span
from .brief import Brief
from .refine_pool import Points, Pool

_ROUNDS = 20
_WIDEST, _NARROWEST = 2.5, 0.08  # the first and last round's radius, in longest spans
_FINE_ROUNDS = 7  # the last ones spot on every site, and the others on every second
_AROUND, _BETWEEN = 14, 8  # new points in a round: at an angle point, and along a section
_KEPT = 16  # points that go on to the next round, for each angle point
_REACH = 2.3  # a new section may replace this many of the best line's
_EFFORT = 70.0  # in a round, towers are spotted on this many times the line's length
_FINALISTS = 2
_MOST_BARREN_ROUNDS = 6
_TRIED_LINE_TOLL, _FAILED_LINE_TOLL = 1 / 16, 1 / 4  # in towers, on each section of a finalist


def refined(
    brief: Brief, vertices: Floats, towers: Spotting | None, progress: Progress
) -> Spotting | None:
    """`towers` are those along the alignment `vertices`, if it takes any."""
    search = _Search(brief, vertices, towers, part(progress, 0, 0))
    rounds, last = part(progress, 0, 0.9), part(progress, 0.9, 1)
    done = barren = 0
    while done < _ROUNDS:
        radius = _WIDEST * (_NARROWEST / _WIDEST) ** ((done + barren / 2) / (_ROUNDS - 1))
        is_fine = done >= _ROUNDS - _FINE_ROUNDS or barren > 0
        search.scatter(radius, done + barren, nth(rounds, 3 * done, 3 * _ROUNDS))
        if search.choose(1 if is_fine else 2, nth(rounds, 3 * done + 1, 3 * _ROUNDS)):
            done += 1
        elif (barren := barren + 1) == _MOST_BARREN_ROUNDS:
            break
    for index in range(_FINALISTS):
        towers = better(towers, search.spot_best(nth(last, index, _FINALISTS)))
    return towers


def better(one: Spotting | None, other: Spotting | None) -> Spotting | None:
    """That of the lower score. Towers with an estimate beat those with none."""
    found = [towers for towers in (one, other) if towers]
    return min(found, key=lambda towers: (towers.estimate is None, towers.score), default=None)


class _Search:
    def __init__(
        self, brief: Brief, vertices: Floats, towers: Spotting | None, progress: Progress
    ) -> None:
        model, self._brief = brief.model, brief
        allowance = tangent_allowance(model, brief.spans)
        in_base_cost = min(allowance, model.base_cost)
        wires = model.with_terms(PerKm(Key("tangent towers"), "", -in_base_cost))
        # Per km: what is left of the allowance where a cost raster is the rate.
        self._rebate = allowance - in_base_cost
        self._sections = Sections(wires, brief.sections, progress, by_shapes=True)
        ruling = likely_ruling_span(model.towers, brief.spans)
        if towers:
            ruling = float(np.median(towers.hanging.ruling_spans))
        self._rough = RoughSpotter(model, brief.spans, ruling)
        self._line = _first_line(brief, vertices, towers)
        self._pool = Pool(self._line, model.towers, self._rough.height_costs)
        self._join(np.ones(len(self._line.keys), np.bool_), progress)
        # What the best line's towers add up to, at each of its points.
        self._spent = self._line.keys * model.cell_size / 1000 * allowance
        self._stride = 1

    def scatter(self, radius: float, phase: int, progress: Progress) -> None:
        """`radius` is in longest spans."""
        reach = radius * self._brief.spans.max_span / self._brief.model.cell_size
        places, keys = _scattered(self._line, reach, phase)
        usable = self._sections.takes_tower(places)
        self._join(self._pool.add_points(places[usable], keys[usable]), progress)

    def choose(self, stride: int, progress: Progress) -> bool:
        """Spot the most promising sections, and say whether they make a line."""
        pool, self._stride = self._pool, stride
        for half in range(2):  # what the first half shows steers the second
            through = pool.through_costs(self._likely_towers())
            waiting = np.flatnonzero((pool.legs.stride != stride) & np.isfinite(through))
            waiting = waiting[np.argsort(through[waiting], kind="stable")]
            effort = _EFFORT / 2 * self._line.keys[-1] * stride / 2
            count = np.searchsorted(np.cumsum(pool.legs.lengths[waiting]), effort) + 1
            self._spot_roughly(
                np.union1d(waiting[:count], self._own_legs()), nth(progress, half, 2)
            )
        legs = pool.cheapest_line(self._spotted())
        if len(legs):
            self._follow(legs)
        self._prune()
        return len(legs) > 0

    def spot_best(self, progress: Progress) -> Spotting | None:
        """Towers in earnest on the line that looks cheapest, if they keep every rule.

        Its sections then cost a little more, so that the next call tries another line.
        """
        pool, brief = self._pool, self._brief
        legs = pool.cheapest_line(self._spotted())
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
        wires = self._sections.costs(starts, ends, fixed, budgets, progress)
        lengths = np.hypot(*(ends - starts).T)
        km = lengths * self._brief.model.cell_size / 1000
        self._pool.add_legs(tails, heads, lengths, wires - self._rebate * km)

    def _run_towers(self, lengths: Floats) -> Floats:
        """What the strain towers that MAX_RUN asks for would add."""
        rules = self._brief.spans
        beyond = np.maximum(lengths * self._brief.model.cell_size - rules.max_run, 0)
        run = max(rules.max_run - rules.max_span / 3, rules.max_run / 2)
        counts: Floats = np.ceil(beyond / run)
        return counts * self._rough.extra

    def _likely_towers(self) -> Floats:
        """By leg. One that is not spotted is hoped to do as well as the best line beside it."""
        pool, lengths = self._pool, self._pool.legs.lengths
        spent = np.interp(pool.points.keys, self._line.keys, self._spent)
        along = np.interp(pool.points.keys, self._line.keys, stations_of(self._line.places))
        tails, heads = pool.legs.tails, pool.legs.heads
        rates = (spent[heads] - spent[tails]) / np.maximum(along[heads] - along[tails], 1e-9)
        likely = np.maximum(rates * lengths - self._rough.price, 0) + self._run_towers(lengths)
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


def _first_line(brief: Brief, vertices: Floats, towers: Spotting | None) -> Points:
    """The alignment's points, and its other strain towers, where a turn costs nothing."""
    keys, size = stations_of(vertices), brief.model.cell_size
    is_stop, at = np.zeros(len(keys), np.bool_), 0
    for stop in brief.stops[:-1]:
        at += int(np.hypot(*(vertices[at:] - stop).T).argmin())
        is_stop[at] = True
    is_stop[-1] = True
    line = list(zip(keys.tolist(), vertices.tolist(), is_stop.tolist()))
    apart = max(brief.sections.min_section, brief.spans.min_span, 1.0) / size
    if towers:
        strain = towers.hanging.is_strain
        for key, place in zip(towers.stations[strain] / size, towers.points[strain].tolist()):
            if all(abs(key - other) > apart for other, _, _ in line):
                line.append((key, place, False))
    keys, places, is_stop = map(np.array, zip(*sorted(line)))
    return Points(places, keys, is_stop)


def _scattered(line: Points, radius: float, phase: int) -> tuple[Floats, Floats]:
    """New places, and their keys."""
    steps = np.diff(line.places, axis=0)
    directions = steps / np.hypot(*steps.T)[:, None]
    stop_keys, places, keys = line.keys[line.is_stop], [], []

    def add(place: Floats, key: Floats, offsets: Floats, direction: Floats, section: int) -> None:
        key = key + (offsets * direction).sum(axis=1)
        after = np.searchsorted(stop_keys, line.keys[section], side="right")
        inside = (stop_keys[after - 1] < key) & (key < stop_keys[after])
        places.append((place + offsets)[inside])
        keys.append(key[inside])

    for index, (step, direction) in enumerate(zip(steps, directions)):
        shares = 0.05 + 0.9 * ((phase * 0.618034 + np.arange(_BETWEEN) / _BETWEEN) % 1)
        along = line.keys[index] + shares * (line.keys[index + 1] - line.keys[index])
        offsets = disc(_BETWEEN, radius, phase + index)
        add(line.places[index] + shares[:, None] * step, along, offsets, direction, index)
        if not line.is_stop[index]:
            # Sliding along a section keeps that section clear of whatever it only just misses.
            slides = (
                radius * (0.3 + 0.7 * (phase * 0.618034 % 1)) * directions[index - 1 : index + 1]
            )
            offsets = np.vstack([slides, -slides, disc(_AROUND - 4, radius, phase + index)])
            mean = (direction + directions[index - 1]) / 2
            add(line.places[index], line.keys[index], offsets, mean, index)
    return np.concatenate(places), np.concatenate(keys)
