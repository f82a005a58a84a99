"""The schedules of crossings, of features near the line, and of towers."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..core.common.arrays import stations_of
from ..core.common.language import figure, tr
from ..core.design.surroundings import Neighbour
from ..core.spotting import Spotting
from ..core.spotting.findings import ANGLE_ROOM, LENGTH_ROOM
from .contents import Report
from .lines import Line
from .markup import Markup, alarm, note, section, table, without_empty_columns
from .numbers import brief, money_decimals, ungrouped

_MOST_NEIGHBOURS = 200


def crossing_schedule(
    report: Report, label: str, spotting: Spotting, names: Sequence[str]
) -> list[Markup]:
    towers, buried = list(spotting.labels.values()), spotting.buried
    spans = spotting.hanging.span_of(np.array([each.station for each in spotting.crossings]))
    rows: list[list[object]] = [
        [
            *_crossing(number, each.name, name, each.station, each.angle, each.min_angle),
            tr("cable") if buried[span] else _at_least(each.clearance, each.required, LENGTH_ROOM),
            "" if buried[span] else brief(each.required),
            f"{towers[span]}–{towers[span + 1]}",
        ]
        for number, (each, name, span) in enumerate(zip(spotting.crossings, names, spans), 1)
    ]
    more = [tr("Clearance (m)"), tr("Required (m)"), tr("Between towers")]
    said = tr(
        "The clearance is the centre conductor's height above the ground, at greatest sag. What "
        "only an outer conductor passes over is checked and drawn, but not listed."
    )
    return _crossings_section(report, label, rows, more, [said])


def bare_crossing_schedule(report: Report, line: Line, names: Sequence[str]) -> list[Markup]:
    """For a line with no towers, and so no clearances."""
    crossings = report.model.crossings
    found, bends = crossings.along(line.drawn), stations_of(line.drawn) * report.model.cell_size
    stations = bends[found.leg] + found.share * np.diff(bends)[found.leg]
    crossed = [crossings.lines[owner] for owner in found.owner]
    rows = [
        _crossing(number, lines.name, name, station, angle, lines.min_angle)
        for number, (lines, name, station, angle) in enumerate(
            zip(crossed, names, stations, found.angle), 1
        )
    ]
    free = tr("A grid route is not held to the least angle; an alignment is.")
    oblique = any(angle < each.min_angle - ANGLE_ROOM for each, angle in zip(crossed, found.angle))
    said = [free] if oblique and line.route.method == "AQSPP" else []
    return _crossings_section(report, line.label, rows, [], said)


def _crossing(
    number: int, row: str, name: str, station: float, angle: float, least: float
) -> list[object]:
    angles = _at_least(angle, least, ANGLE_ROOM), brief(least) if least else ""
    return [number, row, name, figure(station), *angles]


def _at_least(value: float, limit: float, room: float) -> str:
    return alarm(figure(value, 2) + " !") if value < limit - room else figure(value, 1)


def _crossings_section(
    report: Report, label: str, rows: list[list[object]], more: list[str], said: list[str]
) -> list[Markup]:
    title = f"{tr('Crossing schedule')}: {label}"
    if not report.model.crossings.lines:
        return []
    which = tr(
        "Only lines whose row has a label, crossing_cost, clearance_m or min_angle are listed."
    )
    if not rows:
        return [section(title, note(f"{tr('There are no crossings.')} {which}"))]
    names = ["#", tr("What"), tr("Name"), tr("Station (m)"), tr("Angle") + " (°)"]
    names += [tr("Least angle (°)"), *more]
    header, *body = without_empty_columns([names, *rows])
    style = "long named twice" if tr("Name") in header else "long named"
    return [section(title, note(" ".join([which, *said])), table(header, body, style))]


def neighbour_schedule(label: str, found: Sequence[Neighbour]) -> list[Markup]:
    if not found:
        return []
    said = tr(
        "Listed are the named features whose ground or buffer the centre line enters, and all "
        "that are counted."
    )
    if len(found) > _MOST_NEIGHBOURS:
        cut = tr(
            "These are the nearest {shown:,} of {count:,}. “List what a line affects” gives all.",
            shown=_MOST_NEIGHBOURS,
            count=len(found),
        )
        nearest = sorted(found, key=lambda each: each.distance)[:_MOST_NEIGHBOURS]
        said, found = f"{said} {cut}", sorted(nearest, key=lambda each: each.station)
    names = [tr("What"), tr("Name"), tr("Station (m)"), tr("Distance (m)"), tr("Length over (m)")]
    rows = [
        [row, name, figure(station), figure(distance), figure(length) if length else ""]
        for row, name, station, distance, length in found
    ]
    header, *body = without_empty_columns([names, *rows])
    listed = table(header, body, "long named" if tr("Name") in header else "long")
    return [section(f"{tr('On and near the line')}: {label}", note(said), listed)]


def tower_schedule(report: Report, label: str, spotting: Spotting) -> Markup:
    names = ["#", tr("Type"), tr("Station (m)"), "x", "y", tr("Latitude"), tr("Longitude")]
    names += [tr("Ground (m)"), tr("Height (m)"), tr("Angle") + " (°)", tr("Span (m)")]
    names += [tr("Clearance (m)"), report.in_currency(tr("Cost"))]
    places = report.frame.to_map(spotting.points).tolist()
    degrees = report.frame.to_degrees(spotting.points).tolist()
    ahead = [
        [
            figure(span.length, 1),
            tr("cable") if buried else figure(min(span.clearance, span.side_clearance), 1),
        ]
        for span, buried in zip(spotting.spans, spotting.buried)
    ]
    at_transitions = {spotting.towers[at].number for at in np.flatnonzero(spotting.is_transition)}
    reasons, decimals = _strain_reasons(), money_decimals(spotting.cost)
    rows = [
        [
            spotting.labels[tower.number],
            f"{tower.kind}, {tr('transition')}"
            if tower.number in at_transitions
            else ", ".join(filter(None, [tower.kind, reasons.get(tower.strain_reason)])),
            figure(tower.station, 1),
            *(ungrouped(coordinate, 2) for coordinate in place),
            *(ungrouped(coordinate, 6) for coordinate in angles[::-1]),
            figure(tower.ground, 1) if report.has_terrain else "",
            figure(tower.height, 1) if tower.height else "",
            figure(tower.angle, 1) if tower.angle >= 0.05 else "",
            *span,
            figure(tower.cost, decimals) if tower.height else "",
        ]
        for tower, place, angles, span in zip(spotting.towers, places, degrees, [*ahead, ["", ""]])
    ]
    explained = tr(
        "x and y are in {crs}; latitude and longitude in WGS 84. The height is that of the lowest "
        "conductor's attachment. Span and clearance are those to the next tower, and the clearance "
        "is the least of any conductor above the ground. After a type stands the reason for it, "
        "unless that is its angle or the line's end.",
        crs=report.frame.crs,
    )
    header, *body = without_empty_columns([names, *rows])
    listed = table(header, body, "long named dense")
    return section(f"{tr('Tower schedule')}: {label}", note(explained), listed)


def _strain_reasons() -> dict[str, str]:
    return {
        "uplift": tr("uplift"),
        "wind_span": tr("wind span"),
        "weight_span": tr("weight span"),
        "run": tr("long run"),
        "ruling_span": tr("ruling span"),
        "given": tr("as given"),
    }
