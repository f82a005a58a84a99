"""What a line pays, as one list of charges. Reports and exports loop over it, whatever it holds."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from ..common.language import tr

# The kinds that the searches, or the estimate, must tell from the rest.
BASE, ZONE, CROSSING, TOWER = "base", "zone", "crossing", "tower"
WEIGHT, SITE, ITEM = "weight", "site", "item"
CABLE, TRANSITION = "cable", "transition"
OVERHEAD = "overhead"  # a line's mode, as CABLE is


class Key(NamedTuple):
    """Names one price of a model, and the charges that come of it."""

    kind: str
    source: str = ""  # which of that kind, such as `row 3`


@dataclass(frozen=True)
class Charge:
    """`cost` is paid for `amount` of `unit`. A count is an int, and None has no measure.

    One that is not `billed` only steers: it counts in a score, and never in the money.
    """

    key: Key
    name: str  # its row's or its tower type's own
    amount: float | None
    unit: str
    cost: float
    label: str  # in a list that mixes kinds
    group: str  # for all of its kind together
    billed: bool = True

    @classmethod
    def sole(
        cls, key: Key, name: str, cost: float, amount: float | None = None, unit: str = ""
    ) -> Charge:
        """One that is a group by itself."""
        return cls(key, name, amount, unit, cost, name, name)


def zone_charge(key: Key, name: str, km: float, cost: float, billed: bool = True) -> Charge:
    return Charge(key, name, km, "km", cost, name, tr("Constraints"), billed)


def crossing_charge(key: Key, name: str, count: int, cost: float, billed: bool = True) -> Charge:
    label = tr("{name}: crossings", name=name)
    return Charge(key, name, count, tr("crossings"), cost, label, tr("Crossings"), billed)


def tower_charge(key: Key, name: str, count: int, cost: float) -> Charge:
    label = tr("Towers: {type}", type=name)
    return Charge(key, name, count, tr("towers"), cost, label, tr("Towers"))


def billed(charges: Iterable[Charge]) -> list[Charge]:
    return [charge for charge in charges if charge.billed]


def of_kind(charges: Iterable[Charge], *kinds: str) -> list[Charge]:
    return [charge for charge in charges if charge.key.kind in kinds]


def total_of(charges: Iterable[Charge]) -> float:
    return sum((charge.cost for charge in charges), 0.0)
