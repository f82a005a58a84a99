"""The lines that a report or a log compares."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from ..core.common.arrays import Floats
from ..core.common.language import figure, tr
from ..core.common.palette import ROUTE_COLOURS, SERIES_COLOURS
from ..core.costs.pricing import Route


class Line(NamedTuple):
    label: str
    route: Route
    colour: str
    drawn: Floats  # its vertices on the grid of the report's map


def by_method(route: Route, suffix: str = "") -> Line:
    label = tr("Alignment") if route.method == "Alignment" else route.method
    return Line(label + suffix, route, ROUTE_COLOURS[route.method], route.vertices)


def in_series(labels: Sequence[str], routes: Sequence[Route]) -> list[Line]:
    return [
        Line(label, route, SERIES_COLOURS[index % len(SERIES_COLOURS)], route.vertices)
        for index, (label, route) in enumerate(zip(labels, routes))
    ]


def comparison(lines: Sequence[Line], estimates: Sequence[float | None] = ()) -> list[list[str]]:
    """A header, then a row for each line, and last how it compares with the first.

    That is by the `estimates` if every line has one, and else by the routes' costs.
    """
    routes, totals = [line.route for line in lines], [total for total in estimates if total]
    columns = {tr("Route"): [line.label for line in lines]}
    columns[tr("Cost")] = [figure(route.cost) for route in routes]
    if any(route.steering for route in routes):
        columns[tr("Score")] = [figure(route.score) for route in routes]
    if len(totals) == len(lines):
        columns[tr("Estimate")] = [figure(total) for total in totals]
    else:
        totals = [route.cost for route in routes]
    columns[tr("Length (km)")] = [figure(route.length_km, 2) for route in routes]
    columns[tr("Angle towers")] = [figure(route.angle_points) for route in routes]
    against_spp = routes[0].method == "SPP"
    changes = [_change(total, totals[0], -1 if against_spp else 1) for total in totals[1:]]
    columns[tr("Saving") if against_spp else tr("Over the first")] = ["", *changes]
    return [list(columns), *map(list, zip(*columns.values()))]


def _change(total: float, first: float, sign: int) -> str:
    change = 100 * (total / first - 1) if 0 < first < math.inf else math.nan
    return f"{figure(sign * change, 2)} %" if math.isfinite(change) else ""


def as_text(rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows)]
    return "\n".join(
        "  ".join([name.ljust(widths[0]), *map(str.rjust, rest, widths[1:])]).rstrip()
        for name, *rest in rows
    )
