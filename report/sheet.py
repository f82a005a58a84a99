"""One stretch of a line on paper. Its units are fifths of a millimetre."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..core.common.arrays import Floats
from ..core.spotting import Spotting

WIDTH, LEFT, PLOT = 900, 88, 800
UNITS_PER_METRE = 5000  # of paper
HALF_PAGE, WHOLE_PAGE = 270, 800  # the most that a profile may be high
_SCALES = (1, 1.25, 2, 2.5, 5)  # times a power of ten
_SPANS_TO_A_SHEET = 12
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
    scale = round_scale(min(reach, length) * UNITS_PER_METRE / PLOT)
    reach = scale * PLOT / UNITS_PER_METRE
    # A last few metres go in the margin of the sheet before them.
    edges = [*np.arange(0, max(length - reach / 100, 1e-9), reach).tolist(), length]
    return [Sheet(start, end, scale) for start, end in zip(edges, edges[1:])]


def round_scale(at_least: float) -> float:
    power = 10.0 ** math.floor(math.log10(at_least))
    return min(power * each for each in (*_SCALES, 10) if power * each >= at_least * (1 - 1e-9))
