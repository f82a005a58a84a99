"""What the lines with towers cost, and of what that is made."""

from __future__ import annotations

from ..core.common.language import figure, tr
from ..core.costs.charges import Charge
from ..core.spotting import Spotting
from .contents import Report
from .markup import Markup, section, table, tag, without_empty_columns
from .numbers import adding_up, money_decimals, never_zero


def estimate_section(report: Report, label: str, spotting: Spotting) -> Markup:
    title = f"{tr('Estimate')}: {label}"
    if not (estimate := spotting.estimate):
        return section(title, tag("p", spotting.no_estimate))
    parts, total = [charge for charge in estimate.charges if charge.cost], estimate.total
    decimals, km = money_decimals(total), spotting.line.length_km
    columns = (
        adding_up([part.cost / by for part in parts], total / by, decimals) for by in (1, km)
    )
    rows = [
        [part.label, _quantity(part), figure(cost, decimals), figure(rate, decimals)]
        for part, cost, rate in zip(parts, *columns)
        if cost or rate
    ]
    rows.append([tr("Total"), "", figure(total, decimals), figure(total / km, decimals)])
    header = ["", tr("Quantity"), report.in_currency(tr("Cost")), tr("Per km")]
    names, *body = without_empty_columns([header, *rows])
    return section(title, table(names, body, "totals estimate"))


def _quantity(charge: Charge) -> str:
    if charge.amount is None or charge.label == charge.group:
        return ""
    if isinstance(charge.amount, int):
        return figure(charge.amount)
    return f"{never_zero(charge.amount, 2)} {charge.unit}"
