"""Plan and profile, in sheets that each stand alone on paper."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ..core.common.arrays import Floats
from ..core.common.language import tr
from ..core.spotting import Spotting
from .contents import Report
from .legend import Legend
from .markup import Markup, section, tag
from .numbers import brief, round_step
from .plan import PLAN_HEIGHT, Plan
from .profile import Profile
from .sheet import LEFT, WHOLE_PAGE, WIDTH, Sheet, cable_stations, sheets_of

_ROW = 16  # the height of a row of figures under the profile
_DIGIT = 7


def plan_and_profile(report: Report, legend: Legend, label: str, spotting: Spotting) -> Markup:
    plan, sheets, figures = Plan(report, legend, spotting), sheets_of(spotting), []
    profiles = [Profile(spotting, sheet, legend) for sheet in sheets]
    _fill_pages(profiles)
    samples = _keys(report, spotting)
    for number, (sheet, profile) in enumerate(zip(sheets, profiles), 1):
        report.stop_if_cancelled()
        caption = tr(
            "Sheet {number} of {count}: km {start} to {end}. Lengths 1:{along}, heights 1:{up}.",
            number=number,
            count=len(sheets),
            start=brief(round(sheet.start / 1000, 2)),
            end=brief(round(sheet.end / 1000, 2)),
            along=brief(sheet.scale),
            up=brief(profile.scale),
        )
        rows, (below, codes) = _rows_of_figures(spotting, sheet), plan.drawn(sheet)
        drawn, y = list(profile.drawn()), profile.height
        for name, cells in rows.items():
            y += _ROW
            drawn += [_side_label(name, y - 2), *_row(cells, y - 2)]
        below.append(_side_label(tr("Plan"), PLAN_HEIGHT // 2 + 4))
        drawn.append(tag("g", *below, transform=f"translate(0 {y + 5})"))
        box = f"0 -1 {WIDTH} {y + PLAN_HEIGHT + 8}"
        drawing = tag("svg", *drawn, viewBox=box, role="img", aria_label=caption)
        keys = [key for style, key in samples.items() if _shows(spotting, sheet, style)]
        keys += legend.keys([*codes, *profile.codes])
        heading = tag("h3", f"{label}. {caption}")
        figures.append(tag("figure", heading, drawing, tag("figcaption", *keys), class_="sheet"))
    return tag("div", section(f"{tr('Plan and profile')}: {label}", *figures), class_="sheets")


def _fill_pages(profiles: Sequence[Profile]) -> None:
    """A small sheet that would be alone on its page, before a large one, grows too."""
    waiting = None
    for profile in profiles:
        if waiting and profile.height == WHOLE_PAGE:
            waiting.fill(WHOLE_PAGE)
        waiting = None if waiting or profile.height == WHOLE_PAGE else profile


def how_sheets_are_drawn(report: Report) -> str:
    explained = tr(
        "The plan is laid straight at each angle, with the line's left side at the top. What is "
        "crossed stands as high as the conductor must stay over it. Scales hold when printed at "
        "100 %."
    )
    if report.right_of_way and any(zone.price == math.inf for zone in report.model.zones):
        explained += " " + tr(
            "Forbidden ground is drawn wider by half the right of way, so only the centre line "
            "must stay out of it."
        )
    return explained


def _side_label(name: str, y: int) -> Markup:
    return tag("text", name, x=LEFT - 14, y=y, text_anchor="end", class_="side")


def _rows_of_figures(spotting: Spotting, sheet: Sheet) -> dict[str, list[tuple[float, str]]]:
    """By the row's name: each text, and its place."""
    step = round_step(130 / sheet.units_per_metre)
    marks = np.arange(math.ceil(sheet.start / step - 1e-9), sheet.end / step + 1e-9) * step
    towers, lengths, strung = spotting.stations, spotting.hanging.lengths, ~spotting.buried
    heights = np.round([each.height for each in spotting.towers], 1)
    crossings = np.array([each.station for each in spotting.crossings])

    def placed(stations: Floats, values: Floats) -> list[tuple[float, str]]:
        shown = sheet.within(stations)
        return list(zip(sheet.x(stations[shown]).tolist(), map(brief, values[shown].tolist())))

    rows = {
        "km": placed(marks, marks / 1000),
        tr("Height (m)"): placed(towers[heights > 0], heights[heights > 0]),
        tr("Span (m)"): placed((towers[:-1] + lengths / 2)[strung], lengths[strung].round()),
    }
    if crossed := placed(crossings, np.arange(len(crossings)) + 1.0):
        rows[tr("Crossing")] = _as_ranges(crossed)
    return rows


def _as_ranges(numbers: list[tuple[float, str]]) -> list[tuple[float, str]]:
    """Neighbours that have no room apart are written as first–last."""
    groups: list[list[tuple[float, str]]] = []

    def written(group: list[tuple[float, str]]) -> tuple[float, str]:
        return (group[0][0] + group[-1][0]) / 2, "–".join(
            dict.fromkeys([group[0][1], group[-1][1]])
        )

    for number in numbers:
        groups.append([number])
        while len(groups) > 1 and _collide(written(groups[-2]), written(groups[-1])):
            groups[-2:] = [groups[-2] + groups[-1]]
    return list(map(written, groups))


def _collide(one: tuple[float, str], later: tuple[float, str]) -> bool:
    return later[0] - one[0] < _DIGIT * (len(one[1]) + len(later[1])) / 2 + 2


def _row(cells: list[tuple[float, str]], y: int) -> Iterator[Markup]:
    """A figure with no room is left to the schedule."""
    last = (-math.inf, "")
    for cell in cells:
        if not _collide(last, cell):
            last = cell
            x = min(cell[0], WIDTH - _DIGIT * len(cell[1]) / 2 - 2)
            yield tag("text", cell[1], x=x, y=y, class_="mid")


def _shows(spotting: Spotting, sheet: Sheet, style: str) -> bool:
    if style == "fault":
        return bool(sheet.within(np.array([finding.station for finding in spotting.findings])))
    if style == "cable":
        return len(sheet.cut(cable_stations(spotting))) > 0
    return style != "barred" or len(sheet.cut(spotting.profile.no_tower)) > 0


def _keys(report: Report, spotting: Spotting) -> dict[str, Markup]:
    """By the style that each explains."""
    rules, keys = spotting.rules, {}
    names = {"hot": tr("lowest conductor")}
    if wire := rules.stringing:
        names["hot"] = tr("hot conductor, {degrees} °C", degrees=brief(wire.hot))
        if wire.creep or any(case.ice for case in wire.weather):
            names["hot"] = tr("greatest sag")
        names["cold"] = tr("cold, {degrees} °C", degrees=brief(wire.cold))
    names["ground"] = tr("ground") if report.has_terrain else tr("flat ground (no DEM)")
    if rules.phase_offset:
        names["left"] = tr("ground {offset} m left", offset=brief(rules.phase_offset))
        names["right"] = tr("ground {offset} m right", offset=brief(rules.phase_offset))
    names["least"] = tr("{height} m clearance", height=brief(rules.clearance))
    names |= {"suspension": tr("suspension tower"), "strain": tr("strain tower")}
    names["cable"] = tr("cable")
    names["barred"] = tr("no-tower ground")
    if report.right_of_way:
        names["way"] = tr("right of way")
    names["fault"] = tr("broken rule")
    for style, name in names.items():
        shape = {
            "ground": "M0 3h22v7h-22z",
            "barred": "M0 3h22v7h-22z",
            "suspension": "M11 0v12",
            "strain": "M11 1v11M7 1h8",
            "fault": "M6 6a5 5 0 1 0 10 0a5 5 0 1 0 -10 0",
        }.get(style, "M0 6h22")
        sample = tag("svg", tag("path", d=shape, class_=style), viewBox="0 0 22 12")
        keys[style] = tag("span", sample, name, class_="key")
    return keys
