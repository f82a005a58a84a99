"""The cost surface: everything that prices a line, on one grid."""

from __future__ import annotations

import copy
import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..common.arrays import Cell, Floats, Ints, Mask, cell_of
from ..common.errors import RoutingError
from ..common.language import tr
from .crossings import CrossedLines, Crossings
from .moves import Terrain
from .turns import PAPER_TOWER_TYPES, TowerTable
from .zones import RasterZone, TallGround, Zone

DEFAULT_BASE_COST = 1_230_000.0
DEAREST = 1e100  # no sum of such prices overflows


class Lift(NamedTuple):
    """Forbidden cells near a substation, and their rates without the bans."""

    rows: Ints
    columns: Ints
    rates: Floats


class CostSurface:
    """Heights and costs on a grid of square cells.

    `elevation` is in metres, NaN outside the study; `None` is flat ground. `additional_cost` is
    per km, `inf` where forbidden, and may be negative down to `-base_cost`; `None` is zero.
    `cell_size` is in metres and `base_cost` per km of 3D length. `tower_types` lists
    (name, largest deflection in degrees, cost) by rising angle.

    Contiguous float64 arrays are shared, not copied: leave them unchanged while it is in use.
    """

    def __init__(
        self,
        elevation: ArrayLike | None,
        additional_cost: ArrayLike | None,
        cell_size: float,
        base_cost: float = DEFAULT_BASE_COST,
        tower_types: Iterable[tuple[str, float, float]] = PAPER_TOWER_TYPES,
    ) -> None:
        if not (0 < cell_size < math.inf and 0 <= base_cost < math.inf):
            raise RoutingError(tr("cell_size must be positive, and base_cost zero or more."))
        self.elevation, self.additional_cost = _checked_grids(elevation, additional_cost, base_cost)
        self.shape: tuple[int, int] = (self.elevation.shape[0], self.elevation.shape[1])
        self.cell_size, self.base_cost = float(cell_size), float(base_cost)
        self.towers = TowerTable(tower_types)
        self.zones: Sequence[Zone] = (RasterZone(tr("Additional cost"), self.additional_cost),)
        self.crossings = Crossings((), self.shape)
        self.no_tower: Mask | None = None
        self.tall: Sequence[TallGround] = ()

    @property
    def terrain(self) -> Terrain:
        grids = self.elevation, self.additional_cost
        charges = self.crossings.move_keys, self.crossings.move_costs
        return Terrain(*grids, self.cell_size, self.base_cost, *charges)

    def with_details(
        self,
        zones: Sequence[Zone] | None = None,
        lines: Sequence[CrossedLines] = (),
        no_tower: Mask | None = None,
        tall: Sequence[TallGround] = (),
    ) -> CostSurface:
        """Add crossings, no-tower and tall ground, and the zones that sum to `additional_cost`."""
        detailed = copy.copy(self)
        detailed.zones = self.zones if zones is None else tuple(zones)
        detailed.crossings = Crossings(lines, self.shape)
        detailed.no_tower, detailed.tall = no_tower, tuple(tall)
        return detailed

    def with_rates(self, additional_cost: Floats) -> CostSurface:
        changed = copy.copy(self)
        changed.additional_cost = additional_cost
        return changed

    def contains(self, cell: Cell) -> bool:
        return 0 <= cell[0] < self.shape[0] and 0 <= cell[1] < self.shape[1]

    def rates_without_bans(self, rows: Ints, columns: Ints) -> Floats:
        total = np.zeros(len(rows))
        for zone in self.zones:
            total += np.nan_to_num(zone.rates(rows, columns), posinf=0)
        return total

    def lifted(self, substations: Iterable[Floats], radius: float) -> CostSurface:
        """Without bans within `radius` metres of the substations. Missing data stays banned."""
        lifts = [lift for point in substations if (lift := self.lift_at(point, radius))]
        if not lifts:
            return self
        rates = self.additional_cost.copy()
        for rows, columns, lifted in lifts:
            rates[rows, columns] = lifted
        return self.with_rates(rates)

    def lift_at(self, substation: Floats, radius: float) -> Lift | None:
        """What `lifted` changes for one substation, if anything."""
        if radius <= 0:
            return None
        rows, columns = self.cells_near(substation, radius)
        lift = np.isinf(self.additional_cost[rows, columns])
        lift &= ~np.isnan(self.elevation[rows, columns])
        for zone in self.zones:
            if isinstance(zone, RasterZone):
                lift &= np.isfinite(zone.rates(rows, columns))
        rows, columns = rows[lift], columns[lift]
        return Lift(rows, columns, self.rates_without_bans(rows, columns)) if len(rows) else None

    def cells_near(self, point: Floats, radius: float) -> tuple[Ints, Ints]:
        """The point's cell, and those whose centres are within `radius` metres of it."""
        reach, home = radius / self.cell_size, cell_of(point)
        low = np.clip(np.floor(point - reach), 0, self.shape).astype(int)
        high = np.clip(np.ceil(point + reach) + 1, 0, self.shape).astype(int)
        rows, columns = np.mgrid[low[0] : high[0], low[1] : high[1]]
        near = np.hypot(rows - point[0], columns - point[1]) <= reach
        near |= (rows == home[0]) & (columns == home[1])
        return rows[near], columns[near]


def _checked_grids(
    elevation: ArrayLike | None, additional_cost: ArrayLike | None, base_cost: float
) -> tuple[Floats, Floats]:
    given = [_as_grid(elevation, np.nan), _as_grid(additional_cost, np.inf)]
    shapes = {grid.shape for grid in given if grid is not None}
    shape = shapes.pop() if len(shapes) == 1 else ()
    if len(shape) != 2 or 0 in shape:
        raise RoutingError(tr("elevation and additional_cost must be 2-D arrays of one shape."))
    heights, rates = (np.zeros(shape) if grid is None else grid for grid in given)
    if not rates.min() >= -base_cost * (1 + 1e-12):
        row, column = np.unravel_index(np.argmin(rates), shape)
        raise RoutingError(
            tr(
                "additional_cost is {value} at row {row}, column {column}. It must be a number "
                "no lower than minus base_cost, or inf for forbidden.",
                value=rates[row, column],
                row=row,
                column=column,
            )
        )
    outside = ~np.isfinite(heights)
    if not np.isnan(heights[outside]).all():
        heights = np.where(outside, np.nan, heights)
    if not np.isinf(rates[outside]).all():
        rates = np.where(outside, np.inf, rates)
    return heights, rates


def _as_grid(values: ArrayLike | None, masked_as: float) -> Floats | None:
    if isinstance(values, np.ma.MaskedArray):
        values = np.ma.filled(values.astype(np.float64), masked_as)
    return None if values is None else np.require(values, np.float64, ["C", "A", "E"])
