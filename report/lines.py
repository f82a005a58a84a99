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


def comparison(lines: Sequence[Line]) -> list[list[str]]:
    """A header, then a row for each line, measured against the first."""
    first, rows = lines[0].route.cost, list[list[str]]()
    against_spp = lines[0].route.method == "SPP"
    for label, route, *_ in lines:
        change = 100 * (route.cost / first - 1) if 0 < first < math.inf else math.nan
        shown = (
            figure(-change if against_spp else change, 2) + " %" if math.isfinite(change) else ""
        )
        figures = [figure(route.cost), figure(route.length_km, 2), figure(route.angle_points)]
        rows.append([label, *figures, shown if rows else ""])
    change_title = tr("Saving") if against_spp else tr("Over the first")
    return [[tr("Route"), tr("Cost"), tr("Length (km)"), tr("Angle towers"), change_title], *rows]


def as_text(rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows)]
    return "\n".join(
        "  ".join([name.ljust(widths[0]), *map(str.rjust, rest, widths[1:])]).rstrip()
        for name, *rest in rows
    )
