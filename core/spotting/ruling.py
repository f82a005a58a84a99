"""Spots towers under a conductor whose tension depends on the towers chosen.

A section's ruling span sets its hot and cold catenary constants, and is known only afterwards.
So the kernel is given assumed constants, and its towers are judged with the true ones. Where they
fail, the assumption is made stricter and that stretch is spotted again.
"""

from __future__ import annotations

import numpy as np

from ..common.arrays import Floats, Ints, Mask
from ..common.language import tr
from ..common.progress import Progress, in_parallel, part
from ..engines.engine import engine
from ..engines.problems import Choice, Problem
from .assessment import strain_reasons
from .hanging import Hanging
from .program import NoFitError
from .rules import SpanRules

LIKELY_SHARE = 0.9  # of the longest span: the ruling span that is assumed first
_STRICTER = 0.97  # a failed section's ruling span is next assumed to be this share of itself
_MOST_ROUNDS = 60
_SITES_WORTH_HALVING = 2000


def solved(problem: Problem, progress: Progress) -> Choice:
    choice = engine().spot(problem, progress)
    if isinstance(choice, Choice):
        return choice
    rule = tr("the tallest of TOWER_HEIGHTS cannot keep the CLEARANCE within the span limits")
    beyond = min(problem.last_next[choice] + 1, len(problem.stations) - 1)
    raise NoFitError(problem.stations[choice], problem.stations[beyond], rule)


def solved_with_ruling_spans(
    hopeful: Problem, kinds: Ints, rules: SpanRules, progress: Progress
) -> Choice:
    """`hopeful` assumes the longest ruling span. `kinds` are the sites' least tower types."""
    problem = _assuming(hopeful, _likely_spans(hopeful.stations, kinds, rules), rules)
    try:
        choice = _solved_in_halves(problem, part(progress, 0, 0.5))
    except NoFitError:
        problem, choice = hopeful, solved(hopeful, part(progress, 0.5, 0.5))
    for round_number in range(_MOST_ROUNDS):
        step = part(progress, 1 - 0.5 ** (round_number + 1), 1 - 0.5 ** (round_number + 2))
        hanging = _hanging(problem, choice, kinds, rules)
        low_spans, strained = _failures(problem, choice, hanging, rules)
        failed = np.union1d(hanging.section[low_spans], hanging.section[strained[:-1]])
        if not len(failed):
            return _without_needless_strain(problem, choice, kinds, rules, step)
        ends = choice.sites[hanging.is_strain]
        spans = hanging.ruling_spans[hanging.is_strain[:-1]]
        assumed = np.full(len(problem.stations), np.nan)
        for section in failed:
            assumed[ends[section] : ends[section + 1]] = spans[section] * _STRICTER
        stricter = _assuming(problem, assumed, rules)
        changed = (stricter.hot != problem.hot) | (stricter.cold != problem.cold)
        if changed.any():
            problem = stricter
            choice = _spotted_again(problem, choice, hanging.is_strain, changed, step)
        else:  # the assumption was not the cause
            choice = choice._replace(converted=choice.converted | strained)
    rule = tr("the sag of CONDUCTOR changes too much with the spans chosen")
    start, end = problem.stations[ends[failed[0] : failed[0] + 2]]
    raise NoFitError(start, end, rule)


def _solved_in_halves(problem: Problem, progress: Progress) -> Choice:
    """On two threads. The halves overlap, and are joined at an angle point where they agree."""
    last, bends = len(problem.stations) - 1, np.flatnonzero(problem.is_strain)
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


def _likely_spans(stations: Floats, kinds: Ints, rules: SpanRules) -> Floats:
    """By site. A short stretch between strain towers can have no ruling span above its length."""
    fixed = stations[np.pad(kinds[1:-1] > 0, 1, constant_values=True)]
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
    return problem._replace(hot=hot, cold=cold, least_lifts=-rules.max_weight_span / cold)


def _hanging(problem: Problem, choice: Choice, kinds: Ints, rules: SpanRules) -> Hanging:
    tops = problem.attachments[choice.sites, choice.heights]
    is_strain = (kinds[choice.sites] > 0) | choice.converted
    return Hanging(problem.stations[choice.sites], tops, is_strain, rules)


def _failures(
    problem: Problem, choice: Choice, hanging: Hanging, rules: SpanRules
) -> tuple[Ints, Mask]:
    """The spans that hang too low, and which towers cannot hang their conductor."""
    low = hanging.conductor_at(problem.floor_stations) < problem.floor - 1e-9
    weights, may_hang = (
        hanging.weight_spans(),
        ~(hanging.is_strain | problem.is_strain[choice.sites]),
    )
    strained = may_hang & ((weights < 0) | (weights > rules.max_weight_span))
    return np.unique(hanging.span_of(problem.floor_stations[low])), strained


def _spotted_again(
    problem: Problem, choice: Choice, is_strain: Mask, changed: Mask, progress: Progress
) -> Choice:
    """Each changed section and its two neighbours, between strain towers that stay as they are."""
    ends = np.flatnonzero(is_strain)
    touched = np.pad(np.add.reduceat(changed, choice.sites[ends[:-1]]) > 0, 1)
    again = np.pad(touched[:-2] | touched[1:-1] | touched[2:], 1)
    edges = ends[np.flatnonzero(again[1:] != again[:-1])].reshape(-1, 2)
    stretches = [_between(problem, choice, first, last) for first, last in edges]
    watch = part(progress, 0, 0)
    found = in_parallel(lambda stretch: engine().spot(stretch, watch), stretches, watch)
    for (first, last), inner in zip(edges[::-1], found[::-1]):
        if not isinstance(inner, Choice):
            return solved(problem, progress)
        inner.converted[[0, -1]] = choice.converted[[first, last]]
        inner = inner._replace(sites=inner.sites + choice.sites[first])
        spliced = (np.r_[old[:first], new, old[last + 1 :]] for old, new in zip(choice, inner))
        choice = Choice._make(spliced)
    return choice


def _between(problem: Problem, choice: Choice, first: int, last: int) -> Problem:
    """The part from one strain tower to another. Their heights stay, unless they end the line."""
    stretch = problem.between(*choice.sites[[first, last]])
    for row, tower in ((0, first), (-1, last)):
        if 0 < tower < len(choice.sites) - 1:
            stretch.costs[row, np.arange(stretch.costs.shape[1]) != choice.heights[tower]] = np.inf
    return stretch


def _without_needless_strain(
    problem: Problem, choice: Choice, kinds: Ints, rules: SpanRules, progress: Progress
) -> Choice:
    """A tower may have been converted for an assumption that proved too strict."""
    least = kinds[choice.sites]
    reasons = strain_reasons(
        _hanging(problem, choice, kinds, rules), least, least + choice.converted, rules
    )
    for tower in np.flatnonzero(np.array(reasons) == "given"):
        progress(1)
        trial = choice._replace(converted=choice.converted & (np.arange(len(least)) != tower))
        hanging = _hanging(problem, trial, kinds, rules)
        low_spans, strained = _failures(problem, trial, hanging, rules)
        if not (len(low_spans) or strained.any() or hanging.runs().max() > rules.max_run):
            choice = trial
    return choice
