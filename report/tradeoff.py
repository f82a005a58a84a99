"""The trade-off curve of one row: in words, as a plot, and as a table."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..core.common.arrays import Floats
from ..core.common.language import figure, tr
from ..core.common.palette import SERIES_COLOURS
from ..core.costs.pricing import Route
from ..core.planning.tradeoff import Step
from .lines import Line, in_series
from .markup import Markup, note, section, svg_points, table, tag
from .numbers import round_step

_WIDTH, _HEIGHT = 900, 400
_LEFT, _RIGHT, _TOP, _BOTTOM = 95, 25, 40, 50  # margins
_LABEL_ROOM = 18  # pixels between numbered points
_MOST_SHOWN = 4  # routes that are drawn on the map and itemised


@dataclass(frozen=True)
class Curve:
    row: str
    rate: float  # the table's own, infinite for a ban
    steps: Sequence[Step]
    banned: Route | None  # the cheapest that keeps the ban, if the row is one and any does
    currency: str
    is_weight: bool = False  # then rates are per cent of the base cost

    @property
    def own(self) -> int | None:
        """The step that wins at the table's rate."""
        spans = enumerate(self.steps)
        return next((at for at, step in spans if step.rate_from <= self.rate < step.rate_to), None)

    @property
    def ban_cost(self) -> float | None:
        return max(self.banned.cost - self.steps[0].other_cost, 0.0) if self.banned else None

    def money(self, amount: float) -> str:
        if abs(amount) >= 1e5:
            shown = tr("{amount} million", amount=figure(amount / 1e6, 2))
        else:
            shown = figure(amount, 0 if abs(amount) >= 100 or not amount else 2)
        return f"{shown} {self.currency}".strip()


def key_steps(curve: Curve) -> list[int]:
    """Both ends and the table's own, then those that bend the curve most."""
    spared, costs = np.array([(-step.row_km, step.other_cost) for step in curve.steps]).T
    chosen = sorted({0, curve.own or 0, len(costs) - 1})
    while len(chosen) < min(_MOST_SHOWN, len(costs)):
        dips = np.interp(spared, spared[chosen], costs[chosen]) - costs
        dips[chosen] = -np.inf
        chosen = sorted([*chosen, int(dips.argmax())])
    return chosen


def key_lines(curve: Curve) -> list[Line]:
    chosen = key_steps(curve)
    labels, routes = [_label(at) for at in chosen], [curve.steps[at].route for at in chosen]
    if curve.banned and not math.isclose(curve.banned.cost, routes[-1].cost):
        labels, routes = [*labels, tr("With the ban")], [*routes, curve.banned]
    return in_series(labels, routes)


def in_words(curve: Curve) -> list[str]:
    start = curve.own or 0
    base, said = curve.steps[start], []
    rate = base.rate_from if curve.own is None else curve.rate
    if curve.ban_cost is not None:
        cost = curve.money(curve.ban_cost)
        said.append(tr("The ban on “{row}” costs {cost}.", row=curve.row, cost=cost))
    elif curve.rate == math.inf:
        said.append(tr("No route can keep the ban on “{row}”.", row=curve.row))
    if curve.is_weight:
        said.append(
            tr(
                "At a weight of {rate:g} %, route {number} scores best. It has {km:,.2f} km in "
                "“{row}”.",
                rate=rate,
                number=start + 1,
                km=base.row_km,
                row=curve.row,
            )
        )
    else:
        said.append(
            tr(
                "At {rate} per km, route {number} is the cheapest. It has {km:,.2f} km in “{row}”.",
                rate=f"{figure(rate, 2 * (0 < rate < 100))} {curve.currency}".strip(),
                number=start + 1,
                km=base.row_km,
                row=curve.row,
            )
        )
    later = [at for at in key_steps(curve) if at > start]
    for at in sorted({start + 1, *later}) if later else ():
        step = curve.steps[at]
        said.append(
            tr(
                "Keeping out of {km} km more of it costs {cost} (route {number}).",
                km=_km(base.row_km - step.row_km),
                cost=curve.money(step.other_cost - base.other_cost),
                number=at + 1,
            )
        )
    if start:
        first = curve.steps[0]
        said.append(
            tr(
                "Taking {km} km more of it would save {cost} (route 1).",
                km=_km(first.row_km - base.row_km),
                cost=curve.money(base.other_cost - first.other_cost),
            )
        )
    if any(not math.isclose(step.other_cost, step.other_score) for step in curve.steps):
        said.append(
            tr(
                "The other rows' weights steer all these routes, and are in none of these costs. "
                "So a negative cost is a saving that those weights had given up."
            )
        )
    if least := curve.steps[-1].row_km:
        said.append(tr("No route has less than {km} km in it.", km=_km(least)))
    return said


def step_rows(curve: Curve) -> list[list[str]]:
    """A header, then a row for each route."""
    wins = tr("Wins from (%)") if curve.is_weight else tr("Wins from (per km)")
    header = [tr("Route"), wins, tr("Up to"), tr("Km in the row")]
    rows = [[*header, tr("Cost apart from the row"), tr("Length (km)")]]
    decimals = 0 if curve.steps[-1].other_cost >= 10_000 else 3
    for at, (route, low, high, km, cost, _) in enumerate(curve.steps):
        rates = [figure(rate, 2 if curve.is_weight else decimals) for rate in (low, high)]
        rows.append(
            [_label(at), *rates, figure(km, 3), figure(cost, decimals), figure(route.length_km, 2)]
        )
    return rows


def tradeoff_sections(curve: Curve) -> list[Markup]:
    header, *rows = step_rows(curve)
    apart = tr(
        "These costs leave out what the row itself charges per km: they are what is paid "
        "elsewhere, in length, towers and other land. Routes are AQSPP grid routes, and lengths "
        "are measured in the cells that the row touches."
    )
    shown = tr(
        "The map and the tables below show a few of these routes, at the table's own prices. "
        "A forbidden row counts there as open and free."
    )
    words = tag("ul", *(tag("li", sentence) for sentence in in_words(curve)))
    return [
        section(
            tr("What it costs to avoid “{row}”", row=curve.row), words, _plot(curve), note(apart)
        ),
        section(tr("The cheapest route at each rate"), table(header, rows, "long"), note(shown)),
    ]


def _label(at: int) -> str:
    return tr("Route {number}", number=at + 1)


def _km(km: float) -> str:
    return figure(km, 2 if km >= 0.1 else 3)


def _ticks(low: float, high: float) -> tuple[Floats, list[str]]:
    """Round values that enclose the range, and their labels."""
    step = round_step((high - low) / 4)
    values = step * np.arange(math.floor(low / step), math.ceil(high / step) + 1.0)
    return values, [figure(value, max(-math.floor(math.log10(step)), 0)) for value in values]


def _plot(curve: Curve) -> Markup:
    km, costs = np.array([(step.row_km, step.other_cost) for step in curve.steps]).T
    across, across_labels = _ticks(0, km.max() or 1)
    up, up_labels = _ticks(costs.min(), max(costs.max(), costs.min() * 1.001) or 1)
    left, right, top, bottom = _LEFT, _WIDTH - _RIGHT, _TOP, _HEIGHT - _BOTTOM
    drawn = []
    for x, label in zip(np.linspace(left, right, len(across)), across_labels):
        drawn.append(tag("path", d=f"M{x:.1f} {top}V{bottom}", class_="grid"))
        drawn.append(tag("text", label, x=x, y=bottom + 18, text_anchor="middle"))
    for y, label in zip(np.linspace(bottom, top, len(up)), up_labels):
        drawn.append(tag("path", d=f"M{left} {y:.1f}H{right}", class_="grid"))
        drawn.append(tag("text", label, x=left - 8, y=y + 4, text_anchor="end"))
    x_title, y_title = tr("Km in “{row}”", row=curve.row), tr("Cost apart from the row")
    y_title += f" ({curve.currency})" if curve.currency else ""
    drawn.append(tag("text", x_title, x=(left + right) / 2, y=_HEIGHT - 10, text_anchor="middle"))
    drawn.append(tag("text", y_title, x=10, y=20))
    xs = np.interp(km, across[[0, -1]], [left, right])
    ys = np.interp(costs, up[[0, -1]], [bottom, top])
    drawn.append(
        tag("polyline", points=svg_points(xs, ys), stroke="#8a94a3", stroke_dasharray="3 4")
    )
    drawn += _numbered_points(curve, xs, ys)
    return tag(
        "figure",
        tag("svg", *drawn, viewBox=f"0 0 {_WIDTH} {_HEIGHT}", role="img", aria_label=x_title),
    )


def _numbered_points(curve: Curve, xs: Floats, ys: Floats) -> list[Markup]:
    """The routes on the map have its colours, and are the first to get room for a number."""
    colours = dict(zip(key_steps(curve), SERIES_COLOURS))
    drawn, numbered = [], list[tuple[float, float]]()
    for at in sorted(range(len(xs)), key=lambda at: (at != curve.own, at not in colours)):
        x, y, label = xs[at], ys[at], str(at + 1)
        if at == curve.own:
            label = tr("{number}: at the table's rate", number=at + 1)
        if all(math.dist((x, y), other) >= _LABEL_ROOM for other in numbered):
            anchor, way = ("end", -1) if x > 0.75 * _WIDTH else ("start", 1)
            numbered += [(x + way * 7 * place, y) for place in range(len(label))]
            drawn.append(tag("text", label, x=x + way * 5, y=y - 9, text_anchor=anchor))
        look = {"r": 5.5, "fill": colours[at]} if at in colours else {"r": 3.5, "fill": "#55606e"}
        drawn.append(tag("circle", cx=x, cy=y, stroke="#fff", **look))
    return drawn[::-1]
