"""Gathers what a run has found into its report."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date

from qgis.core import Qgis

from ...core.common.language import tr
from ...core.spotting import Spotting
from ...gis.sources.constraints import COLUMNS
from ...gis.study.study import Study, describe_grid
from ...gis.tables.cells import text_of
from ...report.lines import Line
from ...report.markup import Markup, note, section, table, tag
from ...report.page import Report, document, render
from .about import VERSION
from .job import Job


def write_report(
    job: Job,
    study: Study,
    lines: Sequence[Line],
    spottings: Sequence[tuple[str, Spotting]] = (),
    tables: Sequence[tuple[str, list[list[str]]]] = (),
    sections: Sequence[Markup] = (),
) -> None:
    if not job.outputs.wants("REPORT"):
        return
    provenance = f"Powerline Router {VERSION}, {job.values.algorithm_id}"
    provenance += f", QGIS {Qgis.version()}, {date.today()}. {describe_grid(study.grid)}"
    inputs = [(tr("Inputs"), [[tr("Parameter"), tr("Value")], *job.values.record])]
    if study.inputs.claims:
        cells = [claim.row.cells() for claim in study.inputs.claims]
        rows = [[text_of(row.get(name, "")) for name in COLUMNS] for row in cells]
        inputs.append((tr("Constraints"), [list(COLUMNS), *rows]))
    warnings, to_map = job.feedback.warnings, study.grid.to_map
    report = Report(
        job.title,
        provenance,
        warnings,
        study.surface,
        to_map,
        lines,
        spottings,
        tables,
        inputs,
        sections,
    )
    job.outputs.file("REPORT").write_text(render(report), encoding="utf-8")


def write_page(job: Job, body: Sequence[Markup]) -> None:
    """A report of a run that has no study: `body`, under the title and before the inputs."""
    if job.outputs.wants("REPORT"):
        title = job.report_title or job.title
        inputs = section(tr("Inputs"), table([], job.values.record, "words"))
        warnings = map(note, job.feedback.warnings)
        page = document(title, [tag("h1", title), *warnings, *body, inputs])
        job.outputs.file("REPORT").write_text(page, encoding="utf-8")
