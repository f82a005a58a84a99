"""Headings, deflections, and what the tower table charges for them."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..common.arrays import Floats, Ints, Mask, pairwise
from ..common.errors import RoutingError
from ..common.language import tr
from .charges import TOWER, Key

# (row, column) steps, clockwise from east. The compiled kernels use the same order.
HEADINGS: Ints = np.array(
    [(0, 1), (1, 1), (1, 0), (1, -1), (0, -1), (-1, -1), (-1, 0), (-1, 1)], dtype=np.int64
)
# Degrees. Keeps a limit inclusive for angles that come from rounded coordinates.
ANGLE_TOLERANCE = 1e-6
SUSPENSION, STRAIN = "suspension", "strain"


class TowerType(NamedTuple):
    """A strain tower ends a run, and may be pulled up. The conductor only hangs from the others."""

    name: str
    max_angle: float  # degrees
    cost: float
    role: str = ""  # if none is given: suspension in a table's first row, and strain below it
    wind_span: float = math.inf  # the longest that it carries, in metres
    weight_span: float = math.inf


PAPER_TOWER_TYPES = (
    ("Tangent", 2.0, 176_600.0),
    ("Strain", 45.0, 385_400.0),
    ("Dead-end", 180.0, 551_600.0),
)


class TowerTable:
    """Tower types. A `kind` is a row's number, and the arrays are by kind.

    The `ordinary` type is the one that a line's rate includes. A turn costs what the type for its
    deflection adds to that. The `terminal` kind stands at a line's ends.
    """

    def __init__(self, rows: Iterable[Sequence[Any]]) -> None:
        """Each row has the fields of a `TowerType`, or only the first three."""
        given = [TowerType(str(name), float(a), float(c), *rest) for name, a, c, *rest in rows]
        plain = [TowerType(*kind[:3], STRAIN if i else SUSPENSION) for i, kind in enumerate(given)]
        self.types = tuple(g._replace(role=g.role or p.role) for g, p in zip(given, plain))
        self.has_limits = list(self.types) != plain
        self._validate()
        self.ordinary = self.types[0]
        self.is_strain: Mask = np.array([kind.role == STRAIN for kind in self.types])
        self.has_strain = bool(self.is_strain.any())
        numbers = np.array([(*kind[1:3], *kind[4:]) for kind in self.types], np.float64)
        angles, self.prices, self.wind_spans, self.weight_spans = numbers.T
        self.terminal = int(np.lexsort((angles, self.is_strain))[-1])
        self._angles = np.minimum(angles + ANGLE_TOLERANCE, 180 - ANGLE_TOLERANCE)  # no reversal
        # Types are tried by price or, where their angles are all that parts them, by angle.
        self._order = order = np.argsort(self.prices if self.has_limits else angles, kind="stable")
        steps = order[np.unique(np.maximum.accumulate(angles[order]), return_index=True)[1]]
        self._step_angles, self._steps = self._angles[steps], np.append(steps, len(self.types))
        self._step_costs = np.append(self.prices[steps] - self.ordinary.cost, np.inf)
        self.cheapest_turn = float(min(self._step_costs[1:-1], default=0.0))
        self.dearest_turn = float(self._step_costs[:-1].max())

    @property
    def keys(self) -> list[Key]:
        """By type. Names may repeat."""
        return [Key(TOWER, f"type {number}") for number in range(1, len(self.types) + 1)]

    def scaled(self, factors: Mapping[Key, float]) -> TowerTable:
        """At other prices. None falls below the ordinary type's, as it might by rounding."""
        costs = [kind.cost * factors.get(key, 1.0) for key, kind in zip(self.keys, self.types)]
        return TowerTable(
            kind._replace(cost=max(cost, costs[0])) for kind, cost in zip(self.types, costs)
        )

    def type_index(self, deflections: Floats) -> Ints:
        """The kind that serves each deflection; `len(types)` where none does."""
        kinds: Ints = self._steps[np.searchsorted(self._step_angles, deflections)]
        return kinds.astype(np.int64, copy=False)

    def is_angle_point(self, deflections: Floats) -> Mask:
        """Which deflections are more than the ordinary type takes."""
        beyond: Mask = deflections > self._step_angles[0]
        return beyond

    def takes(self, deflections: Floats) -> Mask:
        """By [deflection, kind]."""
        return np.less_equal.outer(deflections, self._angles)

    def choices_at(self, deflection: float) -> list[int]:
        """The kinds worth trying, the cheapest first: each carries what no cheaper one does."""
        chosen: list[int] = []
        for kind in self._order[deflection <= self._angles[self._order]].tolist():
            if not any(_stands_in(self.types[other], self.types[kind]) for other in chosen):
                chosen.append(kind)
        return chosen

    def turn_costs(self, deflections: Floats) -> Floats:
        """Infinite for a deflection that no type takes, and for a reversal."""
        costs: Floats = self._step_costs[np.searchsorted(self._step_angles, deflections)]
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
            if kind.max_angle <= lighter.max_angle and not self.has_limits:
                raise RoutingError(
                    tr(
                        "TOWER_TYPES, “{name}”: its angle must be larger than that of the row "
                        "above. List the types in order of angle, or give TOWER_LIMITS.",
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


def _stands_in(one: TowerType, other: TowerType) -> bool:
    spans = one.wind_span >= other.wind_span and one.weight_span >= other.weight_span
    return spans and one.role == other.role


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
