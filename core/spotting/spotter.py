"""Turns a line and its rules into the dynamic program, and its answer into towers."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..common.arrays import Floats, Ints, Mask
from ..common.errors import RulesError
from ..common.language import tr
from ..common.progress import Progress, unreported
from ..costs.surface import CostSurface
from .catenary import lift_through, rise_after
from .profile import Profile, ground_at, profile_of
from .program import Choice, Problem, solve
from .rules import SpanRules

_SPAN_TOLERANCE = 1e-7  # metres
_STEEPEST_CURVE = 4.0  # the conductor's curvature times its constant, up to a slope of 75°


@dataclass(frozen=True)
class Tower:
    station: float
    ground: float
    height: float
    kind: str
    angle: float
    uplift: bool
    cost: float


@dataclass(frozen=True, eq=False)
class Spotting:
    profile: Profile
    rules: SpanRules
    towers: tuple[Tower, ...]
    suspension_kind: str

    @property
    def cost(self) -> float:
        return sum(tower.cost for tower in self.towers)

    @property
    def stations(self) -> Floats:
        return np.array([tower.station for tower in self.towers])

    def conductor_at(self, stations: Floats) -> Floats:
        tops = np.array([tower.ground + tower.height for tower in self.towers])
        lifts = lift_through(np.diff(self.stations), np.diff(tops), self.rules.catenary)
        span = self._span_of(stations)
        runs = stations - self.stations[span]
        heights: Floats = tops[span] + rise_after(runs, lifts[span], self.rules.catenary)
        return heights

    def clearances(self) -> Floats:
        """The least height of the conductor above the ground in each span."""
        least, stations = np.full(len(self.towers) - 1, np.inf), self.profile.stations
        gaps = self.conductor_at(stations) - self.profile.ground
        np.minimum.at(least, self._span_of(stations), gaps)
        return np.minimum(least, [tower.height for tower in self.towers[1:]])

    def _span_of(self, stations: Floats) -> Ints:
        return np.searchsorted(self.stations[1:-1], stations, side="right").astype(np.int64)


def spot_towers(
    surface: CostSurface, vertices: Floats, rules: SpanRules, progress: Progress = unreported
) -> Spotting:
    """Exact over its sites and heights. If nothing fits, a `RulesError` names the stretch."""
    profile, table = profile_of(surface, vertices), surface.towers
    bend_kinds = table.type_index(profile.bend_angles)
    bend_kinds[[0, -1]] = len(table.types) - 1
    _require_towers_at_bends(profile, bend_kinds == len(table.types))
    stations = profile.sites(rules.site_spacing)
    _next_sites(profile, stations, rules, tr("no spans between MIN_SPAN and MAX_SPAN fit"))
    stations = stations[profile.takes_tower(stations)]
    reach = _next_sites(profile, stations, rules, tr("no-tower ground is too long for MAX_SPAN"))

    bends = np.searchsorted(stations, profile.bend_stations)
    kinds, angles = np.zeros(len(stations), np.int64), np.zeros(len(stations))
    kinds[bends], angles[bends] = bend_kinds, profile.bend_angles
    strain_kinds = np.maximum(kinds, min(1, len(table.types) - 1))
    prices = np.array([kind.cost for kind in table.types])
    heights, height_costs = np.array(rules.heights).T
    ground = ground_at(surface, profile.points_at(stations))
    problem = Problem(
        stations,
        ground[:, None] + heights,
        prices[kinds, None] + height_costs,
        prices[strain_kinds] - prices[kinds],
        *reach,
        *_floor(profile, rules),
        rules.catenary,
    )
    choice = solve(problem, progress)
    if not isinstance(choice, Choice):
        rule = tr("the tallest of TOWER_HEIGHTS cannot keep the CLEARANCE within the span limits")
        raise _no_fit(
            stations[choice], stations[min(reach[1][choice] + 1, len(stations) - 1)], rule
        )

    sites, uplift = choice.sites, _in_uplift(problem, choice)
    kinds = np.where(uplift, strain_kinds[sites], kinds[sites])
    columns = (
        stations[sites].tolist(),
        ground[sites].tolist(),
        heights[choice.heights].tolist(),
        [table.types[kind].name for kind in kinds],
        angles[sites].tolist(),
        uplift.tolist(),
        (prices[kinds] + height_costs[choice.heights]).tolist(),
    )
    return Spotting(profile, rules, tuple(map(Tower, *columns)), table.types[0].name)


def _floor(profile: Profile, rules: SpanRules) -> tuple[Floats, Floats]:
    """Raised so that a conductor above every sample is high enough between them too."""
    sag = _STEEPEST_CURVE * np.diff(profile.stations).max() ** 2 / (8 * rules.catenary)
    return profile.stations, profile.ground + profile.bulges + rules.clearance + sag


def _in_uplift(problem: Problem, choice: Choice) -> Mask:
    runs, rises = np.diff(problem.stations[choice.sites]), np.diff(problem.attachments[choice])
    lifts = lift_through(runs, rises, problem.catenary)
    return np.pad(lifts[1:] > lifts[:-1] + runs[:-1] / problem.catenary, 1)


def _require_towers_at_bends(profile: Profile, too_sharp: Mask) -> None:
    for station in profile.bend_stations[too_sharp]:
        raise _no_fit(station, station, tr("the line turns more sharply than TOWER_TYPES allows"))
    for station in profile.bend_stations[~profile.takes_tower(profile.bend_stations)]:
        raise _no_fit(station, station, tr("an angle point lies on no-tower ground"))


def _next_sites(
    profile: Profile, stations: Floats, rules: SpanRules, rule: str
) -> tuple[Ints, Ints]:
    """The first and last site that a span from each site may end at. It may pass no bend."""
    shortest = max(rules.min_span - _SPAN_TOLERANCE, 1e-3)
    bends = profile.bend_stations
    next_bend = bends.take(np.searchsorted(bends, stations, side="right"), mode="clip")
    furthest = np.minimum(stations + rules.max_span + _SPAN_TOLERANCE, next_bend)
    first = np.searchsorted(stations, stations + shortest)
    last = np.searchsorted(stations, furthest, side="right") - 1
    reached = np.arange(len(stations)) == 0
    for site in range(len(stations)):
        if reached[site]:
            reached[first[site] : last[site] + 1] = True
    if not reached[-1]:
        stuck = np.flatnonzero(reached)[-1]
        raise _no_fit(stations[stuck], stations[max(last[stuck], stuck + 1)], rule)
    return first, last


def _no_fit(start: float, end: float, rule: str) -> RulesError:
    place = tr("at km {start:.2f}", start=start / 1000)
    if not math.isclose(start, end):
        place = tr("from km {start:.2f} to km {end:.2f}", start=start / 1000, end=end / 1000)
    return RulesError(
        tr(
            "No towers fit {place}: {rule}. Relax that rule, or move the line.",
            place=place,
            rule=rule,
        )
    )
