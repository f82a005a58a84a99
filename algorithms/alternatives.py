"""`powerline:alternatives`: the best routes that are really different."""

from __future__ import annotations

from typing import Any, NamedTuple

from ..core.common.language import figure, tr
from ..core.design import DesignRules
from ..core.planning.alternatives import Wish, find_alternatives
from ..gis.common.places import Stop
from ..gis.results.display import styles
from ..gis.results.publishing.outputs import Outputs
from ..gis.results.schemas.routes import route_row, route_table, with_built_costs
from ..gis.study.stops import plan_journey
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
from .steps import towered
from .steps.reporting import write_report

_FIELDS: dict[str, type] = {"rank": int, "extra_cost_pct": float, "separate_pct": float}


class Inputs(NamedTuple):
    study: StudyInputs
    stops: list[Stop]
    wish: Wish


class Alternatives(Algorithm[Inputs]):
    ID = "alternatives"

    def displayName(self) -> str:
        return tr("Find alternative routes")

    def shortHelpString(self) -> str:
        return tr(
            "Finds the optimum and then dearer routes, each of which keeps away from all the "
            "earlier ones over a share of its length. All are priced on the same, unaltered model."
            "\nAlignments that are refined get towers, and are ranked by their estimates."
        )

    def definitions(self) -> list[Any]:
        text = tr("The towers of the alignments, if they are refined.")
        towers = fields.sink("TOWERS", tr("Towers"), text, fields.POINTS)
        towers.setCreateByDefault(False)
        return [
            *study_settings(*end_settings(), *in_groups(Group.ALTERNATIVES)),
            *in_groups(Group.ALIGNMENT),
            *rules.span_settings(),
            fields.sink(
                "OUTPUT", tr("Alternatives"), tr("The routes, ranked by cost."), fields.LINES
            ),
            towers,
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
        return Inputs(study, read_stops(values, study), wish)

    def work(self, inputs: Inputs, job: Job) -> None:
        study, wish = job.load(inputs.study, [stop.area for stop in inputs.stops], 20), inputs.wish
        journey, step = plan_journey(study, inputs.stops), job.feedback.step(tr("Searching"), 95)
        with journey.blaming_layers():
            found = find_alternatives(
                journey.model, journey.points[0], journey.points[1], wish, step
            )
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
        ranks = list(range(1, len(found) + 1))
        rows = [
            route_row(study.grid, design.line, rank=rank, extra_cost_pct=extra, separate_pct=apart)
            for rank, (design, extra, apart) in zip(ranks, found)
        ]
        table = route_table(study.grid.crs, rows, _FIELDS)
        labels = [tr("Alternative {rank}", rank=rank) for rank in ranks]
        spottings = [(label, d.towers) for label, (d, *_) in zip(labels, found) if d.towers]
        if spottings:
            table = with_built_costs(table, [towers.built_cost for _, towers in spottings])
            towered.describe_lines(job, study, spottings)
        elif wish.rules.spans:
            job.feedback.warn(
                tr(
                    "The best alignment takes no towers or has no estimate, so the routes are "
                    "ranked without towers. Route a power line says why."
                )
            )
        job.outputs.table("OUTPUT", table, styles.series("rank", ranks))
        towered.write_towers(job, study, spottings)
        lines = in_series(labels, [alternative.design.line for alternative in found])
        apart = [[tr("Route"), tr("Share kept apart (%)")]]
        apart += [[labels[i], figure(found[i].separate_pct, 1)] for i in range(1, len(found))]
        job.compare(lines, estimates=[alternative.design.built_cost for alternative in found])
        tables = [(tr("Separation from earlier routes"), apart)]
        write_report(job, study, lines, spottings, tables, stops=journey.stops)
