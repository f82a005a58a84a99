"""Spotting among towers that stand already: some must stay, and the rest may.

Arrays are by given tower unless they say otherwise.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats, Ints, stations_of
from ..common.progress import Progress
from ..costs.model import CostModel
from ..costs.turns import deflections_of
from ..engines.problems import Choice
from .assessment import IN_LINE, priced_as
from .findings import ANGLE_ROOM, LENGTH_ROOM
from .loads import weight_limits
from .profile import ground_at
from .program import Program, program_for
from .rules import SpanRules
from .spotter import chosen_towers

FREE, PLACE_LOCKED, WHOLLY_LOCKED = 0, 1, 2
NEW = -1  # the origin of a tower that stands for no given one
_SAME_SITE = 2e-3  # metres


class Tolls(NamedTuple):
    """What mending counts against a change, in the dearest tower's price."""

    changing: float  # a height or a type
    adding: float  # a tower at a new site
    leaving: float  # a site that has a tower


# Moving one tower outweighs adding several, and adding one outweighs changing two.
LEAST_CHANGE = Tolls(1.0, 2.5, 1000.0)
# For towers that have just been moved anyway: money decides, unless it hardly differs.
LEAST_COST = Tolls(0.002, 0.02, 0.0)


class TowerList(NamedTuple):
    """One line's towers, in order."""

    points: Floats  # (row, column)
    heights: Floats  # metres above the ground
    kinds: Ints  # rows of the tower table
    locked: Ints  # FREE, PLACE_LOCKED or WHOLLY_LOCKED

    def part(self, chosen: slice) -> TowerList:
        return TowerList._make(column[chosen] for column in self)


class Leeway(NamedTuple):
    """For mending a part of a line, where as little as can be should change. In metres."""

    start: float  # the stations between which towers may be added
    end: float
    wind_outside: tuple[float, float]  # what the first and last tower carry of the spans beyond
    weight_outside: tuple[float, float]
    tolls: Tolls = LEAST_CHANGE


def spot_among(
    model: CostModel, given: TowerList, rules: SpanRules, leeway: Leeway | None, progress: Progress
) -> tuple[TowerList, Ints]:
    """The cheapest towers that keep the ends, the bends and the locks, and each one's origin.

    With a `leeway`, each change pays its toll. They are not checked.
    """
    stations = stations_of(given.points) * model.cell_size
    stays = np.pad(deflections_of(given.points) > IN_LINE, 1, constant_values=True)
    stays |= given.locked > FREE
    also_at = np.append(stations, _at_the_limits(stations, rules, leeway))
    program = program_for(model, given.points[stays], rules, -math.inf, also_at=also_at)
    sites = _sites_of(stations, program.problem.stations)
    known = np.flatnonzero((sites >= 0) & (bool(leeway) | (given.locked == WHOLLY_LOCKED)))
    own = TowerList._make(column[known] for column in given)
    changing = leeway.tolls.changing * _dearest(program, rules) if leeway else 0.0
    tolls = np.where(own.locked == WHOLLY_LOCKED, np.inf, changing)
    program = _with_own_heights(model, program, rules, own.heights, sites[known], tolls)
    program = _with_own_types(program, rules, own.kinds, sites[known], tolls)
    if leeway:
        program = _loyal(program, rules, sites[sites >= 0], leeway)
    choice = _chosen_among_open_sites(program, sites[sites >= 0], rules, progress)

    by_site = np.full(len(program.points), NEW)
    by_site[sites[sites >= 0]] = np.flatnonzero(sites >= 0)
    origins = by_site[choice.sites]
    is_kept, points = origins != NEW, program.points[choice.sites]
    heights = program.problem.attachments[choice.sites, choice.heights] - ground_at(model, points)
    heights = np.round(heights, 9)  # as they were before the ground was added
    heights = np.where(
        is_kept & (np.abs(heights - given.heights[origins]) < 1e-8), given.heights[origins], heights
    )
    points = np.where(is_kept[:, None], given.points[origins], points)
    locked = np.where(is_kept, given.locked[origins], FREE)
    return TowerList(points, heights, program.kinds_of(choice), locked), origins


def _chosen_among_open_sites(
    program: Program, taken: Ints, rules: SpanRules, progress: Progress
) -> Choice:
    """Most sites are closed while mending, and the kernels would still work through them."""
    sites = np.union1d(taken, np.flatnonzero(program.problem.costs.min(axis=1) < np.inf))
    choice = chosen_towers(program.only(sites), rules, progress)
    return choice._replace(sites=sites[choice.sites])


def _at_the_limits(stations: Floats, rules: SpanRules, leeway: Leeway | None) -> Floats:
    """A few shortest or longest spans from each tower, where a tight fit may need a site."""
    if not (leeway and leeway.tolls.leaving):
        return np.zeros(0)
    steps = np.outer([-2, -1, 1, 2], [rules.min_span, rules.max_span]).ravel()
    found: Floats = np.add.outer(stations, steps).ravel()
    return found[(leeway.start < found) & (found < leeway.end)]


def _sites_of(stations: Floats, site_stations: Floats) -> Ints:
    """Negative for a tower on ground that takes none."""
    after = np.searchsorted(site_stations, stations).clip(1, len(site_stations) - 1)
    nearest = after - (stations - site_stations[after - 1] < site_stations[after] - stations)
    return np.where(np.abs(site_stations[nearest] - stations) < _SAME_SITE, nearest, -1)


def _with_own_heights(
    model: CostModel,
    program: Program,
    rules: SpanRules,
    heights: Floats,
    sites: Ints,
    tolls: Floats,
) -> Program:
    """These heights are on offer at these sites, and any other pays the site's toll."""
    problem, listed = program.problem, np.array(rules.heights, np.float64)[:, 0]
    is_too_tall = (heights > listed.max() + LENGTH_ROOM) & (tolls < np.inf)
    heights = np.where(is_too_tall, listed.max(), heights)
    # An odd height takes the column of the listed one that it is priced as.
    column = priced_as(heights, rules)
    attachments, costs = problem.attachments.copy(), problem.costs.copy()
    attachments[sites, column] = ground_at(model, program.points)[sites] + heights
    costs[sites] += np.where(np.arange(len(listed)) == column[:, None], 0, tolls[:, None])
    return program._replace(problem=problem._replace(attachments=attachments, costs=costs))


def _with_own_types(
    program: Program, rules: SpanRules, own: Ints, sites: Ints, tolls: Floats
) -> Program:
    """These kinds are on offer at these sites, and any other pays the site's toll."""
    table, problem = program.table, program.problem
    may_stand = table.takes(program.angles[sites] - ANGLE_ROOM)[np.arange(len(own)), own]
    is_end = (sites == 0) | (sites == len(program.kinds) - 1)
    may_stand &= ~is_end | (own == table.terminal) | (tolls == np.inf)

    # By [site, option]. The own kind is one more, as the program drops any that another matches.
    kinds = np.pad(program.kinds, [(0, 0), (1, 0)])
    extras = np.pad(problem.extras, [(0, 0), (1, 0)], constant_values=np.inf)
    kinds[sites, 0] = own
    own_extras = table.prices[own] - table.prices[program.kinds[sites, 0]]
    extras[sites, 0] = np.where(may_stand, own_extras, np.inf)
    # A strain tower stays one, or the tension of two runs would change.
    slackens = (table.is_strain[own] & may_stand)[:, None] & ~table.is_strain[kinds[sites, 1:]]
    extras[sites, 1:] += np.where(slackens, np.inf, tolls[:, None])

    # The kernel wants the cheapest option first, and at no extra.
    order = np.argsort(extras, axis=1, kind="stable")
    kinds, extras = np.take_along_axis(kinds, order, 1), np.take_along_axis(extras, order, 1)
    least = extras[:, :1]
    holds_strain = table.is_strain[kinds] | (not table.has_strain)
    holds_strain[[0, -1]] = True
    problem = problem._replace(
        costs=problem.costs + least,
        extras=np.subtract(extras, least, out=np.zeros_like(extras), where=least < np.inf),
        holds_strain=holds_strain,
        wind_spans=table.wind_spans[kinds] + LENGTH_ROOM / 2,
        weight_spans=weight_limits(table, rules)[kinds],
    )
    return program._replace(problem=problem, kinds=kinds)


def _loyal(program: Program, rules: SpanRules, taken: Ints, leeway: Leeway) -> Program:
    """A site that has a tower earns a reward, so that leaving it costs that much."""
    problem, dearest = program.problem, _dearest(program, rules)
    is_open = (leeway.start < problem.stations) & (problem.stations < leeway.end)
    tolls = np.where(is_open, leeway.tolls.adding * dearest, np.inf)
    tolls[taken] = -leeway.tolls.leaving * dearest
    wind_spans, weight_spans = problem.wind_spans.copy(), problem.weight_spans.copy()
    wind_spans[[0, -1]] -= np.array(leeway.wind_outside)[:, None]
    weight_spans[[0, -1]] -= np.array(leeway.weight_outside)[:, None]
    costs = problem.costs + tolls[:, None]
    return program._replace(
        problem=problem._replace(costs=costs, wind_spans=wind_spans, weight_spans=weight_spans)
    )


def _dearest(program: Program, rules: SpanRules) -> float:
    return float(program.table.prices.max()) + max(cost for _, cost in rules.heights) or 1.0
