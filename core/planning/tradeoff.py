"""Every route that is the cheapest at some rate of one row.

A route's cost is a straight line in that rate, so the least cost is the lower envelope of such
lines. A search where two known lines meet either finds a line below them or proves that corner.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple, cast

import numpy as np

from ..common.arrays import Cell, Floats, pairwise
from ..common.progress import Progress, nth, part
from ..costs.charges import Key
from ..costs.model import CostModel
from ..costs.pricing import Route, price_line
from ..costs.zones import ClaimedZone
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
    other_cost: float  # all but the row's rate


class Tradeoff(NamedTuple):
    steps: list[Step]  # by rising rate
    doubt: float  # if cut short: at no rate is a missing route cheaper by more than this; else 0


class _Line(NamedTuple):
    vertices: Floats
    km: float
    other_cost: float

    def at(self, rate: float) -> float:
        return self.other_cost + rate * self.km

    def meets(self, later: _Line) -> float:
        return (later.other_cost - self.other_cost) / (self.km - later.km)


def trade_off(
    model: CostModel, key: Key, ends: Sequence[Cell], most: int, progress: Progress
) -> Tradeoff:
    """For the zone of this `key`, which is not a ban, in at most `most` routes: two or more.

    Rates start at 0, or as low as another row's discount allows.
    """
    curve = _Curve(model, key, ends, progress, searches=2 * most)
    first = curve.search(curve.lowest)
    curve.add(first)
    if first.km > _SAME_KM:
        highest = _PROHIBITIVE * max(first.at(curve.lowest), 1) / (model.cell_size / 1000)
        curve.add(curve.search(highest))
        own = cast(ClaimedZone, model.term(key)).rate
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
    steps = [
        Step(price_line(model, line.vertices, "AQSPP"), *span, line.km, line.other_cost)
        for line, span in zip(curve.lines, pairwise(rates))
    ]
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
        free = self._repricer.least_rate(self._factors(0))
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
        other_cost = float(self._repricer.shares(route) @ self._factors(0))
        km = next(charge.amount or 0.0 for charge in route.charges if charge.key == self._key)
        line = _Line(route.vertices, km, other_cost)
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


def _dips_below(line: _Line, earlier: _Line, later: _Line) -> bool:
    rate = earlier.meets(later)
    return line.at(rate) < earlier.at(rate) * (1 - TIE)
