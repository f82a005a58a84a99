"""`powerline:tradeoff`: what it costs to keep out of one row's land."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from qgis.core import QgsProcessingOutputNumber

from ..core.common.arrays import cell_of
from ..core.common.errors import RoutingError
from ..core.common.language import quoted, tr
from ..core.common.progress import Progress, part
from ..core.costs.charges import WEIGHT
from ..core.costs.pricing import Route
from ..core.planning.repricing import BYTES_PER_CELL
from ..core.planning.tradeoff import Tradeoff, trade_off
from ..core.search.routes import find_routes
from ..gis.common.places import Stop
from ..gis.results.display import styles
from ..gis.results.publishing.outputs import Outputs
from ..gis.results.schemas.routes import route_row, route_table
from ..gis.sources.paths import folded
from ..gis.study.stops import Journey, plan_journey
from ..gis.study.study import Study, StudyInputs
from ..gis.study.terms import row_key
from ..report.tradeoff import Curve, in_words, key_lines, key_steps, step_rows, tradeoff_sections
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
    "rate_from": float,
    "rate_to": float,
    "row_km": float,
    "other_cost": float,
}


class Inputs(NamedTuple):
    study: StudyInputs
    stops: list[Stop]
    row: int  # among the study's claims
    most: int


class FindTradeoff(Algorithm[Inputs]):
    ID = "tradeoff"

    def displayName(self) -> str:
        return tr("Find the cost of avoiding a constraint")

    def shortHelpString(self) -> str:
        return tr(
            "Finds every route that is the cheapest at some cost per km of one constraint, from "
            "zero up to where the route uses as little of it as it can. So it says exactly what "
            "keeping out of each further km costs. For a forbidden row it says what the ban costs."
        )

    def definitions(self) -> list[Any]:
        return [
            *study_settings(*end_settings(), *in_groups(Group.TRADEOFF)),
            fields.sink(
                "OUTPUT",
                tr("Trade-off routes"),
                tr("Each route, with the range of rates in which it is the cheapest."),
                fields.LINES,
            ),
            fields.report(),
            QgsProcessingOutputNumber("BAN_COST", tr("Cost of the ban")),
        ]

    def read(self, values: Values, outputs: Outputs) -> Inputs:
        study = read_study(values, BYTES_PER_CELL + 8)  # one more grid, without the ban
        row = _row_called(values.text("ROW"), [claim.name for claim in study.claims])
        return Inputs(study, read_stops(values, study), row, round(values.number("MAX_ROUTES")))

    def work(self, inputs: Inputs, job: Job) -> None:
        study = job.load(inputs.study, [stop.area for stop in inputs.stops], 15)
        claim, step = inputs.study.claims[inputs.row], job.feedback.step(tr("Searching"), 97)
        key = row_key(inputs.row, claim.row)
        is_ban, opened = claim.row.cost_per_km == math.inf, study
        if is_ban:
            opened = replace(study, model=study.model.with_rate(key, 0.0))
        if key.kind == WEIGHT and not study.model.base_cost:
            raise RoutingError(tr("ROW has only a weight, which needs a BASE_COST above 0."))
        journey = plan_journey(opened, inputs.stops)
        with journey.blaming_layers():
            found = trade_off(journey.model, key, journey.cells, inputs.most, step)
        banned = _keeping_the_ban(study, journey, part(step, 1, 1)) if is_ban else None
        rate = claim.row.weight_pct if key.kind == WEIGHT else claim.row.cost_per_km
        curve = Curve(claim.name, rate, found.steps, banned, job.currency, key.kind == WEIGHT)
        _warn_of_limits(job, curve, found)

        numbers, rows = list(range(1, len(found.steps) + 1)), []
        for number, (route, low, high, km, cost, _) in zip(numbers, found.steps):
            values = number, low, high if high < math.inf else None, km, cost
            rows.append(route_row(study.grid, route, **dict(zip(_FIELDS, values))))
        table = route_table(study.grid.crs, rows, _FIELDS)
        job.results["BAN_COST"] = curve.ban_cost
        lines = key_lines(curve)
        colours = {at + 1: line.colour for at, line in zip(key_steps(curve), lines)}
        job.outputs.table("OUTPUT", table, styles.among("number", numbers, colours))
        job.compare(lines)
        job.table, job.summary = step_rows(curve), "\n".join(in_words(curve))
        write_report(job, study, lines, sections=tradeoff_sections(curve), stops=journey.stops)


def _row_called(wanted: str, names: Sequence[str]) -> int:
    if not names:
        raise RoutingError(tr("There is no row to avoid. Give CONSTRAINTS or CONSTRAINTS_FILE."))
    loose = [at for at, name in enumerate(names) if folded(name) == folded(wanted)]
    found = [at for at, name in enumerate(names) if name == wanted] or loose
    if not found:
        raise RoutingError(
            tr(
                "ROW: no constraint is called “{name}”. Choose from {names}.",
                name=wanted,
                names=quoted(names),
            )
        )
    if len(found) > 1:
        raise RoutingError(
            tr("ROW: several constraints are called “{name}”. Give each its own name.", name=wanted)
        )
    return found[0]


def _keeping_the_ban(study: Study, journey: Journey, progress: Progress) -> Route | None:
    """Not always the curve's last route, which may slip between two cells' corners."""
    model = study.model.lifted(journey.points)
    try:
        return find_routes(model, *map(cell_of, journey.points), progress=progress).aqspp
    except RoutingError:  # the search without the ban succeeded, so it is the ban that prevents it
        return None


def _warn_of_limits(job: Job, curve: Curve, found: Tradeoff) -> None:
    if found.doubt:
        job.feedback.warn(
            tr(
                "The curve was cut at {count} routes, so its ranges of rates are too wide. At no "
                "rate is a missing route cheaper by more than {cost}. Raise MAX_ROUTES for all.",
                count=len(found.steps),
                cost=curve.money(found.doubt),
            )
        )
    if found.steps[0].rate_from and not curve.is_weight:
        job.feedback.warn(
            tr(
                "The curve starts at {rate:,.0f} per km: under that, another row's discount would "
                "take the cost below zero.",
                rate=found.steps[0].rate_from,
            )
        )
