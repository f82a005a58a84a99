"""Puts a line and its rules to the spotting kernel. `engines/portable/spotting.py` has the method.

The steps: find the bends, lay out the sites, find which sites a span can join, and price every
tower height at every site. Arrays are by site unless they say otherwise.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats, Ints, Mask, stations_of
from ..common.errors import RoutingError, RulesError
from ..common.language import tr
from ..costs.model import CostModel
from ..costs.turns import TowerTable, deflections_of
from ..engines.problems import Problem
from .profile import Profile, ground_at, profile_of
from .rules import SpanRules

_SPAN_TOLERANCE = 1e-7  # metres
_STEEPEST_CURVE = 4.0  # the conductor's curvature times its constant, up to a slope of 75°
_MOST_SITES = 500_000


class NoFitError(RulesError):
    """No towers fit between two stations."""

    def __init__(self, start: float, end: float, rule: str) -> None:
        place = tr("at km {start:.2f}", start=start / 1000)
        if not math.isclose(start, end):
            place = tr("from km {start:.2f} to km {end:.2f}", start=start / 1000, end=end / 1000)
        super().__init__(
            tr(
                "No towers fit {place}: {rule}. Relax that rule, or move the line.",
                place=place,
                rule=rule,
            )
        )
        self.start, self.end = start, end


class Program(NamedTuple):
    problem: Problem
    points: Floats  # (row, column)
    kinds: Ints  # the tower type that the site's angle asks for


def program_for(model: CostModel, vertices: Floats, rules: SpanRules, straight: float) -> Program:
    """A bend of up to `straight` degrees needs no tower."""
    profile, table = profile_of(model, vertices, rules.phase_offset), model.towers
    bends, bend_kinds = _bends(profile, table, straight)
    stations = _sites(profile, bends, rules)
    first_next, last_next = _next_sites(
        stations, bends, rules, tr("no-tower ground is too long for MAX_SPAN")
    )
    kinds = np.zeros(len(stations), np.int64)
    kinds[np.searchsorted(stations, bends)] = bend_kinds
    points, floor = profile.points_at(stations), _floor(profile, rules)

    # By [site, tower height].
    heights, height_costs = np.array(rules.heights, np.float64).T
    prices = np.array([kind.cost for kind in table.types])
    attachments = ground_at(model, points)[:, None] + heights
    too_low = attachments < np.interp(stations, profile.stations, floor)[:, None]
    costs = np.where(too_low, np.inf, prices[kinds, None] + height_costs)

    # With one tower type there is nothing to convert to, so no tower is asked to hang.
    is_strain = (kinds > 0) | (len(prices) == 1)
    hot, cold = rules.constants(np.array([float(rules.max_span)]))
    problem = Problem(
        stations,
        attachments,
        costs,
        np.where(is_strain, 0.0, prices[:2][-1] - prices[0]),
        is_strain,
        np.full(len(stations), -rules.max_weight_span / cold[0]),
        first_next,
        last_next,
        _deadlines(stations, is_strain, rules.max_run if len(prices) > 1 else math.inf, last_next),
        np.full(len(stations), hot[0]),
        np.full(len(stations), cold[0]),
        profile.stations,
        floor,
        thorough=rules.stringing is None,
    )
    return Program(problem, points, kinds)


def _bends(profile: Profile, table: TowerTable, straight: float) -> tuple[Floats, Ints]:
    """By bend, the ends too: its station and its tower type."""
    angles = np.pad(deflections_of(profile.vertices), 1)
    is_bend = np.pad(angles[1:-1] > straight, 1, constant_values=True)
    stations = (stations_of(profile.vertices) * profile.cell_size)[is_bend]
    kinds = table.type_index(angles[is_bend])
    kinds[[0, -1]] = len(table.types) - 1
    for at in stations[kinds == len(table.types)]:
        raise NoFitError(at, at, tr("the line turns more sharply than TOWER_TYPES allows"))
    for at in stations[~profile.takes_tower(stations)]:
        raise NoFitError(at, at, tr("an angle point lies on no-tower ground"))
    return stations, kinds


def _sites(profile: Profile, bends: Floats, rules: SpanRules) -> Floats:
    if bends[-1] / rules.site_spacing > _MOST_SITES:
        raise RoutingError(
            tr(
                "A MAX_SPAN of {span:g} m on {km:,.0f} km of line gives more than the limit of "
                "{limit:,} places for a tower. Raise it, or split the line.",
                span=rules.max_span,
                km=bends[-1] / 1000,
                limit=_MOST_SITES,
            )
        )
    stations = profile.sites(bends, rules.site_spacing)
    _next_sites(stations, bends, rules, tr("no spans between MIN_SPAN and MAX_SPAN fit"))
    free: Floats = stations[profile.takes_tower(stations)]
    return free


def _next_sites(stations: Floats, bends: Floats, rules: SpanRules, rule: str) -> tuple[Ints, Ints]:
    """The first and last site that a span from each site may end at. It may pass no bend."""
    shortest = max(rules.min_span - _SPAN_TOLERANCE, 1e-3)
    next_bend = bends.take(np.searchsorted(bends, stations, side="right"), mode="clip")
    furthest = np.minimum(stations + rules.max_span + _SPAN_TOLERANCE, next_bend)
    first = np.searchsorted(stations, stations + shortest).astype(np.int64)
    last = np.searchsorted(stations, furthest, side="right").astype(np.int64) - 1
    reached = np.arange(len(stations)) == 0
    for site, (low, high) in enumerate(zip(first.tolist(), last.tolist())):
        if reached[site]:
            reached[low : high + 1] = True
    if not reached[-1]:
        stuck = np.flatnonzero(reached)[-1]
        raise NoFitError(stations[stuck], stations[max(last[stuck], stuck + 1)], rule)
    return first, last


def _deadlines(stations: Floats, is_strain: Mask, max_run: float, last_next: Ints) -> Ints:
    """No later than the next site that must be strain, so that equal ways compare as equal."""
    within = np.searchsorted(stations, stations + max_run + _SPAN_TOLERANCE, side="right") - 1
    strain = np.flatnonzero(is_strain)
    following = strain.take(np.searchsorted(strain, last_next, side="left"), mode="clip")
    deadlines: Ints = np.minimum(within, following).astype(np.int64)
    return deadlines


def _floor(profile: Profile, rules: SpanRules) -> Floats:
    """By sample. Raised so that a conductor above every sample is high enough between them too."""
    slackest = rules.constants(np.array([max(rules.min_span, 10.0), rules.max_span]))[0].min()
    sag = _STEEPEST_CURVE * np.diff(profile.stations).max() ** 2 / (8 * slackest)
    floor: Floats = (profile.tracks + profile.bulges + profile.needs(rules.clearance)).max(axis=0)
    return floor + float(sag)
