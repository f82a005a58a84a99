"""The price of any polyline. Every route that the plugin reports is priced here."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ..common.arrays import Floats, Ints, cells_of, ends_and_bends, expand, leg_lengths
from ..common.errors import RoutingError
from ..common.language import tr
from .crossings import crossed
from .legs import SLIVER, ground_lengths, pieces_on_grid, squeezes, step_counts
from .surface import CostSurface
from .turns import deflections_of


@dataclass(frozen=True)
class Charge:
    """What one constraint adds to a route: over `amount` km, or for `amount` crossings."""

    name: str
    amount: float
    cost: float


@dataclass(frozen=True)
class Breakdown:
    """A route's `line_cost`, split by cause."""

    terrain: float
    slope: float
    zones: tuple[Charge, ...]
    crossings: tuple[Charge, ...]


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
    forbidden_km: float
    squeezes: int = field(repr=False)  # diagonal passes between two forbidden cells
    breakdown: Breakdown = field(repr=False)

    @property
    def cost(self) -> float:
        return self.line_cost + self.turn_cost

    @property
    def cells(self) -> Ints:
        """The (row, column) of the cell at each step along the route, ends included."""
        tails, heads = self.vertices[:-1], self.vertices[1:]
        counts = step_counts(tails, heads)
        leg, place = expand(counts)
        steps = tails[leg] + ((heads - tails) / counts[:, None])[leg] * place[:, None]
        return cells_of(np.concatenate([steps, heads[-1:]]))


def price_line(surface: CostSurface, vertices: Floats, method: str) -> Route:
    """Price a polyline. Forbidden ground pays its other rates and counts in `forbidden_km`."""
    vertices = without_repeats(np.asarray(vertices, dtype=np.float64))
    if len(vertices) < 2:
        raise RoutingError(tr("A line needs two distinct points."))
    tails, heads = vertices[:-1], vertices[1:]
    km_per_cell = surface.cell_size / 1000
    length_km = float(leg_lengths(vertices).sum()) * km_per_cell
    length_3d_km = float(ground_lengths(surface.elevation, surface.cell_size, tails, heads).sum())
    length_3d_km /= 1000

    pieces, off_grid = pieces_on_grid(surface.shape, tails, heads)
    km, cells = pieces.length * km_per_cell, (pieces.row, pieces.column)
    banned = np.isinf(surface.additional_cost[cells])
    zones = tuple(
        Charge(
            zone.name,
            float(km[zone.covers(*cells)].sum()),
            float((km * np.nan_to_num(zone.rates(*cells), posinf=0)).sum()),
        )
        for zone in surface.zones
    )
    _, segments = crossed(surface.crossings.index, surface.shape[1], tails, heads, pieces)
    counts = np.bincount(surface.crossings.owners[segments], minlength=len(surface.crossings.lines))
    crossings = tuple(
        Charge(lines.name, int(count), int(count) * lines.cost)
        for lines, count in zip(surface.crossings.lines, counts)
    )
    terrain, sloped = surface.base_cost * length_km, surface.base_cost * length_3d_km
    deflections = deflections_of(vertices)
    return Route(
        method=method,
        vertices=vertices,
        line_cost=max(sloped + sum(charge.cost for charge in zones + crossings), 0.0),
        turn_cost=float(surface.towers.turn_costs(deflections).sum()),
        length_km=length_km,
        length_3d_km=length_3d_km,
        angle_points=int(np.count_nonzero(surface.towers.type_index(deflections))),
        max_angle=round(float(deflections.max(initial=0)), 6),
        forbidden_km=float(km[banned].sum()) + float(off_grid.length.sum()) * km_per_cell,
        squeezes=len(squeezes(pieces, surface.additional_cost)),
        breakdown=Breakdown(terrain, sloped - terrain, zones, crossings),
    )


def without_repeats(vertices: Floats, within: float = 10 * SLIVER) -> Floats:
    kept: Floats = vertices[np.concatenate([[True], leg_lengths(vertices) > within])]
    return kept


def price_path(surface: CostSurface, cells: Ints, method: str) -> Route:
    """Price a path through neighbouring cells, keeping only its ends and bends as vertices."""
    return price_line(surface, cells[ends_and_bends(cells)].astype(np.float64), method)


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
