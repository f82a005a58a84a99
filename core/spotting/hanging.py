"""The conductor as it hangs from given towers. Spotting and the check both judge by this."""

from __future__ import annotations

import numpy as np

from ..common.arrays import Floats, Ints, Mask
from ..common.catenary import lift_through, rise_after
from .rules import SpanRules


class Hanging:
    """`stations`, `tops` and `is_strain` are by tower, and the other arrays by span.

    The spans between two strain towers are a run, and share one tension.
    """

    def __init__(self, stations: Floats, tops: Floats, is_strain: Mask, rules: SpanRules) -> None:
        self.stations, self.tops, self.lengths = stations, tops, np.diff(stations)
        self.is_strain = np.pad(is_strain[1:-1], 1, constant_values=True)
        self.run = np.cumsum(self.is_strain[:-1]) - 1
        self.sag = rules.sag(self.lengths, np.diff(tops), self.run)
        self.ruling_spans, self.hot, self.cold = self.sag[:3]

    def span_of(self, stations: Floats) -> Ints:
        """A tower's own station belongs to the span that ends there."""
        return np.searchsorted(self.stations[1:-1], stations).astype(np.int64)

    def conductor_at(self, stations: Floats, cold: bool = False) -> Floats:
        constants, span = self.cold if cold else self.hot, self.span_of(stations)
        lifts = lift_through(self.lengths, np.diff(self.tops), constants)
        rises = rise_after(stations - self.stations[span], lifts[span], constants[span])
        heights: Floats = self.tops[span] + rises
        return heights

    def stations_along_spans(self, count: int = 17) -> Floats:
        """By [span, point]: enough, with both ends, to draw each span as a curve."""
        return np.linspace(self.stations[:-1], self.stations[1:], count, axis=1)

    def wind_spans(self) -> Floats:
        halves: Floats = np.pad(self.lengths, 1) / 2
        return halves[1:] + halves[:-1]

    def weight_spans(self) -> Floats:
        """By tower: the plan distance between the cold low points to either side."""
        return np.diff(np.r_[self.stations[0], self.lowest_stations(), self.stations[-1]])

    def lowest_stations(self) -> Floats:
        """Where the cold conductor's curve is lowest, which may be beyond its span."""
        lifts = lift_through(self.lengths, np.diff(self.tops), self.cold)
        lowest: Floats = self.stations[:-1] - lifts * self.cold
        return lowest

    def runs(self) -> Floats:
        """By run: its length."""
        return np.diff(self.stations[self.is_strain])
