"""The terms that are paid per km in some cells. The search grid is their sum."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats, Ints, Mask, NDArray, cells_of
from .charges import ZONE, Charge, Key, zone_charge
from .legs import pieces_on_grid
from .shapes import Region, Within, within
from .stretches import Stretches, union
from .terms import Measured


@dataclass(frozen=True, eq=False)
class Zone:
    key: Key
    name: str
    billed: bool  # or else it only steers

    @property
    def price(self) -> float | None:
        return None

    def covers(self, rows: Ints, columns: Ints) -> Mask:
        raise NotImplementedError

    def rates(self, rows: Ints, columns: Ints) -> Floats:
        """Cost per km in these cells, infinite where the zone forbids them."""
        raise NotImplementedError

    def add_to(self, rates: Floats, rows: slice) -> None:
        """Add its cost per km to `rates`, which stands for these rows of the grid."""
        raise NotImplementedError

    def scaled(self, factor: float) -> Zone:
        raise NotImplementedError

    def charges(self, line: Measured) -> Iterator[Charge]:
        km = float(line.km[self.covers(*line.cells)].sum())
        cost = float((line.km * np.nan_to_num(self.rates(*line.cells), posinf=0)).sum())
        yield zone_charge(self.key, self.name, km, cost, self.billed)


@dataclass(frozen=True, eq=False)
class ClaimedZone(Zone):
    """The cells that one constraint claims, at one rate per km, stored as a bit each.

    The searches go by the cells. `along` and `holds` go by the true shapes, if it has them.
    """

    rate: float
    bits: NDArray[np.uint8]
    region: Region | None = None

    @classmethod
    def from_mask(
        cls, name: str, rate: float, mask: Mask, source: str = "", billed: bool = True
    ) -> ClaimedZone:
        """`source` makes its key, where names may repeat."""
        return cls(Key(ZONE, source or name), name, billed, rate, np.packbits(mask, axis=1))

    def shaped(self, region: Region | None) -> ClaimedZone:
        """The region lies within the cells, but for those that the rim of its hole passes."""
        return replace(self, region=region)

    def along(self, tails: Floats, heads: Floats, measure: Within = within) -> Stretches:
        """Where legs of non-zero length run over its ground."""
        if self.region:
            return self.region.along(tails, heads, measure)
        pieces, _ = pieces_on_grid((len(self.bits), 8 * self.bits.shape[1]), tails, heads)
        covered = self.covers(pieces.row, pieces.column)
        return union([Stretches.of_pieces(pieces, covered, tails, heads)])

    def holds(self, points: Floats, measure: Within = within) -> Mask:
        """Which points, all on the grid, are on its ground."""
        if self.region and self.region.hole is not None:
            return self.region.contains(points, measure)
        held = self.covers(*cells_of(points).T)
        if self.region:
            held[held.copy()] = self.region.contains(points[held], measure)
        return held

    def covers(self, rows: Ints, columns: Ints) -> Mask:
        return ((self.bits[rows, columns >> 3] >> (7 - (columns & 7))) & 1).astype(bool)

    def rates(self, rows: Ints, columns: Ints) -> Floats:
        return np.where(self.covers(rows, columns), self.rate, 0.0)

    def add_to(self, rates: Floats, rows: slice) -> None:
        if self.rate and self.bits[rows].any():
            covered = np.unpackbits(self.bits[rows], axis=1, count=rates.shape[1]).view(np.bool_)
            np.add(rates, self.rate, out=rates, where=covered)

    @property
    def price(self) -> float:
        return self.rate

    def at(self, rate: float) -> ClaimedZone:
        return replace(self, rate=rate)

    def scaled(self, factor: float) -> ClaimedZone:
        return self if self.rate == np.inf else self.at(self.rate * factor)


class TallGround(NamedTuple):
    """Ground over which the conductor keeps `clearance` metres above the ground."""

    cells: ClaimedZone
    clearance: float


@dataclass(frozen=True, eq=False)
class RasterZone(Zone):
    """A rate per km for every cell: `values` times `factor`. No substation lifts its bans."""

    values: Floats
    factor: float = 1.0

    @classmethod
    def of(cls, name: str, values: Floats, source: str = "", billed: bool = True) -> RasterZone:
        return cls(Key(ZONE, source or name), name, billed, values)

    def covers(self, rows: Ints, columns: Ints) -> Mask:
        covered: Mask = self.values[rows, columns] != 0
        return covered

    def rates(self, rows: Ints, columns: Ints) -> Floats:
        return self._at_factor(self.values[rows, columns])

    def add_to(self, rates: Floats, rows: slice) -> None:
        rates += self._at_factor(self.values[rows])

    def scaled(self, factor: float) -> RasterZone:
        return replace(self, factor=self.factor * factor)

    def _at_factor(self, values: Floats) -> Floats:
        if self.factor == 0:
            return np.where(values == np.inf, np.inf, 0.0)
        return values if self.factor == 1 else values * self.factor
