"""What a line costs with its real towers."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..common.arrays import Floats, Ints
from ..common.language import tr
from ..costs.charges import OVERHEAD, TOWER, Charge, Key, billed, total_of, tower_charge
from ..costs.items import Settled, Settlement
from ..costs.model import BASE_KEY, CostModel
from ..costs.pricing import Route, true_charges
from ..costs.zones import RasterZone
from .rules import SpanRules


@dataclass(frozen=True)
class Estimate:
    """Its charges are all billed, and add up to `total`."""

    charges: tuple[Charge, ...]

    @property
    def total(self) -> float:
        return total_of(self.charges)


def tangent_allowance(model: CostModel, rules: SpanRules) -> float:
    """What the rate includes for tangent towers, per km over the ground."""
    return model.towers.ordinary.cost / rules.typical_span * 1000


def estimate_of(
    model: CostModel,
    line: Route,
    points: Floats,
    kinds: Ints,
    height_costs: Floats,
    rules: SpanRules,
) -> Estimate | str:
    """The estimate, or why there is none. With no base cost, a cost raster is the rate.

    `points`, `kinds` and `height_costs` are by tower.
    """
    in_rate = {BASE_KEY}
    if not model.base_cost:
        in_rate |= {zone.key for zone in model.zones if isinstance(zone, RasterZone)}
    charges = [charge for charge in billed(true_charges(model, line)) if charge.key.kind != TOWER]
    rated = total_of(charge for charge in charges if charge.key in in_rate)
    allowance = tangent_allowance(model, rules)
    km = sum((each.length_3d_km for each in line.stretches if each.mode == OVERHEAD), 0.0)
    wires = rated - allowance * km
    if wires < -1e-12 * rated:
        return tr(
            "There is no estimate: a tangent tower every {span:g} m costs {allowance:,.0f} per km, "
            "more than the rate of {rate:,.0f} that is meant to include it. Check BASE_COST, "
            "TOWER_TYPES and TYPICAL_SPAN.",
            span=rules.typical_span,
            allowance=allowance,
            rate=rated / km,
        )
    counts = np.bincount(kinds, minlength=len(model.towers.types)).tolist()
    parts = [
        # The rate, less the tangent towers that it includes.
        Charge.sole(BASE_KEY, tr("Wires"), wires, km, tr("km along the ground")),
        *(
            tower_charge(key, kind.name, count, count * kind.cost)
            for key, kind, count in zip(model.towers.keys, model.towers.types, counts)
        ),
        Charge.sole(Key("height"), tr("Extra height"), float(height_costs.sum())),
    ]
    overhead = in_rate | {term.key for term in model.terms}
    parts += [charge for charge in charges if charge.key not in overhead]  # cable's own
    for term in model.terms:
        if isinstance(term, Settled):
            parts.append(term.settle(Settlement(points, total_of(parts))))
        elif term.key not in in_rate:
            parts += [charge for charge in charges if charge.key == term.key]
    return Estimate(tuple(parts))
