"""Spots towers under a conductor whose tension depends on the towers chosen.

A run's ruling span sets its hot and cold catenary constants, and is known only afterwards.
So the kernel is given assumed constants, and its towers are judged with the true ones. Where they
fail, the assumption is made stricter and that stretch is spotted again.
"""

from __future__ import annotations

import numpy as np

from ..common.arrays import Floats, Mask
from ..common.language import tr
from ..common.progress import Progress, in_parallel, part
from ..engines.engine import engine
from ..engines.problems import Choice, Problem
from .hanging import Hanging
from .program import NoFitError, Program
from .rules import SpanRules
from .trial import Trial

LIKELY_SHARE = 0.9  # of the longest span: the ruling span that is assumed first
_STRICTER = 0.97  # a failed run's ruling span is next assumed to be this share of itself
_MOST_ROUNDS = 60
_SITES_WORTH_HALVING = 2000


def solved(problem: Problem, progress: Progress) -> Choice:
    choice = engine().spot(problem, progress)
    if isinstance(choice, Choice):
        return choice
    rule = tr("the tallest of TOWER_HEIGHTS cannot keep the CLEARANCE within the span limits")
    beyond = min(problem.last_next[choice] + 1, len(problem.stations) - 1)
    raise NoFitError(problem.stations[choice], problem.stations[beyond], rule)


def solved_with_ruling_spans(program: Program, rules: SpanRules, progress: Progress) -> Choice:
    """The program's own problem assumes the longest ruling span."""
    hopeful = program.problem
    problem = _assuming(hopeful, _likely_spans(program, rules), rules)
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
        ends = choice.sites[hanging.is_strain]
        spans = hanging.ruling_spans[hanging.is_strain[:-1]]
        assumed = np.full(len(problem.stations), np.nan)
        for run in failed:
            assumed[ends[run] : ends[run + 1]] = spans[run] * _STRICTER
        stricter = _assuming(problem, assumed, rules)
        changed = (stricter.hot != problem.hot) | (stricter.cold != problem.cold)
        if changed.any():
            problem = stricter
            choice = _spotted_again(problem, choice, hanging, changed, step)
        else:  # the assumption was not the cause
            choice = trial.strengthened()
    rule = tr("the sag of CONDUCTOR changes too much with the spans chosen")
    start, end = problem.stations[ends[failed[0] : failed[0] + 2]]
    raise NoFitError(start, end, rule)


def _solved_in_halves(problem: Problem, progress: Progress) -> Choice:
    """On two threads. The halves overlap, and are joined at an angle point where they agree."""
    last = len(problem.stations) - 1
    passed = np.pad(np.maximum.accumulate(problem.last_next[:-1]) > np.arange(1, last + 1), (1, 0))
    bends = np.flatnonzero(problem.is_strain & ~passed)
    at = int(np.abs(bends - last / 2).argmin())
    if last > _SITES_WORTH_HALVING and 1 < at < len(bends) - 2:
        start, joint, end = bends[at - 1 : at + 2]
        halves, watch = (
            (problem.between(0, end), problem.between(start, last)),
            part(progress, 0, 0),
        )
        one, other = in_parallel(lambda half: engine().spot(half, watch), halves, watch)
        if isinstance(one, Choice) and isinstance(other, Choice):
            other = other._replace(sites=other.sites + start)
            until, since = one.sites.searchsorted(joint), other.sites.searchsorted(joint)
            if one.heights[until] == other.heights[since]:
                return Choice._make(np.r_[a[:until], b[since:]] for a, b in zip(one, other))
    return solved(problem, progress)


def _likely_spans(program: Program, rules: SpanRules) -> Floats:
    """By site. A short stretch between strain towers can have no ruling span above its length."""
    stations, is_strain = program.problem.stations, program.problem.is_strain
    fixed = stations[np.pad(is_strain[1:-1] & program.table.has_strain, 1, constant_values=True)]
    lengths = np.diff(fixed)[np.searchsorted(fixed[1:-1], stations, side="right")]
    return np.minimum(lengths, LIKELY_SHARE * rules.max_span)


def _assuming(problem: Problem, ruling_spans: Floats, rules: SpanRules) -> Problem:
    """With these ruling spans, by site, wherever they are given and stricter."""
    given = np.flatnonzero(~np.isnan(ruling_spans))
    distinct, which = np.unique(ruling_spans[given], return_inverse=True)
    hot, cold = problem.hot.copy(), problem.cold.copy()
    new_hot, new_cold = rules.constants(distinct)
    hot[given] = np.minimum(hot[given], new_hot[which])
    cold[given] = np.maximum(cold[given], new_cold[which])
    return problem._replace(hot=hot, cold=cold)


def _spotted_again(
    problem: Problem, choice: Choice, hanging: Hanging, changed: Mask, progress: Progress
) -> Choice:
    """Each changed run and its two neighbours, between strain towers that stay where they are."""
    ends = np.flatnonzero(hanging.is_strain)
    touched = np.pad(np.add.reduceat(changed, choice.sites[ends[:-1]]) > 0, 1)
    again = np.pad(touched[:-2] | touched[1:-1] | touched[2:], 1)
    edges = ends[np.flatnonzero(again[1:] != again[:-1])].reshape(-1, 2)
    stretches = [_between(problem, choice, hanging, first, last) for first, last in edges]
    watch = part(progress, 0, 0)
    found = in_parallel(lambda stretch: engine().spot(stretch, watch), stretches, watch)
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
