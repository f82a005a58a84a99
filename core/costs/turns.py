"""Headings, deflections, and what the tower table charges for them."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats, Ints, pairwise
from ..common.errors import RoutingError
from ..common.language import tr
from .charges import TOWER, Key

# (row, column) steps, clockwise from east. The compiled kernels use the same order.
HEADINGS: Ints = np.array(
    [(0, 1), (1, 1), (1, 0), (1, -1), (0, -1), (-1, -1), (-1, 0), (-1, 1)], dtype=np.int64
)
# Degrees. Keeps a limit inclusive for angles that come from rounded coordinates.
ANGLE_TOLERANCE = 1e-6


class TowerType(NamedTuple):
    name: str
    max_angle: float
    cost: float


PAPER_TOWER_TYPES = (
    TowerType("Tangent", 2.0, 176_600.0),
    TowerType("Strain", 45.0, 385_400.0),
    TowerType("Dead-end", 180.0, 551_600.0),
)


class TowerTable:
    """Tower types by deflection. A turn costs its type's price less the first type's."""

    def __init__(self, rows: Iterable[tuple[str, float, float]]) -> None:
        self.types = tuple(TowerType(str(n), float(a), float(c)) for n, a, c in rows)
        self._validate()
        self._limits = np.array([kind.max_angle for kind in self.types]) + ANGLE_TOLERANCE
        self._limits = np.minimum(self._limits, 180 - ANGLE_TOLERANCE)  # never a reversal
        self._extras = np.array([kind.cost - self.types[0].cost for kind in self.types] + [np.inf])
        self.cheapest_turn = float(self._extras[1:-1].min()) if len(self.types) > 1 else 0.0
        self.dearest_turn = float(self._extras[:-1].max())

    @property
    def keys(self) -> list[Key]:
        """By type. Names may repeat."""
        return [Key(TOWER, f"type {number}") for number in range(1, len(self.types) + 1)]

    def scaled(self, factors: Mapping[Key, float]) -> TowerTable:
        """At other prices. None falls below the first type's, as it might by rounding."""
        costs = [kind.cost * factors.get(key, 1.0) for key, kind in zip(self.keys, self.types)]
        return TowerTable(
            kind._replace(cost=max(cost, costs[0])) for kind, cost in zip(self.types, costs)
        )

    def type_index(self, deflections: Floats) -> Ints:
        """The row that serves each deflection; `len(types)` where none does."""
        return np.searchsorted(self._limits, deflections).astype(np.int64, copy=False)

    def turn_costs(self, deflections: Floats) -> Floats:
        """Infinite for a deflection past the last row, and for a reversal."""
        costs: Floats = self._extras[self.type_index(deflections)]
        return costs

    def heading_costs(self) -> Floats:
        """The turn cost between each pair of grid headings."""
        bearings = 45.0 * np.arange(8)
        return self.turn_costs(angle_between(bearings[:, None], bearings[None, :]))

    def _validate(self) -> None:
        if not self.types:
            raise RoutingError(tr("TOWER_TYPES is empty. Give at least one tower type."))
        for kind in self.types:
            if not (0 <= kind.max_angle <= 180 and 0 <= kind.cost < math.inf):
                raise RoutingError(
                    tr(
                        "TOWER_TYPES, “{name}”: give an angle from 0 to 180 degrees and a finite "
                        "cost of zero or more.",
                        name=kind.name,
                    )
                )
        for lighter, kind in pairwise(self.types):
            if kind.max_angle <= lighter.max_angle:
                raise RoutingError(
                    tr(
                        "TOWER_TYPES, “{name}”: its angle must be larger than that of the row "
                        "above. List the types in order of angle.",
                        name=kind.name,
                    )
                )
            if kind.cost < self.types[0].cost:
                raise RoutingError(
                    tr(
                        "TOWER_TYPES, “{name}”: it costs less than the first row, so a turn would "
                        "earn money. Make the first row the cheapest.",
                        name=kind.name,
                    )
                )


def bearings_of(steps: Floats) -> Floats:
    """Degrees clockwise from east, for (row, column) steps."""
    bearings: Floats = np.degrees(np.arctan2(steps[:, 0], steps[:, 1]))
    return bearings


def angle_between(first: Floats, second: Floats) -> Floats:
    difference = np.abs(first - second)
    return np.minimum(difference, 360 - difference)


def deflections_of(vertices: Floats) -> Floats:
    """The deflection in degrees at each inner vertex of a polyline."""
    bearings = bearings_of(np.diff(vertices, axis=0))
    return angle_between(bearings[:-1], bearings[1:])


def heading_of(step: Ints) -> int:
    """The grid heading nearest to a step's bearing."""
    return round(math.degrees(math.atan2(step[0], step[1])) / 45) % 8
