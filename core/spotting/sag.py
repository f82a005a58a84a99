"""How a conductor's tension, and so its sag, changes with temperature and load.

All spans of a run share one horizontal tension: that of one equivalent span.
Tensions are in newtons, and lengths in metres.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats, Ints, Mask
from .conductor import MOST_TENSION, LoadCase, Stringing

_STRINGING_TEMPERATURE = 15.0  # °C
_HALVINGS = 45
_TIGHTEST = 1e7  # a catenary constant
_EASIEST = 2.4  # a span over the constant at which it pulls least at its towers
_UNDER_LIMIT = 1 - 1e-6


class Sag(NamedTuple):
    """By span. The last two are the greatest over the weather, and NaN if there is none."""

    ruling_spans: Floats  # of the plan lengths alone, as line designers quote it
    hot: Floats  # the catenary constant at the greatest sag, be that hot or iced
    cold: Floats
    tensions: Floats  # at the higher attachment, in per cent of the rated strength
    blowouts: Floats  # how far the wind takes the conductor aside


def fixed_sag(constant: float, lengths: Floats, run: Ints) -> Sag:
    """With one catenary constant for everything. `run` is each span's, counted from 0."""
    constants, unknown = np.full(len(lengths), float(constant)), np.full(len(lengths), np.nan)
    return Sag(_ruling_spans(lengths, run), constants, constants, unknown, unknown)


def sag_of(stringing: Stringing, lengths: Floats, rises: Floats, run: Ints) -> Sag:
    """Of spans with these plan lengths and rises. `run` is each one's, counted from 0."""
    wire, weather, runs = stringing.conductor, stringing.weather, _Runs(lengths, rises, run)
    bare = LoadCase(stringing.hot + stringing.creep), LoadCase(stringing.cold)
    strung = np.full(len(runs.equivalent_spans), stringing.everyday_constant * wire.weight)
    states = _States(stringing, (*bare, *weather), runs)
    tensions = states.tensions_from(strung)
    if weather and (runs.greatest_pulls(tensions, states.loads)[2:] > states.limit).any():
        tensions = states.tensions_from(_States(stringing, weather, runs).slackened(strung))
    hot, cold, *loaded = constants = (tensions / states.loads)[:, run]
    # Wind swings an iced conductor aside, but all of its sag is counted as if it hung straight.
    hot = np.min([hot, *(own for own, case in zip(loaded, weather) if case.ice)], axis=0)
    pulls = blowouts = np.full(len(lengths), np.nan)
    if weather:
        pulls = runs.pulls(tensions[2:], states.loads[2:]).max(axis=0) / (10 * wire.strength)
        sags = constants[2:] * (np.cosh(lengths / (2 * constants[2:])) - 1) * runs.chords / lengths
        blowouts = (sags * [[case.swing_of(wire)] for case in weather]).max(axis=0)
    return Sag(_ruling_spans(lengths, run), hot, cold, pulls, blowouts)


def _ruling_spans(lengths: Floats, run: Ints) -> Floats:
    by_span: Floats = np.sqrt(np.bincount(run, lengths**3) / np.bincount(run, lengths))[run]
    return by_span


class _Runs:
    """On level ground, a run's equivalent span is its ruling span."""

    def __init__(self, lengths: Floats, rises: Floats, run: Ints) -> None:
        self._lengths, self._rises, self._run = lengths, np.abs(rises), run
        self._firsts = np.unique(run, return_index=True)[1]
        self.chords = np.hypot(lengths, rises)
        stretching = np.bincount(run, self.chords**2 / lengths)
        self.equivalent_spans = np.sqrt(np.bincount(run, lengths**4 / self.chords) / stretching)
        # What heat counts for beside stretch: 1 on level spans, and less on steep ones.
        self.thermal_shares = np.bincount(run, self.chords) / stretching
        self.longest = np.maximum.reduceat(lengths, self._firsts)

    def pulls(self, tensions: Floats, loads: Floats) -> Floats:
        """By [case, span]: the tension at its higher end. `tensions` are horizontal."""
        constants = (tensions / loads)[:, self._run]
        half = self._lengths / (2 * constants)
        lifts = np.arcsinh(self._rises / (2 * constants * np.sinh(half))) + half
        pulls: Floats = tensions[:, self._run] * np.cosh(lifts)
        return pulls

    def greatest_pulls(self, tensions: Floats, loads: Floats) -> Floats:
        """By [case, run]."""
        greatest: Floats = np.maximum.reduceat(self.pulls(tensions, loads), self._firsts, axis=1)
        return greatest


class _States:
    """The change of state from stringing to each load case. Tensions are by [case, run]."""

    def __init__(self, stringing: Stringing, cases: Sequence[LoadCase], runs: _Runs) -> None:
        wire, self._runs = stringing.conductor, runs
        self._weight, self._stiffness = wire.weight, wire.modulus * wire.area * 1000
        self.limit = wire.strength * 10 * MOST_TENSION
        self.loads = np.array([[case.load_on(wire)] for case in cases])
        warming = np.array([[case.temperature - _STRINGING_TEMPERATURE] for case in cases])
        self._warmed = 1 + wire.expansion * 1e-6 * warming * runs.thermal_shares
        self._slackest = runs.equivalent_spans / 100  # as a catenary constant

    def tensions_from(self, strung: Floats) -> Floats:
        """`strung` is by run."""
        return _highest(
            lambda tensions: self._is_too_slack(tensions, strung),
            self._slackest * self.loads,
            _TIGHTEST * self.loads,
        )

    def slackened(self, strung: Floats) -> Floats:
        """By run: the most, up to `strung`, that keeps every case within the limit.

        A run that no slack would keep within it stays as it is, for the check to report.
        """

        def is_borne(tensions: Floats) -> Mask:
            return self._runs.greatest_pulls(tensions, self.loads) <= self.limit * _UNDER_LIMIT

        easiest = self._runs.longest / _EASIEST * self.loads
        allowed = _highest(is_borne, easiest, np.maximum(easiest, self.limit))
        slacker = _highest(
            lambda trial: ~self._is_too_slack(allowed, trial), self._slackest * self._weight, strung
        )
        can_be_met = is_borne(easiest).all(axis=0)
        return np.where(can_be_met, slacker.min(axis=0), strung)

    def _is_too_slack(self, tensions: Floats, strung: Floats) -> Mask:
        """A tighter conductor hangs shorter but stretches longer, so the two meet once."""
        stretched = self._warmed * (1 + (tensions - strung) / self._stiffness)
        return self._length(tensions / self.loads) > self._length(strung / self._weight) * stretched

    def _length(self, constants: Floats) -> Floats:
        lengths: Floats = 2 * constants * np.sinh(self._runs.equivalent_spans / (2 * constants))
        return lengths


def _highest(holds: Callable[[Floats], Mask], low: Floats, high: Floats) -> Floats:
    """Between the two, of a test that holds up to some value and not beyond."""
    for _ in range(_HALVINGS):
        middle = np.sqrt(low * high)
        held = holds(middle)
        low, high = np.where(held, middle, low), np.where(held, high, middle)
    return low
