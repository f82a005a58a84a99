"""Puts a line and its rules to the spotting kernel. `engines/portable/spotting.py` has the method.

The steps: find the bends, lay out the sites, find which sites a span can join, and price every
tower height and type at every site. Arrays are by site unless they say otherwise.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats, Ints, Mask, stations_of
from ..common.errors import RoutingError, RulesError
from ..common.language import tr
from ..costs.model import CostModel
from ..costs.turns import TowerTable, deflections_of
from ..engines.engine import engine
from ..engines.problems import Choice, Problem
from .loads import weight_limits
from .profile import Profile, ground_at, profile_of
from .rules import SpanRules

_SPAN_TOLERANCE = 1e-7  # metres
_STEEPEST_CURVE = 4.0  # the conductor's curvature times its constant, up to a slope of 75°
_MOST_SITES = 500_000
_NO_OPTION = -1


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
        self.start, self.end, self.rule = start, end, rule


class Program(NamedTuple):
    problem: Problem
    table: TowerTable
    points: Floats  # (row, column)
    angles: Floats  # degrees by which the line turns
    kinds: Ints  # the tower type, by [site, option]

    def kinds_of(self, choice: Choice) -> Ints:
        """By tower."""
        kinds: Ints = self.kinds[choice.sites, choice.options]
        return kinds

    def only(self, sites: Ints) -> Program:
        by_site = self.points[sites], self.angles[sites], self.kinds[sites]
        return Program(self.problem.only(sites), self.table, *by_site)


def program_for(
    model: CostModel,
    vertices: Floats,
    rules: SpanRules,
    straight: float,
    also_at: Iterable[float] = (),
) -> Program:
    """A bend of up to `straight` degrees needs no tower. `also_at` are more sites' stations."""
    profile, table = profile_of(model, vertices, rules.phase_offset), model.towers
    bends, bend_angles = _bends(profile, table, straight)
    given = np.fromiter(also_at, float)
    stations = _sites(profile, bends, given, rules)
    first_next, last_next = _next_sites(
        stations, bends, rules, tr("no-tower ground is too long for MAX_SPAN")
    )
    angles = np.zeros(len(stations))
    angles[np.searchsorted(stations, bends)] = bend_angles
    points, floor = profile.points_at(stations), _floor(profile, rules)

    # By [site, option]. With no strain type to turn to, no tower is asked to hang.
    kinds = _options(table, angles)
    prices = np.where(kinds == _NO_OPTION, np.inf, table.prices[kinds])
    holds_strain = table.is_strain[kinds] | (not table.has_strain)

    # By [site, tower height].
    heights, height_costs = np.array(rules.heights, np.float64).T
    attachments = ground_at(model, points)[:, None] + heights
    too_low = attachments < np.interp(stations, profile.stations, floor)[:, None]
    cheapest = prices.min(axis=1, keepdims=True)
    # Dearer than any way round, but no ban: a drawn line may leave no other place.
    deterrent = 4 * (table.prices.max() + height_costs.max()) + 1
    shunned = _at_crossings(model, stations, points, rules)
    shunned[np.searchsorted(stations, given - 1e-3).clip(max=len(stations) - 1)] = False
    of_site = model.site_costs(points) + deterrent * shunned
    costs = np.where(too_low, np.inf, cheapest + of_site[:, None] + height_costs)

    is_strain = (holds_strain | (kinds == _NO_OPTION)).all(axis=1)
    max_run = rules.max_run if table.has_strain else math.inf
    hot, cold = rules.constants(np.array([float(rules.max_span)]))
    problem = Problem(
        stations=stations,
        attachments=attachments,
        costs=costs,
        extras=prices - cheapest,
        holds_strain=holds_strain,
        wind_spans=table.wind_spans[kinds] + _SPAN_TOLERANCE,
        weight_spans=weight_limits(table, rules)[kinds],
        first_next=first_next,
        last_next=last_next,
        deadlines=_deadlines(stations, is_strain, max_run, last_next),
        hot=np.full(len(stations), hot[0]),
        cold=np.full(len(stations), cold[0]),
        floor_stations=profile.stations,
        floor=floor,
        thorough=rules.stringing is None,
    )
    return Program(problem, table, points, angles, kinds)


def _bends(profile: Profile, table: TowerTable, straight: float) -> tuple[Floats, Floats]:
    """By bend, the ends too: its station and its angle."""
    angles = np.pad(deflections_of(profile.vertices), 1)
    is_bend = np.pad(angles[1:-1] > straight, 1, constant_values=True)
    stations = (stations_of(profile.vertices) * profile.cell_size)[is_bend]
    for at in stations[~table.takes(angles[is_bend]).any(axis=1)]:
        raise NoFitError(at, at, tr("the line turns more sharply than TOWER_TYPES allows"))
    for at in stations[~profile.takes_tower(stations)]:
        raise NoFitError(at, at, tr("an angle point lies on no-tower ground"))
    return stations, angles[is_bend]


def _options(table: TowerTable, angles: Floats) -> Ints:
    """The kinds that may stand at each site, by [site, option]."""
    distinct, which = np.unique(angles[1:-1], return_inverse=True)
    choices = [*map(table.choices_at, distinct.tolist()), [table.terminal]]
    width = max(map(len, choices))
    rows = np.array([each + [_NO_OPTION] * (width - len(each)) for each in choices], np.int64)
    options: Ints = rows[np.r_[-1, which, -1]]
    return options


def _sites(profile: Profile, bends: Floats, also_at: Floats, rules: SpanRules) -> Floats:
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
    after = np.searchsorted(stations, also_at).clip(1, len(stations) - 1)
    gaps = np.minimum(also_at - stations[after - 1], stations[after] - also_at)
    stations = np.union1d(stations, also_at[gaps > 1e-3])
    _next_sites(stations, bends, rules, tr("no spans between MIN_SPAN and MAX_SPAN fit"))
    free: Floats = stations[profile.takes_tower(stations)]
    return free


def _at_crossings(model: CostModel, stations: Floats, points: Floats, rules: SpanRules) -> Mask:
    """The sites too near another line, where one span could pass over all such."""
    standoff, near = model.crossings.standoff(model.cell_size), np.zeros(len(points), np.bool_)
    if standoff:
        near[1:-1] = standoff.contains(points[1:-1], engine().within)
        free = stations[~near]
        after = np.searchsorted(free, stations[near])
        near[near.copy()] = free[after] - free[after - 1] <= rules.max_span
    return near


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
