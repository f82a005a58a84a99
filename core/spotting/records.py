"""A line with its towers, as spotting gives it and as the check measures it. All in metres."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats, Ints, Mask
from ..costs.pricing import Route
from ..costs.turns import TowerTable
from .estimate import Estimate
from .hanging import Hanging
from .profile import Profile
from .rules import SpanRules

CABLE_POINT = -1  # among tower kinds: a point of a cable, as `mixed.py` explains


def buried_spans(kinds: Ints) -> Mask:
    buried: Mask = (kinds[:-1] == CABLE_POINT) | (kinds[1:] == CABLE_POINT)
    return buried


class Tower(NamedTuple):
    number: int
    station: float
    ground: float
    height: float  # of the conductor's attachment
    kind: str
    angle: float
    uplift: bool
    cost: float
    wind_span: float
    weight_span: float  # cold
    # Why it holds strain: end, angle, uplift, wind_span, weight_span, run, ruling_span (it keeps
    # two tensions apart) or given (no rule asks for it). Empty for a suspension tower.
    strain_reason: str


class Span(NamedTuple):
    """Clearances are the least along the span, hot."""

    length: float
    clearance: float  # above the ground, of the centre conductor
    side_clearance: float  # of the outer ones
    margin: float  # of any conductor, over all that the ground and the obstacles ask
    catenary: float
    cold_catenary: float
    ruling_span: float


class Crossing(NamedTuple):
    """Where the centre line crosses one of a row's lines."""

    station: float
    name: str
    angle: float
    min_angle: float
    clearance: float  # of the hot conductor above the ground there
    required: float
    span: int  # the number of the tower before it


class Finding(NamedTuple):
    """A broken rule."""

    rule: str
    tower: int  # its number; for a span or a run, the tower that it starts at
    value: float
    limit: float
    station: float
    subject: str = ""  # the constraint or the tower type concerned


@dataclass(frozen=True, eq=False)
class Spotting:
    profile: Profile  # from tower to tower
    hanging: Hanging
    rules: SpanRules
    tower_types: TowerTable
    line: Route  # through the towers
    towers: tuple[Tower, ...]
    kinds: Ints  # by tower: its row of `tower_types`
    spans: tuple[Span, ...]
    crossings: tuple[Crossing, ...]
    estimate: Estimate | None
    no_estimate: str  # why, if there is none
    findings: tuple[Finding, ...] = ()
    own_labels: tuple[str, ...] = ()  # what their owner calls the towers
    parts: tuple[Spotting, ...] = ()  # if it has cable: see `overhead`

    @property
    def overhead(self) -> tuple[Spotting, ...]:
        """Each overhead stretch as a line of its own, with stations and numbers from its start."""
        return self.parts if self.line.cable_km else (self,)

    @property
    def buried(self) -> Mask:
        """By span: whether it is cable, and so has only a length."""
        return buried_spans(self.kinds)

    @property
    def standing(self) -> list[Tower]:
        """The `towers` but for the points of a cable."""
        return [tower for tower, kind in zip(self.towers, self.kinds) if kind != CABLE_POINT]

    @property
    def strung(self) -> list[Span]:
        """The `spans` but for those of cable."""
        return [span for span, buried in zip(self.spans, self.buried) if not buried]

    @property
    def is_transition(self) -> Mask:
        """By tower."""
        return np.pad(np.diff(self.buried), 1)

    @cached_property
    def labels(self) -> dict[int, str]:
        """What each tower is called, by its number."""
        numbers = [tower.number for tower in self.towers]
        return dict(zip(numbers, self.own_labels or map(str, numbers)))

    @property
    def cost(self) -> float:
        """Of the structures alone."""
        return sum(tower.cost for tower in self.towers)

    @property
    def built_cost(self) -> float | None:
        return self.estimate.total if self.estimate else None

    @property
    def score(self) -> float:
        """What refining minimises: the estimate, or the nearest to one, and all that steers."""
        billed = self.estimate.total if self.estimate else self.line.line_cost + self.cost
        return billed + self.line.steering

    @property
    def stations(self) -> Floats:
        return self.hanging.stations

    @property
    def points(self) -> Floats:
        """The towers' (row, column)."""
        return self.profile.vertices

    def conductor_at(self, stations: Floats, cold: bool = False) -> Floats:
        return self.hanging.conductor_at(stations, cold)
