"""`powerline:corridor`: the land that nearly cheapest routes cross."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from qgis.core import QgsWkbTypes

from ..core.common.language import tr
from ..core.common.palette import ROUTE_COLOURS
from ..core.common.progress import nth, part
from ..core.planning.corridor import BYTES_PER_CELL, extra_costs
from ..core.search.routes import find_routes
from ..gis.common.places import Stop
from ..gis.results.display import styles
from ..gis.results.publishing.outputs import Outputs
from ..gis.results.publishing.rasters_out import polygon_of, write_raster
from ..gis.results.schemas.routes import Table, fields_of
from ..gis.study.stops import plan_journey
from ..gis.study.study import StudyInputs
from .framework.base import Algorithm
from .framework.job import Job
from .settings import fields
from .settings.declared import in_groups
from .settings.ends import end_settings, read_stops
from .settings.groups import Group
from .settings.study import read_study, study_settings
from .settings.values import Values

_FIELDS = ("tolerance_pct", "optimum_cost", "area_km2", "optimum_score")


class Inputs(NamedTuple):
    study: StudyInputs
    stops: list[Stop]
    tolerance: float


class Corridor(Algorithm[Inputs]):
    ID = "corridor"

    def displayName(self) -> str:
        return tr("Find a corridor")

    def shortHelpString(self) -> str:
        return tr(
            "For every cell, finds how much dearer than the optimum the best route through it "
            "is, with all its angle towers priced in. The corridor is the land where that is "
            "within the tolerance."
        )

    def definitions(self) -> list[Any]:
        return [
            *study_settings(*end_settings(), *in_groups(Group.CORRIDOR)),
            fields.raster(
                "EXTRA_COST",
                tr("Extra cost (%)"),
                tr("Per cent over the optimum. Cells that no route can pass have no data."),
            ),
            fields.sink(
                "CORRIDOR", tr("Corridor"), tr("The land within the tolerance."), fields.POLYGONS
            ),
        ]

    def read(self, values: Values, outputs: Outputs) -> Inputs:
        study = read_study(values, BYTES_PER_CELL)
        return Inputs(study, read_stops(values, study), values.number("TOLERANCE"))

    def work(self, inputs: Inputs, job: Job) -> None:
        study = job.load(inputs.study, [stop.area for stop in inputs.stops], 20)
        journey, step = plan_journey(study, inputs.stops), job.feedback.step(tr("Searching"), 85)
        with journey.blaming_layers():
            extra, score = extra_costs(journey.model, journey.cells[0], journey.cells[1], step)
        optimum = score
        if journey.model.weights:
            start, end = journey.cells
            optimum = find_routes(journey.model, start, end, progress=part(step, 1, 1)).aqspp.cost
            job.say(tr("The percentages compare scores, which count the weights."))
        step, within = job.feedback.step(tr("Drawing the corridor"), 99), extra <= inputs.tolerance
        area = np.count_nonzero(within) * (study.grid.cell_size / 1000) ** 2
        if job.outputs.wants("EXTRA_COST"):
            path = job.outputs.file("EXTRA_COST", styles.extra_cost(inputs.tolerance))
            write_raster(path, "EXTRA_COST", extra, study.grid, nth(step, 0, 2))
        if job.outputs.wants("CORRIDOR"):
            values = dict(zip(_FIELDS, (inputs.tolerance, optimum, area, score)))
            row = polygon_of(within, study.grid, nth(step, 1, 2)), values
            columns = fields_of(dict.fromkeys(_FIELDS, float))
            table = Table(columns, QgsWkbTypes.Type.MultiPolygon, study.grid.crs, [row])
            job.outputs.table("CORRIDOR", table, styles.area(ROUTE_COLOURS["AQSPP"], 0.15))
        job.summary = tr(
            "The optimum costs {cost:,.0f}. Routes within {tolerance:g} % of it cross "
            "{area:,.1f} km².",
            cost=optimum,
            tolerance=inputs.tolerance,
            area=area,
        )
