"""Every route that is the cheapest at some rate of one row.

A route's score is a straight line in that rate, so the least score is the lower envelope of such
lines. A search where two known lines meet either finds a line below them or proves that corner.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..common.arrays import Cell, Floats, pairwise, row_bands
from ..common.progress import Progress, nth, part
from ..costs.charges import Key, billed, total_of
from ..costs.model import CostModel
from ..costs.pricing import Route, price_line
from ..costs.weights import LEAST_WEIGHT, Weight
from ..search.routes import checked_stops
from .repricing import TIE, Repricer

_SAME_KM = 1e-9
# At the highest rate searched, one cell of the row costs this many times the whole cheapest route.
_PROHIBITIVE = 1e4
_LOOSEST_BOUND = 1.05  # until the cost has risen so far, a fresh bound takes longer than it saves


class Step(NamedTuple):
    route: Route  # priced at the model's own rate
    rate_from: float
    rate_to: float  # infinite for the last
    row_km: float
    other_cost: float  # all that is billed but the row's rate
    other_score: float  # the same, with the other rows' weights


class Tradeoff(NamedTuple):
    steps: list[Step]  # by rising rate
    doubt: float  # if cut short: at no rate is a missing route cheaper by more than this; else 0


class _Line(NamedTuple):
    vertices: Floats
    km: float
    other_score: float
    slope: float  # of its score, with the rate

    def at(self, rate: float) -> float:
        return self.other_score + rate * self.slope

    def meets(self, later: _Line) -> float:
        return (later.other_score - self.other_score) / (self.slope - later.slope)


def trade_off(
    model: CostModel, key: Key, ends: Sequence[Cell], most: int, progress: Progress
) -> Tradeoff:
    """For the zone of this `key`, which is not a ban, in at most `most` routes: two or more.

    A rate is per km, or for a `Weight` in per cent. Rates start at 0, or as low as the other rows
    allow. For a weight that draws the route, they start at the floor.
    """
    curve = _Curve(model, key, ends, progress, searches=2 * most)
    first = curve.search(curve.lowest)
    curve.add(first)
    if first.km > _SAME_KM:
        highest = _PROHIBITIVE * max(first.at(curve.lowest), 1) / (model.cell_size / 1000)
        highest /= curve.unit
        curve.add(curve.search(highest))
        own = model.term(key).price or 0.0
        if most > 2 and len(curve.lines) > 1 and curve.lowest < own < highest:
            curve.add(curve.search(own))  # so that the study's own route is never cut
    doubt = 0.0
    while gaps := curve.gaps():
        gap, rate = max(gaps)
        known = curve.lines
        curve.add(curve.search(rate))
        if len(curve.lines) > most:
            curve.lines, doubt = known, gap
            break
    rates = [curve.lowest, *curve.corners(), math.inf]
    steps = []
    for line, span in zip(curve.lines, pairwise(rates)):
        route = price_line(model, line.vertices, "AQSPP")
        own_cost = total_of(charge for charge in billed(route.charges) if charge.key == key)
        steps.append(Step(route, *span, line.km, route.cost - own_cost, line.other_score))
    return Tradeoff(steps, doubt)


class _Curve:
    """The envelope of the lines found so far, and the rates at which the least cost is known."""

    def __init__(
        self,
        model: CostModel,
        key: Key,
        ends: Sequence[Cell],
        progress: Progress,
        searches: int,
    ) -> None:
        self._start, self._end = checked_stops(model, ends)
        self._key, self._progress, self._searches = key, progress, searches
        self._repricer = Repricer(model.with_rate(key, 1.0))  # so its factor is its rate
        prices = self._repricer.prices
        self._is_row = np.array([p.key == key for p in prices])
        self._least: dict[float, float] = {}  # by rate searched
        self.lines: list[_Line] = []  # by falling km
        term = model.term(key)
        self.unit = model.base_cost / 100 if isinstance(term, Weight) else 1.0  # per km, at rate 1
        if isinstance(term, Weight):
            self.lowest = _least_weight(model, term)
        else:
            free = self._repricer.least_rate(self._factors(0), part(progress, 0, 0))
            self.lowest = -free if free < -TIE * model.base_cost else 0.0
        self._bound = self._repricer.bound(
            self._factors(self.lowest), self._start, self._end, part(progress, 0, 0)
        )

    def search(self, rate: float) -> _Line:
        step = nth(self._progress, min(len(self._least), self._searches - 1), self._searches)
        costs = [line.at(rate) for line in self.lines]
        is_loose = costs and min(costs) > _LOOSEST_BOUND * self._least[self.lowest]
        bound = None if is_loose else self._bound
        route = self._repricer.cheapest(self._factors(rate), self._start, self._end, step, bound)
        km = next(charge.amount or 0.0 for charge in route.charges if charge.key == self._key)
        at_lowest = float(self._repricer.shares(route).at(self._factors(self.lowest)))
        slope = km * self.unit
        line = _Line(route.vertices, km, at_lowest - self.lowest * slope, slope)
        self._least[rate] = line.at(rate)
        return line

    def add(self, new: _Line) -> None:
        """Keeps only the lines that are the cheapest over some range of rates."""
        if any(self._no_better(new, line) for line in self.lines):
            return
        lines = [line for line in self.lines if not self._no_better(line, new)]
        kept: list[_Line] = []
        for line in sorted([*lines, new], key=lambda line: -line.km):
            while len(kept) > 1 and not _dips_below(kept[-1], kept[-2], line):
                kept.pop()
            kept.append(line)
        self.lines = kept

    def corners(self) -> list[float]:
        return [line.meets(later) for line, later in pairwise(self.lines)]

    def gaps(self) -> list[tuple[float, float]]:
        """For each corner not yet proved: the most that a route could save there, and its rate.

        The least cost is concave, so it is never under the chord between two rates searched.
        """
        rates = sorted(self._least)
        corners = self.corners()
        chords = np.interp(corners, rates, [self._least[rate] for rate in rates]).tolist()
        return [
            (line.at(rate) - chord, rate)
            for line, rate, chord in zip(self.lines, corners, chords)
            if rate not in self._least and chord < line.at(rate) * (1 - TIE)
        ]

    def _no_better(self, line: _Line, other: _Line) -> bool:
        as_dear = line.at(self.lowest) >= other.at(self.lowest) * (1 - TIE)
        return as_dear and line.km >= other.km - _SAME_KM

    def _factors(self, rate: float) -> Floats:
        return np.where(self._is_row, float(rate), 1.0)


def _least_weight(model: CostModel, weight: Weight) -> float:
    """Under this, the floor would bend a route's score somewhere on the row's land."""
    least = math.inf
    for rows in row_bands(model.shape):
        own, others = np.zeros((2, rows.stop - rows.start, model.shape[1]))
        for each in model.weights:
            each.cells.add_to(own if each is weight else others, rows)
        least = min(least, float(others[own != 0].min(initial=math.inf)))
    floor = LEAST_WEIGHT - (least if least < math.inf else 0)
    return floor if weight.price < 0 else max(floor, 0.0)


def _dips_below(line: _Line, earlier: _Line, later: _Line) -> bool:
    rate = earlier.meets(later)
    return line.at(rate) < earlier.at(rate) * (1 - TIE)
