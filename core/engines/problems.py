"""What the two spotting kernels are asked, and what they answer.

Lengths are in metres. `common/catenary.py` defines a conductor's lift. The two lifts at a tower,
one into each span, sum to minus its weight span over the catenary constant.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats, Ints, Mask

LIFT_PER_CLASS = 0.1
_SITES_PER_CLASS = 64


class Problem(NamedTuple):
    """The cheapest towers along one line. Arrays are by site, unless they say otherwise.

    A suspension tower's cold lifts sum to between `least_lifts` and zero. Any other tower is
    converted to strain, for its site's extra.
    """

    stations: Floats  # the first and the last are the ends
    attachments: Floats  # above the datum, by [site, tower height]
    costs: Floats  # by [site, tower height]; infinite where that height will not do
    extras: Floats
    is_strain: Mask  # whatever its spans
    least_lifts: Floats
    first_next: Ints  # the sites that one span from here may end at
    last_next: Ints
    deadlines: Ints  # the last site for the next strain tower, if there is one here
    hot: Floats  # the catenary constants of a span that starts here
    cold: Floats
    floor_stations: Floats  # by sample
    floor: Floats  # the hot conductor must pass above these points
    # Exact, or else of the ways into a tower only those go on that are in a better class of
    # deadline or of lift than every cheaper one.
    thorough: bool

    def deadline_classes(self) -> Ints:
        """By site. To reach a site that is strain anyway is always a class better."""
        step = 1 if self.thorough else _SITES_PER_CLASS
        return np.cumsum(
            self.is_strain | (np.arange(len(self.stations)) % step == 0), dtype=np.int64
        )

    def between(self, start: int, end: int) -> Problem:
        """The part from one site to another, with a strain tower at each."""
        own = slice(start, end + 1)
        return self._replace(
            stations=self.stations[own],
            attachments=self.attachments[own],
            costs=self.costs[own].copy(),
            extras=self.extras[own],
            is_strain=np.pad(self.is_strain[own][1:-1], 1, constant_values=True),
            least_lifts=self.least_lifts[own],
            first_next=self.first_next[own] - start,
            last_next=np.minimum(self.last_next[own], end) - start,
            deadlines=np.minimum(self.deadlines[own], end) - start,
            hot=self.hot[own],
            cold=self.cold[own],
        )


class Choice(NamedTuple):
    """By tower."""

    sites: Ints
    heights: Ints
    converted: Mask


class RoughRules(NamedTuple):
    """Costs are whole numbers under 2^24, so that both engines sum and compare them alike."""

    spacing: float  # of the samples
    stride: int  # samples from one site to the next
    heights: Floats  # rising
    height_costs: Floats
    price: float  # of a suspension tower
    extra: float
    min_span: float
    max_span: float
    max_run: float
    hot: float
    cold: float
    least_lift: float


class RoughLegs(NamedTuple):
    """Straight legs between strain towers, sampled every `spacing` and at their heads."""

    lengths: Floats  # by leg
    firsts: Ints  # by leg: its first sample; and one more, for the end of the last
    ground: Floats  # by sample
    floor: Floats
    takes_tower: Mask


class RoughTowers(NamedTuple):
    """By [leg, height of the tower at its head]. Only the cheapest way into each tower goes on."""

    costs: Floats  # of the towers between its ends, and half the height at its tail
    tail_heights: Ints
