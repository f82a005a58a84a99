"""The cheapest towers along a line, checked before they are handed out."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..common.arrays import Floats
from ..common.progress import Progress, part, unreported
from ..costs.surface import CostSurface
from .assessment import IN_LINE, assess, corners_of
from .findings import describe_finding
from .model import Finding, Spotting
from .program import NoFitError, program_for
from .rules import SpanRules
from .ruling import solved, solved_with_ruling_spans

_STRAIGHT = 0.1  # degrees: a slighter bend comes of reprojecting, and needs no tower


def spot_towers(
    surface: CostSurface,
    vertices: Floats,
    rules: SpanRules,
    progress: Progress = unreported,
    straight: float = _STRAIGHT,
) -> Spotting:
    """Exact over its sites and heights, if the conductor has one catenary constant.

    If nothing fits, a `NoFitError` names the stretch. Forbidden ground is the caller's business.
    """
    spotting = _spotted(surface, vertices, rules, straight, progress)
    if straight > IN_LINE and _broken(spotting):
        # Spans cut across slight bends, and so may pass over other ground than was measured.
        corners = corners_of(spotting.points)
        spotting = _spotted(surface, corners, rules, IN_LINE, part(progress, 1, 1))
    for finding in _broken(spotting):
        raise NoFitError(finding.station, finding.station, describe_finding(finding).rstrip("."))
    return spotting


def _broken(spotting: Spotting) -> list[Finding]:
    return [finding for finding in spotting.findings if finding.rule != "forbidden"]


def _spotted(
    surface: CostSurface, vertices: Floats, rules: SpanRules, straight: float, progress: Progress
) -> Spotting:
    problem, points, kinds = program_for(surface, vertices, rules, straight)
    if rules.stringing:
        choice = solved_with_ruling_spans(problem, kinds, rules, progress)
    else:
        choice = solved(problem, progress)
    heights = np.array(rules.heights, np.float64)[choice.heights, 0]
    kinds = kinds[choice.sites] + choice.converted
    spotting = assess(surface, points[choice.sites], heights, kinds, rules)
    towers = (
        tower._replace(strain_reason="ruling_span") if tower.strain_reason == "given" else tower
        for tower in spotting.towers
    )
    return replace(spotting, towers=tuple(towers))
