"""What is handed over, placed on the map.

Points are rows of (x, y, z): x and y in the map's units, and z in metres.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ....core.common.arrays import Floats, Ints, cells_of, on_grid
from ....core.common.errors import RoutingError
from ....core.common.language import figure, tr
from ....core.costs.legs import heights_at
from ....core.costs.mixed import stretches_of
from ....core.spotting import Spotting
from ....core.spotting.profile import track_legs
from ....core.spotting.records import CABLE_POINT
from ...common.crs import Crs, label_of, misplaced
from ...sources.units import FOOT, US_FOOT
from ...study.study import Study

_APART = 0.05  # metres between points of the ground: closer ones could round to one station


class GroundPoints(NamedTuple):
    stations: Floats
    points: Floats


@dataclass(frozen=True, eq=False)
class HandedLine:
    name: str
    labels: list[str]  # each tower's, as the user knows it
    spotting: Spotting
    study: Study
    crossed: Sequence[str]  # the label of each crossing, or nothing

    @property
    def crossing_names(self) -> list[str]:
        """Each one's row, and its own label."""
        rows = (crossing.name for crossing in self.spotting.crossings)
        return [": ".join(filter(None, names)) for names in zip(rows, self.crossed)]

    @cached_property
    def feet(self) -> Floats:
        grounds = [tower.ground for tower in self.spotting.towers]
        return np.column_stack([self.study.grid.to_map(self.spotting.points), grounds])

    @cached_property
    def tops(self) -> Floats:
        return np.column_stack([self.feet[:, :2], self.spotting.hanging.tops])

    @cached_property
    def standing(self) -> Ints:
        """Which of its points are towers, and not those of a cable."""
        return np.flatnonzero(self.spotting.kinds != CABLE_POINT)

    @cached_property
    def strung(self) -> Ints:
        """Which of its spans are overhead."""
        return np.flatnonzero(~self.spotting.buried)

    @cached_property
    def cables(self) -> list[Floats]:
        """The course of each, along the ground."""
        (stations, points), buried = self.grounds()[0], self.spotting.buried
        ends = (self.spotting.stations[own] for own in stretches_of(buried) if buried[own.start])
        return [points[(stations >= own[0]) & (stations <= own[-1])] for own in ends]

    @cached_property
    def conductors(self) -> Floats:
        """Hot, by [span, phase, point], for the `strung` spans. The centre one comes first."""
        stations = self.spotting.hanging.stations_along_spans()[self.strung]
        spans = np.repeat(self.strung, stations.shape[1])
        heights = self.spotting.conductor_at(stations.ravel())
        phases = [
            np.column_stack([self.study.grid.to_map(cells), heights]).reshape(*stations.shape, 3)
            for cells in self._tracks(stations.ravel(), spans, self.spotting.rules.phase_offset)
        ]
        return np.stack(phases, axis=1)

    @cached_property
    def crossings(self) -> GroundPoints:
        stations = np.array([crossing.station for crossing in self.spotting.crossings])
        profile = self.spotting.profile
        plan = self.study.grid.to_map(profile.points_at(stations))
        heights = np.interp(stations, profile.stations, profile.ground)
        return GroundPoints(stations, np.column_stack([plan, heights]))

    def grounds(self, offset: float = 0) -> list[GroundPoints]:
        """Under the centre line, where each tower has a point; then to its left and its right."""
        profile, towers = self.spotting.profile, self.spotting.stations
        after = np.searchsorted(towers, profile.stations).clip(1, len(towers) - 1)
        gaps = np.minimum(profile.stations - towers[after - 1], towers[after] - profile.stations)
        clear = profile.stations[gaps > _APART]
        stations = np.union1d(clear[np.diff(clear, prepend=0) > _APART], towers)
        tracks = self._tracks(stations, self.spotting.hanging.span_of(stations), offset)
        centre, elevation = (
            np.interp(stations, profile.stations, profile.ground),
            self.study.model.elevation,
        )
        found = []
        for index, cells in enumerate(tracks):
            heights = heights_at(elevation, cells[:, 0], cells[:, 1]) if index else centre
            known = ~np.isnan(heights) & (
                on_grid(cells_of(cells), self.study.grid.shape) | (not index)
            )
            points = np.column_stack([self.study.grid.to_map(cells), heights])
            found.append(GroundPoints(stations[known], points[known]))
        return found

    def tower_facts(self) -> Iterator[list[tuple[str, str]]]:
        """For people to read."""
        for tower in self.spotting.towers:
            yield [
                (tr("Line"), self.name),
                (tr("Type"), tower.kind),
                (tr("Height (m)"), figure(tower.height, 1)),
                (tr("Angle (°)"), figure(tower.angle, 1)),
                (tr("Station (m)"), figure(tower.station, 1)),
            ]

    def _tracks(self, stations: Floats, spans: Ints, offset: float) -> list[Floats]:
        hanging, points = self.spotting.hanging, self.spotting.points
        shares = ((stations - hanging.stations[spans]) / hanging.lengths[spans])[:, None]
        legs = track_legs(points[:-1], points[1:], offset / self.study.grid.cell_size)
        return [tails[spans] + (heads - tails)[spans] * shares for tails, heads in legs]


@dataclass(frozen=True, eq=False)
class Handover:
    lines: Sequence[HandedLine]
    study: Study
    product: str  # and its version
    side_offset: float
    credits: Sequence[str]

    @property
    def title(self) -> str:
        return ", ".join(line.name for line in self.lines)

    @property
    def metres_per_unit(self) -> float:
        return self.study.grid.metres_per_unit

    @property
    def unit(self) -> str:
        """As LandXML names it."""
        for name, metres in (("meter", 1.0), ("foot", FOOT), ("USSurveyFoot", US_FOOT)):
            if math.isclose(self.metres_per_unit, metres, rel_tol=1e-8):
                return name
        raise RoutingError(
            tr(
                "{crs} is in neither metres nor feet, which design programs need. Set CRS to a "
                "system that is.",
                crs=label_of(self.study.grid.crs),
            )
        )

    def name_of(self, line: HandedLine, label: str) -> str:
        """A tower's name among those of all the lines."""
        return label if len(self.lines) == 1 else f"{line.name} {label}"

    def in_map_units(self, points: Floats) -> Floats:
        scaled: Floats = points / [1, 1, self.metres_per_unit]
        return scaled

    def in_degrees(self, points: Floats) -> Floats:
        """Longitude and latitude on WGS 84, and z as it was."""
        flat, grid = points.reshape(-1, 3), self.study.grid
        degrees = self.study.inputs.projector.points(flat[:, :2], grid.crs, Crs("EPSG:4326"))
        if not np.isfinite(degrees).all():
            raise misplaced(self.title)
        return np.column_stack([degrees, flat[:, 2]]).reshape(points.shape)

    def remarks(self) -> list[str]:
        caution = tr(
            "{product}. A routing study, not a design for construction.", product=self.product
        )
        return [caution, *self.credits]
