"""The ground profile with towers and conductor, and the tower schedule."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable

import numpy as np

from ..core.common.arrays import Floats
from ..core.common.language import figure, tr
from ..core.spotting import Spotting
from .map import round_step
from .markup import Markup, note, section, svg_points, swatch, table, tag

_WIDTH, _HEIGHT, _LEFT, _BOTTOM = 900, 190, 48, 20
_LONGEST_PANEL = 10_000  # metres


def tower_summary(label: str, spotting: Spotting) -> Markup:
    counts, costs = Counter[str](), dict[str, float]()
    for tower in spotting.towers:
        counts[tower.kind] += 1
        costs[tower.kind] = costs.get(tower.kind, 0) + tower.cost
    rows = [[kind, figure(count), figure(costs[kind])] for kind, count in counts.most_common()]
    rows.append([tr("Total"), figure(len(spotting.towers)), figure(spotting.cost)])
    explained = tr(
        "Structure costs stand beside the route's cost and are not added to it: the base cost "
        "already includes tangent towers. The least clearance is {clearance:.1f} m.",
        clearance=min(span.clearance for span in spotting.spans),
    )
    header = [tr("Type"), tr("Towers"), tr("Structure cost")]
    return section(f"{tr('Towers')}: {label}", table(header, rows, "totals"), note(explained))


def ground_profile(label: str, spotting: Spotting) -> Markup:
    length = spotting.stations[-1]
    edges = np.linspace(0, length, math.ceil(length / _LONGEST_PANEL) + 1)
    keys = [swatch("#1f5fd6", tr("lowest conductor")), swatch("#101820", tr("suspension tower"))]
    keys += [swatch("#e66101", tr("other tower")), swatch("#cfe3f5", tr("no-tower ground"), "area")]
    explained = note(tr("Kilometres along the line; heights in metres, stretched to fit."))
    panels = map(_panel, [spotting] * len(edges), edges[:-1], edges[1:])
    return section(f"{tr('Ground profile')}: {label}", tag("p", *keys), explained, *panels)


def _panel(spotting: Spotting, start: float, end: float) -> Markup:
    at = np.flatnonzero((spotting.stations >= start - 1e-6) & (spotting.stations <= end + 1e-6))
    stations = np.union1d(np.linspace(start, end, 700), spotting.stations[at])
    ground = np.interp(stations, spotting.profile.stations, spotting.profile.ground)
    wire, floor = spotting.conductor_at(stations), _HEIGHT - _BOTTOM
    low, high = ground.min() - 10, wire.max() + 0.12 * (wire.max() - ground.min())

    def x(station: Floats | float) -> Floats:
        return np.asarray(np.interp(station, [start, end], [_LEFT, _WIDTH - 12]))

    def y(height: Floats | float) -> Floats:
        return np.asarray(np.interp(height, [low, high], [floor, 4]))

    drawn = []
    for left, right in x(spotting.profile.no_tower).tolist():
        if right > left:
            drawn.append(
                tag("rect", x=left, y=4, width=right - left, height=floor - 4, fill="#cfe3f5")
            )
    outline = f"{_LEFT},{floor} {svg_points(x(stations), y(ground))} {_WIDTH - 12},{floor}"
    drawn.append(tag("polygon", points=outline, fill="#e4dcc5", stroke="#8a7f5c"))
    for height in _ticks(low, high, 3):
        drawn.append(tag("path", d=f"M{_LEFT} {y(height):.1f}H{_WIDTH - 12}", class_="grid"))
        drawn.append(
            tag("text", figure(height), x=_LEFT - 4, y=float(y(height)) + 4, text_anchor="end")
        )
    for station in _ticks(start, end, 8):
        label = f"{station / 1000:g}"
        drawn.append(tag("text", label, x=float(x(station)), y=_HEIGHT - 5, text_anchor="middle"))
    drawn.append(tag("polyline", points=svg_points(x(stations), y(wire)), stroke="#1f5fd6"))
    suspension = spotting.suspension_kind
    for index in at:
        tower = spotting.towers[index]
        foot, top, across = y(tower.ground), y(tower.ground + tower.height), x(tower.station)
        colour = "#101820" if tower.kind == suspension else "#e66101"
        drawn.append(
            tag("path", d=f"M{across:.1f} {foot:.1f}V{top:.1f}", stroke=colour, stroke_width=2)
        )
        drawn.append(tag("text", index + 1, x=float(across), y=float(top) - 4, class_="number"))
    return tag("svg", *drawn, viewBox=f"0 0 {_WIDTH} {_HEIGHT}", class_="profile")


def _ticks(low: float, high: float, fewest: int) -> Floats:
    step = round_step((high - low) / fewest)
    return np.arange(math.ceil(low / step), math.floor(high / step) + 1) * step


def tower_schedule(label: str, spotting: Spotting, to_map: Callable[[Floats], Floats]) -> Markup:
    header = ["#", tr("Station (m)"), "x", "y", tr("Ground (m)"), tr("Height (m)"), tr("Type")]
    header += [tr("Angle"), tr("Span (m)"), tr("Clearance (m)"), tr("Cost")]
    places = to_map(spotting.profile.points_at(spotting.stations))
    spans = [[figure(span.length), figure(span.clearance, 1)] for span in spotting.spans]
    rows = [
        [
            index + 1,
            figure(tower.station),
            *(f"{coordinate:.0f}" for coordinate in places[index]),
            figure(tower.ground, 1),
            figure(tower.height, 1),
            tower.kind + " ↑" * tower.uplift,
            figure(tower.angle, 1) + "°" if tower.angle else "",
            *(spans[index] if index < len(spans) else ["", ""]),
            figure(tower.cost),
        ]
        for index, tower in enumerate(spotting.towers)
    ]
    explained = note(tr("Span and clearance are those to the next tower. ↑ marks uplift."))
    return section(f"{tr('Tower schedule')}: {label}", explained, table(header, rows, "long"))
