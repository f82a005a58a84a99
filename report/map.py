"""The report's map: relief and constraints as a picture, with the lines drawn over it."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ..core.common.arrays import Floats, cells_of, expand, on_grid, points_along, stations_of
from ..core.common.language import tr
from ..core.costs.turns import deflections_of
from .contents import Place, Report
from .legend import BLANK, Classes, Legend, codes_in, hatched
from .lines import Line
from .markup import Markup, note, svg_points, swatch, tag
from .numbers import brief
from .picture import LEVEL, image, relief

_WIDE, _TALL = (540, 900), (860, 440)  # height and width, in fifths of a printed millimetre
_SHARPNESS = 1.5  # pixels of the picture to each of those
_MOST_NAMED, _MOST_NESTED = 12, 5  # lines
_STEPS = np.array([[0, 0], [-1, 0], [0, 1]])  # in place, up and right
_SAME_PLACE = 30
_LETTER = 9  # the width of one in a label


def is_tall(lines: Sequence[Line]) -> bool:
    down, across = np.ptp(np.concatenate([line.drawn for line in lines]), axis=0)
    return bool(down > 1.4 * across)


def round_step(at_most: float) -> float:
    """The largest of 1, 2 and 5 times a power of ten that fits."""
    power = 10.0 ** math.floor(math.log10(at_most))
    return max(power * digit for digit in (1, 2, 5) if power * digit <= at_most * (1 + 1e-9))


class _View:
    """Places on the map are (down, across), like the grid's."""

    def __init__(self, lines: Sequence[Line], upright: bool) -> None:
        points = np.concatenate([line.drawn for line in lines])
        self.size = np.array(_TALL if upright else _WIDE)
        self.centre = (points.min(axis=0) + points.max(axis=0)) / 2
        self.scale = float(((self.size - 120) / (np.ptp(points, axis=0) + 2)).min())

    def of(self, cells: Floats) -> Floats:
        return np.asarray((cells - self.centre) * self.scale + self.size / 2)

    def under_pixels(self, axis: int) -> Floats:
        middles = (np.arange(round(self.size[axis] * _SHARPNESS)) + 0.5) / _SHARPNESS
        return np.asarray(self.centre[axis] + (middles - self.size[axis] / 2) / self.scale)


def route_map(report: Report, legend: Legend, upright: bool) -> Markup:
    view, lines = _View(report.lines, upright), report.lines
    height, width = view.size.tolist()
    ground, codes = _ground(report, legend, view)
    drawn = [ground, *_lines(report, view)]
    drawn += _kilometre_marks(report, view)
    faults = [*_faults(report, view)]
    drawn += [*faults, *_places(report.places or _ends(lines, view), view)]
    drawn += [*_scale_bar(view.scale / report.model.cell_size, height), _north(report, view)]
    drawn.append(tag("rect", width=width, height=height, class_="frame"))
    keys = [swatch(line.colour, line.label) for line in lines if len(lines) <= _MOST_NAMED]
    if any(line.route.angle_points and line.route.method != "SPP" for line in lines):
        keys.append(swatch("#fff", tr("angle tower"), "dot"))
    if faults:
        keys.append(swatch("none", tr("broken rule"), "dot fault"))
    drawing = tag("svg", *drawn, viewBox=f"0 0 {width} {height}", role="img", aria_label=tr("Map"))
    caption = tag("figcaption", *keys, *legend.keys(codes), *map(note, report.credits))
    return tag("figure", drawing, caption, class_="map")


def _ground(report: Report, legend: Legend, view: _View) -> tuple[Markup, list[int]]:
    rows, columns = view.under_pixels(0), view.under_pixels(1)
    (down, each_row), (across, each_column) = (
        np.unique(cells_of(axis).clip(-1, size), return_inverse=True)
        for axis, size in zip((rows, columns), report.model.shape)
    )
    found, banned = legend.classes_at(down[:, None], across[None, :])
    classes = hatched(found[each_row][:, each_column], banned[each_row][:, each_column])
    for lines in report.model.crossings.lines:
        _draw_segments(classes, lines.segments, legend.code_of(lines.name), view)
    shades = relief(report.model, rows, columns)
    shades[classes == BLANK] = LEVEL
    picture = image(classes, shades, legend.colours, width=view.size[1], height=view.size[0])
    return picture, codes_in(classes)


def _draw_segments(classes: Classes, segments: Floats, code: int, view: _View) -> None:
    """A region's roads would be megabytes as vectors."""
    tails, heads = (view.of(ends) * _SHARPNESS for ends in (segments[:, :2], segments[:, 2:]))
    near = (np.maximum(tails, heads) >= 0) & (np.minimum(tails, heads) < classes.shape)
    tails, steps = tails[near.all(axis=1)], (heads - tails)[near.all(axis=1)]
    counts = np.abs(steps).max(axis=1).clip(0, 20 * max(classes.shape)).astype(np.int64) + 1
    segment, place = expand(counts)
    pixels = np.floor(tails[segment] + steps[segment] * (place / counts[segment])[:, None])
    for beside in ((0, 0), (0, 1), (1, 0)):
        marked = pixels.astype(np.int64) + beside
        classes[tuple(marked[on_grid(marked, (classes.shape[0], classes.shape[1]))].T)] = code


def _lines(report: Report, view: _View) -> Iterator[Markup]:
    """A few lines of one kind narrow from first to last, so that each shows where they overlap."""
    lines = report.lines
    widths = [3.2 if line.route.method == "Alignment" else 1.9 for line in lines]
    if len(lines) <= _MOST_NESTED and len({line.route.method for line in lines}) == 1:
        widths = np.linspace(1 + 1.8 * len(lines), 2.2, len(lines)).tolist()
    shapes = [view.of(line.drawn).T[::-1] for line in lines]
    points = [svg_points(xs, ys) for xs, ys in shapes]
    for own, width in zip(points, widths):
        yield tag("polyline", points=own, stroke="#fff", stroke_width=width + 2)
    for line, own, width in zip(lines, points, widths):
        yield tag("polyline", points=own, stroke=line.colour, stroke_width=width)
    for (_, route, colour, _), (xs, ys) in zip(lines, shapes):
        if route.method != "SPP" and not (route.method == "AQSPP" and report.spottings):
            bends = report.model.towers.is_angle_point(deflections_of(route.vertices))
            for at in np.flatnonzero(bends) + 1:
                yield tag("circle", cx=xs[at], cy=ys[at], r=3, fill="#fff", stroke=colour)


def _kilometre_marks(report: Report, view: _View) -> Iterator[Markup]:
    """They lead from the map to the sheets and the schedules."""
    if len(report.spottings) != 1:
        return
    points, cell_size = report.spottings[0][1].points, report.model.cell_size
    length, step = stations_of(points)[-1], round_step(260 / view.scale * cell_size) / cell_size
    for station in np.arange(step, length - step / 2, step):
        before, here, after = points_along(points, station + step * np.array([-0.1, 0, 0.1]))
        (down, across), (y, x) = after - before, view.of(here)
        label = f"km {brief(station * cell_size / 1000)}"
        if abs(down) > abs(across):
            yield tag("path", d=f"M{x:.1f} {y:.1f}h12", class_="rule")
            yield tag("text", label, x=x + 15, y=y + 4, class_="halo")
        else:
            yield tag("path", d=f"M{x:.1f} {y:.1f}v12", class_="rule")
            yield tag("text", label, x=x, y=y + 26, text_anchor="middle", class_="halo")


def _faults(report: Report, view: _View) -> Iterator[Markup]:
    for _, spotting in report.spottings:
        stations = np.array([finding.station for finding in spotting.findings])
        for y, x in np.unique(view.of(spotting.profile.points_at(stations)).round(), axis=0):
            yield tag("circle", cx=x, cy=y, r=7, class_="fault")


def _ends(lines: Sequence[Line], view: _View) -> list[Place]:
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


def _places(places: Sequence[Place], view: _View) -> Iterator[Markup]:
    """The two ends come first. A label that has no room above or below its place is left out."""
    taken: list[tuple[float, float, float]] = []
    for y, x in view.of(np.array([place.point for place in places])):
        yield tag("rect", x=x - 5, y=y - 5, width=10, height=10, class_="end")
    for label, point in [places[0], places[-1], *places[1:-1]]:
        y, x = view.of(point)
        label = label if len(label) <= 40 else label[:39] + "…"
        half = _LETTER * len(label) / 2
        x = float(np.clip(x, half + 6, view.size[1] - half - 6))
        for level in [y - 13, y + 25][:: 1 if y <= view.size[0] / 2 else -1]:
            if all(abs(level - at) > 17 or abs(x - by) > half + room for at, by, room in taken):
                taken.append((level, x, half))
                yield tag("text", label, x=x, y=level, text_anchor="middle", class_="halo place")
                break


def _scale_bar(units_per_metre: float, height: int) -> list[Markup]:
    metres = round_step(150 / units_per_metre)
    label = f"{brief(metres / 1000)} km" if metres >= 1000 else f"{brief(metres)} m"
    bar = f"M14 {height - 19}v7h{metres * units_per_metre:.1f}v-7"
    return [
        tag("path", d=bar, class_="rule scale"),
        tag("text", label, x=19, y=height - 18, class_="halo"),
    ]


def _north(report: Report, view: _View) -> Markup:
    """True north at the map's centre, or the grid's where that is unknown."""
    _, *moved = latitudes = report.frame.to_degrees(view.centre + _STEPS)[:, 1]
    up, right = np.nan_to_num(moved - latitudes[0])
    turn = math.degrees(math.atan2(right, up))
    arrow = tag("path", d="M0 -14l8 30l-8 -7l-8 7z", fill="#101820", stroke="#fff")
    letter = tag("text", "N", y=-19, text_anchor="middle", class_="halo")
    place = f"translate({view.size[1] - 30} 42) rotate({turn:.1f})"
    return tag("g", arrow, letter, transform=place, class_="north")
