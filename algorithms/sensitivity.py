"""`powerline:sensitivity`: whether the route survives other prices."""

from __future__ import annotations

from typing import Any, NamedTuple

from ..core.common.language import tr
from ..core.common.progress import nth
from ..core.planning.repricing import BYTES_PER_CELL
from ..core.planning.sensitivity import Doubt, frequency, vary_prices
from ..gis.common.places import Stop
from ..gis.results.display import styles
from ..gis.results.publishing.outputs import Outputs
from ..gis.results.publishing.rasters_out import write_raster
from ..gis.results.schemas.routes import route_row, route_table
from ..gis.study.stops import plan_journey
from ..gis.study.study import StudyInputs
from ..report.sensitivity import (
    candidate_rows,
    in_words,
    key_lines,
    labels_of,
    sensitivity_sections,
)
from .framework.base import Algorithm
from .framework.job import Job
from .settings import fields
from .settings.declared import in_groups
from .settings.ends import end_settings, read_stops
from .settings.groups import Group
from .settings.study import read_study, study_settings
from .settings.values import Values
from .steps.reporting import write_report

_FIELDS: dict[str, type] = {
    "number": int,
    "label": str,
    "share_pct": float,
    "worst_regret_pct": float,
    "least_regret": int,
}


class Inputs(NamedTuple):
    study: StudyInputs
    stops: list[Stop]
    doubt: Doubt
    within: float


class VaryPrices(Algorithm[Inputs]):
    ID = "sensitivity"

    def displayName(self) -> str:
        return tr("Test the route at other prices")

    def shortHelpString(self) -> str:
        return tr(
            "Finds the cheapest route again and again, with every row's prices, the base cost and "
            "the tower prices varied. It maps how often each place is used, gives each route's "
            "share of the runs and its worst regret, and says which prices move the route most. "
            "This is a sample, not a proof."
        )

    def definitions(self) -> list[Any]:
        return [
            *study_settings(*end_settings(), *in_groups(Group.SENSITIVITY)),
            fields.raster(
                "FREQUENCY",
                tr("Frequency of use (%)"),
                tr("Per cent of the runs whose route uses a cell. Forbidden cells have no data."),
            ),
            fields.sink(
                "OUTPUT",
                tr("Routes at other prices"),
                tr("Each distinct route, with its share of the runs and its worst regret."),
                fields.LINES,
            ),
            fields.report(),
        ]

    def read(self, values: Values, outputs: Outputs) -> Inputs:
        study = read_study(values, BYTES_PER_CELL)
        runs, seed = (round(values.number(name)) for name in ("RUNS", "SEED"))
        doubt = Doubt(values.number("SPREAD") / 100, runs, seed)
        return Inputs(study, read_stops(values, study), doubt, values.number("WITHIN"))

    def work(self, inputs: Inputs, job: Job) -> None:
        study = job.load(inputs.study, [stop.area for stop in inputs.stops], 15)
        journey, step = plan_journey(study, inputs.stops), job.feedback.step(tr("Searching"), 92)
        with journey.blaming_layers():
            found = vary_prices(journey.model, journey.cells, inputs.doubt, step)
        if job.outputs.wants("FREQUENCY"):
            step = job.feedback.step(tr("Mapping the routes"), 98)
            used = frequency(journey.model, found.candidates, inputs.within, nth(step, 0, 2))
            path = job.outputs.file("FREQUENCY", styles.frequency())
            write_raster(path, "FREQUENCY", used, study.grid, nth(step, 1, 2))

        labels, lines, rows = labels_of(found), key_lines(found), []
        for at, (route, share, regret, _) in enumerate(found.candidates):
            values = at + 1, labels[at], share, regret, int(at == found.safest)
            rows.append(route_row(study.grid, route, **dict(zip(_FIELDS, values))))
        style = styles.among("label", labels, {line.label: line.colour for line in lines})
        job.outputs.table("OUTPUT", route_table(study.grid.crs, rows, _FIELDS), style)
        job.compare(lines)
        job.table, job.summary = candidate_rows(found), "\n".join(in_words(found, inputs.doubt))
        sections = sensitivity_sections(found, inputs.doubt)
        write_report(job, study, lines, sections=sections, stops=journey.stops)
