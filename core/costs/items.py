"""What a project pays beside wires, towers and constraints: land, access, losses and mark-ups.

A route has no towers yet, so it pays for them at the typical span. The estimate then settles
each of these terms on the real towers.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol, runtime_checkable

import numpy as np

from ..common.arrays import Floats, Ints, Mask
from ..common.language import tr
from .charges import ITEM, SITE, Charge, Key
from .shapes import Region
from .terms import Measured, Term
from .zones import ClaimedZone, Zone

BASES = ("km", "hectare", "tower", "lump", "percent")


class Settlement(NamedTuple):
    """What is known of a line once it has towers."""

    towers: Floats  # (row, column)
    above: float  # the sum of the estimate so far


@runtime_checkable
class Settled(Protocol):
    """A term that the estimate charges afresh."""

    def settle(self, line: Settlement) -> Charge: ...


@runtime_checkable
class PaidPerTower(Protocol):
    def at_sites(self, points: Floats) -> Floats:
        """What a tower would pay at each (row, column)."""


@dataclass(frozen=True, eq=False)
class Item:
    key: Key
    name: str
    price: float

    def scaled(self, factor: float) -> Item:
        return replace(self, price=self.price * factor)

    def charges(self, line: Measured) -> Iterator[Charge]:
        yield from ()


@dataclass(frozen=True, eq=False)
class PerKm(Item):
    """Per km over the ground, as the base cost is."""

    @property
    def per_km(self) -> float:
        return self.price

    def charges(self, line: Measured) -> Iterator[Charge]:
        yield _charge(self, line.length_3d_km, "km", line.length_3d_km * self.per_km)


@dataclass(frozen=True, eq=False)
class PerTower(PerKm):
    towers_per_km: float  # typically

    @property
    def per_km(self) -> float:
        return self.price * self.towers_per_km

    def at_sites(self, points: Floats) -> Floats:
        return np.full(len(points), self.price)

    def settle(self, line: Settlement) -> Charge:
        return _charge(self, len(line.towers), tr("towers"), len(line.towers) * self.price)


class Lump(Item):
    def settle(self, line: Settlement) -> Charge:
        return _charge(self, None, "", self.price)


class Percentage(Item):
    def settle(self, line: Settlement) -> Charge:
        return _charge(self, self.price, "%", line.above * self.price / 100)


@dataclass(frozen=True, eq=False)
class PerHectare(Zone):
    """Of the right of way, in plan. So it is a zone, which covers every cell."""

    rate: float
    width: float  # metres

    @property
    def price(self) -> float:
        return self.rate

    def covers(self, rows: Ints, columns: Ints) -> Mask:
        return np.ones(np.shape(rows), np.bool_)

    def rates(self, rows: Ints, columns: Ints) -> Floats:
        return np.full(np.shape(rows), self.rate * self.width / 10)

    def add_to(self, rates: Floats, rows: slice) -> None:
        rates += self.rate * self.width / 10

    def scaled(self, factor: float) -> PerHectare:
        return replace(self, rate=self.rate * factor)

    def charges(self, line: Measured) -> Iterator[Charge]:
        hectares = line.length_km * self.width / 10
        yield _charge(self, hectares, "ha", hectares * self.rate)


@dataclass(frozen=True, eq=False)
class TowerGround(Zone):
    """Ground on which each tower pays `cost`, as for foundations in wetland."""

    cost: float
    towers_per_km: float  # typically
    cells: ClaimedZone

    @classmethod
    def from_mask(
        cls, name: str, cost: float, typical_span: float, mask: Mask, source: str = ""
    ) -> TowerGround:
        """`typical_span` is in metres."""
        cells = ClaimedZone.from_mask(name, 0.0, mask)
        return cls(Key(SITE, source or name), name, True, cost, 1000 / typical_span, cells)

    @property
    def price(self) -> float:
        return self.cost

    def covers(self, rows: Ints, columns: Ints) -> Mask:
        return self.cells.covers(rows, columns)

    def rates(self, rows: Ints, columns: Ints) -> Floats:
        return self._per_km.rates(rows, columns)

    def add_to(self, rates: Floats, rows: slice) -> None:
        self._per_km.add_to(rates, rows)

    def scaled(self, factor: float) -> TowerGround:
        return replace(self, cost=self.cost * factor)

    def shaped(self, region: Region | None) -> TowerGround:
        return replace(self, cells=self.cells.shaped(region))

    def holds(self, points: Floats) -> Mask:
        return self.cells.holds(points)

    def at_sites(self, points: Floats) -> Floats:
        return np.where(self.holds(points), self.cost, 0.0)

    def charges(self, line: Measured) -> Iterator[Charge]:
        km = float(line.km[self.covers(*line.cells)].sum())
        yield self._charge(km, "km", km * self._per_km.rate)

    def settle(self, line: Settlement) -> Charge:
        count = int(self.holds(line.towers).sum())
        return self._charge(count, tr("towers"), count * self.cost)

    @property
    def _per_km(self) -> ClaimedZone:
        return self.cells.at(self.cost * self.towers_per_km)

    def _charge(self, amount: float, unit: str, cost: float) -> Charge:
        label = tr("{name}: towers", name=self.name)
        return Charge(self.key, self.name, amount, unit, cost, label, tr("Tower sites"))


def cost_item(
    number: int, name: str, basis: str, rate: float, right_of_way: float, typical_span: float
) -> Term:
    """The term for one row of COST_ITEMS. `basis` is one of BASES, and lengths are in metres."""
    key = Key(ITEM, f"item {number}")
    if basis == "hectare":
        return PerHectare(key, name, True, rate, right_of_way)
    if basis == "tower":
        return PerTower(key, name, rate, 1000 / typical_span)
    return {"km": PerKm, "lump": Lump, "percent": Percentage}[basis](key, name, rate)


def _charge(term: Term, amount: float | None, unit: str, cost: float) -> Charge:
    return Charge(term.key, term.name, amount, unit, cost, term.name, tr("Cost items"))
