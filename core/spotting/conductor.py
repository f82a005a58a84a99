"""Conductors, the weather that loads them, and how they are strung."""

from __future__ import annotations

import csv
import math
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from ..common.errors import RoutingError
from ..common.language import tr

GRAVITY = 9.80665
MOST_TENSION = 60.0  # per cent of rated strength, in any weather
_ICE_DENSITY = 913.0  # kg/m³
_DIAMETER_PER_ROOT_AREA = 1.3  # true to 1 % of every listed conductor
_FILE = Path(__file__).resolve().parents[2] / "resources" / "conductors.csv"


class Conductor(NamedTuple):
    name: str
    area: float  # mm²
    mass: float  # kg/m
    strength: float  # kN, rated
    modulus: float  # GPa
    expansion: float  # millionths per °C
    diameter: float  # mm

    @property
    def weight(self) -> float:
        """In N/m."""
        return self.mass * GRAVITY


def usual_diameter(area: float) -> float:
    """Of a round-wire stranded conductor: mm, from mm²."""
    return _DIAMETER_PER_ROOT_AREA * math.sqrt(area)


class LoadCase(NamedTuple):
    """What the conductor is put through."""

    temperature: float  # °C
    ice: float = 0.0  # mm, all round
    wind: float = 0.0  # Pa, across the line
    added: float = 0.0  # N/m that a code adds to the load

    def load_on(self, wire: Conductor) -> float:
        """In N/m, in the plane that the conductor swings to."""
        return math.hypot(*self._down_and_across(wire)) + self.added

    def swing_of(self, wire: Conductor) -> float:
        """The sine of that plane's angle from the vertical."""
        down, across = self._down_and_across(wire)
        return across / math.hypot(down, across)

    def _down_and_across(self, wire: Conductor) -> tuple[float, float]:
        diameter, ice = wire.diameter / 1000, self.ice / 1000
        ice_weight = _ICE_DENSITY * GRAVITY * math.pi * ice * (diameter + ice)
        return wire.weight + ice_weight, self.wind * (diameter + 2 * ice)


def _listed() -> tuple[Conductor, ...]:
    _, *rows = csv.reader(_FILE.read_text(encoding="utf-8").splitlines())
    return tuple(Conductor(name, *map(float, figures)) for name, *figures in rows)


# Both are second-hand: ACSR from published conductor tables, and NESC's loading districts.
CONDUCTORS = _listed()
_SIX_PSF = LoadCase(15.0, 0.0, 287.3)
WEATHERS = {
    "nesc-light": (LoadCase(-1.1, 0.0, 430.9, 0.730), _SIX_PSF),
    "nesc-medium": (LoadCase(-9.4, 6.35, 191.5, 2.919), _SIX_PSF),
    "nesc-heavy": (LoadCase(-17.8, 12.7, 191.5, 4.378), _SIX_PSF),
}


@dataclass(frozen=True)
class Stringing:
    """A conductor, pulled to `everyday_tension` per cent of its rated strength at 15 °C.

    It is left slacker where the `weather` would take it past `MOST_TENSION`.
    """

    conductor: Conductor
    everyday_tension: float = 20.0
    hot: float = 75.0  # °C
    cold: float = -10.0
    creep: float = 0.0  # °C, added to the hot temperature
    weather: tuple[LoadCase, ...] = ()

    def __post_init__(self) -> None:
        if not all(0 < value < math.inf for value in self.conductor[1:]):
            raise RoutingError(tr("CONDUCTOR: all five numbers must be above zero."))
        if not 0 < self.everyday_tension <= 100:
            raise RoutingError(tr("EVERYDAY_TENSION must be above 0 and at most 100 per cent."))
        if self.cold > self.hot:
            raise RoutingError(tr("COLD_TEMPERATURE must not be above HOT_TEMPERATURE."))

    @property
    def everyday_constant(self) -> float:
        """Horizontal tension over weight per metre, in metres, as strung."""
        return self.conductor.strength * 10 * self.everyday_tension / self.conductor.weight
