"""The tables that explain the lines' costs."""

from __future__ import annotations

from collections.abc import Sequence

from ..core.common.language import figure, tr
from ..core.costs.charges import billed
from ..core.costs.pricing import deflection_shares
from .comparison import by_line
from .contents import Report
from .lines import Line, Standing
from .markup import Markup, note, section, table
from .numbers import adding_up, money_decimals


def cost_split(report: Report, standing: Standing) -> Markup:
    """Of what the lines are compared by."""
    parts, total = [billed(line.route.charges) for line in report.lines], tr("Route cost")
    if standing.by_estimate:
        parts = [list(own.estimate.charges) for own in report.towered if own and own.estimate]
        total = tr("Estimate")
    decimals = money_decimals(max(line.route.line_cost for line in report.lines))
    # Only some of the lines may have cable's charges.
    paid = [{(charge.key, charge.label): charge.cost for charge in charges} for charges in parts]
    names = list(dict.fromkeys(name for own in sorted(paid, key=len, reverse=True) for name in own))
    columns = [
        adding_up([own.get(name, 0.0) for name in names], price, decimals)
        for own, price in zip(paid, standing.prices)
    ]
    rows = [
        [label, *(figure(cost, decimals) for cost in costs)]
        for (_, label), *costs in zip(names, *columns)
        if any(costs)
    ]
    rows.append(
        [report.in_currency(total), *(figure(price, decimals) for price in standing.prices)]
    )
    return section(tr("Where the cost comes from"), by_line(report.lines, [("", rows)], "totals"))


def deflection_rows(lines: Sequence[Line]) -> list[list[str]]:
    header = [tr("Route"), "0°", "≤ 45°", "≤ 90°", "> 90°"]
    shares = [100 * deflection_shares(line.route) for line in lines]
    return [header] + [
        [line.label, *(figure(share, 1) + " %" for share in row)]
        for line, row in zip(lines, shares)
    ]


def deflections(lines: Sequence[Line]) -> Markup:
    header, *rows = deflection_rows(lines)
    explained = note(tr("The share of a route's steps, one to a cell, that end in each turn."))
    return section(tr("Deflections"), table(header, rows), explained)
