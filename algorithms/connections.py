"""`powerline:connections`: many candidate links at once."""

from __future__ import annotations

from itertools import combinations
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..core.common.arrays import Floats, cell_of
from ..core.common.errors import RoutingError
from ..core.common.language import tr
from ..core.costs.pricing import Route
from ..core.planning.connections import connect
from ..gis.common.places import Stop
from ..gis.results.display import styles
from ..gis.results.publishing.outputs import Outputs
from ..gis.results.schemas.routes import route_row, route_table
from ..gis.sources.features import read_substations
from ..gis.sources.pairs import read_pairs
from ..gis.study.stops import locate, require_open
from ..gis.study.study import Study, StudyInputs
from ..report.lines import in_series
from .framework.base import Algorithm
from .framework.job import Job
from .settings import fields
from .settings.declared import in_groups
from .settings.groups import Group
from .settings.study import read_study, study_settings
from .settings.values import Values

_FIELDS: dict[str, type] = {"from": str, "to": str, "reason": str}


class Inputs(NamedTuple):
    study: StudyInputs
    substations: dict[str, Stop | None]
    pairs: list[tuple[str, str]]


class Connections(Algorithm[Inputs]):
    ID = "connections"

    def displayName(self) -> str:
        return tr("Cost many connections")

    def shortHelpString(self) -> str:
        return tr(
            "Finds the AQSPP route for every pair of substations, or for the pairs that you "
            "list, on one cost map. A pair with no route gets a row that gives the reason."
        )

    def definitions(self) -> list[Any]:
        return [
            *in_groups(Group.CONNECTIONS),
            *study_settings(),
            fields.sink("OUTPUT", tr("Connections"), tr("A row for each pair."), fields.LINES),
        ]

    def read(self, values: Values, outputs: Outputs) -> Inputs:
        substations = read_substations(values.features("SUBSTATIONS"), values.text("NAME_FIELD"))
        pairs, listed = list(combinations(substations, 2)), values.raw("PAIRS")
        if listed is not None:
            is_sheet = isinstance(listed, str) and listed.lower().endswith(
                (".csv", ".xlsx", ".ods")
            )
            table = (
                values.file("PAIRS")
                if is_sheet and Path(listed).exists()
                else values.features("PAIRS")
            )
            pairs = read_pairs(table, substations, values.feedback.warn)
        if not pairs:
            raise RoutingError(tr("There is no pair to connect. Check SUBSTATIONS and PAIRS."))
        used = {name: substations[name] for pair in pairs for name in pair}
        return Inputs(read_study(values), used, pairs)

    def work(self, inputs: Inputs, job: Job) -> None:
        study = job.load(inputs.study, [s.area for s in inputs.substations.values() if s], 15)
        places = {name: _place(study, name, stop) for name, stop in inputs.substations.items()}
        faults = {name: place for name, place in places.items() if isinstance(place, RoutingError)}
        number = {name: index for index, name in enumerate(n for n in places if n not in faults)}
        sound = [(number[a], number[b]) for a, b in inputs.pairs if a in number and b in number]
        points = np.array([places[name] for name in number])
        step = job.feedback.step(tr("Searching"), 98)
        found = iter(connect(study.model, points, sound, step))
        rows, routes = [], {}
        for start, end in inputs.pairs:
            result, ends = (
                faults.get(start) or faults.get(end) or next(found),
                {"from": start, "to": end},
            )
            if isinstance(result, Route):
                routes[f"{start} – {end}"] = result
                rows.append(route_row(study.grid, result, **ends))
            else:
                rows.append(route_row(study.grid, None, **ends, reason=str(result)))
        job.outputs.table(
            "OUTPUT", route_table(study.grid.crs, rows, _FIELDS), styles.route("AQSPP")
        )
        job.compare(in_series(list(routes), list(routes.values())), against_first=False)
        if failed := sum("reason" in values for _, values in rows):
            job.feedback.warn(
                tr(
                    "{count} of {total} pairs have no route. See the field reason.",
                    count=failed,
                    total=len(rows),
                )
            )


def _place(study: Study, name: str, stop: Stop | None) -> Floats | RoutingError:
    if stop is None:
        return RoutingError(tr("{name} has no geometry.", name=name))
    try:
        point = locate(study, stop)
        lift = study.model.lift_at(point)
        if not (lift and cell_of(point) in zip(lift.rows, lift.columns)):
            require_open(study.model, stop, point, study.inputs, [point])
    except RoutingError as error:
        return error.with_traceback(None)
    return point
