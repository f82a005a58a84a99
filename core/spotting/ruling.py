"""Spots towers under a conductor whose tension depends on the towers chosen.

A run's ruling span sets its hot and cold catenary constants, and is known only afterwards.
So the kernel is given assumed constants, and its towers are judged with the true ones. Where they
fail, the assumption is made stricter and that stretch is spotted again.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..common.arrays import Floats, Mask, NDArray
from ..common.language import tr
from ..common.progress import Progress, in_parallel, part
from ..costs.turns import TowerTable
from ..engines.engine import engine, is_compiled
from ..engines.problems import Choice, Problem
from .hanging import Hanging
from .program import NoFitError, Program
from .rules import SpanRules
from .trial import Trial

_LIKELY_SHARE = 0.9  # of the longest span: the ruling span that is assumed first
_STRICTER = 0.97  # a failed run's spans are next assumed to be this share of themselves
_PATIENCE = 0.5  # in ordinary towers: what a dearer way into a tower may hope to win back
_MOST_ROUNDS = 60
_SITES_WORTH_HALVING = 2000


def likely_ruling_span(table: TowerTable, rules: SpanRules) -> float:
    """In metres, before any tower is placed."""
    return _LIKELY_SHARE * min(rules.longest_span, table.ordinary.wind_span)


def solved(problem: Problem, progress: Progress) -> Choice:
    choice = engine().spot(problem, progress)
    if isinstance(choice, Choice):
        return choice
    if ((patient := problem._replace(patience=math.inf)).margins() > problem.margins()).any():
        return solved(patient, part(progress, 1, 1))
    rule = tr("the tallest of TOWER_HEIGHTS cannot keep the CLEARANCE within the span limits")
    if problem.limits_wind.any():
        rule = tr("no tower of TOWER_HEIGHTS keeps both the CLEARANCE and its TOWER_LIMITS")
    beyond = min(problem.last_next[choice] + 1, len(problem.stations) - 1)
    raise NoFitError(problem.stations[choice], problem.stations[beyond], rule)


def solved_with_ruling_spans(program: Program, rules: SpanRules, progress: Progress) -> Choice:
    """The program's own problem assumes the longest ruling span."""
    hopeful = program.problem._replace(patience=_PATIENCE * program.table.ordinary.cost)
    if rules.longest_span < rules.max_span:
        hopeful = hopeful.with_spans_up_to(rules.longest_span)
    likely, which = np.unique(_likely_spans(program, rules), return_inverse=True)
    problem = _assuming(hopeful, *(each[which] for each in rules.constants(likely)))
    try:
        choice = _solved_in_halves(problem, part(progress, 0, 0.5))
    except NoFitError:
        problem, choice = hopeful, solved(hopeful, part(progress, 0.5, 0.5))
    for round_number in range(_MOST_ROUNDS):
        step = part(progress, 1 - 0.5 ** (round_number + 1), 1 - 0.5 ** (round_number + 2))
        trial = Trial(program, choice, rules)
        failed, hanging = trial.failed_runs(), trial.hanging
        if not len(failed):
            return _without_needless_strain(trial, step)
        in_failed = np.isin(_by_site(hanging.run, choice), failed)
        stricter = _stricter(problem, choice, hanging, in_failed, rules)
        changed = (stricter.hot != problem.hot) | (stricter.cold != problem.cold)
        changed |= stricter.last_next != problem.last_next
        if not changed.any():  # the assumption was not the cause
            if ((stronger := trial.strengthened()).options != choice.options).any():
                choice = stronger
                continue
            stricter, changed = _with_less_weight(problem, in_failed), in_failed
        problem = stricter
        choice = _spotted_again(problem, choice, hanging, changed, step)
    rule = tr("the sag of CONDUCTOR changes too much with the spans chosen")
    start, end = hanging.stations[hanging.is_strain][failed[0] : failed[0] + 2]
    raise NoFitError(start, end, rule)


def _by_site(by_span: NDArray[Any], choice: Choice) -> NDArray[Any]:
    """The value of the span that starts at each site, or passes over it."""
    return np.append(np.repeat(by_span, np.diff(choice.sites)), by_span[-1])


def _stricter(
    problem: Problem, choice: Choice, hanging: Hanging, in_failed: Mask, rules: SpanRules
) -> Problem:
    """With what the failed runs have shown. `in_failed` is by site."""
    shorter = rules.sag(hanging.lengths * _STRICTER, np.diff(hanging.tops) * _STRICTER, hanging.run)
    hot = _by_site(np.minimum(shorter.hot, hanging.hot), choice)
    cold = _by_site(np.maximum(shorter.cold, hanging.cold), choice)
    problem = _assuming(problem, np.where(in_failed, hot, np.inf), np.where(in_failed, cold, 0))
    # A span that fails in the weather is shortened, wherever within its own length it may start.
    longest = np.full(len(problem.stations), np.inf)
    for span in np.flatnonzero(rules.fails_in_weather(hanging.sag)):
        length = hanging.lengths[span]
        near = np.abs(problem.stations - hanging.stations[span]) < length
        longest[near] = np.minimum(longest[near], length * _STRICTER)
    return problem.with_spans_up_to(longest)


def _with_less_weight(problem: Problem, sites: Mask) -> Problem:
    """The kernel weighs both spans of a strain tower by one tension, and so may allow too much."""
    lessened = np.where(sites[:, None] & problem.holds_strain, _STRICTER, 1)
    return problem._replace(weight_spans=problem.weight_spans * lessened)


def _each_solved(problems: Sequence[Problem], progress: Progress) -> list[Choice | int]:
    """The portable engine takes so many small steps that threads would only queue."""
    watch, workers = part(progress, 0, 0), 0 if is_compiled() else 1
    return in_parallel(lambda problem: engine().spot(problem, watch), problems, watch, workers)


def _solved_in_halves(problem: Problem, progress: Progress) -> Choice:
    """On two threads. The halves overlap, and are joined at an angle point where they agree."""
    last, bends = len(problem.stations) - 1, np.flatnonzero(problem.is_joint)
    at = int(np.abs(bends - last / 2).argmin())
    if last > _SITES_WORTH_HALVING and 1 < at < len(bends) - 2:
        start, joint, end = bends[at - 1 : at + 2]
        halves = problem.between(0, end), problem.between(start, last)
        one, other = _each_solved(halves, progress)
        if isinstance(one, Choice) and isinstance(other, Choice):
            other = other._replace(sites=other.sites + start)
            until, since = one.sites.searchsorted(joint), other.sites.searchsorted(joint)
            if one.heights[until] == other.heights[since]:
                return Choice._make(np.r_[a[:until], b[since:]] for a, b in zip(one, other))
    return solved(problem, progress)


def _likely_spans(program: Program, rules: SpanRules) -> Floats:
    """By site. A short stretch between strain towers can have no ruling span above its length."""
    stations, is_joint = program.problem.stations, program.problem.is_joint
    fixed = stations[np.pad(is_joint[1:-1] & program.table.has_strain, 1, constant_values=True)]
    lengths = np.diff(fixed)[np.searchsorted(fixed[1:-1], stations, side="right")]
    return np.minimum(lengths, likely_ruling_span(program.table, rules))


def _assuming(problem: Problem, hot: Floats, cold: Floats) -> Problem:
    """With these catenary constants, by site, wherever they are stricter."""
    return problem._replace(hot=np.minimum(problem.hot, hot), cold=np.maximum(problem.cold, cold))


def _spotted_again(
    problem: Problem, choice: Choice, hanging: Hanging, changed: Mask, progress: Progress
) -> Choice:
    """Each changed run and its two neighbours, between strain towers that stay where they are."""
    ends = np.flatnonzero(hanging.is_strain)
    touched = np.pad(np.add.reduceat(changed, choice.sites[ends[:-1]]) > 0, 1)
    again = np.pad(touched[:-2] | touched[1:-1] | touched[2:], 1)
    edges = ends[np.flatnonzero(again[1:] != again[:-1])].reshape(-1, 2)
    stretches = [_between(problem, choice, hanging, first, last) for first, last in edges]
    found = _each_solved(stretches, progress)
    for (first, last), inner in zip(edges[::-1], found[::-1]):
        if not isinstance(inner, Choice):
            return solved(problem, progress)
        inner = inner._replace(sites=inner.sites + choice.sites[first])
        spliced = (np.r_[old[:first], new, old[last + 1 :]] for old, new in zip(choice, inner))
        choice = Choice._make(spliced)
    return choice


def _between(problem: Problem, choice: Choice, hanging: Hanging, first: int, last: int) -> Problem:
    """The part from one strain tower to another.

    Unless they end the line, their heights stay, and they carry their share of the span outside.
    """
    stretch, lowest = problem.between(*choice.sites[[first, last]]), hanging.lowest_stations()
    for row, tower, outside, sign in ((0, first, first - 1, 1), (-1, last, last, -1)):
        if 0 < tower < len(choice.sites) - 1:
            stretch.costs[row, np.arange(stretch.costs.shape[1]) != choice.heights[tower]] = np.inf
            stretch.wind_spans[row] -= hanging.lengths[outside] / 2
            stretch.weight_spans[row] -= sign * (hanging.stations[tower] - lowest[outside])
    return stretch


def _without_needless_strain(trial: Trial, progress: Progress) -> Choice:
    """A tower may have been given a heavier type for an assumption that proved too strict."""
    for tower in trial.needless_strain():
        progress(1)
        trial = trial.with_suspension_at(tower)
    return trial.lightened()
