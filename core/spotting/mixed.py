"""One `Spotting` for a line with cable, joined from its stretches.

The cable's bends, and an end of the line that it reaches, stand among the towers as points of the
kind `CABLE_POINT`. A span is cable if either end is one. The tower beside one is at a transition.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Union

import numpy as np

from ..common.arrays import Floats, Ints, stations_of
from ..common.errors import RulesError
from ..common.language import tr
from ..costs.charges import CABLE
from ..costs.land import bars_tower, trespasses
from ..costs.mixed import price_mixed, stretches_of
from ..costs.model import CostModel
from ..costs.turns import deflections_of
from .assessment import assess, corners_of, height_costs_of
from .estimate import estimate_of
from .findings import ANGLE_ROOM, LENGTH_ROOM
from .hanging import Hanging
from .profile import Profile, ground_at, profile_of
from .records import CABLE_POINT, Crossing, Finding, Span, Spotting, Tower, buried_spans
from .rules import SpanRules
from .sag import Sag

Stretch = Union[Spotting, Floats]  # overhead line, or a cable's points from end to end


def overhead_runs(kinds: Ints) -> list[slice]:
    """The towers of each overhead stretch."""
    buried = buried_spans(kinds)
    return [own for own in stretches_of(buried) if not buried[own.start]]


def assess_mixed(
    model: CostModel,
    points: Floats,
    heights: Floats,
    kinds: Ints,
    rules: SpanRules,
    numbers: Sequence[int] = (),
) -> Spotting:
    """As `assess`, where some `kinds` may be `CABLE_POINT`."""
    buried = buried_spans(kinds)
    if not buried.any():
        return assess(model, points, heights, kinds, rules, numbers)
    require_cable(model)
    beside = np.pad(buried, 1, constant_values=True)
    for index in np.flatnonzero(beside[:-1] & beside[1:] & (kinds != CABLE_POINT)).tolist():
        raise RulesError(
            tr(
                "Tower {tower} carries no span, since only cable meets it. Give it the type "
                "“cable”, or add a tower beside it.",
                tower=numbers[index] if numbers else index + 1,
            )
        )
    stretches: list[Stretch] = [
        points[own]
        if buried[own.start]
        else assess(model, points[own], heights[own], kinds[own], rules)
        for own in stretches_of(buried)
    ]
    return joined(model, stretches, rules, numbers)


def require_cable(model: CostModel) -> None:
    if model.cable is None:
        raise RulesError(
            tr("It has cable, and the study has no price for that. Give CABLE_COST, or its STUDY.")
        )


def joined(
    model: CostModel, stretches: Sequence[Stretch], rules: SpanRules, numbers: Sequence[int] = ()
) -> Spotting:
    """Overhead line and cable take turns, and each begins where the one before it ends."""
    own_points = [
        _points_of(each, 0 < at < len(stretches) - 1) for at, each in enumerate(stretches)
    ]
    points = np.concatenate([own_points[0], *(each[1:] for each in own_points[1:])])
    numbers, firsts = (
        numbers or range(1, len(points) + 1),
        np.cumsum([len(p) - 1 for p in own_points]),
    )
    profile = profile_of(model, points, rules.phase_offset)
    line = _Line(model, points, numbers)
    for stretch, own, last in zip(stretches, own_points, firsts.tolist()):
        place = slice(last + 1 - len(own), last + 1)
        if isinstance(stretch, Spotting):
            line.add_overhead(stretch, place)
        else:
            line.add_cable(place)
    corners = [corners_of(own) for own in own_points]
    buried = np.repeat(
        [not isinstance(s, Spotting) for s in stretches], [len(c) - 1 for c in corners]
    )
    vertices = np.concatenate([corners[0], *(each[1:] for each in corners[1:])])
    route, is_tower = price_mixed(model, vertices, buried, "Alignment"), line.kinds != CABLE_POINT
    heights = np.array([tower.height for tower in line.towers])
    height_costs = height_costs_of(heights[is_tower], rules)
    estimate = estimate_of(
        model, route, points[is_tower], line.kinds[is_tower], height_costs, rules
    )
    overhead = tuple(each for each in stretches if isinstance(each, Spotting))
    return Spotting(
        profile=profile,
        hanging=_MixedHanging(line, heights, overhead, profile),
        rules=rules,
        tower_types=model.towers,
        line=route,
        towers=tuple(line.towers),
        kinds=line.kinds,
        spans=tuple(line.spans),
        crossings=tuple(line.crossings),
        estimate=None if isinstance(estimate, str) else estimate,
        no_estimate=estimate if isinstance(estimate, str) else "",
        findings=tuple(sorted(line.findings, key=lambda finding: finding.station)),
        parts=overhead,
    )


def _points_of(stretch: Stretch, is_between_towers: bool) -> Floats:
    if isinstance(stretch, Spotting):
        return stretch.points
    is_unmarked = is_between_towers and len(stretch) == 2
    return np.insert(stretch, 1, stretch.mean(axis=0), axis=0) if is_unmarked else stretch


class _Line:
    """Gathers the stretches' records, with the whole line's stations and numbers."""

    def __init__(self, model: CostModel, points: Floats, numbers: Sequence[int]) -> None:
        self._model, self._points, self._numbers = model, points, numbers
        self.stations, self.ground = stations_of(points) * model.cell_size, ground_at(model, points)
        self.kinds = np.full(len(points), CABLE_POINT, np.int64)
        places = zip(numbers, self.stations.tolist(), self.ground.tolist())
        self.towers = [
            Tower(*place, 0.0, CABLE, angle, False, 0.0, 0.0, 0.0, "")
            for place, angle in zip(places, np.pad(deflections_of(points), 1).tolist())
        ]
        self.spans, self.crossings, self.findings = list[Span](), list[Crossing](), list[Finding]()

    def add_overhead(self, own: Spotting, place: slice) -> None:
        start, self.kinds[place] = float(self.stations[place.start]), own.kinds
        number = dict(zip(own.labels, self._numbers[place]))
        self.towers[place] = [
            tower._replace(number=number[tower.number], station=station)
            for tower, station in zip(own.towers, self.stations[place].tolist())
        ]
        self.spans += own.spans
        self.crossings += [
            each._replace(station=start + each.station, span=number[each.span])
            for each in own.crossings
        ]
        self.findings += [
            each._replace(station=start + each.station, tower=number[each.tower])
            for each in own.findings
        ]

    def add_cable(self, place: slice) -> None:
        points, stations, numbers = self._points[place], self.stations[place], self._numbers[place]
        lengths, buried = np.diff(stations).tolist(), self._model.underground.model
        self.spans += [Span(length, *[math.nan] * (len(Span._fields) - 1)) for length in lengths]
        crossings = self._model.crossings  # cable has the same lines, at its own prices
        for leg, share, owner, angle in zip(*(a.tolist() for a in crossings.along(points))):
            lines, station = (
                crossings.lines[owner],
                float(stations[leg] + share * lengths[leg]),
            )
            self.crossings.append(
                Crossing(
                    station, lines.name, angle, lines.min_angle, math.nan, math.nan, numbers[leg]
                )
            )
            if angle < lines.min_angle - ANGLE_ROOM:
                self.findings.append(
                    Finding(
                        "crossing_angle", numbers[leg], angle, lines.min_angle, station, lines.name
                    )
                )
        for leg, length, middle, names in trespasses(buried, points[:-1], points[1:]):
            if length > LENGTH_ROOM:
                station = float(stations[leg] + middle * lengths[leg])
                self.findings.append(
                    Finding("forbidden", numbers[leg], length, 0.0, station, ", ".join(names))
                )
        self.findings += self._of_ends(place)

    def _of_ends(self, place: slice) -> Iterator[Finding]:
        """Of one cable: the length between them, and the ground under its transitions."""
        ends, shortest = [place.start, place.stop - 1], self._model.underground.shortest
        start, end = self.stations[ends].tolist()
        if end - start < shortest - LENGTH_ROOM:
            yield Finding(
                "min_cable", self._numbers[ends[0]], end - start, shortest, (start + end) / 2
            )
        for at, is_barred in zip(ends, bars_tower(self._model, self._points[ends])):
            if is_barred and 0 < at < len(self._points) - 1:
                yield Finding("no_tower", self._numbers[at], 1.0, 0.0, float(self.stations[at]))


class _MixedHanging(Hanging):
    """A cable's spans have no sag, and their conductor lies on the ground."""

    def __init__(
        self, line: _Line, heights: Floats, overhead: Sequence[Spotting], profile: Profile
    ) -> None:
        self.stations, self.tops, self.lengths = (
            line.stations,
            line.ground + heights,
            np.diff(line.stations),
        )
        self._parts, self._profile = [each.hanging for each in overhead], profile
        self._buried, self.is_strain = buried_spans(line.kinds), np.ones(len(heights), np.bool_)
        sag = np.full((len(Sag._fields), len(self.lengths)), np.nan)
        for part, own in zip(self._parts, overhead_runs(line.kinds)):
            self.is_strain[own], sag[:, own.start : own.stop - 1] = part.is_strain, part.sag
        self.run, self.sag = np.cumsum(self.is_strain[:-1]) - 1, Sag._make(sag)
        self.ruling_spans, self.hot, self.cold = self.sag[:3]

    def conductor_at(self, stations: Floats, cold: bool = False) -> Floats:
        """At a transition, that of the overhead line."""
        heights = np.interp(stations, self._profile.stations, self._profile.ground)
        starts = self.stations[:-1][~self._buried & np.append(True, self._buried[:-1])]
        for part, start in zip(self._parts, starts):
            along = stations - start
            own = (along > -1e-6) & (along < part.stations[-1] + 1e-6)
            heights[own] = part.conductor_at(along[own], cold)
        return heights
