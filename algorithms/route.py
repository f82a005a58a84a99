"""`powerline:route`: from layers and two substations to routes, an alignment and towers."""

from __future__ import annotations

from typing import Any, NamedTuple

from qgis.core import QgsProcessingOutputNumber

from ..core.alignment import SectionRules, align
from ..core.common.errors import RulesError
from ..core.common.language import tr
from ..core.costs.pricing import Route
from ..core.design.building import build
from ..core.design.refine import Ground
from ..core.search.routes import KeptBounds, find_spp, routes_through
from ..core.spotting import SpanRules, Spotting
from ..gis.common.places import Stop
from ..gis.results.display import styles
from ..gis.results.publishing.outputs import Outputs
from ..gis.results.schemas.routes import route_row, route_table, with_built_costs
from ..gis.study.stops import Journey, plan_journey
from ..gis.study.study import StudyInputs
from ..report.lines import by_method
from .framework.base import Algorithm
from .framework.job import Job
from .settings import fields, rules
from .settings.ends import end_definitions, read_stops, waypoint_definitions
from .settings.study import read_study, study_definitions
from .settings.values import Values
from .steps import towered
from .steps.reporting import write_report

_OUTPUTS = {  # by method: the layer, and the number
    "SPP": ("SPP_ROUTE", "SPP_COST"),
    "AQSPP": ("AQSPP_ROUTE", "AQSPP_COST"),
    "Alignment": ("ALIGNMENT", "ALIGNMENT_COST"),
}


class Inputs(NamedTuple):
    study: StudyInputs
    stops: list[Stop]
    sections: SectionRules | None  # if an alignment is needed
    spans: SpanRules | None  # if towers are
    refine: bool


class FindRoute(Algorithm[Inputs]):
    ID = "route"

    def displayName(self) -> str:
        return tr("Route a power line")

    def shortHelpString(self) -> str:
        return tr(
            "Finds the cheapest line between two substations.\n"
            "SPP is the ordinary least-cost path, which ignores what its bends cost. AQSPP is the "
            "exact cheapest grid route with angle towers priced in. The alignment goes on to "
            "straight sections at any bearing, and towers are spotted along it.\n"
            "Outputs that you skip are not worked out."
        )

    def definitions(self) -> list[Any]:
        return [
            *study_definitions(*end_definitions(), *waypoint_definitions()),
            *fields.advanced(rules.refine(), rules.min_section(), *rules.span_definitions()),
            fields.sink(
                "ALIGNMENT",
                tr("Alignment"),
                tr("Straight sections at any bearing, between the exact substations."),
                fields.LINES,
            ),
            fields.sink(
                "AQSPP_ROUTE",
                tr("AQSPP route"),
                tr("The cheapest grid route with angle towers priced in."),
                fields.LINES,
            ),
            fields.sink(
                "SPP_ROUTE",
                tr("SPP route"),
                tr("The ordinary least-cost path, with its angle towers priced afterwards."),
                fields.LINES,
            ),
            fields.sink(
                "TOWERS", tr("Towers"), tr("The towers along the alignment."), fields.POINTS
            ),
            towered.spans_sink(),
            fields.cost_map(),
            fields.report(),
            *(
                QgsProcessingOutputNumber(number, tr("{method} cost", method=method))
                for method, (_, number) in _OUTPUTS.items()
            ),
            towered.built_cost_output(),
        ]

    def read(self, values: Values, outputs: Outputs) -> Inputs:
        study, towers = read_study(values), outputs.wants("TOWERS", "SPANS", "REPORT")
        refine = towers or outputs.wants("ALIGNMENT") or outputs.wants_nothing()
        refine = refine and values.flag("REFINE")
        towers = towers or refine
        return Inputs(
            study,
            read_stops(values, study, with_waypoints=True),
            rules.read_section_rules(values) if towers or outputs.wants("ALIGNMENT") else None,
            rules.read_span_rules(values) if towers else None,
            refine,
        )

    def work(self, inputs: Inputs, job: Job) -> None:
        study = job.load(inputs.study, [stop.area for stop in inputs.stops], 20)
        journey = plan_journey(study, inputs.stops)
        kept: KeptBounds = {}
        routes = _grid_routes(journey, inputs, job, kept if inputs.sections else {})
        spottings: list[tuple[str, Spotting]] = []
        try:
            if sections := inputs.sections:
                step = job.feedback.step(tr("Aligning"), 50 if inputs.refine else 70)
                aqspp, names = routes.get("AQSPP"), [stop.name for stop in journey.stops]
                line = align(journey.surface, journey.points, aqspp, sections, step, names, kept)
                routes["Alignment"] = line
                if inputs.spans:
                    ground = Ground(journey.surface, journey.points, sections, inputs.spans)
                    routes["Alignment"], towers = _built(ground, line, inputs.refine, job)
                    spottings.append((tr("Alignment"), towers))
                    towered.log_towers(job, study, spottings)
        except RulesError as error:
            if routes.keys() == {"SPP"}:
                raise  # nothing that could be built is left to deliver
            job.feedback.warn(str(error))

        job.write_cost_map(study, journey.surface, 97)
        towered.write_towers(job, study, spottings)
        for method, (layer, number) in reversed(_OUTPUTS.items()):  # from the bottom of the map up
            rows = [route_row(study.grid, routes[method])] if method in routes else []
            table = route_table(study.grid.crs, rows)
            if method == "Alignment":
                table = with_built_costs(table, [job.results.get("BUILT_COST")])
            job.outputs.table(layer, table, styles.route(method))
            if rows:
                job.results[number] = routes[method].cost
        lines = [by_method(route) for route in routes.values()]
        job.compare(lines)
        write_report(job, study, lines, spottings, stops=journey.stops)


def _built(ground: Ground, alignment: Route, refine: bool, job: Job) -> tuple[Route, Spotting]:
    doing = tr("Spotting towers and refining") if refine else tr("Spotting towers")
    line, towers, notes = build(ground, alignment, refine, job.feedback.step(doing, 90))
    for note in notes:
        job.feedback.warn(note)
    return line, towers


def _grid_routes(journey: Journey, inputs: Inputs, job: Job, kept: KeptBounds) -> dict[str, Route]:
    step = job.feedback.step(tr("Searching"), 35)
    with journey.blaming_layers():
        if inputs.sections or job.outputs.wants("AQSPP_ROUTE") or job.outputs.wants_nothing():
            try:
                routes = routes_through(journey.surface, journey.cells, step, kept)
                return {"SPP": routes.spp, "AQSPP": routes.aqspp}
            except RulesError as error:
                if not inputs.sections:
                    raise
                job.feedback.warn(f"AQSPP: {error}")  # an alignment needs no 45° turns
        if inputs.sections or job.outputs.wants("SPP_ROUTE"):
            return {"SPP": find_spp(journey.surface, journey.cells, step)}
    return {}
