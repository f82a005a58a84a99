"""The parts that a cost map was summed from, kept so that a cost can be split again."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from ..common.arrays import Floats, Ints, Mask, NDArray


class Zone(Protocol):
    @property
    def name(self) -> str: ...

    def covers(self, rows: Ints, columns: Ints) -> Mask: ...

    def rates(self, rows: Ints, columns: Ints) -> Floats:
        """Cost per km in these cells, infinite where the zone forbids them."""


@dataclass(frozen=True, eq=False)
class ClaimedZone:
    """The cells that one constraint claims, at one rate, stored as a bit each."""

    name: str
    rate: float
    bits: NDArray[np.uint8]

    @classmethod
    def from_mask(cls, name: str, rate: float, mask: Mask) -> ClaimedZone:
        return cls(name, rate, np.packbits(mask, axis=1))

    def covers(self, rows: Ints, columns: Ints) -> Mask:
        return ((self.bits[rows, columns >> 3] >> (7 - (columns & 7))) & 1).astype(bool)

    def rates(self, rows: Ints, columns: Ints) -> Floats:
        return np.where(self.covers(rows, columns), self.rate, 0.0)


class TallGround(NamedTuple):
    """Cells over which the conductor keeps `clearance` metres above the ground."""

    cells: ClaimedZone
    clearance: float


@dataclass(frozen=True, eq=False)
class RasterZone:
    """A rate for every cell."""

    name: str
    values: Floats

    def covers(self, rows: Ints, columns: Ints) -> Mask:
        covered: Mask = self.values[rows, columns] != 0
        return covered

    def rates(self, rows: Ints, columns: Ints) -> Floats:
        rates: Floats = self.values[rows, columns]
        return rates
