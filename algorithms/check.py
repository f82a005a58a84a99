"""`powerline:check`: which rules a given set of towers breaks, and what it costs."""

from __future__ import annotations

from typing import Any, NamedTuple

from qgis.core import QgsProcessingOutputNumber

from ..core.common.language import tr
from ..core.spotting import SpanRules
from ..core.spotting.findings import describe_finding
from ..gis.results.display import styles
from ..gis.results.publishing.outputs import Outputs
from ..gis.results.schemas.towers import finding_table
from ..gis.sources.towers import GivenTowers
from ..gis.study.study import StudyInputs
from ..report.lines import in_series
from .framework.base import Algorithm
from .framework.job import Job
from .settings import fields, rules
from .settings.declared import in_groups
from .settings.groups import Group
from .settings.study import study_settings
from .settings.values import Values
from .steps import towered
from .steps.given_towers import assessed, read_given_towers
from .steps.reporting import write_report

_MOST_LOGGED = 20


class Inputs(NamedTuple):
    lines: list[GivenTowers]
    study: StudyInputs
    spans: SpanRules


class Check(Algorithm[Inputs]):
    ID = "check"

    def displayName(self) -> str:
        return tr("Check towers")

    def shortHelpString(self) -> str:
        return tr(
            "Tests towers that you have moved, or that someone else has placed, against every "
            "rule, and prices them. Each broken rule is a point on the map, with its value and "
            "its limit. No tower is changed."
        )

    def definitions(self) -> list[Any]:
        return [
            *in_groups(Group.GIVEN_TOWERS),
            *study_settings(),
            *rules.span_settings(),
            fields.sink(
                "FINDINGS", tr("Findings"), tr("A point for each broken rule."), fields.POINTS
            ),
            towered.spans_sink(),
            fields.report(),
            QgsProcessingOutputNumber("VIOLATIONS", tr("Broken rules")),
            towered.built_cost_output(),
        ]

    def read(self, values: Values, outputs: Outputs) -> Inputs:
        lines, study = read_given_towers(values)
        return Inputs(lines, study, rules.read_span_rules(values))

    def work(self, inputs: Inputs, job: Job) -> None:
        study = job.load(inputs.study, [line.area for line in inputs.lines], 70)
        lines = assessed(inputs.lines, study, inputs.spans, job, 90)
        towered.log_towers(job, study, lines)
        broken = [
            f"{name}: {describe_finding(finding, spotting.labels[finding.tower])}"
            for name, spotting in lines
            for finding in spotting.findings
        ]
        for text in broken[:_MOST_LOGGED]:
            job.say(text)
        job.results["VIOLATIONS"] = len(broken)
        job.summary = tr("Broken rules: {count:,}.", count=len(broken))
        job.outputs.table("FINDINGS", finding_table(study.grid, lines), styles.findings())
        towered.write_spans(job, study, lines)
        routes = in_series([name for name, _ in lines], [spotting.line for _, spotting in lines])
        if len(lines) > 1:
            job.compare_options(routes, [spotting.built_cost for _, spotting in lines])
        write_report(job, study, routes, lines)
