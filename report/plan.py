"""A sheet's plan: the ground to both sides of the line, laid straight under its profile."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..core.common.arrays import Floats, Ints, Mask, cells_of, stations_of
from ..core.common.language import figure, tr
from ..core.spotting import Spotting
from .contents import Report
from .legend import Legend, codes_in, hatched
from .markup import Markup, svg_points, tag
from .picture import image
from .sheet import LEFT, WIDTH, Sheet, cable_stations

PLAN_HEIGHT = 110
_PIXEL = 2  # units


class Plan:
    def __init__(self, report: Report, legend: Legend, spotting: Spotting) -> None:
        self._report, self._legend, self._spotting = report, legend, spotting
        self._cell_size, corners = report.model.cell_size, spotting.line.vertices
        self._bends, steps = stations_of(corners) * self._cell_size, np.diff(corners, axis=0)
        self._tails, self._ahead = corners[:-1], steps / np.hypot(*steps.T)[:, None]
        self._right = self._ahead[:, ::-1] * [1, -1]

    def drawn(self, sheet: Sheet) -> tuple[list[Markup], list[int]]:
        """From 0 down to `PLAN_HEIGHT`; and the legend's classes that it shows."""
        ground, codes = self._ground(sheet)
        parts, middle = [ground], PLAN_HEIGHT / 2
        first, last = self._legs_at(np.array([sheet.start, sheet.end])).tolist()
        for leg in range(first, last + 1):
            parts += self._crossed_lines(sheet, leg, codes)
        if half := self._report.right_of_way / 2 * sheet.units_per_metre:
            edges = "".join(f"M{LEFT} {middle + y:.1f}H{sheet.right:.1f}" for y in (-half, half))
            parts += [tag("path", d=edges, class_="way")] if half < middle else []
        parts.append(tag("path", d=f"M{LEFT} {middle}H{sheet.right:.1f}", class_="centre"))
        for left, right in sheet.x(sheet.cut(cable_stations(self._spotting))).tolist():
            parts.append(tag("path", d=f"M{left:.1f} {middle}H{right:.1f}", class_="cable"))
        parts += self._towers(sheet)
        frame = tag("rect", x=LEFT, width=sheet.right - LEFT, height=PLAN_HEIGHT, class_="frame")
        return [*parts, frame], codes

    def _legs_at(self, stations: Floats) -> Ints:
        return np.searchsorted(self._bends[1:-1], stations)

    def _ground(self, sheet: Sheet) -> tuple[Markup, list[int]]:
        width = sheet.right - LEFT
        along, aside = (max(round(size / _PIXEL), 1) for size in (width, PLAN_HEIGHT))
        stations = sheet.start + (np.arange(along) + 0.5) / along * (sheet.end - sheet.start)
        offsets = ((np.arange(aside) + 0.5) / aside - 0.5) * PLAN_HEIGHT / sheet.units_per_metre
        leg = self._legs_at(stations)
        gone = (stations - self._bends[leg]) / self._cell_size
        rows, columns = (
            cells_of(tail + ahead * gone + right * (offsets / self._cell_size)[:, None])
            for tail, ahead, right in zip(
                self._tails[leg].T, self._ahead[leg].T, self._right[leg].T
            )
        )
        classes = hatched(*self._legend.classes_at(rows, columns))
        place = {"x": LEFT, "width": width, "height": PLAN_HEIGHT}
        return image(classes, self._legend.colours, **place), codes_in(classes)

    def _crossed_lines(self, sheet: Sheet, leg: int, codes: list[int]) -> list[Markup]:
        """Those beside one leg, cut off at its ends. Adds their classes to `codes`."""
        crossings, paths = self._report.model.crossings, []
        left, right = sheet.x(self._bends[leg : leg + 2].clip(sheet.start, sheet.end)).tolist()
        axes = np.array([self._ahead[leg], self._right[leg]]).T
        axes *= self._cell_size * sheet.units_per_metre
        origin = np.array([sheet.x(self._bends)[leg] - left, PLAN_HEIGHT / 2])
        shift = origin - self._tails[leg] @ axes
        for lines in crossings.lines:
            xs, ys = (
                lines.segments[:, 0::2] * down + lines.segments[:, 1::2] * across + by
                for (down, across), by in zip(axes.T, shift)
            )
            near = _overlap(xs, right - left) & _overlap(ys, PLAN_HEIGHT)
            if near.any():
                pairs = svg_points(xs[near].ravel(), ys[near].ravel()).split()
                strokes = "".join(map("M{} {}".format, pairs[::2], pairs[1::2]))
                colour = self._legend.colour_of(lines.name)
                paths.append(tag("path", d=strokes, stroke=colour, class_="crossed"))
                codes.append(self._legend.code_of(lines.name))
        window = {"x": left, "width": right - left, "height": PLAN_HEIGHT}
        return [tag("svg", *paths, **window)] if paths else []

    def _towers(self, sheet: Sheet) -> Iterator[Markup]:
        spotting, middle, free_from = self._spotting, PLAN_HEIGHT / 2, [0.0, 0.0]
        xs = sheet.x(spotting.stations)
        for at in sheet.within(spotting.stations):
            tower, x = spotting.towers[at], xs[at]
            if tower.angle >= 0.05:
                before, after = np.diff(spotting.points[at - 1 : at + 2], axis=0)
                to_left = bool(before[0] * after[1] > before[1] * after[0])
                angle = figure(tower.angle, 1)
                label = (
                    tr("{angle}° left", angle=angle)
                    if to_left
                    else tr("{angle}° right", angle=angle)
                )
                yield tag("path", d=f"M{x:.1f} 18V{PLAN_HEIGHT - 18}", class_="bend")
                centre, row = min(max(x, LEFT + 36), WIDTH - 48), int(x < free_from[0])
                if x >= free_from[row]:
                    free_from[row] = centre + 80
                    y = (14, PLAN_HEIGHT - 6)[row]
                    yield tag("text", label, x=centre, y=y, class_="halo mid")
            if tower.height:  # or else it is a point of a cable
                style = "strain" if tower.strain_reason else "suspension"
                yield tag("rect", x=x - 3, y=middle - 3, width=6, height=6, class_=style)


def _overlap(ends: Floats, size: float) -> Mask:
    one, other = ends.T
    return np.asarray((np.maximum(one, other) >= 0) & (np.minimum(one, other) <= size))
