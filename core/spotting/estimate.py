"""What a line costs with its real towers."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..common.arrays import Floats, Ints
from ..common.language import tr
from ..costs.pricing import Charge, Route
from ..costs.surface import CostSurface
from ..costs.zones import RasterZone
from .rules import SpanRules


@dataclass(frozen=True)
class Estimate:
    """The parts add up to `total`."""

    wires: float  # the base cost, less the tangent towers that it includes
    towers: tuple[Charge, ...]  # by type, with their count
    extra_height: float
    zones: tuple[Charge, ...]
    crossings: tuple[Charge, ...]

    @property
    def total(self) -> float:
        charges = self.towers + self.zones + self.crossings
        return self.wires + self.extra_height + sum(charge.cost for charge in charges)


def tangent_allowance(surface: CostSurface, rules: SpanRules) -> float:
    """What the rate includes for tangent towers, per km over the ground."""
    return surface.towers.types[0].cost / rules.typical_span * 1000


def estimate_of(
    surface: CostSurface, line: Route, kinds: Ints, height_costs: Floats, rules: SpanRules
) -> Estimate | str:
    """The estimate, or why there is none. With no base cost, a cost raster is the rate."""
    rated, zones = line.breakdown.terrain + line.breakdown.slope, []
    for zone, charge in zip(surface.zones, line.breakdown.zones):
        if isinstance(zone, RasterZone) and not surface.base_cost:
            rated += charge.cost
        else:
            zones.append(charge)
    allowance = tangent_allowance(surface, rules)
    wires = rated - allowance * line.length_3d_km
    if wires < -1e-12 * rated:
        return tr(
            "There is no estimate: a tangent tower every {span:g} m costs {allowance:,.0f} per km, "
            "more than the rate of {rate:,.0f} that is meant to include it. Check BASE_COST, "
            "TOWER_TYPES and TYPICAL_SPAN.",
            span=rules.typical_span,
            allowance=allowance,
            rate=rated / line.length_3d_km,
        )
    counts = np.bincount(kinds, minlength=len(surface.towers.types)).tolist()
    towers = [Charge(t.name, n, n * t.cost) for t, n in zip(surface.towers.types, counts)]
    extra_height = float(height_costs.sum())
    return Estimate(wires, tuple(towers), extra_height, tuple(zones), line.breakdown.crossings)
