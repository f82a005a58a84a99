"""The rules that towers and spans must keep."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..common.arrays import Floats, Ints, Mask
from ..common.errors import RoutingError
from ..common.language import tr
from .conductor import MOST_TENSION, LoadCase, Stringing
from .sag import Sag, fixed_sag, sag_of

DEFAULT_HEIGHTS = (
    (20.0, 0.0),
    (25.0, 12_000.0),
    (30.0, 26_000.0),
    (35.0, 42_000.0),
    (40.0, 60_000.0),
    (45.0, 82_000.0),
    (50.0, 108_000.0),
    (55.0, 138_000.0),
    (60.0, 172_000.0),
)
TALLEST = 1000  # metres
MOST_HEIGHTS = 50  # the work grows with their square


@dataclass(frozen=True)
class SpanRules:
    """In metres. `heights` are attachment heights, each with its extra cost."""

    min_span: float = 100.0
    max_span: float = 600.0
    clearance: float = 11.0
    catenary: float = 1800.0  # hot and cold alike; unused if there is a `stringing`
    heights: tuple[tuple[float, float], ...] = DEFAULT_HEIGHTS
    stringing: Stringing | None = None
    phase_offset: float = 0.0
    max_weight_span: float = math.inf
    max_run: float = math.inf
    typical_span: float = 450.0  # at which the base cost includes tangent towers
    right_of_way: float = 0.0  # its whole width

    def __post_init__(self) -> None:
        if self.stringing and self.max_span > 2 * self.stringing.everyday_constant:
            raise RoutingError(
                tr(
                    "CONDUCTOR would hang too slack over MAX_SPAN. Check its five numbers, raise "
                    "EVERYDAY_TENSION, or lower MAX_SPAN."
                )
            )
        longest = math.inf if self.stringing else 4 * self.catenary
        if not 0 <= self.min_span <= self.max_span <= longest:
            raise RoutingError(
                tr("MAX_SPAN must be at least MIN_SPAN, and at most four times CATENARY.")
            )
        if not self.heights or not all(height > 0 <= cost for height, cost in self.heights):
            raise RoutingError(
                tr("TOWER_HEIGHTS needs rows of a positive height and an extra cost of 0 or more.")
            )
        if len(self.heights) > MOST_HEIGHTS:
            raise RoutingError(
                tr(
                    "TOWER_HEIGHTS has {count} rows, and the limit is {limit}. Use coarser steps.",
                    count=len(self.heights),
                    limit=MOST_HEIGHTS,
                )
            )
        if self.max_run < max(self.min_span, self.site_spacing):
            least = max(self.min_span, self.site_spacing)
            raise RoutingError(tr("MAX_RUN must be at least one span, {least:g} m.", least=least))

    def sag(self, lengths: Floats, rises: Floats, run: Ints) -> Sag:
        """Of spans with these plan lengths and rises. `run` is each one's, counted from 0."""
        if self.stringing:
            return sag_of(self.stringing, lengths, rises, run)
        return fixed_sag(self.catenary, lengths, run)

    def level_sag(self, lengths: Floats) -> Sag:
        """Of level spans, each between two strain towers."""
        return self.sag(lengths, np.zeros(len(lengths)), np.arange(len(lengths)))

    def constants(self, ruling_spans: Floats) -> tuple[Floats, Floats]:
        """The hot and the cold catenary constant of level runs with these ruling spans."""
        sag = self.level_sag(ruling_spans)
        return sag.hot, sag.cold

    def fails_in_weather(self, sag: Sag) -> Mask:
        """By span: whether it is too tight, or blows out too far."""
        return (sag.tensions > MOST_TENSION) | (sag.blowouts > self.max_blowout)

    @property
    def weather(self) -> tuple[LoadCase, ...]:
        return self.stringing.weather if self.stringing else ()

    @property
    def max_blowout(self) -> float:
        """From an outer conductor to the edge of the right of way, if there is one, and wind."""
        is_checked = self.right_of_way and any(case.wind for case in self.weather)
        return self.right_of_way / 2 - self.phase_offset if is_checked else math.inf

    @cached_property
    def longest_span(self) -> float:
        """The longest level span, up to `max_span`, that the weather allows; 0 if none."""
        if not self.weather:
            return self.max_span
        lengths = np.linspace(max(self.min_span, 1.0), self.max_span, 200)
        return float(lengths[~self.fails_in_weather(self.level_sag(lengths))].max(initial=0))

    @property
    def site_spacing(self) -> float:
        return min(max(20.0, self.max_span / 100), self.max_span / 30)
