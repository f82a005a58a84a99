"""Points and regions in a coordinate system of their own."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...core.common.arrays import Floats
from .crs import Crs, label_of


@dataclass(frozen=True)
class Area:
    """Points that together span a region."""

    points: Floats
    crs: Crs


@dataclass(frozen=True)
class Stop:
    name: str
    x: float
    y: float
    crs: Crs
    label: str = ""  # what its layer calls it

    @property
    def area(self) -> Area:
        return Area(np.array([[self.x, self.y]]), self.crs)

    def __str__(self) -> str:
        return f"{self.x:.12g},{self.y:.12g} [{label_of(self.crs)}]"
