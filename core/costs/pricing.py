"""The price of any polyline. Every route that the plugin reports is priced here."""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import accumulate

import numpy as np

from ..common.arrays import (
    Floats,
    Ints,
    Mask,
    cells_of,
    ends_and_bends,
    expand,
    leg_lengths,
    pairwise,
)
from ..common.errors import RoutingError
from ..common.language import tr
from .cable import joined_charges
from .charges import CABLE, OVERHEAD, TOWER, Charge, Key, billed, total_of, zone_charge
from .land import trespasses
from .legs import SLIVER, ground_lengths, pieces_on_grid, squeezes, step_counts
from .model import BASE_KEY, CostModel
from .stretches import Stretches
from .terms import Measured
from .turns import deflections_of

_LEAST_KM = 1e-5  # less than this comes of crossing a line that has no width


@dataclass(frozen=True, eq=False)
class Route:
    """A priced line. `vertices` are (row, column), with cell centres at whole numbers.

    `turn_cost`, and so `cost`, is infinite if the line turns more than any tower type allows.
    """

    method: str
    vertices: Floats = field(repr=False)
    line_cost: float
    turn_cost: float
    length_km: float
    length_3d_km: float
    angle_points: int
    max_angle: float
    forbidden_km: float  # by true shapes
    squeezes: int = field(repr=False)  # diagonal passes between two forbidden cells
    charges: tuple[Charge, ...] = field(repr=False)  # the billed ones add up to `cost`
    parts: tuple[Route, ...] = field(default=(), repr=False)  # if it has cable: see `stretches`
    mode: str = field(default=OVERHEAD, repr=False)  # of a stretch

    @property
    def stretches(self) -> tuple[Route, ...]:
        """In order, each wholly overhead or wholly cable."""
        return self.parts or (self,)

    @property
    def buried(self) -> Mask:
        """By leg: whether it is cable."""
        legs = [len(each.vertices) - 1 for each in self.stretches]
        return np.repeat([each.mode == CABLE for each in self.stretches], legs)

    @property
    def cable_km(self) -> float:
        """In plan."""
        return sum((each.length_km for each in self.stretches if each.mode == CABLE), 0.0)

    @property
    def cable_stations_km(self) -> list[tuple[float, float]]:
        """Where each cable starts and ends."""
        ends = pairwise(accumulate((each.length_km for each in self.stretches), initial=0.0))
        return [own for own, each in zip(ends, self.stretches) if each.mode == CABLE]

    @property
    def transitions(self) -> int:
        return len(self.stretches) - 1

    @property
    def cost(self) -> float:
        return self.line_cost + self.turn_cost

    @property
    def steering(self) -> float:
        """What the terms that only steer add to its cost in a search."""
        return total_of(charge for charge in self.charges if not charge.billed)

    @property
    def score(self) -> float:
        """What the searches minimise."""
        return self.cost + self.steering

    @property
    def cells(self) -> Ints:
        """The (row, column) of the cell at each step along the route, ends included."""
        tails, heads = self.vertices[:-1], self.vertices[1:]
        counts = step_counts(tails, heads)
        leg, place = expand(counts)
        steps = tails[leg] + ((heads - tails) / counts[:, None])[leg] * place[:, None]
        return cells_of(np.concatenate([steps, heads[-1:]]))


def price_line(model: CostModel, vertices: Floats, method: str) -> Route:
    """Price a polyline. Forbidden ground pays its other rates and counts in `forbidden_km`."""
    vertices = without_repeats(np.asarray(vertices, dtype=np.float64))
    if len(vertices) < 2:
        raise RoutingError(tr("A line needs two distinct points."))
    tails, heads = vertices[:-1], vertices[1:]
    km_per_cell = model.cell_size / 1000
    length_km = float(leg_lengths(vertices).sum()) * km_per_cell
    length_3d_km = float(ground_lengths(model.elevation, model.cell_size, tails, heads).sum())
    length_3d_km /= 1000

    pieces, off_grid = pieces_on_grid(model.shape, tails, heads)
    km, cells = pieces.length * km_per_cell, (pieces.row, pieces.column)
    forbidden_km = float(km[np.isinf(model.additional_cost[cells])].sum())
    if any(zone.rate == np.inf for zone in model.shaped_zones):
        forbidden_km = sum(each.length for each in trespasses(model, tails, heads)) / 1000
    counts = np.bincount(
        model.crossings.along(vertices).owner, minlength=len(model.crossings.lines)
    )
    by_key = {lines.key: count for lines, count in zip(model.crossings.lines, counts.tolist())}
    measured = Measured(vertices, length_km, length_3d_km, cells, km, by_key, model.base_cost)
    of_terms = [charge for term in model.charged for charge in term.charges(measured)]
    flat, sloped = model.base_cost * length_km, model.base_cost * length_3d_km
    deflections = deflections_of(vertices)
    turn_cost = float(model.towers.turn_costs(deflections).sum())
    charges = (
        Charge.sole(BASE_KEY, tr("Terrain: base cost × plan length"), flat),
        Charge.sole(BASE_KEY, tr("Slope"), sloped - flat),
        *of_terms,
        Charge.sole(Key(TOWER), tr("Angle towers"), turn_cost),
    )
    return Route(
        method=method,
        vertices=vertices,
        line_cost=max(sloped + total_of(billed(of_terms)), 0.0),
        turn_cost=turn_cost,
        length_km=length_km,
        length_3d_km=length_3d_km,
        angle_points=int(np.count_nonzero(model.towers.is_angle_point(deflections))),
        max_angle=round(float(deflections.max(initial=0)), 6),
        forbidden_km=forbidden_km + float(off_grid.length.sum()) * km_per_cell,
        squeezes=len(squeezes(pieces, model.additional_cost)),
        charges=charges,
    )


def true_charges(model: CostModel, route: Route) -> list[Charge]:
    """The route's charges, with each vector row measured on its true shapes and not its cells."""
    if route.parts:
        own = [true_charges(model.modes[each.mode == CABLE], each) for each in route.parts]
        return joined_charges(model, own)
    tails, heads = route.vertices[:-1], route.vertices[1:]
    _, outside = pieces_on_grid(model.shape, tails, heads)
    off_grid = Stretches.of_pieces(outside, outside.length > 0, tails, heads)
    leg_km, measured = leg_lengths(route.vertices) * model.cell_size / 1000, {}
    for zone in model.shaped_zones:
        shares = zone.along(tails, heads).without(off_grid).shares(len(tails))
        km = float((shares * leg_km).sum())
        km = km if km > _LEAST_KM else 0.0
        cost = 0.0 if zone.rate == np.inf else km * zone.rate
        measured[zone.key] = zone_charge(zone.key, zone.name, km, cost, zone.billed)
    return [measured.get(charge.key, charge) for charge in route.charges]


def without_repeats(vertices: Floats, within: float = 10 * SLIVER) -> Floats:
    kept: Floats = vertices[np.concatenate([[True], leg_lengths(vertices) > within])]
    return kept


def price_path(model: CostModel, cells: Ints, method: str) -> Route:
    """Price a path through neighbouring cells, keeping only its ends and bends as vertices."""
    return price_line(model, cells[ends_and_bends(cells)].astype(np.float64), method)


def deflection_shares(route: Route) -> Floats:
    """The share of a route's steps that end in a turn of 0°, up to 45°, up to 90°, and more."""
    classes = np.searchsorted([1e-6, 45 + 1e-6, 90 + 1e-6], deflections_of(route.vertices))
    counts = np.bincount(classes, minlength=4).astype(np.float64)
    joints = max(len(route.cells) - 2, 1)
    counts[0] = joints - counts[1:].sum()
    return counts / joints


def loops_over_itself(route: Route) -> bool:
    """Whether a grid route visits a cell twice, or crosses its own diagonal."""
    cells = route.cells
    places = np.concatenate([2 * cells, cells[1:] + cells[:-1]])  # cells and mid-moves
    keys = places[:, 0] * (places[:, 1].max() + 1) + places[:, 1]
    return len(np.unique(keys)) < len(keys)
