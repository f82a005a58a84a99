"""One stretch of a line on paper. Its units are fifths of a millimetre."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..core.common.arrays import Floats
from ..core.spotting import Spotting
from ..core.spotting.mixed import overhead_runs
from .numbers import round_step

WIDTH, LEFT, PLOT = 900, 88, 800
UNITS_PER_METRE = 5000  # of paper
HALF_PAGE, WHOLE_PAGE = 320, 920  # the heights of profiles that fill those
_SCALES = (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 7.5)  # times a power of ten
_SPANS_TO_A_SHEET = 12
_FULL = 0.9  # of the width
_STEEP = 300  # metres of relief on a sheet, above which towers would be drawn too small


class Sheet(NamedTuple):
    start: float
    end: float
    scale: float  # 25,000 for 1:25,000

    @property
    def units_per_metre(self) -> float:
        return UNITS_PER_METRE / self.scale

    @property
    def right(self) -> float:
        return LEFT + (self.end - self.start) * self.units_per_metre

    def x(self, stations: Floats) -> Floats:
        return np.asarray(LEFT + (stations - self.start) * self.units_per_metre)

    def within(self, stations: Floats) -> list[int]:
        inside = (stations >= self.start - 1e-6) & (stations <= self.end + 1e-6)
        return list(np.flatnonzero(inside).tolist())

    def cut(self, stretches: Floats) -> Floats:
        near = (stretches[:, 1] >= self.start) & (stretches[:, 0] <= self.end)
        return np.asarray(stretches[near].clip(self.start, self.end))


def sheets_of(spotting: Spotting) -> list[Sheet]:
    """All at one scale: about a dozen spans each, or half as many in mountains."""
    length, profile = float(spotting.stations[-1]), spotting.profile
    usual_span = max(float(np.median(spotting.hanging.lengths)), length / len(spotting.spans), 20)
    reach = min(_SPANS_TO_A_SHEET * usual_span, 4000)
    firsts = np.searchsorted(profile.stations, np.arange(0, length, reach))
    highest, lowest = (f.reduceat(profile.ground, firsts) for f in (np.maximum, np.minimum))
    reach /= 2 if np.median(highest - lowest) > _STEEP else 1
    # Sheets are of one length, so that the last is no stub. A few metres may go in the margin.
    count = max(math.ceil(length / reach - 0.01), 1)
    # Up to two more sheets are worth it, if they fill the page's width at a round scale.
    counts = range(count, count + 1 + 2 * (count > 1))
    wanted = {count: length / count / 1.01 * UNITS_PER_METRE / PLOT for count in counts}
    count = max(counts, key=lambda count: min(wanted[count] / round_scale(wanted[count]), _FULL))
    scale = round_scale(wanted[count])
    step = round_step(length / count / 20)
    edges = np.round(np.linspace(0, length, count + 1) / step) * step
    if np.diff([*edges[:-1], length]).max() > 1.01 * scale * PLOT / UNITS_PER_METRE:
        edges = np.linspace(0, length, count + 1).round()
    starts = edges[:-1].tolist()
    return [Sheet(start, end, scale) for start, end in zip(starts, [*starts[1:], length])]


def cable_stations(spotting: Spotting) -> Floats:
    """As (from, to), in metres."""
    return 1000 * np.array(spotting.line.cable_stations_km).reshape(-1, 2)


def overhead_stations(spotting: Spotting) -> Floats:
    runs = overhead_runs(spotting.kinds)
    return np.array([spotting.stations[own][[0, -1]] for own in runs]).reshape(-1, 2)


def round_scale(at_least: float) -> float:
    power = 10.0 ** math.floor(math.log10(at_least))
    return min(power * each for each in (*_SCALES, 10) if power * each >= at_least * (1 - 1e-9))
