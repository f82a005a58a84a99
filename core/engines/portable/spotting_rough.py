"""Roughly what the towers of many legs cost, all legs a site at a time.

Unlike `spotting.py`, this keeps one label for each site and height: the cheapest way in. So its
towers keep the rules on the samples that it is given, but may not be the cheapest that do.

A conductor's pitch is e to the power of its lift. The last axis of every array is the leg.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints, expand
from ..problems import FAR_BELOW, RoughLegs, RoughRules, RoughTowers

_LEGS_AT_ONCE = 160  # few enough for the temporaries to stay in the processor's cache
_PER_CODE = 2.0**-20  # every code times this is under a half, and adds to a cost exactly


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


class _Labels(NamedTuple):
    """The cheapest way into each tower. By [site, height, leg], or a part of that."""

    costs: Floats  # up to this tower, and without it
    most: Floats  # the highest pitch on which a span may leave without lifting the tower
    deadlines: Floats  # the last station for the next strain tower
    lengths: Floats  # of the span into it
    tail_heights: Floats  # of the leg's first tower

    def at(self, sites: int | slice, legs: slice) -> _Labels:
        """A view."""
        return _Labels._make(column[sites, :, legs] for column in self)


class _Spans(NamedTuple):
    """Those that leave one site."""

    station: float
    lengths: Floats  # by [site ahead, 1], or by [1, leg]
    tops: Floats  # the attachments here, by [height here, leg]
    ground: Floats  # by [site ahead, leg]
    needed: Floats  # the least hot pitch that clears the floor, by [height here, site ahead, leg]


def rough_towers(rules: RoughRules, legs: RoughLegs) -> RoughTowers:
    shape = len(legs.lengths), len(rules.heights)
    found = RoughTowers(np.empty(shape), np.empty(shape, np.int64))
    longest_first = np.argsort(-legs.lengths, kind="stable")
    for first in range(0, len(longest_first), _LEGS_AT_ONCE):
        chosen = longest_first[first : first + _LEGS_AT_ONCE]
        with np.errstate(divide="ignore", invalid="ignore"):
            heads = _Batch(rules, legs, chosen).at_heads()
        found.costs[chosen], found.tail_heights[chosen] = heads.costs.T, heads.tail_heights.T
    return found


class _Batch:
    """Legs by falling length."""

    def __init__(self, rules: RoughRules, legs: RoughLegs, chosen: Ints) -> None:
        self._rules, self._lengths = rules, legs.lengths[chosen]
        self._reach = int(rules.max_span / rules.spacing)
        firsts, lasts = legs.firsts[chosen], legs.firsts[chosen + 1] - 1
        self._counts = lasts - firsts  # samples before each head
        leg, place = expand(self._counts)
        shape = self._counts[0] + self._reach + 1, len(chosen)
        self._ground, self._floor = np.zeros(shape), np.full(shape, FAR_BELOW)
        self._takes_tower = np.zeros(shape, np.bool_)
        self._ground[place, leg] = legs.ground[firsts[leg] + place]
        self._floor[place, leg] = legs.floor[firsts[leg] + place]
        self._takes_tower[place, leg] = legs.takes_tower[firsts[leg] + place]
        self._head_ground, self._head_floor = legs.ground[lasts], legs.floor[lasts]
        # The last site stands for the legs' heads.
        by_site = shape[0] // rules.stride + 2, len(rules.heights), len(chosen)
        self._labels = _Labels._make(np.full(by_site, x) for x in (np.inf, 1.0, 0.0, 0.0, 0.0))
        self._labels.costs[0][self._ground[0] + rules.heights[:, None] >= self._floor[0]] = 0
        self._labels.tail_heights[0] = np.arange(len(rules.heights))[:, None]

    def at_heads(self) -> _Labels:
        rules, reach, labels = self._rules, self._reach, self._labels
        samples = np.arange(1, reach + 1)
        under = _Curve.over(samples[:, None] * rules.spacing, rules.hot)
        ahead = samples[(samples % rules.stride == 0) & (samples * rules.spacing >= rules.min_span)]
        for here in range(0, self._counts[0], rules.stride):
            site, station = here // rules.stride, here * rules.spacing
            going = slice(np.count_nonzero(self._counts > here))
            tops = self._ground[here, going] + rules.heights[:, None]
            rises = self._floor[here + 1 : here + reach + 1, going] - tops[:, None]
            needed = np.maximum.accumulate(under.pitch_through(rises), axis=1)
            if len(ahead):
                first, last = (here + ahead[[0, -1]]) // rules.stride
                ground = self._ground[here + ahead, going]
                ground = np.where(self._takes_tower[here + ahead, going], ground, -np.inf)
                lengths = ahead[:, None] * rules.spacing
                spans = _Spans(station, lengths, tops, ground, needed[:, ahead - 1])
                _relax(
                    rules, labels.at(site, going), spans, labels.at(slice(first, last + 1), going)
                )
            left = self._lengths[going] - station
            ending = np.flatnonzero((rules.min_span <= left) & (left <= rules.max_span))
            if len(ending):
                legs = slice(ending[0], ending[-1] + 1)
                ground = self._head_ground[None, legs]
                spans = _Spans(
                    station, left[None, legs], tops[:, legs], ground, needed[:, -1:, legs]
                )
                _relax(rules, labels.at(site, legs), spans, labels.at(slice(-1, None), legs))
        heads = labels.at(-1, slice(None))
        heads.costs[self._head_ground + rules.heights[:, None] < self._head_floor] = np.inf
        return heads


class _Offer(NamedTuple):
    """One type for the tower here: what the line then costs, and how high its span may end."""

    costs: Floats  # by [height here, leg]
    is_strain: bool
    lowest: Floats  # by [height here, site ahead, leg]
    highest: Floats | None


def _relax(rules: RoughRules, tails: _Labels, spans: _Spans, heads: _Labels) -> None:
    """Give each of `heads` the cheapest span from `tails`, if that beats the way that it has."""
    cold = _Curve.over(spans.lengths, rules.cold)
    attachments = spans.ground + rules.heights[:, None, None]  # by [height ahead, site ahead, leg]
    offers = _offers(rules, tails, spans, cold)
    costs, codes = _cheapest(offers, attachments)
    better = there, site, leg = (costs < heads.costs.transpose(1, 0, 2)).nonzero()
    height, kind = np.divmod(codes[better].astype(np.int64), len(offers))
    tail, head = (height, leg), (site, there, leg)
    span = site if spans.lengths.shape[1] == 1 else leg
    own = _Curve._make(part.take(span) for part in cold)
    pitches = own.pitch_through(attachments[better] - spans.tops[tail])
    is_strain = np.array([offer.is_strain for offer in offers])[kind]
    heads.costs[head] = costs[better]
    heads.most[head] = pitches / (own.shrink * own.shrink)
    heads.deadlines[head] = np.where(
        is_strain, spans.station + rules.max_run, tails.deadlines[tail]
    )
    heads.lengths[head] = spans.lengths.take(span)
    heads.tail_heights[head] = tails.tail_heights[tail]


def _offers(rules: RoughRules, tails: _Labels, spans: _Spans, cold: _Curve) -> list[_Offer]:
    tops, most, height_costs = spans.tops[:, None], tails.most[:, None], rules.height_costs[:, None]
    clearing = tops + _Curve.over(spans.lengths, rules.hot).rise_at(spans.needed)
    if not spans.station:  # a leg's first tower is paid for elsewhere, but for half of its height
        return [_Offer(tails.costs + height_costs / 2, True, clearing, None)]
    hanging = tops + cold.rise_at(most)
    hanging[spans.station + spans.lengths > tails.deadlines[:, None]] = -np.inf
    offers = []
    for kind, is_strain in enumerate(rules.holds_strain.tolist()):
        lowest, wind_span = clearing, rules.wind_spans[kind]
        if rules.least_lifts[kind] > -np.inf:
            lowest = np.maximum(lowest, tops + cold.rise_at(most * np.exp(rules.least_lifts[kind])))
        if wind_span < np.inf:
            lowest = np.where(
                spans.lengths > 2 * wind_span - tails.lengths[:, None], np.inf, lowest
            )
        costs = tails.costs + height_costs + rules.prices[kind]
        offers.append(_Offer(costs, is_strain, lowest, None if is_strain else hanging))
    return offers


def _cheapest(offers: list[_Offer], attachments: Floats) -> tuple[Floats, Floats]:
    """By attachment ahead: the least cost, and its code, which is height here × offers + offer.

    Costs are whole or half numbers, so one minimum finds both if the code is kept as a fraction.
    """
    best = np.full(attachments.shape, np.inf)
    for height in (offers[0].costs < np.inf).any(axis=1).nonzero()[0].tolist():
        for code, offer in enumerate(offers, height * len(offers)):
            fits = attachments >= offer.lowest[height]
            if offer.highest is not None:
                fits &= attachments <= offer.highest[height]
            coded = offer.costs[height] + code * _PER_CODE
            np.minimum(best, np.where(fits, coded, np.inf), out=best)
    costs = np.floor(2 * best) / 2
    return costs, (best - costs) / _PER_CODE
