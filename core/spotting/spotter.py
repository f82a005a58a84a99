"""The cheapest towers along a line, checked before they are handed out."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ..common.arrays import Floats
from ..common.errors import RulesError
from ..common.language import tr
from ..common.progress import Progress, part, unreported
from ..costs.model import CostModel
from ..engines.problems import Choice
from .assessment import IN_LINE, assess, corners_of
from .conductor import MOST_TENSION
from .findings import describe_finding
from .program import NoFitError, Program, program_for
from .records import Finding, Spotting
from .rules import SpanRules
from .ruling import solved, solved_with_ruling_spans

_STRAIGHT = 0.1  # degrees: a slighter bend comes of reprojecting, and needs no tower
# In ordinary towers, for a span that strays from their wind span by as much again.
_UNEVEN_TOLL, _UNEVEN_TIE_BREAK = 0.15, 1e-7


def spot_towers(
    model: CostModel,
    vertices: Floats,
    rules: SpanRules,
    progress: Progress = unreported,
    straight: float = _STRAIGHT,
) -> Spotting:
    """Exact over its sites and heights, if the conductor has one catenary constant.

    If nothing fits, a `NoFitError` names the stretch. Forbidden ground is the caller's business.
    """
    spotting = _spotted(model, vertices, rules, straight, progress)
    if straight > IN_LINE and _broken(spotting):
        # Spans cut across slight bends, and so may pass over other ground than was measured.
        corners = corners_of(spotting.points)
        spotting = _spotted(model, corners, rules, IN_LINE, part(progress, 1, 1))
    refuse(_broken(spotting))
    return spotting


def spot_off_bans(
    model: CostModel, vertices: Floats, rules: SpanRules, progress: Progress
) -> Spotting:
    """Like `spot_towers`, but forbidden ground raises a `NoFitError` too."""
    spotting = spot_towers(model, vertices, rules, progress)
    if spotting.findings:  # a span may cut across a slight bend, and clip a ban
        spotting = spot_towers(model, vertices, rules, progress, IN_LINE)
    refuse(spotting.findings)
    return spotting


def refuse(findings: Iterable[Finding]) -> None:
    """Raises a `NoFitError` for the first, if there is one."""
    for finding in findings:
        raise NoFitError(finding.station, finding.station, describe_finding(finding).rstrip("."))


def _broken(spotting: Spotting) -> list[Finding]:
    return [finding for finding in spotting.findings if finding.rule != "forbidden"]


def _with_even_spans(program: Program, rules: SpanRules) -> Program:
    """A wind span is kept as well by long and short spans in turn, which nobody would build."""
    ordinary = program.table.ordinary
    if ordinary.wind_span == math.inf:
        return program
    span = min(ordinary.wind_span, rules.longest_span)
    toll = (_UNEVEN_TOLL if rules.stringing else _UNEVEN_TIE_BREAK) * ordinary.cost / span
    return program._replace(problem=program.problem._replace(even_span=span, unevenness=toll))


def chosen_towers(program: Program, rules: SpanRules, progress: Progress) -> Choice:
    """The program's cheapest towers, under the conductor as it would hang from them."""
    if not rules.longest_span:
        raise RulesError(
            tr(
                "No towers fit: under WEATHER, no span stays both inside the RIGHT_OF_WAY and "
                "under {limit:g} % of its rated strength. Check those two, PHASE_OFFSET and "
                "CONDUCTOR.",
                limit=MOST_TENSION,
            )
        )
    program = _with_even_spans(program, rules)
    if rules.stringing:
        return solved_with_ruling_spans(program, rules, progress)
    return solved(program.problem, progress)


def _spotted(
    model: CostModel, vertices: Floats, rules: SpanRules, straight: float, progress: Progress
) -> Spotting:
    program = program_for(model, vertices, rules, straight)
    choice = chosen_towers(program, rules, progress)
    heights = np.array(rules.heights, np.float64)[choice.heights, 0]
    spotting = assess(model, program.points[choice.sites], heights, program.kinds_of(choice), rules)
    towers = (
        tower._replace(strain_reason="ruling_span") if tower.strain_reason == "given" else tower
        for tower in spotting.towers
    )
    return replace(spotting, towers=tuple(towers))
