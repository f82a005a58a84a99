"""The cost model that programs make from two arrays."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from ..common.arrays import Floats
from ..common.errors import RoutingError
from ..common.language import tr
from .model import DEFAULT_BASE_COST, CostModel
from .turns import PAPER_TOWER_TYPES, TowerTable
from .zones import RasterZone


class CostSurface(CostModel):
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
        heights, rates = _checked_grids(elevation, additional_cost, base_cost)
        zones = () if additional_cost is None else (RasterZone.of(tr("Additional cost"), rates),)
        super().__init__(
            heights, float(cell_size), float(base_cost), TowerTable(tower_types), zones
        )
        vars(self)["additional_cost"] = rates  # the sum of one zone needs no copy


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
