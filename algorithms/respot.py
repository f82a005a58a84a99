"""`powerline:respot`: an edited line's towers placed again, round those that are locked."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..core.common.errors import RoutingError, RulesError
from ..core.common.language import figure, tr
from ..core.common.progress import Progress, nth
from ..core.design import Designer, DesignRules
from ..core.design.edited import labels_after
from ..core.spotting import SpanRules, Spotting
from ..gis.results.publishing.outputs import Outputs
from ..gis.sources.towers import GivenTowers
from ..gis.study.study import Study, StudyInputs
from ..report.lines import in_series
from .framework.base import Algorithm
from .framework.job import Job
from .settings import fields, rules
from .settings.declared import in_groups
from .settings.groups import Group
from .settings.study import study_settings
from .settings.values import Values
from .steps import towered
from .steps.given_towers import read_given_towers, tower_list
from .steps.reporting import write_report

_MOST_NOTES = 10


class Inputs(NamedTuple):
    lines: list[GivenTowers]
    study: StudyInputs
    spans: SpanRules


class Respot(Algorithm[Inputs]):
    ID = "respot"

    def displayName(self) -> str:
        return tr("Re-spot towers")

    def shortHelpString(self) -> str:
        return tr(
            "Keeps a line's ends, its angle points and every locked tower, and places the rest "
            "again by the rules.\n"
            "In the field locked, 1 fixes a tower's place, and 2 its height and type too. A "
            "straight tower that was dragged a little off the line is put back on it, and the "
            "sections swing with a dragged angle point. A new tower needs only its place."
        )

    def definitions(self) -> list[Any]:
        return [
            *in_groups(Group.GIVEN_TOWERS),
            *study_settings(),
            *rules.span_settings(),
            towered.towers_sink(),
            towered.spans_sink(),
            fields.report(),
            towered.built_cost_output(),
        ]

    def read(self, values: Values, outputs: Outputs) -> Inputs:
        lines, study = read_given_towers(values, may_be_blank=True)
        return Inputs(lines, study, rules.read_span_rules(values))

    def work(self, inputs: Inputs, job: Job) -> None:
        study = job.load(inputs.study, [line.area for line in inputs.lines], 40)
        designer, lines, locks = Designer(study.model, DesignRules(spans=inputs.spans)), [], []
        step = job.feedback.step(tr("Spotting towers"), 95)
        for index, line in enumerate(inputs.lines):
            try:
                towers, locked = _respotted(
                    designer, study, inputs.spans, line, job, nth(step, index, len(inputs.lines))
                )
            except RulesError as error:
                raise RoutingError(f"{line.name}: {error}") from None
            lines.append((line.name, towers))
            locks += locked
        towered.log_towers(job, study, lines)
        towered.write_towers(job, study, lines, locks)
        routes = in_series([name for name, _ in lines], [towers.line for _, towers in lines])
        write_report(job, study, routes, lines)


def _respotted(
    designer: Designer,
    study: Study,
    spans: SpanRules,
    line: GivenTowers,
    job: Job,
    progress: Progress,
) -> tuple[Spotting, list[int]]:
    """The new towers, and the lock of each."""
    given, is_blank = tower_list(line, study, line.locks()), np.isnan(line.heights)
    given = given._replace(heights=np.where(is_blank, min(spans.heights)[0], given.heights))
    found, origins, notes = designer.respot(given, progress, line.labels)
    for note in notes[:_MOST_NOTES]:
        job.feedback.warn(f"{line.name}: {note}")
    if len(notes) > _MOST_NOTES:
        more = tr(
            "{count:,} more towers were put back on the line.", count=len(notes) - _MOST_NOTES
        )
        job.feedback.warn(f"{line.name}: {more}")

    before, after = (designer.check(*towers[:3]).spotting for towers in (given, found))
    table = study.model.towers
    overturned = (finding.tower - 1 for finding in before.findings if finding.rule == "angle")
    kinks = {at for at in overturned if not table.is_strain[given.kinds[at]]}
    if bent := [
        line.labels[origin]
        for origin, tower in zip(origins.tolist(), after.towers)
        if origin in kinks and tower.angle > table.types[given.kinds[origin]].max_angle
    ]:
        job.feedback.warn(
            tr(
                "{label}: these towers turn more than their types allow, and were kept as angle "
                "points of heavier types: {towers}. If that was not meant, move them into line.",
                label=line.name,
                towers=", ".join(bent),
            )
        )
    shifts = np.hypot(*(found.points - given.points[origins]).T)[origins >= 0]
    job.say(
        tr(
            "{label}: towers locked {locked:,}, moved {moved:,}, added {added:,}, removed "
            "{removed:,}.",
            label=line.name,
            locked=np.count_nonzero(given.locked),
            moved=np.count_nonzero(shifts * study.grid.cell_size > 0.01),
            added=len(origins) - len(shifts),
            removed=len(given.points) - len(shifts),
        )
    )
    if before.built_cost is not None and not is_blank.any():
        job.say(
            tr(
                "{label}: as given, the estimate was {total}. Broken rules: {count:,}.",
                label=line.name,
                total=figure(before.built_cost),
                count=len(before.findings),
            )
        )
    labels = labels_after(origins, line.labels)
    return replace(after, own_labels=tuple(labels)), found.locked.tolist()
