"""The tables that compare lines and explain their costs."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from ..core.common.language import figure, quoted, tr
from ..core.costs.charges import CROSSING, WEIGHT, ZONE, Charge, billed, of_kind
from ..core.costs.pricing import deflection_shares, true_charges
from .contents import Report
from .legend import names_of_lines
from .lines import Line, comparison
from .markup import Markup, joined, note, section, swatch, table
from .numbers import adding_up, brief, money_decimals, never_zero

_LINES_PER_TABLE = 5  # more would not fit across a printed page


class _Cell(NamedTuple):
    """A row is shown only if one of its cells is `worth` it."""

    name: str
    text: str
    worth: bool = True


def route_comparison(report: Report) -> Markup:
    lines, width, crossed_only = report.lines, report.right_of_way, names_of_lines(report.model)
    decimals = money_decimals(max(line.route.line_cost for line in lines))
    towered = dict(report.spottings)
    totals = [own.built_cost if (own := towered.get(line.label)) else None for line in lines]
    measured = [true_charges(report.model, line.route) for line in lines]
    (*_, against), *compared = comparison(lines, totals)

    def cells(at: int) -> Iterator[_Cell]:
        route, own = lines[at].route, towered.get(lines[at].label)
        yield _Cell(tr("Length (km)"), figure(route.length_km, 2))
        yield _Cell(tr("3D length (km)"), figure(route.length_3d_km, 2), report.has_terrain)
        yield _measure(tr("Right of way (ha)"), route.length_km * width / 10, 1)
        for zone in of_kind(measured[at], ZONE, WEIGHT):
            km = (zone.amount or 0) * (zone.name not in crossed_only)
            yield _measure(f"{zone.name} (km)", km, 2)
            yield _measure(f"{zone.name} (ha)", km * width / 10, 1)
        yield _measure(tr("Forbidden or unmapped ground (km)"), route.forbidden_km, 2)
        for crossing in of_kind(route.charges, CROSSING):
            yield _measure(crossing.label, crossing.amount or 0, 0)
        yield _measure(tr("Angle towers"), route.angle_points, 0)
        yield _measure(tr("Largest angle") + " (°)", route.max_angle, 1)
        yield _Cell(tr("Towers"), figure(len(own.towers)) if own else "", bool(own))
        yield _Cell(report.in_currency(tr("Route cost")), figure(route.cost, decimals))
        yield _Cell(
            tr("Score: the route cost with the weights"),
            figure(route.score, decimals),
            bool(route.steering),
        )
        total, change = totals[at], compared[at][-1]
        yield _Cell(against, change, bool(change) and not all(totals))
        shown = "" if total is None else figure(total, money_decimals(total))
        yield _Cell(report.in_currency(tr("Estimate")), shown, bool(shown))
        yield _Cell(against, change, bool(change) and all(totals))

    explained = _explanations(report, [charge for charges in measured for charge in charges])
    title = tr("Routes side by side") if len(lines) > 1 else tr("Land and lines crossed")
    return section(title, _by_line(lines, cells, "compared"), *map(note, explained))


def _measure(name: str, value: float, decimals: int) -> _Cell:
    return _Cell(name, never_zero(value, decimals), value > 1e-9)


def _explanations(report: Report, charges: Sequence[Charge]) -> Iterator[str]:
    paid = [charge for charge in charges if (charge.amount or 0) > 1e-9]
    crossed_only, width = names_of_lines(report.model), report.right_of_way
    met = {charge.name for charge in of_kind(paid, CROSSING)}
    met |= {charge.name for charge in of_kind(paid, ZONE, WEIGHT)} - crossed_only
    if avoided := [
        term.name
        for term in report.model.terms
        if term.key.kind in (ZONE, WEIGHT) and term.name not in met
    ]:
        yield tr("The centre line neither enters nor crosses {names}.", names=quoted(avoided))
    if met - crossed_only:
        yield tr(
            "Lengths and the estimate go by the true, buffered shapes of vector rows. Rasters, "
            "weights and a route's cost go by the cells that a row touches, so they run higher."
        )
        if width:
            yield tr("Hectares are lengths times the right of way, {width} m.", width=brief(width))
        else:
            yield tr("There are no hectares, because RIGHT_OF_WAY is 0.")
    if report.spottings:
        yield tr(
            "A route's cost counts tangent towers at an average rate. The estimate counts the "
            "real towers in their place, so the two are never added."
        )


def cost_split(report: Report) -> Markup:
    decimals = money_decimals(max(line.route.line_cost for line in report.lines))

    def cells(at: int) -> Iterator[_Cell]:
        route = report.lines[at].route
        charges = billed(route.charges)
        rounded = adding_up([charge.cost for charge in charges], route.cost, decimals)
        for charge, cost in zip(charges, rounded):
            yield _Cell(charge.label, figure(cost, decimals), bool(cost))
        yield _Cell(report.in_currency(tr("Route cost")), figure(route.cost, decimals))

    return section(
        tr("Where the cost comes from"), _by_line(report.lines, cells, "compared totals")
    )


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


def _by_line(lines: Sequence[Line], cells: Callable[[int], Iterator[_Cell]], style: str) -> Markup:
    tables = []
    for first in range(0, len(lines), _LINES_PER_TABLE):
        shown = range(len(lines))[first : first + _LINES_PER_TABLE]
        rows = [row for row in zip(*map(cells, shown)) if any(cell.worth for cell in row)]
        body = [[row[0].name, *(cell.text for cell in row)] for row in rows]
        header = ["", *(swatch(lines[at].colour, lines[at].label) for at in shown)]
        tables.append(table(header, body, style))
    return joined(tables)
