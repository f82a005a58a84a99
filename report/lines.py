"""The lines that a report or a log compares."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..core.common.arrays import Floats, points_along, stations_of
from ..core.common.language import figure, tr
from ..core.common.palette import ROUTE_COLOURS, SERIES_COLOURS
from ..core.costs.pricing import Route


class Line(NamedTuple):
    label: str
    route: Route
    colour: str
    drawn: Floats  # its vertices on the grid of the report's map

    def points(self, count: int) -> Floats:
        """Evenly spaced on that grid, from end to end."""
        return points_along(self.drawn, np.linspace(0, stations_of(self.drawn)[-1], count))


def by_method(route: Route, suffix: str = "") -> Line:
    label = tr("Alignment") if route.method == "Alignment" else route.method
    return Line(label + suffix, route, ROUTE_COLOURS[route.method], route.vertices)


def in_series(labels: Sequence[str], routes: Sequence[Route]) -> list[Line]:
    return [
        Line(label, route, SERIES_COLOURS[index % len(SERIES_COLOURS)], route.vertices)
        for index, (label, route) in enumerate(zip(labels, routes))
    ]


class Standing(NamedTuple):
    """What lines are compared by: their estimates if every line has one, and else their costs."""

    prices: list[float]
    scores: list[float]
    by_estimate: bool

    @classmethod
    def of(cls, lines: Sequence[Line], estimates: Sequence[float | None] = ()) -> Standing:
        known = [total for total in estimates if total]
        by_estimate = len(known) == len(lines)
        prices = known if by_estimate else [line.route.cost for line in lines]
        scores = [price + line.route.steering for price, line in zip(prices, lines)]
        return cls(prices, scores, by_estimate)

    @property
    def is_weighted(self) -> bool:
        return self.scores != self.prices

    @property
    def order(self) -> list[int]:
        """From the best score to the worst. Of two that tie, the earlier comes first."""
        return sorted(range(len(self.scores)), key=lambda at: float(f"{self.scores[at]:.10g}"))

    @property
    def score_name(self) -> str:
        """One for each of the layers' fields, `built_score` and `score`."""
        return tr("Score with towers") if self.by_estimate else tr("Score")

    def score_means(self) -> str:
        if self.by_estimate:
            return tr(
                "The score with towers is the estimate plus the study's weights, which express "
                "preferences and are never billed. Lower is better."
            )
        return tr(
            "The score is the route's cost plus the study's weights, which express preferences "
            "and are never billed. Lower is better."
        )


def against_first(lines: Sequence[Line], prices: Sequence[float]) -> tuple[str, list[str]]:
    """A heading, and how each line's price compares with the first's."""
    against_spp = lines[0].route.method == "SPP"
    changes = [_change(price, prices[0], -1 if against_spp else 1) for price in prices[1:]]
    return tr("Saving") if against_spp else tr("Over the first"), ["", *changes]


def comparison(lines: Sequence[Line], estimates: Sequence[float | None] = ()) -> list[list[str]]:
    """A header, then a row for each line, and last how it compares with the first."""
    routes, standing = [line.route for line in lines], Standing.of(lines, estimates)
    columns = {tr("Route"): [line.label for line in lines]}
    price = tr("Estimate") if standing.by_estimate else tr("Cost")
    columns[price] = list(map(figure, standing.prices))
    if standing.is_weighted:
        columns[standing.score_name] = list(map(figure, standing.scores))
    columns[tr("Length (km)")] = [figure(route.length_km, 2) for route in routes]
    if any(route.cable_km for route in routes):
        columns[tr("Cable (km)")] = [figure(route.cable_km, 2) for route in routes]
    columns[tr("Angle towers")] = [figure(route.angle_points) for route in routes]
    columns.update([against_first(lines, standing.prices)])
    return [list(columns), *map(list, zip(*columns.values()))]


def meanings(lines: Sequence[Line], estimates: Sequence[float | None] = ()) -> dict[str, str]:
    """A line for each heading or label that `comparison` may show and a planner may not know."""
    standing = Standing.of(lines, estimates)
    return {
        tr("Alignment"): tr("The line to build: straight sections at any bearing."),
        "AQSPP": tr("The cheapest grid route with angle towers priced in."),
        "SPP": tr("The ordinary least-cost path, with its angle towers priced afterwards."),
        tr("Estimate"): tr("What the line costs with its real towers."),
        tr("Cost"): tr(
            "Counts tangent towers at an average rate. It compares routes, and is no estimate."
        ),
        standing.score_name: standing.score_means(),
        tr("Saving"): tr("How much less it costs than SPP."),
        tr("Over the first"): tr("How much more it costs than the first line."),
    }


def _change(total: float, first: float, sign: int) -> str:
    change = 100 * (total / first - 1) if 0 < first < math.inf else math.nan
    return f"{figure(sign * change, 2)} %" if math.isfinite(change) else ""


def as_text(rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows)]
    return "\n".join(
        "  ".join([name.ljust(widths[0]), *map(str.rjust, rest, widths[1:])]).rstrip()
        for name, *rest in rows
    )
