"""The study's grid, and how map coordinates relate to its cells."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...core.common.arrays import Floats, NDArray
from .crs import Crs, label_of, lattice, wkt_of
from .gdal_calls import dataset_over


@dataclass(frozen=True)
class Grid:
    """North-up square cells. `left`, `top` and `step` are in the units of `crs`."""

    crs: Crs
    metres_per_unit: float
    left: float
    top: float
    step: float
    shape: tuple[int, int]

    @property
    def cell_size(self) -> float:
        return self.step * self.metres_per_unit

    @property
    def geotransform(self) -> tuple[float, ...]:
        return self.left, self.step, 0.0, self.top, 0.0, -self.step

    def to_cells(self, points: Floats) -> Floats:
        """(x, y) to (row, column), with cell centres at whole numbers."""
        offsets = np.column_stack([self.top - points[:, 1], points[:, 0] - self.left])
        return offsets / self.step - 0.5

    def to_map(self, cells: Floats) -> Floats:
        offsets = (cells + 0.5) * self.step
        return np.column_stack([self.left + offsets[:, 1], self.top - offsets[:, 0]])

    def place_of(self, row: float, column: float) -> str:
        """A place as the user would type it into a point parameter."""
        x, y = self.to_map(np.array([[row, column]]))[0]
        return f"{x:.0f},{y:.0f} [{label_of(self.crs)}]"

    def footprint(self) -> Floats:
        return self.to_map(lattice(np.full(2, -0.5), np.array(self.shape) - 0.5))

    def window(self, top: int, left: int, rows: int, columns: int) -> Grid:
        x, y = self.left + left * self.step, self.top - top * self.step
        return replace(self, left=x, top=y, shape=(rows, columns))

    def padded(self, cells: int) -> Grid:
        return self.window(-cells, -cells, self.shape[0] + 2 * cells, self.shape[1] + 2 * cells)

    def refined(self, factor: int) -> Grid:
        shape = self.shape[0] * factor, self.shape[1] * factor
        return replace(self, step=self.step / factor, shape=shape)

    def dataset_over(self, values: NDArray[Any]) -> Any:
        return dataset_over(values, self.geotransform, wkt_of(self.crs))
