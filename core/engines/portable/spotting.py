"""The cheapest towers over given sites, heights and types, by dynamic programming.

Which types may stand at a site depends on both its spans, and on how far back the last strain
tower is. So a label is a whole span into a tower, with a deadline for the next strain tower, and
a way is a label with a type for that tower. Site by site, the labels that have arrived are sifted
and made into ways. Each span that can leave takes the cheapest way that suits it, and any dearer
one with a later deadline.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints, Mask, expand
from ...common.catenary import lift_through
from ...common.progress import Progress
from ..problems import LIFT_PER_CLASS, Choice, Problem


class _Arrivals(NamedTuple):
    """The labels at one site, by [tower height, label]."""

    costs: Floats  # up to this tower, and without it
    deadlines: Ints
    lifts: Floats  # back into the span
    parents: Ints  # in the trail
    lengths: Floats  # of the span, by label alone


class _Ways(NamedTuple):
    """The ways into one site that go on, by [tower height, way], the cheapest first."""

    costs: Floats  # infinite where a height has fewer ways than another
    deadlines: Ints
    least: Floats  # the lifts with which a span may leave
    most: Floats
    longest: Floats  # the length that it may have
    options: Ints
    parents: Ints  # in the trail


_NO_WAY = np.inf, -1, -np.inf, np.inf, -np.inf, -1, -1


def spot(problem: Problem, progress: Progress) -> Choice | int:
    labels, sieve, trail = _Labels(problem), _Sieve(problem), _Trail()
    furthest, last = 0, len(problem.stations) - 1
    for site in range(last):
        progress(site / len(problem.stations))
        ways = sieve.ways_into(site, labels.at(site))
        labels.clear(site)
        if ways is not None:
            furthest = site
            _leave(problem, site, ways, labels, trail)
    ways = sieve.ways_into(last, labels.at(last))
    if ways is None:
        return furthest
    carried = (ways.least <= 0) & (ways.longest >= 0)  # with no span beyond
    costs = np.where(carried, ways.costs, np.inf) + problem.costs[last][:, None]
    if costs.min() == np.inf:
        return furthest
    height, way = np.unravel_index([costs.argmin()], costs.shape)
    return trail.back_from(trail.add(last, ways, height, way)[height, way][0])


class _Labels:
    """Spans that end at the sites just ahead.

    The axes are [site % window, its height, sites back, the height there, rank]. One span has
    several ranks if dearer ways to it have later deadlines.
    """

    def __init__(self, problem: Problem) -> None:
        self._stations, (count, heights) = problem.stations, problem.costs.shape
        self._window = max(int((problem.last_next - np.arange(count)).max()), 0) + 1
        shape = self._window, heights, self._window, heights, 1
        self._costs, self._lifts = np.full(shape, np.inf), np.zeros(shape)
        self._deadlines, self._parents = np.zeros(shape, np.int64), np.full(shape, -1)
        self._costs[0, :, 0, 0] = 0

    def at(self, site: int) -> _Arrivals:
        slot, (_, heights, _, _, ranks) = site % self._window, self._costs.shape
        tails = self._stations.take(site - np.arange(self._window), mode="clip")
        return _Arrivals(
            self._costs[slot].reshape(heights, -1),
            self._deadlines[slot].reshape(heights, -1),
            self._lifts[slot].reshape(heights, -1),
            self._parents[slot].reshape(heights, -1),
            (self._stations[site] - tails).repeat(heights * ranks),
        )

    def clear(self, site: int) -> None:
        self._costs[site % self._window] = np.inf

    def put(self, site: int, ahead: Ints, rank: int, *columns: Floats | Ints) -> None:
        """`columns` are the first four of `_Arrivals`, by [height here, site ahead, its height]."""
        if rank == self._costs.shape[-1]:
            wider = [(0, 0)] * 4 + [(0, 1)]
            self._costs = np.pad(self._costs, wider, constant_values=np.inf)
            self._deadlines = np.pad(self._deadlines, wider)
            self._lifts, self._parents = np.pad(self._lifts, wider), np.pad(self._parents, wider)
        tables = self._costs, self._deadlines, self._lifts, self._parents
        for table, values in zip(tables, columns):
            table[ahead % self._window, :, ahead - site, :, rank] = values.transpose(1, 2, 0)


class _Trail:
    """Every way that a span took, as (site, height, option, parent), to read the best one back."""

    def __init__(self) -> None:
        self._parts: list[Ints] = []
        self._count = 0

    def add(self, site: int, ways: _Ways, heights: Ints, taken: Ints) -> Ints:
        """Gives the numbers of the ways `taken`, which may repeat, by [tower height, way]."""
        is_taken = np.zeros(ways.costs.shape, np.bool_)
        is_taken[heights, taken] = True
        at = is_taken.nonzero()
        rows = np.column_stack(
            [np.full(len(at[0]), site), at[0], ways.options[at], ways.parents[at]]
        )
        self._parts.append(rows.astype(np.int32))
        numbers: Ints = self._count - 1 + is_taken.cumsum().reshape(is_taken.shape)
        self._count += len(rows)
        return numbers

    def back_from(self, number: int) -> Choice:
        rows, towers = np.concatenate(self._parts), []
        while number >= 0:
            *tower, number = rows[number].tolist()
            towers.append(tower)
        return Choice._make(np.array(towers[::-1], np.int64).T)


class _Sieve:
    """Makes the ways into a site from the labels that have arrived there."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._margins = problem, problem.margins()
        self._least_lifts, self._deadline_classes = (
            problem.least_lifts(),
            problem.deadline_classes(),
        )
        self._limits_wind, self._limits_weight = problem.limits_wind, problem.limits_weight

    def ways_into(self, site: int, arrivals: _Arrivals) -> _Ways | None:
        """None if no tower can stand here."""
        problem, least = self._problem, arrivals.costs.min(axis=1)
        reached = np.flatnonzero(least + problem.costs[site] < np.inf)
        if not len(reached):
            return None
        heights, labels = self._worth_keeping(site, arrivals, reached)
        heights, labels, options = self._with_options(site, arrivals, heights, labels)
        label, option = (heights, labels), (site, options)
        is_strain, lifts_back = problem.holds_strain[option], arrivals.lifts[label]
        listed = _Ways(
            costs=arrivals.costs[label] + problem.extras[option],
            deadlines=np.where(is_strain, problem.deadlines[site], arrivals.deadlines[label]),
            least=self._least_lifts[option] - lifts_back,
            most=np.where(is_strain, np.inf, -lifts_back),
            longest=2 * problem.wind_spans[option] - arrivals.lengths[labels],
            options=options,
            parents=arrivals.parents[label],
        )
        return _by_height(listed, heights, len(least))

    def _worth_keeping(self, site: int, arrivals: _Arrivals, reached: Ints) -> tuple[Ints, Ints]:
        """Heights and labels. Each height's cheapest label is its first."""
        costs, deadlines, lifts = (column[reached] for column in arrivals[:3])
        least = costs.min(axis=1, keepdims=True)
        cheapest = np.where(costs == least, deadlines, -1).argmax(axis=1)
        first, lengths = (np.arange(len(reached)), cheapest), arrivals.lengths
        useful = costs < least + self._margins[site]
        if not self._limits_weight[site]:  # then hanging lower is never worse
            better = (lifts < lifts[first][:, None]) | (deadlines > deadlines[first][:, None])
            if self._limits_wind[site]:
                better |= lengths < lengths[cheapest, None]
            useful &= better
        useful[first] = True
        at = row, label = np.nonzero(useful)
        ties = -lifts[at] if self._problem.thorough else label
        order = np.lexsort((ties, label != cheapest[row], -deadlines[at], costs[at], row))
        at = row, label = row[order], label[order]
        if self._problem.thorough:
            return reached[row], label
        hang = np.floor(-lifts[at] / LIFT_PER_CLASS)
        merits = [self._deadline_classes[deadlines[at]], hang]
        merits += [-hang] if self._limits_weight[site] else []
        merits += [-lengths[label]] if self._limits_wind[site] else []
        place = expand(np.bincount(row))[1]
        kept = np.any([_records(merit, row, place) for merit in merits], axis=0)
        return reached[row[kept]], label[kept]

    def _with_options(
        self, site: int, arrivals: _Arrivals, heights: Ints, labels: Ints
    ) -> tuple[Ints, Ints, Ints]:
        """By way, in order of height and then of cost: its height, label and option.

        A height's first label takes every option, and the others those within the margin.
        """
        extras, costs = self._problem.extras[site], arrivals.costs[heights, labels]
        first = heights.searchsorted(heights)
        limits = costs[first] + extras.min() + self._margins[site]
        limits[first] = np.inf
        totals = extras[:, None] + costs
        ways = options, at = np.nonzero(totals < limits)
        order = np.lexsort((totals[ways], heights[at]))
        return heights[at[order]], labels[at[order]], options[order]


def _by_height(listed: _Ways, heights: Ints, height_count: int) -> _Ways:
    """Lay out ways that are listed in order of height, with a row for each height."""
    place = np.arange(len(heights)) - heights.searchsorted(heights)
    ways = _Ways._make(np.full((height_count, place.max() + 1), none) for none in _NO_WAY)
    for table, values in zip(ways, listed):
        table[heights, place] = values
    return ways


def _records(values: Floats | Ints, row: Ints, place: Ints) -> Mask:
    """Which values exceed all before them in their row."""
    table = np.full((row[-1] + 1, place.max() + 2), -np.inf)
    table[row, place + 1] = values
    records: Mask = values > np.maximum.accumulate(table, axis=1)[row, place]
    return records


def _leave(problem: Problem, site: int, ways: _Ways, labels: _Labels, trail: _Trail) -> None:
    """Label every span from the site. Arrays are by [height here, site ahead, its height]."""
    ahead = np.arange(problem.first_next[site], problem.last_next[site] + 1)
    if not len(ahead):
        return
    lengths = (problem.stations[ahead] - problem.stations[site])[:, None]
    rises = problem.attachments[ahead] - problem.attachments[site][:, None, None]
    hot, cold = problem.hot[site], problem.cold[site]
    lifts = lift_through(lengths, rises, hot)
    clear = lifts >= _needed_lifts(problem, site, ahead)[:, :, None]
    lifts = lifts if cold == hot else lift_through(lengths, rises, cold)
    lifts_back = -lifts - lengths / cold
    prices = problem.costs[site][:, None, None] + problem.uneven_costs(lengths)
    # These have a further, last axis: the way.
    _, deadlines, least, most, longest = (column[:, None, None, :] for column in ways[:5])
    in_reach = (deadlines >= ahead[:, None, None]) & (lengths[..., None] <= longest)
    suits = clear[..., None] & in_reach & (lifts[..., None] <= most)
    if least.max() > -np.inf:
        suits &= lifts[..., None] >= least
    here = np.arange(len(lifts))[:, None, None]
    for rank in range(suits.shape[-1]):
        chosen = suits.argmax(axis=-1)
        found = np.take_along_axis(suits, chosen[..., None], -1)[..., 0]
        if not found.any():
            return
        way = here, chosen
        costs = np.where(found, ways.costs[way] + prices, np.inf)
        numbers = trail.add(site, ways, found.nonzero()[0], chosen[found])
        labels.put(site, ahead, rank, costs, ways.deadlines[way], lifts_back, numbers[way])
        if (ways.deadlines[way][found] == problem.deadlines[site]).all():
            return
        suits &= deadlines > ways.deadlines[way][..., None]


def _needed_lifts(problem: Problem, site: int, ahead: Ints) -> Floats:
    """The least lift that clears the floor, by [height here, site ahead]."""
    start = problem.stations[site]
    first = problem.floor_stations.searchsorted(start, side="right")
    ends = problem.floor_stations.searchsorted(problem.stations[ahead], side="right")
    under = slice(first, ends[-1])
    rises = problem.floor[under] - problem.attachments[site][:, None]
    needed = np.full((len(rises), rises.shape[1] + 1), -np.inf)
    needed[:, 1:] = lift_through(problem.floor_stations[under] - start, rises, problem.hot[site])
    highest: Floats = np.maximum.accumulate(needed, axis=1)[:, ends - first]
    return highest
