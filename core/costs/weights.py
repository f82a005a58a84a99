"""Preferences: they steer every search, and never reach the money."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..common.arrays import Floats, Ints, Mask
from ..common.language import tr
from .charges import WEIGHT, Charge, Key
from .shapes import Region
from .terms import Measured
from .zones import ClaimedZone, Zone

LEAST_WEIGHT = -80.0  # per cent: weights add down to this, so that no land is free


@dataclass(frozen=True, eq=False)
class Weight:
    """So many per cent of the base cost, per km in some cells."""

    key: Key
    name: str
    cells: ClaimedZone  # whose rate is that percentage

    @classmethod
    def from_mask(cls, name: str, percent: float, mask: Mask, source: str = "") -> Weight:
        return cls(Key(WEIGHT, source or name), name, ClaimedZone.from_mask(name, percent, mask))

    @property
    def price(self) -> float:
        return self.cells.rate

    def at(self, percent: float) -> Weight:
        return replace(self, cells=self.cells.at(percent))

    def shaped(self, region: Region | None) -> Weight:
        """For reports to measure. It steers by its cells all the same."""
        return replace(self, cells=self.cells.shaped(region))

    def scaled(self, factor: float) -> Weight:
        return self.at(self.price * factor)

    def charges(self, line: Measured) -> Iterator[Charge]:
        """As if there were no floor. `Preferences` charges the difference."""
        km = float(line.km[self.cells.covers(*line.cells)].sum())
        score = km * self.price * line.base_cost / 100
        yield Charge(self.key, self.name, km, "km", score, self.name, tr("Preferences"), False)


@dataclass(frozen=True, eq=False)
class Preferences(Zone):
    """All of a model's weights together, as the searches see them."""

    weights: tuple[Weight, ...]
    base_cost: float

    @classmethod
    def of(cls, weights: tuple[Weight, ...], base_cost: float) -> Preferences:
        return cls(Key(WEIGHT), tr("Preferences"), False, weights, base_cost)

    def covers(self, rows: Ints, columns: Ints) -> Mask:
        covered: Mask = self._percents(rows, columns) != 0
        return covered

    def rates(self, rows: Ints, columns: Ints) -> Floats:
        return self._in_money(self._percents(rows, columns))

    def add_to(self, rates: Floats, rows: slice) -> None:
        percents = np.zeros_like(rates)
        for weight in self.weights:
            weight.cells.add_to(percents, rows)
        rates += self._in_money(percents)

    def charges(self, line: Measured) -> Iterator[Charge]:
        """What the floor takes back from the weights' own charges."""
        under = np.maximum(LEAST_WEIGHT - self._percents(*line.cells), 0)
        score = float((line.km * under).sum()) * self.base_cost / 100
        yield Charge(self.key, self.name, None, "", score, self.name, self.name, False)

    def _percents(self, rows: Ints, columns: Ints) -> Floats:
        percents = np.zeros(np.shape(rows))
        for weight in self.weights:
            percents += weight.cells.rates(rows, columns)
        return percents

    def _in_money(self, percents: Floats) -> Floats:
        rates: Floats = np.maximum(percents, LEAST_WEIGHT) * (self.base_cost / 100)
        return rates
