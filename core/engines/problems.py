"""What the two spotting kernels are asked, and what they answer.

Lengths are in metres. `common/catenary.py` defines a conductor's lift. The two lifts at a tower,
one into each span, sum to minus its weight span over the catenary constant.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats, Ints, Mask

LIFT_PER_CLASS = 0.1
EVEN_ROUNDING = 0.125  # of `even_span`: makes two equal spans cost less than any other two
FAR_BELOW = -1e5  # metres: a floor that no conductor meets
_SITES_PER_CLASS = 64


class Problem(NamedTuple):
    """The cheapest towers along one line. Arrays are by site, unless they say otherwise.

    A tower takes one of its site's options, which are the tower types that may stand there. The
    option must carry its wind span and weight span. One that is not strain must not be lifted.

    To lock a tower, make `costs` and `extras` infinite for all but its heights and options, and let
    `last_next` carry no span past its site.
    """

    stations: Floats  # the first and the last are the ends, and have only strain options
    attachments: Floats  # above the datum, by [site, tower height]
    costs: Floats  # by [site, tower height]; infinite where that height will not do
    extras: Floats  # added to the cost, by [site, option]; infinite where there is no such option
    holds_strain: Mask  # by [site, option]
    wind_spans: Floats  # the longest, by [site, option]
    weight_spans: Floats
    first_next: Ints  # the sites that one span from here may end at
    last_next: Ints
    deadlines: Ints  # the last site for the next strain tower, if there is one here
    hot: Floats  # the catenary constants of a span that starts here
    cold: Floats
    floor_stations: Floats  # by sample
    floor: Floats  # the hot conductor must pass above these points
    # Exact, or else of the ways into a tower only those go on that are in a better class of
    # deadline or of lift, or come by a shorter span, than every cheaper one.
    thorough: bool
    patience: float = math.inf  # see `margins`; exact only if infinite
    even_span: float = 0.0  # see `uneven_costs`
    unevenness: float = 0.0

    @property
    def is_strain(self) -> Mask:
        """By site: whether a tower there is strain, whatever its spans."""
        return ~self._any_option(~self.holds_strain)

    @property
    def is_joint(self) -> Mask:
        """By site: whether it must hold a strain tower, since no span may pass it."""
        reach = np.maximum.accumulate(np.append(0, self.last_next[:-1]))
        joints: Mask = self.is_strain & (reach <= np.arange(len(reach)))
        return joints

    @property
    def limits_wind(self) -> Mask:
        """By site."""
        return self._any_option(self.wind_spans < np.inf)

    @property
    def limits_weight(self) -> Mask:
        """By site."""
        return self._any_option(self.weight_spans < np.inf)

    def least_lifts(self) -> Floats:
        """By [site, option]: what the two cold lifts must sum to, for the weight span."""
        return -self.weight_spans / self.cold[:, None]

    def margins(self) -> Floats:
        """By site: ways in that cost this much more than the cheapest are dropped.

        That loses nothing if it would pay for a strain tower that carries any load. Otherwise it
        is the `patience`, or what the lightest strain tower adds if that is more.
        """
        extras = self.extras - self.extras.min(axis=1, keepdims=True)
        strain = np.where(self.holds_strain, extras, np.inf)
        limited = np.minimum(self.wind_spans, self.weight_spans) < np.inf
        enough = np.where(limited, np.inf, strain).min(axis=1)
        margins: Floats = np.minimum(enough, np.maximum(strain.min(axis=1), self.patience))
        return margins

    def uneven_costs(self, lengths: Floats) -> Floats:
        """What spans pay for straying from `even_span`: about `unevenness` a metre."""
        away, rounding = lengths - self.even_span, self.even_span * EVEN_ROUNDING
        return self.unevenness * np.sqrt(away * away + rounding * rounding)

    def deadline_classes(self) -> Ints:
        """By site. To reach a site that is strain anyway is always a class better."""
        step = 1 if self.thorough else _SITES_PER_CLASS
        return np.cumsum(
            self.is_strain | (np.arange(len(self.stations)) % step == 0), dtype=np.int64
        )

    def between(self, start: int, end: int) -> Problem:
        """The part from one site to another, with a strain tower at each. Its arrays are copies."""
        own = {name: getattr(self, name)[start : end + 1].copy() for name in _BY_SITE}
        for at in (0, -1):
            own["extras"][at, ~own["holds_strain"][at]] = np.inf
        own["first_next"] -= start
        for name in ("last_next", "deadlines"):
            own[name] = np.minimum(own[name], end) - start
        return self._replace(**own)

    def only(self, sites: Ints) -> Problem:
        """With no other sites. They must be in order, and hold every one that needs a tower."""
        own = {name: getattr(self, name)[sites] for name in _BY_SITE}
        own["first_next"] = np.searchsorted(sites, own["first_next"]).astype(np.int64)
        for name in ("last_next", "deadlines"):
            own[name] = np.searchsorted(sites, own[name], side="right").astype(np.int64) - 1
        return self._replace(**own)

    def with_spans_up_to(self, longest: Floats | float) -> Problem:
        """`longest` is by the site that a span starts at."""
        within = np.searchsorted(self.stations, self.stations + longest, side="right") - 1
        return self._replace(last_next=np.minimum(self.last_next, within))

    def _any_option(self, chosen: Mask) -> Mask:
        found: Mask = np.logical_or.reduce(chosen & (self.extras < np.inf), axis=1)
        return found


_BY_SITE = Problem._fields[: Problem._fields.index("floor_stations")]


class Choice(NamedTuple):
    """By tower."""

    sites: Ints
    heights: Ints
    options: Ints


class RoughRules(NamedTuple):
    """Costs are whole numbers under 2^24, so that both engines sum and compare them alike."""

    spacing: float  # of the samples
    stride: int  # samples from one site to the next
    heights: Floats  # rising
    height_costs: Floats
    prices: Floats  # by tower type, rising
    holds_strain: Mask
    wind_spans: Floats
    least_lifts: Floats
    min_span: float
    max_span: float
    max_run: float
    hot: float
    cold: float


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
