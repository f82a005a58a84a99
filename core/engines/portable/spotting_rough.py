"""Roughly what the towers of many legs cost, all legs a site at a time.

Unlike `spotting.py`, this keeps one label for each site and height: the cheapest way in. So its
towers keep the rules on the samples that it is given, but may not be the cheapest that do.

A conductor's pitch is e to the power of its lift. The last axis of every array is the leg.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints, expand
from ..problems import RoughLegs, RoughRules, RoughTowers

_LEGS_AT_ONCE = 160  # few enough for the temporaries to stay in the processor's cache
_CODES = 128  # a cost times this has room below it for the height that it came by
_FAR_BELOW = -1e5


class _Curve(NamedTuple):
    """What all conductors of one constant share, one run from their attachment."""

    per_rise: Floats
    shrink: Floats
    up: Floats
    down: Floats

    @classmethod
    def over(cls, runs: Floats, constant: float) -> _Curve:
        grown = np.expm1(runs / (2 * constant))
        shrink, up = 1 / (1 + grown), 0.5 * constant * grown * (grown + 2)
        return cls(1 / (constant * (grown + grown * shrink)), shrink, up, -up * shrink * shrink)

    def pitch_through(self, rises: Floats) -> Floats:
        slopes = rises * self.per_rise
        pitches: Floats = (slopes + np.sqrt(slopes * slopes + 1)) * self.shrink
        return pitches

    def rise_at(self, pitches: Floats) -> Floats:
        return self.up * pitches + self.down / pitches


def rough_towers(rules: RoughRules, legs: RoughLegs) -> RoughTowers:
    shape = len(legs.lengths), len(rules.heights)
    found = RoughTowers(np.empty(shape), np.empty(shape, np.int64))
    longest_first = np.argsort(-legs.lengths, kind="stable")
    for first in range(0, len(longest_first), _LEGS_AT_ONCE):
        chosen = longest_first[first : first + _LEGS_AT_ONCE]
        with np.errstate(divide="ignore", invalid="ignore"):
            costs, _, _, tail_heights = _Batch(rules, legs, chosen).at_heads()
        found.costs[chosen], found.tail_heights[chosen] = costs.T, tail_heights.T
    return found


class _Batch:
    """Legs by falling length. A label is a cost, a highest pitch, a deadline and a tail height."""

    def __init__(self, rules: RoughRules, legs: RoughLegs, chosen: Ints) -> None:
        self._rules, self._lengths = rules, legs.lengths[chosen]
        self._reach = int(rules.max_span / rules.spacing)
        firsts, lasts = legs.firsts[chosen], legs.firsts[chosen + 1] - 1
        self._counts = lasts - firsts  # samples before each head
        leg, place = expand(self._counts)
        shape = self._counts[0] + self._reach + 1, len(chosen)
        self._ground, self._floor = np.zeros(shape), np.full(shape, _FAR_BELOW)
        self._takes_tower = np.zeros(shape, np.bool_)
        self._ground[place, leg] = legs.ground[firsts[leg] + place]
        self._floor[place, leg] = legs.floor[firsts[leg] + place]
        self._takes_tower[place, leg] = legs.takes_tower[firsts[leg] + place]
        self._head_ground, self._head_floor = legs.ground[lasts], legs.floor[lasts]
        # By [part of the label, site, height, leg]; the last site stands for the heads.
        self._labels = np.zeros((4, shape[0] // rules.stride + 2, len(rules.heights), len(chosen)))
        self._labels[0], self._labels[1] = np.inf, 1
        self._labels[0, 0][self._ground[0] + rules.heights[:, None] >= self._floor[0]] = 0
        self._labels[3, 0] = np.arange(len(rules.heights))[:, None]

    def at_heads(self) -> Floats:
        rules, reach = self._rules, self._reach
        samples = np.arange(1, reach + 1)
        under = _Curve.over(samples[:, None] * rules.spacing, rules.hot)
        ahead = samples[(samples % rules.stride == 0) & (samples * rules.spacing >= rules.min_span)]
        for here in range(0, self._counts[0], rules.stride):
            site, station = here // rules.stride, here * rules.spacing
            going = slice(np.count_nonzero(self._counts > here))
            tops = self._ground[here, going] + rules.heights[:, None]
            rises = self._floor[here + 1 : here + reach + 1, going] - tops[:, None]
            needed = np.maximum.accumulate(under.pitch_through(rises), axis=1)
            tails = self._labels[:, site, :, going]
            if len(ahead):
                first, last = (here + ahead[[0, -1]]) // rules.stride
                heads = self._labels[:, first : last + 1, :, going]
                ground = self._ground[here + ahead, going]
                ground = np.where(self._takes_tower[here + ahead, going], ground, -np.inf)
                runs = ahead[:, None] * rules.spacing
                self._span(tails, heads, station, runs, tops, ground, needed[:, ahead - 1])
            runs = self._lengths[going] - station
            ending = np.flatnonzero((rules.min_span <= runs) & (runs <= rules.max_span))
            if len(ending):
                legs = slice(ending[0], ending[-1] + 1)
                heads, ground = self._labels[:, -1:, :, legs], self._head_ground[None, legs]
                spans = runs[None, legs], tops[:, legs], ground, needed[:, -1:, legs]
                self._span(tails[..., legs], heads, station, *spans)
        heads = self._labels[:, -1]
        heads[0, self._head_ground + rules.heights[:, None] < self._head_floor] = np.inf
        return heads

    def _span(
        self,
        tails: Floats,
        heads: Floats,
        station: float,
        runs: Floats,  # by [site ahead, 1], or by [1, leg]
        tops: Floats,  # by [height here, leg]
        ground: Floats,  # by [site ahead, leg]
        needed: Floats,  # by [height here, site ahead, leg]
    ) -> None:
        """Lower the labels `heads` by the spans from `tails`."""
        rules, (costs, most, deadlines, _) = self._rules, tails
        hot, cold = _Curve.over(runs, rules.hot), _Curve.over(runs, rules.cold)
        prices = rules.height_costs[:, None]
        costs = costs + (rules.price + prices if station else prices / 2)
        codes = costs * _CODES + np.arange(len(costs))[:, None]
        strained = codes + (rules.extra * _CODES if station else 0)
        # Limits on the attachment ahead: to clear the floor, and for this tower to hang.
        lowest = tops[:, None] + hot.rise_at(needed)
        lightest = tops[:, None] + cold.rise_at(most[:, None])
        lightest[station + runs > deadlines[:, None]] = -np.inf
        heaviest = tops[:, None] + cold.rise_at(most[:, None] * np.exp(rules.least_lift))
        ahead = ground + rules.heights[:, None, None]  # by [height ahead, site ahead, leg]
        best = np.full(ahead.shape, np.inf)
        for height in (costs < np.inf).any(axis=1).nonzero()[0].tolist():
            hangs = ahead <= lightest[height]
            if rules.least_lift > -np.inf:
                hangs &= ahead >= heaviest[height]
            offers = np.where(hangs, codes[height], strained[height])
            np.putmask(offers, ahead < lowest[height], np.inf)
            np.minimum(best, offers, out=best)
        # Costs are whole or half numbers, and heights are fewer than half the codes.
        totals = np.floor(best / (_CODES / 2)) / 2
        better = there, site, leg = (totals < heads[0].transpose(1, 0, 2)).nonzero()
        height = (best[better] - totals[better] * _CODES).astype(np.int64)
        tail, span, reached = (height, leg), (height, site, leg), ahead[better]
        hangs = (heaviest[span] <= reached) & (reached <= lightest[span])
        which_run = site if runs.shape[1] == 1 else leg
        own = _Curve._make(part.take(which_run) for part in cold)
        heads[:, site, there, leg] = (
            totals[better],
            own.pitch_through(reached - tops[tail]) / (own.shrink * own.shrink),
            np.where(hangs, deadlines[tail], station + rules.max_run),
            tails[3][tail],
        )
