"""`powerline:towers`: least-cost tower spotting along any line."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from ..core.common.errors import RoutingError, RulesError
from ..core.common.language import tr
from ..core.common.progress import nth
from ..core.design import Designer, DesignRules
from ..core.spotting import SpanRules
from ..gis.results.publishing.outputs import Outputs
from ..gis.sources.drawings import DrawnLine
from ..gis.study.study import Study, StudyInputs
from ..report.lines import in_series
from .framework.base import Algorithm
from .framework.job import Job
from .settings import fields, rules
from .settings.declared import in_groups
from .settings.groups import Group
from .settings.study import read_study, study_settings
from .settings.values import Values
from .steps import towered
from .steps.drawn import priced_whole, read_input_lines
from .steps.reporting import write_report


class Inputs(NamedTuple):
    lines: list[DrawnLine]
    study: StudyInputs
    spans: SpanRules


class Towers(Algorithm[Inputs]):
    ID = "towers"

    def displayName(self) -> str:
        return tr("Spot towers")

    def shortHelpString(self) -> str:
        return tr(
            "Places the cheapest set of towers along a line: one at every angle point, none on "
            "no-tower ground, spans within limits, and the conductor clear of the ground.\n"
            "The defaults are planning placeholders for 500 kV, not a design."
        )

    def definitions(self) -> list[Any]:
        return [
            *in_groups(Group.LINES),
            *study_settings(),
            *rules.span_settings(),
            towered.towers_sink(),
            towered.spans_sink(),
            fields.report(),
            towered.built_cost_output(),
        ]

    def read(self, values: Values, outputs: Outputs) -> Inputs:
        return Inputs(read_input_lines(values), read_study(values), rules.read_span_rules(values))

    def work(self, inputs: Inputs, job: Job) -> None:
        study = job.load(inputs.study, [line.area for line in inputs.lines], 40)
        if not inputs.study.dem:
            job.feedback.warn(tr("With no DEM, towers are spotted on flat ground."))
        step, routes, spottings = job.feedback.step(tr("Spotting towers"), 95), [], []
        designer = Designer(study.model, DesignRules(spans=inputs.spans))
        over_bans = _has_plain_rules(study, inputs.spans)
        for index, line in enumerate(inputs.lines):
            route = priced_whole(line, study, job)
            try:
                progress = nth(step, index, len(inputs.lines))
                design = designer.spot(route.vertices, progress, over_bans, route.buried)
            except RulesError as error:
                hint = tr("To cross forbidden ground, give it a price instead of a ban.")
                hint = hint if route.forbidden_km and not over_bans else ""
                raise RoutingError(f"{line.name}: {error} {hint}".rstrip()) from None
            routes.append(route)
            spottings.append((line.name, design.spotting))
        towered.log_towers(job, study, spottings)
        towered.write_towers(job, study, spottings)
        lines = in_series([line.name for line in inputs.lines], routes)
        job.compare_options(lines, [spotting.built_cost for _, spotting in spottings])
        write_report(job, study, lines, spottings)


def _has_plain_rules(study: Study, spans: SpanRules) -> bool:
    """Only then is forbidden ground a mere warning, as scripts for version 1.0.0 expect."""
    rows = (claim.row for claim in study.inputs.claims)
    return not (
        spans.stringing
        or spans.phase_offset
        or min(spans.max_weight_span, spans.max_run) < math.inf
        or study.inputs.right_of_way
        or any(row.clearance_m or row.min_angle for row in rows)
    )
