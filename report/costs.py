"""The tables that compare lines and explain their costs."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ..core.common.language import figure, tr
from ..core.costs.pricing import Route, deflection_shares
from .lines import Line, comparison
from .markup import Markup, joined, note, section, swatch, table

_LINES_PER_TABLE = 5  # more would not fit across a printed page


def summary(lines: Sequence[Line]) -> Markup:
    header, *rows = comparison(lines)
    header[3:3] = [tr("3D length (km)")]
    header[5:5] = [tr("Largest angle")]
    shown: list[list[object]] = []
    for row, (label, route, colour, _) in zip(rows, lines):
        more = [figure(route.length_3d_km, 2), row[3], figure(route.max_angle, 1) + "°", row[4]]
        shown.append([swatch(colour, label), *row[1:3], *more])
    return section(tr("Routes side by side"), table(header, shown))


def cost_split(lines: Sequence[Line]) -> Markup:
    decimals = 0 if max(line.route.line_cost for line in lines) >= 10_000 else 3

    def rows(route: Route) -> Iterator[tuple[str, str]]:
        parts = route.breakdown
        named = [
            (tr("Terrain: base cost × plan length"), parts.terrain),
            (tr("Slope"), parts.slope),
        ]
        named += [(zone.name, zone.cost) for zone in parts.zones]
        named += [(tr("{name}: crossings", name=c.name), c.cost) for c in parts.crossings]
        named.append((tr("Angle towers"), route.turn_cost))
        costs = [cost for _, cost in named]
        # Rounding the running total makes the rounded rows add up.
        rounded = np.diff(np.round(np.cumsum([0, *costs]), decimals))
        yield from ((name, figure(c, decimals)) for (name, _), c in zip(named, rounded))
        yield tr("Total"), figure(route.cost, decimals)

    return section(tr("Where the cost comes from"), _by_line(lines, rows, "totals"))


def land_crossed(lines: Sequence[Line]) -> Markup:
    def rows(route: Route) -> Iterator[tuple[str, str]]:
        for zone in route.breakdown.zones:
            yield f"{zone.name} (km)", figure(zone.amount, 2)
        for crossing in route.breakdown.crossings:
            yield tr("{name}: crossings", name=crossing.name), figure(crossing.amount)
        yield tr("Forbidden or unmapped ground (km)"), figure(route.forbidden_km, 2)

    explained = note(tr("Lengths are measured in the cells that a constraint touches."))
    return section(tr("Land and lines crossed"), _by_line(lines, rows), explained)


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


def _by_line(
    lines: Sequence[Line], rows: Callable[[Route], Iterator[tuple[str, str]]], style: str = ""
) -> Markup:
    tables = []
    for first in range(0, len(lines), _LINES_PER_TABLE):
        shown = lines[first : first + _LINES_PER_TABLE]
        cells = zip(*(rows(line.route) for line in shown))
        body = [[row[0][0], *(value for _, value in row)] for row in cells]
        tables.append(table(["", *(line.label for line in shown)], body, style))
    return joined(tables)
