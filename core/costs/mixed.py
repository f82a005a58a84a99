"""The price of a line that is partly or wholly cable."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..common.arrays import Floats, Ints, Mask, ends_and_bends, pairwise
from .cable import joined_charges
from .charges import BASE, CABLE, TOWER, billed, total_of
from .model import CostModel
from .pricing import Route, price_line


def stretches_of(buried: Mask) -> list[slice]:
    """The vertices of each run of legs in one mode. Two that follow each other share one."""
    changes = np.flatnonzero(np.diff(buried)) + 1
    return [slice(a, b + 1) for a, b in pairwise([0, *changes.tolist(), len(buried)])]


def price_mixed(model: CostModel, vertices: Floats, buried: Mask, method: str) -> Route:
    """As `price_line`. `buried` says by leg which are cable. No turn is paid at a transition."""
    if not buried.any():
        return price_line(model, vertices, method)
    parts = [
        (_price_cable if buried[own.start] else price_line)(model, vertices[own], method)
        for own in stretches_of(buried)
    ]
    transitions = (len(parts) - 1) * model.underground.transition_cost
    return Route(
        method=method,
        vertices=np.concatenate([parts[0].vertices, *(part.vertices[1:] for part in parts[1:])]),
        line_cost=sum(part.line_cost for part in parts) + transitions,
        turn_cost=sum(part.turn_cost for part in parts),
        length_km=sum(part.length_km for part in parts),
        length_3d_km=sum(part.length_3d_km for part in parts),
        angle_points=sum(part.angle_points for part in parts),
        max_angle=max(part.max_angle for part in parts),
        forbidden_km=sum(part.forbidden_km for part in parts),
        squeezes=sum(part.squeezes for part in parts),
        charges=tuple(joined_charges(model, [part.charges for part in parts])),
        parts=tuple(parts),
    )


def price_mixed_path(model: CostModel, cells: Ints, buried: Mask, method: str) -> Route:
    """As `price_path`. `buried` is by move."""
    kept = ends_and_bends(cells) | np.pad(np.diff(buried), 1)
    return price_mixed(model, cells[kept].astype(np.float64), buried[kept[:-1]], method)


def repriced(model: CostModel, route: Route) -> Route:
    """The same line, with the same cable, on another model."""
    return price_mixed(model, route.vertices, route.buried, route.method)


def _price_cable(model: CostModel, vertices: Floats, method: str) -> Route:
    route = price_line(model.underground.model, vertices, method)
    charges = tuple(charge for charge in route.charges if charge.key.kind not in (BASE, TOWER))
    return replace(
        route,
        line_cost=max(total_of(billed(charges)), 0.0),
        turn_cost=0.0,
        angle_points=0,
        max_angle=0.0,
        charges=charges,
        mode=CABLE,
    )
