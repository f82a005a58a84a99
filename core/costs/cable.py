"""Cable's side of the cost model: a second model, which shares the overhead line's terms."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from ..common.language import tr
from ..common.progress import Progress, unreported
from .charges import CABLE, TRANSITION, Charge, Key
from .items import PaidPerTower, PerKm
from .model import Cable, CostModel
from .terms import Measured, Term
from .zones import RasterZone

CABLE_KEY, TRANSITION_KEY = Key(CABLE), Key(TRANSITION)


class CablePrices(NamedTuple):
    per_km: float  # over the ground
    transition: float = 0.0  # for each change between overhead line and cable
    shortest: float = 0.0  # metres in plan: the alignment has no shorter cable


@dataclass(frozen=True, eq=False)
class _Trench(PerKm):
    """Takes the place of the base cost, which stays in the model as the measure of weights."""

    base_cost: float

    @property
    def per_km(self) -> float:
        return self.price - self.base_cost

    def charges(self, line: Measured) -> Iterator[Charge]:
        km = line.length_3d_km
        yield _charge(self.key, self.name, km, tr("km along the ground"), km * self.price)


def by_cable(name: str) -> str:
    """The name of what a row asks of cable alone."""
    return tr("{name}, by cable", name=name)


def with_cable(
    model: CostModel,
    prices: CablePrices,
    spared: Collection[Key] = (),
    own: Sequence[Term] = (),
    progress: Progress = unreported,
) -> CostModel:
    """Cable pays its `own` terms, and the model's but for those `spared` and those for towers.

    With no base cost, a cost raster is the overhead line's rate, so cable keeps only its bans.
    """
    shared = [
        term.scaled(0) if isinstance(term, RasterZone) and not model.base_cost else term
        for term in model.terms
        if term.key not in spared and not isinstance(term, PaidPerTower)
    ]
    trench = _Trench(CABLE_KEY, tr("Cable"), prices.per_km, model.base_cost)
    buried = model.with_only([trench, *shared, *own])
    if "additional_cost" not in vars(buried):
        buried = buried.ready(progress)
    return model.with_cable(Cable(buried, prices.transition, prices.shortest))


def joined_charges(model: CostModel, stretches: Sequence[Iterable[Charge]]) -> list[Charge]:
    """Those of a mixed line, from those of its stretches. Like charges are added up."""
    sums: dict[tuple[Key, str], Charge] = {}
    for charge in (charge for stretch in stretches for charge in stretch):
        name = charge.key, charge.label
        if name in sums:
            before = sums[name]
            amount = None if charge.amount is None else charge.amount + (before.amount or 0)
            sums[name] = replace(charge, amount=amount, cost=charge.cost + before.cost)
        else:
            sums[name] = charge
    count = len(stretches) - 1
    cost = count * model.underground.transition_cost
    transitions = _charge(TRANSITION_KEY, tr("Transitions"), count, tr("transitions"), cost)
    return [*sums.values(), transitions]


def _charge(key: Key, name: str, amount: float, unit: str, cost: float) -> Charge:
    return Charge(key, name, amount, unit, cost, name, tr("Underground cable"))
