"""What a line's right of way takes, and what stands near it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from ..core.common.language import figure, tr
from .markup import Markup, note, section, table, without_empty_columns

MOST_ROWS = 2000  # of one layer along one line: some fifty printed pages


class Impact(NamedTuple):
    """Named as the fields of AFFECTED."""

    feature: int
    label: str
    station_m: float
    distance_m: float
    length_m: float
    area_ha: float


class Strip(NamedTuple):
    line: str
    length_km: float
    width_m: float
    area_ha: float
    layers: list[tuple[str, list[Impact]]]  # each by station


def totals(strips: Sequence[Strip]) -> list[list[str]]:
    """With its header first."""
    rows = [[tr("Line"), tr("Layer"), tr("In the strip"), tr("Nearby")]]
    rows[0] += [tr("Length (m)"), tr("Area (ha)")]
    for strip in strips:
        for layer, found in strip.layers:
            if found or len(strips) == 1:
                inside = sum(one.distance_m <= strip.width_m / 2 for one in found)
                length = figure(math.fsum(one.length_m for one in found), 1)
                area = figure(math.fsum(one.area_ha for one in found), 4)
                rows.append([strip.line, layer, figure(inside), figure(len(found) - inside)])
                rows[-1] += [length, area]
    return rows


def impact_sections(
    strips: Sequence[Strip], distance: float, crs: str, credits: Sequence[str]
) -> list[Markup]:
    header = [tr("Line"), tr("Length (km)"), tr("Right of way (m)"), tr("Area (ha)")]
    sizes = [
        [s.line, figure(s.length_km, 3), figure(s.width_m, 1), figure(s.area_ha, 4)] for s in strips
    ]
    meaning = tr(
        "Listed are the features in the strip, or within {distance:,.0f} m of the centre line. "
        "Stations run from the line's start, and distances from the centre line. The length is "
        "the centre line's over an area, or a line's own inside the strip. Features that overlap "
        "each count in full. All is measured in plan, in {crs}.",
        distance=max(distance, strips[0].width_m / 2),
        crs=crs,
    )
    summary = totals(strips)
    body = [section(tr("Right of way"), table(header, sizes))]
    body.append(section(tr("What is affected"), table(summary[0], summary[1:]), note(meaning)))
    body += map(note, credits)
    return body + [
        _schedule(f"{strip.line}: {layer}", found)
        for strip in strips
        for layer, found in strip.layers
        if found
    ]


def _schedule(title: str, found: Sequence[Impact]) -> Markup:
    header = [tr("Label"), tr("Feature"), tr("Station (m)"), tr("Distance (m)")]
    header += [tr("Length (m)"), tr("Area (ha)")]
    rows = [
        [
            one.label,
            one.feature,
            figure(one.station_m, 1),
            figure(one.distance_m, 1),
            figure(one.length_m, 1) if one.length_m else "",
            figure(one.area_ha, 4) if one.area_ha else "",
        ]
        for one in found[:MOST_ROWS]
    ]
    cut = tr(
        "These are the first {shown:,} of {count:,}. AFFECTED has them all.",
        shown=MOST_ROWS,
        count=len(found),
    )
    names, *body = without_empty_columns([header, *rows])
    return section(title, *[note(cut)] * (len(found) > MOST_ROWS), table(names, body, "long"))
