"""What a cost model is made of: terms, each of which says what a measured line pays for it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import NamedTuple, Protocol

from ..common.arrays import Floats, Ints
from .charges import Charge, Key


class Measured(NamedTuple):
    """How a line lies on the grid."""

    vertices: Floats  # (row, column)
    length_km: float  # in plan
    length_3d_km: float
    cells: tuple[Ints, Ints]  # the row and column of each piece that lies in one cell
    km: Floats  # by piece
    crossed: Mapping[Key, int]  # how often it crosses the lines of each term
    base_cost: float  # the model's, of which weights are shares


class Term(Protocol):
    """Zones, weights, crossed lines and `PerKm` also steer. Any other term is only charged."""

    @property
    def key(self) -> Key: ...

    @property
    def name(self) -> str: ...

    @property
    def price(self) -> float | None:
        """The figure that its charges are proportional to, if it has just one."""

    def scaled(self, factor: float) -> Term:
        """At another price. What it forbids stays forbidden."""

    def charges(self, line: Measured) -> Iterable[Charge]:
        """What the line pays for this term."""
