"""`powerline:towers`: least-cost tower spotting along any line."""

from __future__ import annotations

from typing import Any, NamedTuple

from ..core.common.errors import RoutingError, RulesError
from ..core.common.language import tr
from ..core.common.progress import nth
from ..core.spotting import SpanRules, spot_towers
from ..gis.results.outputs import Outputs
from ..gis.sources.features import DrawnLine
from ..gis.study.study import StudyInputs
from ..report.lines import in_series
from .shared import fields, rules, towered
from .shared.base import Algorithm
from .shared.drawn import line_definition, priced_parts, read_input_lines
from .shared.job import Job
from .shared.reporting import write_report
from .shared.study import read_study, study_definitions
from .shared.values import Values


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
            line_definition(),
            *study_definitions(),
            *rules.span_definitions(),
            fields.sink(
                "TOWERS", tr("Towers"), tr("Each tower's place, type and height."), fields.POINTS
            ),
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
        for index, line in enumerate(inputs.lines):
            route, *detached = priced_parts(line, study, job)
            if detached:
                raise RoutingError(
                    tr(
                        "{label} has parts that do not meet end to end. Join them, or split them "
                        "with Multipart to singleparts.",
                        label=line.name,
                    )
                )
            surface = study.surface.lifted(route.vertices[[0, -1]], inputs.study.terminal_radius)
            try:
                progress = nth(step, index, len(inputs.lines))
                spotting = spot_towers(surface, route.vertices, inputs.spans, progress)
            except RulesError as error:
                raise RoutingError(f"{line.name}: {error}") from None
            routes.append(route)
            spottings.append((line.name, spotting))
        towered.log_towers(job, study, spottings)
        towered.write_towers(job, study, spottings)
        lines = in_series([line.name for line in inputs.lines], routes)
        job.compare(lines)
        write_report(job, study, lines, spottings)
