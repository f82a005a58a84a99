"""`powerline:route`: from layers and two substations to routes, an alignment and towers."""

from __future__ import annotations

from typing import Any, NamedTuple

from qgis.core import QgsProcessingOutputNumber

from ..core.common.language import tr
from ..core.design import Designer, DesignRules, LineDesign
from ..gis.common.places import Stop
from ..gis.results.display import styles
from ..gis.results.display.cable_styles import showing_cable
from ..gis.results.publishing.outputs import Outputs
from ..gis.results.schemas.routes import route_row, route_table, with_built_costs
from ..gis.study.stops import Journey, plan_journey
from ..gis.study.study import StudyInputs
from ..report.lines import by_method
from .framework.base import Algorithm
from .framework.job import Job
from .settings import fields, rules
from .settings.declared import in_groups
from .settings.ends import read_stops
from .settings.groups import Group
from .settings.study import read_study, study_settings
from .settings.values import Values
from .steps import cabled, towered
from .steps.preferences import price_preferences
from .steps.reporting import write_report

_OUTPUTS = {  # by method: the layer, and the number
    "SPP": ("SPP_ROUTE", "SPP_COST"),
    "AQSPP": ("AQSPP_ROUTE", "AQSPP_COST"),
    "Alignment": ("ALIGNMENT", "ALIGNMENT_COST"),
}


class Inputs(NamedTuple):
    study: StudyInputs
    stops: list[Stop]
    rules: DesignRules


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
            *study_settings(*in_groups(Group.ENDS)),
            *in_groups(Group.ALIGNMENT),
            *rules.span_settings(),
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
            cabled.sections_sink(),
            fields.cost_map(),
            fields.report(),
            *(
                QgsProcessingOutputNumber(number, tr("{method} cost", method=method))
                for method, (_, number) in _OUTPUTS.items()
            ),
            towered.built_cost_output(),
            QgsProcessingOutputNumber("PREFERENCE_COST", tr("Cost of the preferences")),
        ]

    def read(self, values: Values, outputs: Outputs) -> Inputs:
        study, towers = read_study(values), outputs.wants("TOWERS", "SPANS", "REPORT")
        aligns = outputs.wants("ALIGNMENT", "SECTIONS")
        refine = towers or aligns or outputs.wants_nothing()
        refine = refine and values.flag("REFINE")
        towers = towers or refine
        stops = read_stops(values, study, with_waypoints=True)
        sections = rules.read_section_rules(values) if towers or aligns else None
        spans = rules.read_span_rules(values) if towers else None
        return Inputs(study, stops, DesignRules(sections, spans, refine))

    def work(self, inputs: Inputs, job: Job) -> None:
        study = job.load(inputs.study, [stop.area for stop in inputs.stops], 20)
        journey = plan_journey(study, inputs.stops)
        designer = Designer(journey.model, inputs.rules)
        with journey.blaming_layers():
            design = _design(designer, journey, job)
        routes = design.routes if design else {}
        spottings = [(tr("Alignment"), design.towers)] if design and design.towers else []
        for note in design.notes if design else ():
            job.feedback.warn(note)
        towered.log_towers(job, study, spottings)
        best = [(by_method(design.line).label, design.line)] if design else []
        cabled.log_cable(job, study, [] if spottings else best)
        if design and design.line.method != "SPP" and journey.model.weights:
            step = job.feedback.step(tr("Routing without the weights"), 90)
            job.results["PREFERENCE_COST"] = price_preferences(job, designer, journey, design, step)

        job.write_cost_map(study, journey.model, 97)
        towered.write_towers(job, study, spottings)
        for method, (layer, number) in reversed(_OUTPUTS.items()):  # from the bottom of the map up
            rows = [route_row(study.grid, routes[method])] if method in routes else []
            table = route_table(study.grid.crs, rows)
            style = styles.route(method)
            if method == "Alignment":
                style = showing_cable(style, routes.get(method))
                table = with_built_costs(table, [job.results.get("BUILT_COST")])
            job.outputs.table(layer, table, style)
            if rows:
                job.results[number] = routes[method].cost
        cabled.write_sections(job, study, best if "Alignment" in routes else [])
        lines = [by_method(route) for route in routes.values()]
        job.compare(lines)
        write_report(job, study, lines, spottings, stops=journey.stops)


def _design(designer: Designer, journey: Journey, job: Job) -> LineDesign | None:
    """As far as the outputs need."""
    if designer.rules.sections or job.outputs.wants("AQSPP_ROUTE") or job.outputs.wants_nothing():
        names = [stop.name for stop in journey.stops]
        until = 55 if designer.model.weights else 90
        return designer.route(journey.points, job.feedback.steps(20, until), names)
    if job.outputs.wants("SPP_ROUTE"):
        return designer.shortest(journey.points, job.feedback.step(tr("Searching"), 35))
    return None
