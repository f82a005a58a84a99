"""A sheet's profile: the ground, what stands on it, the towers and the conductor."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ..core.common.arrays import Floats
from ..core.common.language import figure
from ..core.spotting import Spotting
from .legend import Legend
from .markup import Markup, svg_points, tag
from .numbers import round_step
from .sheet import (
    HALF_PAGE,
    LEFT,
    UNITS_PER_METRE,
    WHOLE_PAGE,
    WIDTH,
    Sheet,
    cable_stations,
    overhead_stations,
    round_scale,
)

_ABOVE, _BELOW = 22, 12  # room for the towers' numbers, and under the lowest ground
_LETTER = 5.5  # about the width of one
_COARSEST = 5000  # the vertical scale beyond which a sheet rather grows
_MOST_STRETCH = 10
_CABLE_DEPTH = 5  # as it is drawn, and not to scale
_GROUND_STEP, _WIRE_STEP = 3, 6  # between the points of a curve


class Profile:
    """Drawn from 0 down to `height`."""

    def __init__(self, spotting: Spotting, sheet: Sheet, legend: Legend) -> None:
        self._spotting, self._sheet, self._legend = spotting, sheet, legend
        towers, width = spotting.stations[sheet.within(spotting.stations)], sheet.right - LEFT
        self._stations, self._wire_stations = (
            np.union1d(np.linspace(sheet.start, sheet.end, int(width / step) + 2), towers)
            for step in (_GROUND_STEP, _WIRE_STEP)
        )
        self._tracks = self._tracks_at(self._stations)
        self._overhead = sheet.cut(overhead_stations(spotting)).tolist()
        self._crossed = [
            (crossed, stretches)
            for crossed in spotting.profile.crossed
            for start, end in self._overhead
            if len(stretches := sheet._replace(start=start, end=end).cut(crossed.stretches))
        ]
        self._hot = spotting.conductor_at(self._wire_stations)
        self._cold = spotting.conductor_at(self._wire_stations, cold=True)
        tops = [self._cold.max(), self._hot.max(), self._tracks.max() + spotting.rules.clearance]
        tops += [self._tracks_at(at.ravel()).max() + c.clearance for c, at in self._crossed]
        self._low = float(min(self._tracks.min(), self._hot.min()))
        self._rise = (max(tops) - self._low) * UNITS_PER_METRE
        self.fill(HALF_PAGE)
        if self.scale > _COARSEST:
            self.fill(WHOLE_PAGE)

    def fill(self, height: int) -> None:
        self.height, room = height, height - _ABOVE - _BELOW
        self.scale = round_scale(max(self._rise / room, self._sheet.scale / _MOST_STRETCH))

    @property
    def codes(self) -> list[int]:
        """The legend's classes that it shows."""
        names = [crossed.name for crossed, _ in self._crossed]
        return list(map(self._legend.code_of, names))

    def _tracks_at(self, stations: Floats) -> Floats:
        profile = self._spotting.profile
        return np.array([np.interp(stations, profile.stations, each) for each in profile.tracks])

    def _y(self, heights: Floats) -> Floats:
        return self.height - _BELOW - (heights - self._low) * UNITS_PER_METRE / self.scale

    def _curve(self, stations: Floats, heights: Floats, style: str) -> Markup:
        points = svg_points(self._sheet.x(stations), self._y(heights))
        return tag("polyline", points=points, class_=style)

    def _curves(
        self, stretches: list[list[float]], stations: Floats, heights: Floats, style: str
    ) -> Iterator[Markup]:
        for start, end in stretches:
            own = (stations > start - 0.01) & (stations < end + 0.01)
            yield self._curve(stations[own], heights[own], style)

    def drawn(self) -> Iterator[Markup]:
        sheet, spotting, (ground, *sides) = self._sheet, self._spotting, self._tracks
        outline = svg_points(sheet.x(self._stations), self._y(ground))
        corners = f" {sheet.right:.1f},{self.height} {LEFT},{self.height}"
        yield tag("polygon", points=outline + corners, class_="ground")
        for left, right in sheet.x(sheet.cut(spotting.profile.no_tower)).tolist():
            bar = {"x": left, "y": self.height - 7, "width": right - left, "height": 7}
            yield tag("rect", class_="barred", **bar)
        yield from self._height_lines()
        yield tag("rect", x=LEFT, width=sheet.right - LEFT, height=self.height, class_="frame")
        yield from self._objects()
        for heights, style in zip(sides, ("left", "right")):
            yield self._curve(self._stations, heights, style)
        least = self._tracks.max(axis=0) + spotting.rules.clearance
        yield from self._curves(self._overhead, self._stations, least, "least")
        if spotting.rules.stringing:
            yield from self._curves(self._overhead, self._wire_stations, self._cold, "cold")
        yield from self._curves(self._overhead, self._wire_stations, self._hot, "hot")
        under = ground - _CABLE_DEPTH * self.scale / UNITS_PER_METRE
        cables = sheet.cut(cable_stations(spotting)).tolist()
        yield from self._curves(cables, self._stations, under, "cable")
        faults = np.array([finding.station for finding in spotting.findings])
        faults = faults[sheet.within(faults)]
        for x, y in zip(sheet.x(faults), self._y(spotting.conductor_at(faults))):
            yield tag("circle", cx=x, cy=y, r=7, class_="fault")
        yield from self._towers()

    def _height_lines(self) -> Iterator[Markup]:
        metres_per_unit = self.scale / UNITS_PER_METRE
        step = round_step(90 * metres_per_unit)
        high = self._low + (self.height - _BELOW - 8) * metres_per_unit
        heights = np.arange(math.ceil(self._low / step), math.floor(high / step) + 1) * step
        for height, y in zip(heights.tolist(), self._y(heights).tolist()):
            yield tag("path", d=f"M{LEFT} {y:.1f}H{self._sheet.right:.1f}", class_="grid")
            label = figure(height, int(step < 1)) + " m"
            yield tag("text", label, x=LEFT - 6, y=y + 4, text_anchor="end")

    def _objects(self) -> Iterator[Markup]:
        """Each stands as high as the conductor must stay above the ground there."""
        known = self._stations
        for crossed, stretches in self._crossed:
            outlines = []
            for start, end in stretches.tolist():
                between = known[np.searchsorted(known, start) : np.searchsorted(known, end)]
                stations = np.concatenate([[start], between, [end]])
                ground = np.interp(stations, known, self._tracks[crossed.track])
                xs = self._sheet.x(np.concatenate([stations, stations[::-1]]))
                ys = self._y(np.concatenate([ground + crossed.clearance, ground[::-1]]))
                outlines.append(f"M{svg_points(xs, ys)}z")
            colour = self._legend.colour_of(crossed.name)
            yield tag("path", d="".join(outlines), fill=colour, stroke=colour, class_="object")

    def _towers(self) -> Iterator[Markup]:
        towers = [self._spotting.towers[at] for at in self._sheet.within(self._spotting.stations)]
        towers = [tower for tower in towers if tower.height]  # and not the points of a cable
        stations, grounds, heights = (
            np.array([(tower.station, tower.ground, tower.height) for tower in towers])
            .reshape(-1, 3)
            .T
        )
        places = self._sheet.x(stations), self._y(grounds), self._y(grounds + heights)
        for tower, (x, foot, top) in zip(towers, np.column_stack(places).tolist()):
            style = "strain" if tower.strain_reason else "suspension"
            yield tag("path", d=f"M{x:.1f} {foot:.1f}V{top:.1f}", class_=style)
            if tower.strain_reason:  # so that it shows in black and white
                yield tag("path", d=f"M{x - 4:.1f} {top:.1f}h8", class_=style)
            label = self._spotting.labels[tower.number]
            overhang = max(len(label) - 3, 0) * _LETTER / 2  # a long name stays inside the frame
            middle = min(max(x, LEFT + overhang), self._sheet.right - overhang, WIDTH - 12)
            yield tag("text", label, x=middle, y=top - 6, class_="halo mid")
