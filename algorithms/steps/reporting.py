"""Gathers what a run has found into its report."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date

import numpy as np
from qgis.core import Qgis, QgsDataSourceUri

from ...core.common.arrays import Floats
from ...core.common.credits import credits_in
from ...core.common.language import tr
from ...core.common.names import distinct
from ...core.common.progress import Progress, part
from ...core.spotting import Spotting
from ...gis.common.crs import Crs, label_of
from ...gis.common.places import Stop
from ...gis.sources.constraints import LAYOUT
from ...gis.study.claims import Claim
from ...gis.study.stops import locate
from ...gis.study.study import Study, describe_grid
from ...gis.study.survey import place_names, survey
from ...gis.tables.cells import text_of
from ...report.contents import Frame, Heading, Place, Report, Row, Titled
from ...report.inputs import constraint_section, file_section, note_sections, value_section
from ...report.lines import Line
from ...report.markup import Markup
from ...report.page import render, render_plain
from ..framework.about import VERSION
from ..framework.job import Job


def write_report(
    job: Job,
    study: Study,
    lines: Sequence[Line],
    spottings: Sequence[tuple[str, Spotting]] = (),
    tables: Sequence[Titled] = (),
    sections: Sequence[Markup] = (),
    stops: Sequence[Stop] = (),
) -> None:
    """A spotting has the label of its line. `sections` come first, and `stops` label the map."""
    if not job.outputs.wants("REPORT"):
        return
    given, labels = study.inputs, distinct([line.label for line in lines])
    if len(spottings) == len(lines):
        spottings = [(label, spotting) for label, (_, spotting) in zip(labels, spottings)]
    progress = job.feedback.step(tr("Writing the report"), 99)
    shapes = [line.drawn for line in lines]
    surroundings = survey(study, shapes, job.feedback, part(progress, 0, 0.5))
    heading = _heading(job, describe_grid(study.grid))
    report = Report(
        heading,
        study.model,
        _frame(study),
        [line._replace(label=label) for line, label in zip(lines, labels)],
        spottings,
        places=_places(study, stops),
        surroundings=surroundings,
        towns=_towns(study, lines, part(progress, 0.5, 0.5)),
        rows={claim.name: _row(claim) for claim in given.claims},
        remarks=[*job.remarks, *_of_placeholders(job)],
        currency=job.currency,
        right_of_way=given.right_of_way,
        terminal_radius=given.terminal_radius,
        has_terrain=given.dem is not None,
        credits=credits_in(note for claim in given.claims for note in claim.notes),
        sections=sections,
        tables=tables,
        inputs=_inputs(job, heading, _constraints(study), part(progress, 0.5, 1)),
        stop_if_cancelled=job.feedback.stop_if_cancelled,
    )
    _write(job, render(report))


def write_page(job: Job, body: Sequence[Markup]) -> None:
    """A report of a run that has no study: `body`, under the title and before the inputs."""
    if job.outputs.wants("REPORT"):
        heading, progress = _heading(job), job.feedback.step(tr("Writing the report"), 99)
        _write(job, render_plain(heading, [*body, *_inputs(job, heading, [], progress)]))


def _write(job: Job, page: str) -> None:
    # A path that is not in the system's encoding reaches Python with characters that UTF-8 lacks.
    job.outputs.file("REPORT").write_text(page, encoding="utf-8", errors="replace")


def _heading(job: Job, grid: str = "") -> Heading:
    made_by = f"Powerline Router {VERSION}, {job.values.algorithm_id}, QGIS {Qgis.version()}"
    provenance = f"{made_by}, {date.today()}. {grid}".strip()
    warnings = [text for text in job.feedback.warnings if text not in job.input_notes]
    return Heading(job.report_title or job.title, provenance, warnings, job.input_notes)


def _of_placeholders(job: Job) -> list[str]:
    count = sum(origin.endswith(": " + tr("placeholder")) for *_, origin in job.values.record)
    said = tr(
        "The preset's placeholders stand in for some of the values used ({count:,}). The inputs "
        "say which; replace them before quoting a cost.",
        count=count,
    )
    return [said] if count else []


def _frame(study: Study) -> Frame:
    grid = study.grid

    def to_degrees(cells: Floats) -> Floats:
        return study.inputs.projector.points(grid.to_map(cells), grid.crs, Crs("EPSG:4326"))

    return Frame(label_of(grid.crs), grid.to_map, to_degrees)


def _places(study: Study, stops: Sequence[Stop]) -> list[Place]:
    ends = {0: tr("Start"), len(stops) - 1: tr("End")}
    return [
        Place(stop.label or ends.get(at, stop.name), locate(study, stop))
        for at, stop in enumerate(stops)
    ]


def _towns(study: Study, lines: Sequence[Line], progress: Progress) -> list[Place]:
    """Those of earlier rows come first, and then those nearer to a line."""
    along = np.concatenate([line.points(50) for line in lines])
    found = sorted(
        place_names(study, progress),
        key=lambda town: (town[0], np.hypot(*(along - town[2]).T).min()),
    )
    return [Place(name, point) for _, name, point in found]


def _row(claim: Claim) -> Row:
    row = claim.row
    draws = (row.cost_per_km or row.weight_pct) < 0
    return Row(row.buffer_m, row.beyond_m, draws, claim.names_places)


def _constraints(study: Study) -> list[Markup]:
    cells = [
        claim.row.cells()
        | {"name": claim.name, "layer": QgsDataSourceUri.removePassword(claim.row.layer)}
        for claim in study.inputs.claims
    ]
    rows = [[text_of(row.get(name, "")) for name in LAYOUT.columns] for row in cells]
    return [constraint_section(LAYOUT.columns, rows)] if rows else []


def _inputs(
    job: Job, heading: Heading, constraints: Sequence[Markup], progress: Progress
) -> list[Markup]:
    values, files = (
        value_section(job.values.record),
        file_section(job.outputs.input_files, progress),
    )
    return [*note_sections(heading.input_notes), values, *constraints, files]
