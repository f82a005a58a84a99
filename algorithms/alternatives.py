"""`powerline:alternatives`: the best routes that are really different."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ..core.common.errors import RoutingError, RulesError
from ..core.common.language import figure, tr
from ..core.common.names import distinct
from ..core.common.progress import Progress, nth
from ..core.design import Designer, DesignRules, LineDesign
from ..core.planning.alternatives import Alternative, Wish, find_alternatives
from ..gis.common.grid import Grid
from ..gis.common.places import Stop
from ..gis.results.display import styles
from ..gis.results.publishing.outputs import Outputs
from ..gis.results.schemas.routes import Table, fields_of, route_row, route_table, with_built_costs
from ..gis.sources.drawings import DrawnLine
from ..gis.study.stops import Journey, plan_journey
from ..gis.study.study import StudyInputs
from ..report.lines import in_series
from .framework.base import Algorithm
from .framework.job import Job
from .settings import fields, rules
from .settings.declared import in_groups
from .settings.ends import end_settings, read_stops
from .settings.groups import Group
from .settings.study import read_study, study_settings
from .settings.values import Values
from .steps import cabled, towered
from .steps.drawn import priced_whole, read_input_lines
from .steps.preferences import price_preferences
from .steps.reporting import write_report

_FIELDS: dict[str, type] = {"rank": int, "extra_cost_pct": float, "separate_pct": float}


class Inputs(NamedTuple):
    study: StudyInputs
    stops: list[Stop]
    wish: Wish
    drawn: list[DrawnLine]


class Alternatives(Algorithm[Inputs]):
    ID = "alternatives"

    def displayName(self) -> str:
        return tr("Find alternative routes")

    def shortHelpString(self) -> str:
        return tr(
            "Finds the optimum and then dearer routes, each of which keeps away from all the "
            "earlier ones over a share of its length. All are priced on the same, unaltered model."
            "\nAlignments that are refined get towers, and are ranked by their estimates. Your own "
            "options are priced alike, and the report compares them all."
        )

    def definitions(self) -> list[Any]:
        text = tr("The towers of the alignments, if they are refined.")
        return [
            *study_settings(*end_settings(), *in_groups(Group.ALTERNATIVES)),
            *in_groups(Group.ALIGNMENT),
            *rules.span_settings(),
            fields.sink(
                "OUTPUT",
                tr("Alternatives"),
                tr("The routes found, ranked by score, and then your own."),
                fields.LINES,
            ),
            fields.sink("TOWERS", tr("Towers"), text, fields.POINTS),
            cabled.sections_sink(),
            fields.report(),
        ]

    def read(self, values: Values, outputs: Outputs) -> Inputs:
        study, aligns = read_study(values), values.flag("ALIGN")
        wish = Wish(
            round(values.number("COUNT")),
            values.number("SEPARATION"),
            values.number("SEPARATE_SHARE") / 100,
            DesignRules(
                rules.read_section_rules(values) if aligns else None,
                rules.read_span_rules(values) if aligns and values.flag("REFINE") else None,
                refine=True,
            ),
        )
        if outputs.wants("TOWERS") and not wish.rules.spans:
            values.feedback.warn(tr("TOWERS stays empty unless ALIGN and REFINE are both on."))
        return Inputs(
            study, read_stops(values, study), wish, read_input_lines(values, "DRAWN_OPTIONS")
        )

    def work(self, inputs: Inputs, job: Job) -> None:
        focus = [stop.area for stop in inputs.stops] + [line.area for line in inputs.drawn]
        study = job.load(inputs.study, focus, 20)
        journey = plan_journey(study, inputs.stops)
        drawn = [priced_whole(line, study, job) for line in inputs.drawn]
        found = _search(journey, inputs.wish, job)
        ours = [tr("Alternative {rank}", rank=rank + 1) for rank in range(len(found))]
        designs = [alternative.design for alternative in found]
        if all(design.line.cable_km for design in designs):
            overhead = _with_no_cable(journey, inputs.wish, job)
            ours, designs = ours + [tr("No cable")] * len(overhead), designs + overhead
        names = distinct([*ours, *(line.name for line in inputs.drawn)])
        designer = Designer(study.model, inputs.wish.rules)
        step = job.feedback.step(tr("Spotting towers"), 80)
        for at, (name, route) in enumerate(zip(names[len(ours) :], drawn)):
            design = LineDesign(study.model, route)
            if designs[0].towers:
                design = _with_towers(designer, design, name, job, nth(step, at, len(drawn)))
            designs.append(design)

        spottings = [(name, each.towers) for name, each in zip(names, designs) if each.towers]
        if spottings:
            towered.describe_lines(job, study, spottings)
        routes = [(name, each.line) for name, each in zip(names, designs)]
        cabled.log_cable(job, study, [own for own, each in zip(routes, designs) if not each.towers])
        cabled.write_sections(job, study, routes)
        if journey.model.weights and job.outputs.wants("REPORT"):
            rules = inputs.wish.rules._replace(spans=inputs.wish.rules.spans if spottings else None)
            step = job.feedback.step(tr("Routing without the weights"), 95)
            price_preferences(
                job, Designer(journey.model, rules), journey, designs[0], step, names[0]
            )
        table = _table(study.grid, names, designs, found)
        job.outputs.table("OUTPUT", table, styles.series("name", names))
        towered.write_towers(job, study, spottings)
        lines = in_series(names, [design.line for design in designs])
        job.compare_options(lines, [design.built_cost for design in designs])
        apart = [
            [
                tr("Route"),
                tr(
                    "Share over {metres:,.0f} m from the earlier routes (%)",
                    metres=inputs.wish.separation,
                ),
            ]
        ]
        apart += [[names[i], figure(found[i].separate_pct, 1)] for i in range(1, len(found))]
        tables = [(tr("Separation from earlier routes"), apart)]
        write_report(job, study, lines, spottings, tables, stops=journey.stops)


def _search(journey: Journey, wish: Wish, job: Job) -> list[Alternative]:
    step = job.feedback.step(tr("Searching"), 77)
    with journey.blaming_layers():
        found = find_alternatives(journey.model, journey.points[0], journey.points[1], wish, step)
    if len(found) < wish.count:
        job.feedback.warn(
            tr(
                "Only {found} of {count} routes were found that keep {separation:g} m apart. "
                "Lower SEPARATION or SEPARATE_SHARE for more.",
                found=len(found),
                count=wish.count,
                separation=wish.separation,
            )
        )
    if wish.rules.spans and not found[0].design.towers:
        job.feedback.warn(
            tr(
                "The best alignment takes no towers or has no estimate, so the routes are "
                "ranked without towers. Route a power line says why."
            )
        )
    return found


def _with_no_cable(journey: Journey, wish: Wish, job: Job) -> list[LineDesign]:
    """The best line that stays overhead, if there is one, to show what the cable is worth."""
    model, (start, end) = journey.model.with_cable(None), journey.points
    step = job.feedback.step(tr("Searching"), 78)
    try:
        return [find_alternatives(model, start, end, replace(wish, count=1), step)[0].design]
    except RoutingError:
        job.say(tr("No line was found that needs no cable."))
        return []


def _with_towers(
    designer: Designer, drawn: LineDesign, name: str, job: Job, progress: Progress
) -> LineDesign:
    """An option that takes none stays in the comparison, since that is part of the answer."""
    try:
        return designer.spot(
            drawn.line.vertices, progress, over_bans=True, buried=drawn.line.buried
        )
    except RulesError as error:
        job.feedback.warn(f"{name}: {error}")
        return drawn


def _table(
    grid: Grid, names: Sequence[str], designs: Sequence[LineDesign], found: Sequence[Alternative]
) -> Table:
    """Any that follow those `found`, such as the user's own, have no rank."""
    first, rows = designs[0], []
    for rank, (name, (design, extra, apart)) in enumerate(zip(names, found), 1):
        values = {"rank": rank, "extra_cost_pct": extra, "separate_pct": apart, "name": name}
        rows.append(route_row(grid, design.line, **values))
    for name, design in zip(names[len(found) :], designs[len(found) :]):
        is_alike = first.price and bool(design.built_cost) == bool(first.built_cost)
        over = 100 * (design.price / first.price - 1) if is_alike else None
        rows.append(route_row(grid, design.line, extra_cost_pct=over, name=name))
    table = route_table(grid.crs, rows, _FIELDS)
    if not first.towers:
        return replace(table, fields=table.fields + fields_of({"name": str}))
    table = with_built_costs(table, [design.built_cost for design in designs])
    for (_, cells), design in zip(table.rows, designs):
        cells["built_score"] = design.built_cost and design.built_cost + design.line.steering
    return replace(table, fields=table.fields + fields_of({"name": str, "built_score": float}))
