"""The report's map, which takes a page: the lines over the ground, with names and a grid."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ..core.common.arrays import points_along, stations_of
from ..core.common.language import quoted, tr
from ..core.common.palette import CABLE_COLOUR
from ..core.costs.turns import deflections_of
from .contents import Place, Report
from .legend import Legend
from .lines import Line
from .map_ground import ground
from .markup import Markup, note, svg_points, swatch, tag
from .numbers import brief, round_step, ungrouped
from .view import ABOVE, BELOW, LEFT, RIGHT, Labels, View

_MOST_NAMED, _MOST_NESTED = 12, 5  # lines
_MOST_TOWNS, _MOST_TRIED = 60, 400
_STEPS = np.array([[0, 0], [-1, 0], [0, 1]])  # in place, up and right
_SAME_PLACE = 30


def route_map(report: Report, legend: Legend) -> Markup:
    view, lines = View(report.lines), report.lines
    (height, width), labels = view.size.tolist(), Labels(view, lines)
    drawn, codes = ground(report.model, legend, view)
    faults = [*_faults(report, view)]
    drawn += [*_grid(report, view, labels), *_lines(report, view), *faults]
    drawn += [*_scale_bar(report, view, labels), _north(report, view, labels)]
    drawn += _places(report.places or _ends(lines, view), view, labels)
    drawn += [*_names(report, view, labels), *_kilometre_marks(report, view, labels)]
    drawn += [
        *_towns(report, view, labels),
        tag("rect", width=width, height=height, class_="frame"),
    ]
    keys = [swatch(line.colour, line.label) for line in lines if len(lines) <= _MOST_NAMED]
    if any(line.route.angle_points and line.route.method != "SPP" for line in lines):
        keys.append(swatch("#fff", tr("angle tower"), "dot"))
    if any(line.route.cable_km for line in lines):
        keys.append(
            swatch("repeating-linear-gradient(90deg,#101820 0 4px,#fff 4px 7px)", tr("cable"))
        )
        keys.append(swatch(CABLE_COLOUR, tr("transition"), "dot"))
    if faults:
        keys.append(swatch("none", tr("broken rule"), "dot fault"))
    said = [tr("The grid is in {crs}.", crs=report.frame.crs)]
    if legend.undrawn:
        said.append(tr("Not drawn: {names}.", names=quoted(legend.undrawn)))
    drawing = tag("svg", *drawn, viewBox=f"0 0 {width} {height}", role="img", aria_label=tr("Map"))
    notes = tag("div", " ".join(said), class_="note"), *map(note, report.credits)
    caption = tag("figcaption", *keys, *legend.keys(codes), *notes)
    return tag("figure", drawing, caption, class_="map wide" if view.is_wide else "map")


def _grid(report: Report, view: View, labels: Labels) -> Iterator[Markup]:
    """Eastings stand along the top, and northings down the left."""
    height, width = view.size.tolist()
    (west, north), (east, south) = report.frame.to_map(view.cells_at(np.array([(0, 0), view.size])))
    step = round_step((east - west) * 260 / width)
    for first, last, is_easting in ((west, east, True), (north, south, False)):
        low, high = sorted((first, last))
        for value in np.arange(math.ceil(low / step), high / step) * step:
            at = (value - first) / (last - first) * (width if is_easting else height)
            path = f"M{at:.1f} 0V{height}" if is_easting else f"M0 {at:.1f}H{width}"
            yield tag("path", d=path, class_="grid")
            if 40 < at < (width if is_easting else height) - 60:
                place, side = ((-4, at), BELOW) if is_easting else ((at, -6), RIGHT)
                text = ungrouped(value, int(step < 1))
                yield from labels.beside(np.array(place), text, 12, [side], class_="halo mid side")


def _lines(report: Report, view: View) -> Iterator[Markup]:
    """A few lines of one kind narrow from first to last, so that each shows where they overlap."""
    lines = report.lines
    widths = [3.6 if line.route.method == "Alignment" else 1.9 for line in lines]
    if len(lines) <= _MOST_NESTED and (report.is_choice or len(lines) == 1):
        widths = np.linspace(2 + 1.6 * len(lines), 2.6, len(lines)).tolist()
    shapes = [view.of(line.drawn).T[::-1] for line in lines]
    points = [svg_points(xs, ys) for xs, ys in shapes]
    for own, width in zip(points, widths):
        yield tag("polyline", points=own, stroke="#fff", stroke_width=width + 3)
    for line, own, width in zip(lines, points, widths):
        yield tag("polyline", points=own, stroke=line.colour, stroke_width=width)
        for cable in (each for each in line.route.parts if each.cable_km):
            gaps = svg_points(*view.of(cable.vertices).T[::-1])
            yield tag("polyline", points=gaps, stroke_width=width + 1, class_="gaps")
    for (_, route, colour, _), (xs, ys) in zip(lines, shapes):
        if route.method != "SPP" and not (route.method == "AQSPP" and report.spottings):
            bends = report.model.towers.is_angle_point(deflections_of(route.vertices))
            buried = route.buried
            for at in np.flatnonzero(bends & ~(buried[:-1] | buried[1:])) + 1:
                yield tag("circle", cx=xs[at], cy=ys[at], r=3, fill="#fff", stroke=colour)
            for at in np.flatnonzero(np.diff(buried)) + 1:
                yield tag("circle", cx=xs[at], cy=ys[at], r=5, fill=CABLE_COLOUR, stroke="#fff")


def _names(report: Report, view: View, labels: Labels) -> Iterator[Markup]:
    """Each option's, where it is furthest from the others, so that a grey print can be read."""
    if not report.is_choice or len(report.lines) > _MOST_NAMED:
        return
    places = [view.along(line, 15) for line in report.lines]
    for at, line in enumerate(report.lines):
        others = np.concatenate(places[:at] + places[at + 1 :])
        gaps = np.linalg.norm(places[at][:, None] - others, axis=2)
        spots = []
        for index in np.argsort(-gaps.min(axis=1)):
            toward = others[gaps[index].argmin()] - places[at][index]
            spots.append((places[at][index], RIGHT if toward[1] < 0 else LEFT))
            spots.append((places[at][index], BELOW if toward[0] < 0 else ABOVE))
        yield from labels.at_one_of(
            spots, line.label, 16, fill=line.colour, class_="halo mid option"
        )


def _kilometre_marks(report: Report, view: View, labels: Labels) -> Iterator[Markup]:
    """They lead from the map to the sheets and the schedules."""
    if len(report.spottings) > _MOST_NESTED:
        return
    cell_size, colours = report.model.cell_size, {line.label: line.colour for line in report.lines}
    step = round_step(280 / view.scale * cell_size) / cell_size
    for label, spotting in report.spottings:
        for station in np.arange(step, stations_of(spotting.points)[-1] - step / 2, step):
            around = points_along(spotting.points, station + np.array([-1, 0, 1]) / view.scale)
            before, here, after = view.of(around)
            (down, across), (y, x) = (after - before) * 4, here
            sides = [RIGHT, LEFT] if abs(down) > abs(across) else [BELOW, ABOVE]
            text, colour = f"km {brief(station * cell_size / 1000)}", colours[label]
            if shown := labels.beside(here, text, 12, sides, fill=colour, class_="halo mid"):
                tick = f"M{x - down:.1f} {y + across:.1f}l{2 * down:.1f} {-2 * across:.1f}"
                yield from [tag("path", d=tick, stroke=colour, stroke_width=2), *shown]


def _towns(report: Report, view: View, labels: Labels) -> Iterator[Markup]:
    places, count = view.of(np.array([town.point for town in report.towns]).reshape(-1, 2)), 0
    inside = ((places > 10) & (places < view.size - 10)).all(axis=1)
    for at in np.flatnonzero(inside)[:_MOST_TRIED]:
        name, sides = report.towns[at].label, [ABOVE, BELOW, RIGHT, LEFT]
        if shown := labels.beside(places[at], name, 14, sides, class_="halo mid town"):
            yield from [tag("circle", cx=places[at, 1], cy=places[at, 0], r=2.5), *shown]
            if (count := count + 1) == _MOST_TOWNS:
                return


def _faults(report: Report, view: View) -> Iterator[Markup]:
    for _, spotting in report.spottings:
        stations = np.array([finding.station for finding in spotting.findings])
        for y, x in np.unique(view.of(spotting.profile.points_at(stations)).round(), axis=0):
            yield tag("circle", cx=x, cy=y, r=7, class_="fault")


def _ends(lines: Sequence[Line], view: View) -> list[Place]:
    """A start and an end if the lines share them, and else each line's own."""
    ends = np.array([line.drawn[[0, -1]] for line in lines])
    if np.abs(ends - ends[-1]).max() * view.scale < _SAME_PLACE:
        return [Place(tr("Start"), ends[-1, 0]), Place(tr("End"), ends[-1, 1])]
    return [
        Place(label, point)
        for line, pair in zip(lines[:_MOST_NAMED], ends)
        for label, point in zip(
            [tr("{line}: start", line=line.label), tr("{line}: end", line=line.label)], pair
        )
    ]


def _places(places: Sequence[Place], view: View, labels: Labels) -> Iterator[Markup]:
    """The two ends come first."""
    for y, x in view.of(np.array([place.point for place in places])):
        yield tag("rect", x=x - 5, y=y - 5, width=10, height=10, class_="end")
    for label, point in [places[0], places[-1], *places[1:-1]]:
        place = view.of(point)
        sides = [ABOVE, BELOW][:: 1 if place[0] <= view.size[0] / 2 else -1]
        yield from labels.beside(place, label, 17, [*sides, RIGHT, LEFT], class_="halo mid place")


def _scale_bar(report: Report, view: View, labels: Labels) -> list[Markup]:
    height, units_per_metre = int(view.size[0]), view.scale / report.model.cell_size
    metres = round_step(240 / units_per_metre)
    label = f"{brief(metres / 1000)} km" if metres >= 1000 else f"{brief(metres)} m"
    labels.reserve(np.array([height - 22, 14]), np.array([14, metres * units_per_metre]))
    bar = f"M14 {height - 19}v7h{metres * units_per_metre:.1f}v-7"
    return [
        tag("path", d=bar, class_="rule scale"),
        tag("text", label, x=19, y=height - 18, class_="halo"),
    ]


def _north(report: Report, view: View, labels: Labels) -> Markup:
    """True north at the map's centre, or the grid's where that is unknown."""
    _, *moved = latitudes = report.frame.to_degrees(view.centre + _STEPS)[:, 1]
    up, right = np.nan_to_num(moved - latitudes[0])
    turn = math.degrees(math.atan2(right, up))
    arrow = tag("path", d="M0 -14l8 30l-8 -7l-8 7z", fill="#101820", stroke="#fff")
    letter = tag("text", "N", y=-19, text_anchor="middle", class_="halo")
    labels.reserve(np.array([35, view.size[1] - 30]), np.array([28, 14]))
    place = f"translate({view.size[1] - 30} 42) rotate({turn:.1f})"
    return tag("g", arrow, letter, transform=place, class_="north")
