"""`powerline:resolutions`: how the two routes change with the cell size."""

from __future__ import annotations

import re
import time
from collections.abc import Iterator
from dataclasses import replace
from itertools import cycle
from typing import Any, NamedTuple

from ..core.common.errors import RoutingError
from ..core.common.language import figure, tr
from ..core.common.palette import ROUTE_COLOURS, SERIES_COLOURS
from ..core.costs.pricing import Route, deflection_shares
from ..core.search.routes import find_routes
from ..gis.common.grid import Grid
from ..gis.common.places import Stop
from ..gis.results.display import styles
from ..gis.results.publishing.outputs import Outputs
from ..gis.results.schemas.routes import Row, route_row, route_table
from ..gis.study.stops import plan_journey
from ..gis.study.study import Study, StudyInputs
from ..report.costs import deflection_rows
from ..report.lines import Line, by_method
from .framework.base import Algorithm
from .framework.job import Job
from .settings import fields
from .settings.declared import in_groups
from .settings.declared.ground import CELL_SIZES
from .settings.ends import end_settings, read_stops
from .settings.groups import Group
from .settings.study import read_study, study_settings
from .settings.values import Values
from .steps.reporting import write_report

_SHARES = ("share_0_pct", "share_45_pct", "share_90_pct", "share_sharper_pct")
_FIELDS: dict[str, type] = dict.fromkeys(("resolution_m", *_SHARES, "seconds"), float)
_MOST_SIZES = 100


class Inputs(NamedTuple):
    study: StudyInputs
    stops: list[Stop]
    sizes: list[float]


class Resolutions(Algorithm[Inputs]):
    ID = "resolutions"

    def displayName(self) -> str:
        return tr("Compare cell sizes")

    def shortHelpString(self) -> str:
        return tr(
            "Finds the SPP and AQSPP routes at several cell sizes, with their costs, their "
            "shares of deflections and the time taken. Use it to see how fine a grid you need."
        )

    def definitions(self) -> list[Any]:
        return [
            *study_settings(*end_settings(), *in_groups(Group.RESOLUTIONS)),
            fields.sink("OUTPUT", tr("Routes"), tr("Both routes at each cell size."), fields.LINES),
            fields.report(),
        ]

    def read(self, values: Values, outputs: Outputs) -> Inputs:
        terms = re.findall(r"[^\s,;\[\]]+", values.text("RESOLUTIONS"))
        if not (
            terms and all(re.fullmatch(r"(0|[1-9]\d*)(\.\d+)?", t) and float(t) for t in terms)
        ):
            raise RoutingError(tr("RESOLUTIONS must be metres above zero, such as 150,300."))
        sizes, (low, high) = sorted(set(map(float, terms)), reverse=True), CELL_SIZES
        if len(sizes) > _MOST_SIZES or not low <= sizes[-1] <= sizes[0] <= high:
            raise RoutingError(
                tr(
                    "RESOLUTIONS may have {limit} sizes, each from {low:g} to {high:g}.",
                    limit=_MOST_SIZES,
                    low=low,
                    high=high,
                )
            )
        study = read_study(values)
        return Inputs(study, read_stops(values, study), sizes)

    def work(self, inputs: Inputs, job: Job) -> None:
        trials: list[_Trial] = []
        for done, size in enumerate(inputs.sizes, 1):
            try:
                study, trial = _try(inputs, size, job, 98 * done // len(inputs.sizes))
                trials.insert(0, trial)
            except RoutingError as error:
                if not trials and done == len(inputs.sizes):
                    raise
                job.feedback.warn(f"{size:g} m: {error}")
        rows = [row for trial in trials for row in trial.rows()]
        by_colour = styles.series("method", [*ROUTE_COLOURS][:2], [*ROUTE_COLOURS.values()])
        job.outputs.table("OUTPUT", route_table(study.grid.crs, rows, _FIELDS), by_colour)
        # The sizes ran from coarse to fine, so the finest grid is the one left for the map.
        lines = [line for trial in trials for line in trial.lines_on(study.grid)]
        header, *shares = deflection_rows(lines)
        table = [[*header, tr("Cost"), tr("Seconds, both")]]
        for index, (row, line) in enumerate(zip(shares, lines)):
            table.append([*row, figure(line.route.cost), figure(trials[index // 2].seconds, 2)])
        job.compare(lines)
        job.table = table
        coloured = [line._replace(colour=c) for line, c in zip(lines, cycle(SERIES_COLOURS))]
        write_report(
            job, study, coloured, tables=[(tr("Cell sizes (m)"), table)], stops=inputs.stops
        )


class _Trial(NamedTuple):
    size: float
    grid: Grid
    routes: tuple[Route, Route]
    seconds: float

    def rows(self) -> Iterator[Row]:
        for route in self.routes:
            values = self.size, *(100 * deflection_shares(route)), self.seconds
            yield route_row(self.grid, route, **dict(zip(_FIELDS, values)))

    def lines_on(self, grid: Grid) -> Iterator[Line]:
        for route in self.routes:
            drawn = grid.to_cells(self.grid.to_map(route.vertices))
            yield by_method(route, f", {self.size:g} m")._replace(drawn=drawn)


def _try(inputs: Inputs, size: float, job: Job, until: int) -> tuple[Study, _Trial]:
    settings = replace(inputs.study, grid=replace(inputs.study.grid, resolution=size))
    study = job.load(
        settings, [stop.area for stop in inputs.stops], until - 49 // len(inputs.sizes)
    )
    journey, step = plan_journey(study, inputs.stops), job.feedback.step(tr("Searching"), until)
    began = time.perf_counter()
    with journey.blaming_layers():
        routes = find_routes(journey.model, *journey.cells, progress=step)
    return study, _Trial(size, study.grid, (routes.spp, routes.aqspp), time.perf_counter() - began)
