"""What the lines with towers cost, and of what that is made."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ..core.common.language import figure, tr
from ..core.costs.charges import Charge
from ..core.spotting.estimate import Estimate
from .contents import Report
from .markup import Markup, note, section, table, without_empty_columns
from .numbers import adding_up, money_decimals, never_zero


class Part(NamedTuple):
    name: str
    quantity: str
    cost: float


def parts_of(estimate: Estimate, grouped: bool = False) -> list[Part]:
    """`grouped` makes one part of all towers, one of all constraints, and so on."""
    parts = [Part(charge.label, _quantity(charge), charge.cost) for charge in estimate.charges]
    if grouped:
        sums: dict[str, float] = {}
        for charge in estimate.charges:
            sums[charge.group] = sums.get(charge.group, 0.0) + charge.cost
        parts = [Part(group, "", cost) for group, cost in sums.items()]
    return [part for part in parts if part.cost]


def _quantity(charge: Charge) -> str:
    if charge.amount is None or charge.label == charge.group:
        return ""
    if isinstance(charge.amount, int):
        return figure(charge.amount)
    return f"{never_zero(charge.amount, 2)} {charge.unit}"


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
