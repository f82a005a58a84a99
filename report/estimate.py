"""What the lines with towers cost, and of what that is made."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ..core.common.language import figure, tr
from ..core.spotting.estimate import Estimate
from .contents import Report
from .markup import Markup, note, section, table, without_empty_columns
from .numbers import adding_up, money_decimals, never_zero


class Part(NamedTuple):
    name: str
    quantity: str
    cost: float


def parts_of(estimate: Estimate, grouped: bool = False) -> list[Part]:
    """`grouped` makes one part of all towers, one of all constraints and one of all crossings."""
    groups = {
        tr("Towers"): [
            Part(tr("Towers: {type}", type=c.name), figure(c.amount), c.cost)
            for c in estimate.towers
            if c.amount
        ],
        tr("Extra height"): [Part(tr("Extra height"), "", estimate.extra_height)],
        tr("Constraints"): [
            Part(c.name, f"{never_zero(c.amount, 2)} km", c.cost) for c in estimate.zones
        ],
        tr("Crossings"): [
            Part(tr("{name}: crossings", name=c.name), figure(c.amount), c.cost)
            for c in estimate.crossings
        ],
    }
    parts = [Part(tr("Wires"), "", estimate.wires)]
    for name, members in groups.items():
        parts += [Part(name, "", sum(part.cost for part in members))] if grouped else members
    return [part for part in parts if part.cost]


def estimate_table(report: Report, parts: Sequence[Part], total: float, km: float) -> Markup:
    decimals, costs = money_decimals(total), [part.cost for part in parts]
    columns = (adding_up([cost / by for cost in costs], total / by, decimals) for by in (1, km))
    rows = [
        [part.name, part.quantity, figure(cost, decimals), figure(rate, decimals)]
        for part, cost, rate in zip(parts, *columns)
        if cost or rate
    ]
    rows.append([tr("Total"), "", figure(total, decimals), figure(total / km, decimals)])
    header = ["", tr("Quantity"), report.in_currency(tr("Cost")), tr("Per km")]
    names, *body = without_empty_columns([header, *rows])
    return table(names, body, "totals estimate")


def estimate_sections(report: Report) -> list[Markup]:
    return [
        section(
            f"{tr('Estimate')}: {label}",
            estimate_table(report, parts_of(found), found.total, spotting.line.length_km)
            if (found := spotting.estimate)
            else note(spotting.no_estimate),
        )
        for label, spotting in report.spottings
    ]
