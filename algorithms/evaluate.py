"""`powerline:evaluate`: prices any lines on the same model as the routes."""

from __future__ import annotations

from typing import Any, NamedTuple

from qgis.core import QgsField, QgsGeometry, QgsWkbTypes

from ..core.common.language import tr
from ..core.common.palette import SERIES_COLOURS
from ..core.costs.pricing import Route
from ..gis.common.grid import Grid
from ..gis.results.display import styles
from ..gis.results.publishing.outputs import Outputs
from ..gis.results.schemas.routes import (
    ROUTE_FIELDS,
    Row,
    Table,
    angle_point_table,
    fields_of,
    line_on,
)
from ..gis.sources.drawings import DrawnLine
from ..gis.study.study import StudyInputs
from ..report.lines import in_series
from .framework.base import Algorithm
from .framework.job import Job
from .settings import fields
from .settings.declared import in_groups
from .settings.groups import Group
from .settings.study import read_study, study_settings
from .settings.values import Values
from .steps.cabled import log_cable
from .steps.drawn import priced_parts, read_input_lines
from .steps.reporting import write_report

_FIELDS = ROUTE_FIELDS | {"forbidden_km": float}


class Inputs(NamedTuple):
    lines: list[DrawnLine]
    study: StudyInputs


class Evaluate(Algorithm[Inputs]):
    ID = "evaluate"

    def displayName(self) -> str:
        return tr("Price existing lines")

    def shortHelpString(self) -> str:
        return tr(
            "Prices your own lines exactly as the routes are priced, so that they compare "
            "fairly. A line through forbidden land is measured and flagged, not refused."
        )

    def definitions(self) -> list[Any]:
        return [
            *in_groups(Group.LINES),
            *study_settings(),
            *in_groups(Group.CABLE),
            fields.sink(
                "OUTPUT",
                tr("Priced lines"),
                tr("The lines with their own fields, the route fields and forbidden_km."),
                fields.LINES,
            ),
            fields.sink(
                "ANGLE_POINTS",
                tr("Angle points"),
                tr("Each bend that needs an angle tower, with its deflection in degrees."),
                fields.POINTS,
            ),
            fields.report(),
        ]

    def read(self, values: Values, outputs: Outputs) -> Inputs:
        return Inputs(read_input_lines(values), read_study(values))

    def work(self, inputs: Inputs, job: Job) -> None:
        study = job.load(inputs.study, [line.area for line in inputs.lines], 70)
        step, priced = job.feedback.step(tr("Pricing"), 95), []
        for done, line in enumerate(inputs.lines):
            step(done / len(inputs.lines))
            priced.append((line, priced_parts(line, study, job)))
        job.outputs.table("OUTPUT", _table(study.grid, priced), styles.line(SERIES_COLOURS[3], 0.8))
        parts = [
            (line.name + f" ({number})" * (len(routes) > 1), route)
            for line, routes in priced
            for number, route in enumerate(routes, 1)
        ]
        lines = in_series(*zip(*parts))
        log_cable(job, study, parts)
        bends = angle_point_table(study.grid, study.model.towers, parts)
        job.outputs.table("ANGLE_POINTS", bends, styles.point("triangle", "#ffd23f", 3.2))
        job.compare_options(lines)
        write_report(job, study, lines)


def _table(grid: Grid, priced: list[tuple[DrawnLine, list[Route]]]) -> Table:
    # A GeoPackage would take "fid" for its key, and merged layers repeat it.
    given, columns = priced[0][0].feature.fields(), {name: name for name in _FIELDS}
    # Models have always found a drawing's own fields of these names in the output.
    for name in ("score", "cable_km", "transitions"):
        if given.lookupField(name) >= 0 > given.lookupField("line_cost"):
            columns[name] = f"route_{name}"
    left_out = {*columns.values(), "fid"}
    own = [QgsField(field) for field in given if field.name().lower() not in left_out]
    multipart = any(len(routes) > 1 for _, routes in priced)
    rows: list[Row] = []
    for line, routes in priced:
        values = {field.name(): line.feature[field.name()] for field in own}
        for name in _FIELDS:
            combine: Any = max if name in ("method", "max_angle") else sum
            values[columns[name]] = combine(getattr(route, name) for route in routes)
        shapes = [line_on(grid, route.vertices) for route in routes]
        rows.append((QgsGeometry.collectGeometry(shapes) if multipart else shapes[0], values))
    shape = QgsWkbTypes.Type.MultiLineString if multipart else QgsWkbTypes.Type.LineString
    return Table(
        own + fields_of({columns[name]: kind for name, kind in _FIELDS.items()}),
        shape,
        grid.crs,
        rows,
    )
