"""`powerline:export`: a line with its towers, for designers, field crews and Google Earth."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import QgsProcessingParameterFileDestination

from ..core.common.credits import credits_in
from ..core.common.errors import RoutingError
from ..core.common.language import tr
from ..core.common.names import distinct
from ..core.spotting import SpanRules
from ..gis.common.crs import label_of
from ..gis.results.handover.dxf import write_dxf
from ..gis.results.handover.gpx import write_gpx
from ..gis.results.handover.kmz import write_kmz
from ..gis.results.handover.landxml import write_landxml
from ..gis.results.handover.placed import HandedLine, Handover
from ..gis.results.handover.plscadd import write_pfl, write_xyz
from ..gis.results.handover.workbook import write_schedules
from ..gis.results.publishing.outputs import Outputs
from ..gis.sources.towers import GivenTowers
from ..gis.study.study import StudyInputs
from ..gis.study.survey import survey
from .framework.about import VERSION
from .framework.base import Algorithm
from .framework.job import Job
from .settings import fields, rules
from .settings.declared import in_groups
from .settings.groups import Group
from .settings.study import study_settings
from .settings.values import Values
from .steps import towered
from .steps.given_towers import assessed, read_given_towers

_SUFFIXES = {"KMZ": "kmz", "DXF": "dxf", "GPX": "gpx", "WORKBOOK": "xlsx"}
_OF_GROUND = {"XYZ": "xyz", "PFL": "pfl", "LANDXML": "xml"}
_USUAL_SIDE_OFFSET = 10.0


class Inputs(NamedTuple):
    lines: list[GivenTowers]
    study: StudyInputs
    spans: SpanRules
    side_offset: float


class Export(Algorithm[Inputs]):
    ID = "export"

    def displayName(self) -> str:
        return tr("Export a line")

    def shortHelpString(self) -> str:
        return tr(
            "Writes towers, edited or not, for Google Earth, CAD, GPS receivers, spreadsheets and "
            "line design programs.\n"
            "Ground, sag and costs are worked out afresh, so give the study that the towers were "
            "placed with."
        )

    def definitions(self) -> list[Any]:
        return [
            *in_groups(Group.GIVEN_TOWERS),
            *study_settings(),
            *rules.span_settings(),
            *in_groups(Group.EXPORT),
            _file("KMZ", tr("Google Earth (KMZ)"), tr("Towers and hanging conductors.")),
            _file("DXF", tr("CAD drawing (DXF)"), tr("Towers, conductors and ground, in 3D.")),
            _file("GPX", tr("GPS waypoints (GPX)"), tr("A waypoint for each tower, and a track.")),
            _file("WORKBOOK", tr("Workbook"), tr("The estimate, towers, spans and crossings.")),
            _file("XYZ", "PLS-CADD XYZ", tr("Centre and side ground, by coordinates.")),
            _file("PFL", "PLS-CADD PFL", tr("Centre and side ground, by station and offset.")),
            _file("LANDXML", "LandXML", tr("The alignment, its profile and the towers.")),
            towered.built_cost_output(),
        ]

    def read(self, values: Values, outputs: Outputs) -> Inputs:
        (lines, study), spans = read_given_towers(values), rules.read_span_rules(values)
        _require_sound_outputs(outputs, lines)
        if not study.dem:
            _require_no_ground(outputs, any(any(line.numbers_in("ground_m")) for line in lines))
        side = spans.phase_offset or _USUAL_SIDE_OFFSET
        side = side if values.raw("SIDE_OFFSET") is None else values.number("SIDE_OFFSET")
        return Inputs(lines, study, spans, side)

    def work(self, inputs: Inputs, job: Job) -> None:
        study = job.load(inputs.study, [line.area for line in inputs.lines], 60)
        measured = assessed(inputs.lines, study, inputs.spans, job, 70)
        towered.log_towers(job, study, measured)
        names = distinct([name for name, _ in measured])
        shapes, step = (
            [s.line.vertices for _, s in measured],
            job.feedback.step(tr("Measuring"), 75),
        )
        lines = [
            HandedLine(name, given.labels, spotting, study, around.crossed)
            for name, given, (_, spotting), around in zip(
                names, inputs.lines, measured, survey(study, shapes, job.feedback, step)
            )
        ]
        _warn_of_surprises(lines, inputs, job)
        credits = credits_in(note for claim in study.inputs.claims for note in claim.notes)
        handover = Handover(
            lines, study, f"Powerline Router {VERSION}", inputs.side_offset, credits
        )
        about = [[tr("Warning"), text] for text in job.feedback.warnings] + job.values.record
        writers: dict[str, Callable[[Path, Handover], None]] = {
            "KMZ": write_kmz,
            "DXF": write_dxf,
            "GPX": write_gpx,
            "WORKBOOK": partial(write_schedules, currency=job.currency, about=about),
            "XYZ": write_xyz,
            "PFL": write_pfl,
            "LANDXML": write_landxml,
        }
        progress = job.feedback.step(tr("Writing the files"), 99)
        for done, (name, write) in enumerate(writers.items()):
            progress(done / len(writers))
            if job.outputs.wants(name):
                write(job.outputs.file(name), handover)
        job.summary = tr(
            "KMZ and GPX are in WGS 84, and the other files in {crs}.", crs=label_of(study.grid.crs)
        )


def _file(name: str, label: str, text: str) -> fields.Definition:
    kind = f"{label} (*.{(_SUFFIXES | _OF_GROUND)[name]})"
    kind = kind.replace(f" ({name})", "")  # QGIS takes the suffix from the first brackets
    definition = QgsProcessingParameterFileDestination(
        name, label, kind, None, True, name in _SUFFIXES
    )
    return fields.helped(definition, text)


def _require_sound_outputs(outputs: Outputs, lines: Sequence[GivenTowers]) -> None:
    if outputs.wants_nothing():
        names = ", ".join(_SUFFIXES | _OF_GROUND)
        raise RoutingError(tr("No file is asked for. Give one of {names}.", names=names))
    for name, suffix in _SUFFIXES.items():
        if outputs.wants(name) and outputs.target(name).suffix.lower() != f".{suffix}":
            raise RoutingError(
                tr(
                    "{name} has only one format. End its name in .{suffix}.",
                    name=name,
                    suffix=suffix,
                )
            )
    if outputs.wants("PFL") and len(lines) > 1:
        raise RoutingError(
            tr(
                "PFL holds one line, and INPUT has {count}. Select one line's towers, or filter "
                "the layer.",
                count=len(lines),
            )
        )


def _require_no_ground(outputs: Outputs, was_on_terrain: bool) -> None:
    """With no DEM. KMZ then follows the viewer's own ground, and GPX gives no heights."""
    for name in (*_OF_GROUND, *["DXF", "WORKBOOK"] * was_on_terrain):
        if outputs.wants(name):
            raise RoutingError(
                tr(
                    "{name} needs the ground under the line. Give the DEM or the STUDY that the "
                    "towers were placed with.",
                    name=name,
                )
            )


def _warn_of_surprises(lines: Sequence[HandedLine], inputs: Inputs, job: Job) -> None:
    for line in lines:
        if line.spotting.findings:
            job.feedback.warn(
                tr(
                    "{label}: broken rules: {count:,}. Check towers shows where.",
                    label=line.name,
                    count=len(line.spotting.findings),
                )
            )
    own, used = inputs.lines[0].crs, lines[0].study.grid.crs
    if own != used and not own.isGeographic() and job.outputs.wants("DXF", "WORKBOOK", *_OF_GROUND):
        job.feedback.warn(
            tr(
                "Coordinates are in {used}, and INPUT is in {own}. Set CRS to choose.",
                used=label_of(used),
                own=label_of(own),
            )
        )
