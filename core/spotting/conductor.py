"""How a conductor's tension changes with its temperature. Creep, ice and wind are left out."""

from __future__ import annotations

import csv
import math
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats, Ints
from ..common.errors import RoutingError
from ..common.language import tr

GRAVITY = 9.80665
STRINGING_TEMPERATURE = 15.0  # °C
_HALVINGS = 60
_FILE = Path(__file__).resolve().parents[2] / "resources" / "conductors.csv"


class Conductor(NamedTuple):
    name: str
    area: float  # mm²
    mass: float  # kg/m
    strength: float  # kN, rated
    modulus: float  # GPa
    expansion: float  # millionths per °C


class LoadCase(NamedTuple):
    """What the conductor is put through."""

    temperature: float  # °C


def _listed() -> tuple[Conductor, ...]:
    _, *rows = csv.reader(_FILE.read_text(encoding="utf-8").splitlines())
    return tuple(Conductor(name, *map(float, figures)) for name, *figures in rows)


CONDUCTORS = _listed()  # ACSR. The figures are second-hand, from published conductor tables.


@dataclass(frozen=True)
class Stringing:
    """A conductor, pulled to `everyday_tension` per cent of its rated strength at 15 °C."""

    conductor: Conductor
    everyday_tension: float = 20.0
    hot: float = 75.0  # °C
    cold: float = -10.0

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
        return self.conductor.strength * 10 * self.everyday_tension / self._weight

    @property
    def _weight(self) -> float:
        return self.conductor.mass * GRAVITY

    def constants(self, ruling_spans: Floats, case: LoadCase) -> Floats:
        """The catenary constant of runs with these ruling spans."""
        wire, strung = self.conductor, self.everyday_constant
        stretch_per_metre = self._weight / (wire.modulus * wire.area * 1000)
        warmed = 1 + wire.expansion * 1e-6 * (case.temperature - STRINGING_TEMPERATURE)
        free_length = _hanging_length(ruling_spans, np.full(len(ruling_spans), strung)) * warmed
        # A tighter conductor hangs shorter but stretches longer, so the two meet once.
        slack, tight = ruling_spans / 100, np.full(len(ruling_spans), 1e7)
        for _ in range(_HALVINGS):
            middle = np.sqrt(slack * tight)
            stretched = free_length * (1 + (middle - strung) * stretch_per_metre)
            too_slack = _hanging_length(ruling_spans, middle) > stretched
            slack, tight = np.where(too_slack, middle, slack), np.where(too_slack, tight, middle)
        return slack


def _hanging_length(spans: Floats, constants: Floats) -> Floats:
    lengths: Floats = 2 * constants * np.sinh(spans / (2 * constants))
    return lengths


def ruling_spans(spans: Floats, run: Ints) -> Floats:
    """By run: the level span whose tension all its spans share."""
    return np.sqrt(np.bincount(run, spans**3) / np.bincount(run, spans))
