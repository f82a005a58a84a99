"""The cheapest towers over given sites and heights, by dynamic programming.

Whether a tower may hang its conductor depends on both its spans, and on how far back the last
strain tower is. So a label is a whole span into a tower, with a deadline for the next strain
tower. Site by site, the labels that have arrived are sifted, and each span that can leave takes
the cheapest that suits it, and any dearer one with a later deadline.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints, Mask, expand
from ...common.catenary import lift_through
from ...common.progress import Progress
from ..problems import LIFT_PER_CLASS, Choice, Problem


class _Ways(NamedTuple):
    """The ways into one site that go on, by [tower height, way], the cheapest first."""

    costs: Floats  # infinite where a height has fewer ways than another
    deadlines: Ints
    least: Floats  # the lifts with which a span may leave
    most: Floats
    numbers: Ints  # in the trail


def spot(problem: Problem, progress: Progress) -> Choice | int:
    labels, trail, furthest = _Labels(problem), _Trail(), 0
    for site in range(len(problem.stations) - 1):
        progress(site / len(problem.stations))
        ways = _ways_into(problem, site, labels, trail)
        labels.clear(site)
        if ways is not None:
            furthest = site
            _leave(problem, site, ways, labels)
    costs, _, _, parents = labels.at(len(problem.stations) - 1)
    costs = costs + problem.costs[-1][:, None]
    if costs.min() == np.inf:
        return furthest
    height, label = np.unravel_index(costs.argmin(), costs.shape)
    return trail.back_from(len(problem.stations) - 1, int(height), int(parents[height, label]))


class _Labels:
    """Spans that end at the sites just ahead.

    The axes are [site % window, its height, sites back, the height there, rank]. One span has
    several ranks if dearer ways to it have later deadlines.
    """

    def __init__(self, problem: Problem) -> None:
        count, kinds = problem.costs.shape
        self._window = max(int((problem.last_next - np.arange(count)).max()), 0) + 1
        shape = self._window, kinds, self._window, kinds, 1
        self._costs, self._lifts = np.full(shape, np.inf), np.zeros(shape)
        self._deadlines, self._parents = np.zeros(shape, np.int64), np.full(shape, -1)
        self._costs[0, :, 0, 0] = 0
        self.deadline_classes = problem.deadline_classes()

    def at(self, site: int) -> tuple[Floats, Ints, Floats, Ints]:
        """Costs, deadlines, lifts back into the span and parents, by [height, label]."""
        slot, shape = site % self._window, (self._costs.shape[1], -1)
        return (
            self._costs[slot].reshape(shape),
            self._deadlines[slot].reshape(shape),
            self._lifts[slot].reshape(shape),
            self._parents[slot].reshape(shape),
        )

    def clear(self, site: int) -> None:
        self._costs[site % self._window] = np.inf

    def put(self, site: int, ahead: Ints, rank: int, *columns: Floats | Ints) -> None:
        """`columns` are as `at` gives them, but by [height here, site ahead, its height]."""
        if rank == self._costs.shape[-1]:
            wider = [(0, 0)] * 4 + [(0, 1)]
            self._costs = np.pad(self._costs, wider, constant_values=np.inf)
            self._deadlines = np.pad(self._deadlines, wider)
            self._lifts, self._parents = np.pad(self._lifts, wider), np.pad(self._parents, wider)
        tables = self._costs, self._deadlines, self._lifts, self._parents
        for table, values in zip(tables, columns):
            table[ahead % self._window, :, ahead - site, :, rank] = values.transpose(1, 2, 0)


class _Trail:
    """Every way that went on, as (site, height, converted, parent), to read the best one back."""

    def __init__(self) -> None:
        self._parts: list[Ints] = []
        self._count = 0

    def add(self, site: int, heights: Ints, converted: Mask, parents: Ints) -> Ints:
        rows = np.column_stack([np.full(len(heights), site), heights, converted, parents])
        self._parts.append(rows.astype(np.int32))
        self._count += len(rows)
        return np.arange(self._count - len(rows), self._count)

    def back_from(self, site: int, height: int, parent: int) -> Choice:
        rows, towers = np.concatenate(self._parts), [[site, height, 0, parent]]
        while towers[-1][3] >= 0:
            towers.append(rows[towers[-1][3]].tolist())
        sites, heights, converted, _ = np.array(towers[::-1], np.int64).T
        return Choice(sites, heights, converted > 0)


def _ways_into(problem: Problem, site: int, labels: _Labels, trail: _Trail) -> _Ways | None:
    """As a suspension tower by each label worth keeping, then as strain by the cheapest."""
    costs, deadlines, lifts, parents = labels.at(site)
    least = costs.min(axis=1)
    reached = np.flatnonzero(least + problem.costs[site] < np.inf)
    if not len(reached):
        return None
    cheapest = np.where(costs == least[:, None], deadlines, -1).argmax(axis=1)
    height, label = reached[:0], reached[:0]
    extra = 0.0 if problem.is_strain[site] else problem.extras[site]
    if not problem.is_strain[site]:
        height, label = _worth_keeping(problem, site, labels, cheapest, reached)
    counts = np.bincount(height, minlength=len(costs))
    place, strain = expand(counts)[1], (reached, counts[reached])
    shape = len(costs), counts.max() + 1
    ways = _Ways(
        np.full(shape, np.inf),
        np.full(shape, -1),
        np.full(shape, -np.inf),
        np.full(shape, np.inf),
        np.full(shape, -1),
    )
    ways.costs[height, place], ways.costs[strain] = costs[height, label], least[reached] + extra
    ways.deadlines[height, place] = deadlines[height, label]
    ways.deadlines[strain] = problem.deadlines[site]
    ways.most[height, place] = -lifts[height, label]
    ways.least[height, place] = problem.least_lifts[site] - lifts[height, label]
    converted = (np.arange(len(height) + len(reached)) >= len(height)) & ~problem.is_strain[site]
    height, label = np.append(height, reached), np.append(label, cheapest[reached])
    numbers = trail.add(site, height, converted, parents[height, label])
    ways.numbers[height, np.append(place, strain[1])] = numbers
    return ways


def _worth_keeping(
    problem: Problem, site: int, labels: _Labels, cheapest: Ints, reached: Ints
) -> tuple[Ints, Ints]:
    """Heights and labels, in the order in which they are tried."""
    costs, deadlines, lifts, _ = labels.at(site)
    first, classes = (reached, cheapest[reached]), labels.deadline_classes
    useful = costs[reached] < costs[first][:, None] + problem.extras[site]
    weighed = problem.least_lifts[site] > -np.inf
    if not weighed:  # then hanging lower is never worse
        lower = lifts[reached] < lifts[first][:, None]
        useful &= lower | (deadlines[reached] > deadlines[first][:, None])
    useful[np.arange(len(reached)), first[1]] = True
    row, label = np.nonzero(useful)
    at = reached[row], label
    ties = -lifts[at] if problem.thorough else label
    order = np.lexsort((ties, label != first[1][row], -deadlines[at], costs[at], row))
    row, label = row[order], label[order]
    if not problem.thorough:
        at, place = (reached[row], label), expand(np.bincount(row))[1]
        hang = np.floor(-lifts[at] / LIFT_PER_CLASS)
        kept = _records(classes[deadlines[at]], row, place) | _records(hang, row, place)
        kept |= weighed and _records(-hang, row, place)
        row, label = row[kept], label[kept]
    return reached[row], label


def _records(values: Floats | Ints, row: Ints, place: Ints) -> Mask:
    """Which values exceed all before them in their row."""
    table = np.full((row[-1] + 1, place.max() + 2), -np.inf)
    table[row, place + 1] = values
    records: Mask = values > np.maximum.accumulate(table, axis=1)[row, place]
    return records


def _leave(problem: Problem, site: int, ways: _Ways, labels: _Labels) -> None:
    """Label every span from the site. Arrays are by [height here, site ahead, its height]."""
    ahead = np.arange(problem.first_next[site], problem.last_next[site] + 1)
    if not len(ahead):
        return
    runs = (problem.stations[ahead] - problem.stations[site])[:, None]
    rises = problem.attachments[ahead] - problem.attachments[site][:, None, None]
    hot, cold = problem.hot[site], problem.cold[site]
    lifts = lift_through(runs, rises, hot)
    clear = lifts >= _needed_lifts(problem, site, ahead)[:, :, None]
    lifts = lifts if cold == hot else lift_through(runs, rises, cold)
    lifts_back = -lifts - runs / cold
    # These have a further, last axis: the way.
    least, most, deadlines = (
        part[:, None, None, :] for part in (ways.least, ways.most, ways.deadlines)
    )
    suits = clear[..., None] & (lifts[..., None] <= most) & (deadlines >= ahead[:, None, None])
    if problem.least_lifts[site] > -np.inf:
        suits &= lifts[..., None] >= least
    here = np.arange(len(lifts))[:, None, None]
    for rank in range(suits.shape[-1]):
        chosen = suits.argmax(axis=-1)
        found = np.take_along_axis(suits, chosen[..., None], -1)[..., 0]
        if not found.any():
            return
        way = here, chosen
        costs = np.where(found, ways.costs[way] + problem.costs[site][here], np.inf)
        labels.put(site, ahead, rank, costs, ways.deadlines[way], lifts_back, ways.numbers[way])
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
