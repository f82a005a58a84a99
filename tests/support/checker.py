"""A line designer's check of a TOWERS layer, which shares no code with the plugin.

It works from the towers' coordinates, the DEM's pixels and the features' own geometry.
"""

import csv
import json
from itertools import pairwise
from math import inf, sinh, sqrt
from pathlib import Path
from typing import NamedTuple

import numpy as np
from osgeo import gdal, ogr
from scipy.ndimage import map_coordinates
from scipy.optimize import brentq

from .spans import hang

ROOM = 0.02  # metres, or degrees
# mm², kg/m, kN, GPa, 10⁻⁶/°C, mm
DRAKE, RAIL = (468.6, 1.628, 140.1, 74, 18.84, 28.14), (517.0, 1.599, 115.21, 62.7, 20.8, 29.59)
PANTHER, ZEBRA = (261.5, 0.973, 92.46, 82, 17.8, 21.0), (484.5, 1.621, 131.92, 70, 19.3, 28.6)
AL490 = (553.8, 1.853, 150.81, 70, 19.3, 30.6)
# mm of ice, Pa, °C, and N/m added
HEAVY = (12.7, 191.5, -17.8, 4.378), (0, 287.3, 15, 0)
ICE_AND_GALE = (10, 200, -5, 0), (0, 500, 5, 0)
# Largest angle, whether it holds strain, wind span, weight span
PLAIN_TYPES = {
    "Tangent": (2, False, inf, inf),
    "Strain": (45, True, inf, inf),
    "Dead-end": (180, True, inf, inf),
}


class Rules(NamedTuple):
    conductor: tuple | None = None
    min_span: float = 100
    max_span: float = 600
    clearance: float = 11
    offset: float = 0
    weight_span: float = inf
    run: float = inf
    right_of_way: float = 0
    types: dict = PLAIN_TYPES
    weather: tuple = ()
    creep: float = 0


def _types_of(preset):
    figures = json.loads((Path(__file__).parents[2] / "resources/presets.json").read_bytes())
    types, limits = (figures["presets"][preset][f"TOWER_{n}"]["value"] for n in ("TYPES", "LIMITS"))
    angles = {name: angle for name, angle, _ in types}
    return {name: (angles[name], role == "strain", *spans) for name, role, *spans in limits}


PRESETS = {None: Rules(), "paper-500": Rules(RAIL, 100, 600, 11, 11, 900, 5000, 60)} | {
    name: Rules(*figures, _types_of(name), weather, creep)
    for name, *figures, weather, creep in [
        ("miso-115", DRAKE, 50, 500, 6.13, 3, 750, 5000, 27.4, HEAVY, 0),
        ("miso-230", DRAKE, 60, 550, 6.83, 5, 825, 5000, 38.1, HEAVY, 0),
        ("miso-500", RAIL, 100, 600, 8.64, 11, 900, 5000, 61, HEAVY, 0),
        ("lattice-110", PANTHER, 60, 500, 6.3, 4, inf, 5000, 40, ICE_AND_GALE, 20),
        ("lattice-220", ZEBRA, 80, 600, 7.0, 6.5, inf, 5000, 52, ICE_AND_GALE, 20),
        ("lattice-400", AL490, 100, 600, 8.1, 10, inf, 5000, 60, ICE_AND_GALE, 20),
    ]
}


def violations(towers, dem, rules, table=None):
    """In words. The table's layers must be in the DEM's coordinate system."""
    line = _Line(towers, dem, rules)
    found = [*line.of_towers(), *line.of_spans()]
    for row, features in _rows_of(table) if table else ():
        found += [f"{row['name']}: {text}" for text in line.of_row(row, features)]
    return found


class _Run:
    """The conductor between two strain towers. Tensions are horizontal, in newtons."""

    def __init__(self, rules, spans, rises):
        self.rules, self.spans, self.rises, self.chords = (
            rules,
            spans,
            rises,
            np.hypot(spans, rises),
        )
        if rules.conductor:
            self.weight, self.strength = rules.conductor[1] * 9.80665, rules.conductor[2] * 1000
            self.strung = self.strength / 5
            if self.tension_share(self.strung) > 0.6:
                self.strung = brentq(lambda x: self.tension_share(x) - 0.6, 4000, self.strung)

    def loads(self):
        """For each case: its ice, temperature, load per metre and angle of swing."""
        diameter = self.rules.conductor[5] / 1000
        for ice, wind, celsius, added in self.rules.weather:
            iced = diameter + ice / 500
            down = self.weight + 913 * 9.80665 * np.pi / 4 * (iced**2 - diameter**2)
            yield ice, celsius, np.hypot(down, wind * iced) + added, np.arctan2(wind * iced, down)

    def constant(self, celsius, load=None, strung=None):
        area, _, _, modulus, expansion, _ = self.rules.conductor
        a, b, load, strung = self.spans, self.chords, load or self.weight, strung or self.strung
        span, share = sqrt(sum(a**4 / b) / sum(b**2 / a)), sum(b) / sum(b**2 / a)

        def length(constant):
            return 2 * constant * sinh(span / (2 * constant))

        def misfit(tension):
            stretch = 1 + (tension - strung) / (modulus * area * 1000)
            warmed = 1 + expansion * 1e-6 * (celsius - 15) * share
            return length(tension / load) - length(strung / self.weight) * warmed * stretch

        return brentq(misfit, strung / 20, strung * 20) / load

    def hot_and_cold(self):
        if not self.rules.conductor:
            return 1800, 1800
        iced = [self.constant(celsius, load) for ice, celsius, load, _ in self.loads() if ice]
        return min([self.constant(75 + self.rules.creep), *iced]), self.constant(-10)

    def tension_share(self, strung):
        """The tension at a point is the load times its height over the curve's directrix."""
        pulls = [0]
        for _, celsius, load, _ in self.loads():
            constant = self.constant(celsius, load, strung)
            for span, rise in zip(self.spans, np.abs(self.rises), strict=True):
                lowest = hang(0, 0, span, rise, constant)[1]
                pulls.append(load * constant * np.cosh((span - lowest) / constant))
        return max(pulls) / self.strength

    def blowout(self):
        return max(
            (
                (self.spans * self.chords).max() / 8 / self.constant(celsius, load) * np.sin(swing)
                for _, celsius, load, swing in (self.loads() if self.rules.weather else ())
            ),
            default=-inf,
        )


def _rows_of(table):
    for row in csv.DictReader(Path(table).read_text(encoding="utf-8-sig").splitlines()):
        file, name = row["layer"].split("|layername=")
        source = ogr.Open(str(Path(table).parent / file))
        layer, features = source.GetLayerByName(name), ogr.Geometry(ogr.wkbGeometryCollection)
        layer.SetAttributeFilter(row.get("filter") or None)
        for feature in layer:
            features.AddGeometry(feature.geometry())
        yield row, features


def _geometry(*points):
    listed = ",".join(f"{x} {y}" for x, y in points)
    return ogr.CreateGeometryFromWkt(f"{'LINESTRING' if points[1:] else 'POINT'}({listed})")


def _parts(geometry):
    if not geometry.GetGeometryCount():
        return [np.array(geometry.GetPoints())[:, :2]] if geometry.GetPointCount() else []
    return [points for part in geometry for points in _parts(part)]


def _cross(one, other):
    return one[..., 0] * other[..., 1] - one[..., 1] * other[..., 0]


class _Line:
    def __init__(self, towers, dem, rules):
        self.towers, self.rules, source = towers, rules, gdal.Open(str(dem))
        self.pixels, self.transform = source.ReadAsArray().astype(float), source.GetGeoTransform()
        self.places = np.array([(t["shape"].get().x(), t["shape"].get().y()) for t in towers])
        self.lengths = np.hypot(*np.diff(self.places, axis=0).T)
        self.ahead = np.diff(self.places, axis=0) / self.lengths[:, None]
        tops = self.ground(self.places) + [tower["height_m"] for tower in towers]
        self.strain = [at for at, tower in enumerate(towers) if rules.types[tower["type"]][1]]
        self.hot, self.lowest, self.runs = [], [], []
        for first, last in pairwise(self.strain):
            self.runs.append(_Run(rules, self.lengths[first:last], np.diff(tops)[first:last]))
            hot, cold = self.runs[-1].hot_and_cold()
            for span in range(first, last):
                ends = 0, tops[span], self.lengths[span], tops[span + 1]
                self.hot.append(hang(*ends, hot)[0])
                self.lowest.append(hang(*ends, cold)[1])

    def ground(self, places):
        west, size, _, north, _, _ = self.transform
        cells = [(north - places[:, 1]) / size - 0.5, (places[:, 0] - west) / size - 0.5]
        return map_coordinates(self.pixels, cells, order=1, mode="nearest")

    def conductors(self):
        """Each one's span, and its two ends in plan."""
        for span, (east, north) in enumerate(self.ahead):
            for side in {0, self.rules.offset, -self.rules.offset}:
                yield span, self.places[span : span + 2] + side * np.array([-north, east])

    def gap(self, span, ends, start, end):
        """The hot conductor's least height above the ground between two distances."""
        along = np.linspace(start, end, int(end - start) + 2)
        return (
            self.hot[span](along) - self.ground(ends[0] + np.outer(along, self.ahead[span]))
        ).min()

    def of_towers(self):
        rules = self.rules
        if {self.towers[0]["type"], self.towers[-1]["type"]} != {"Dead-end"}:
            yield "an end is no dead-end"
        for at, tower in enumerate(self.towers[1:-1], 1):
            turn = np.degrees(np.arccos(min(self.ahead[at - 1] @ self.ahead[at], 1)))
            sharpest, is_strain, most_wind, most_weight = rules.types[tower["type"]]
            if turn > sharpest + ROOM:
                yield f"tower {at + 1} turns by {turn}"
            weight = self.lengths[at - 1] - self.lowest[at - 1] + self.lowest[at]
            hangs = -ROOM <= weight <= rules.weight_span + ROOM
            if weight > most_weight + ROOM or not (is_strain or hangs):
                yield f"tower {at + 1} has a weight span of {weight}"
            if (wind := self.lengths[at - 1 : at + 1].mean()) > most_wind + ROOM:
                yield f"tower {at + 1} has a wind span of {wind}"
        for first, run in zip(self.strain, self.runs, strict=False):
            if run.spans.sum() > rules.run + ROOM:
                yield f"the run from tower {first + 1} is too long"
            if rules.offset + run.blowout() > rules.right_of_way / 2 + ROOM:
                yield f"the run from tower {first + 1} blows out by {run.blowout()}"

    def of_spans(self):
        for span, ends in self.conductors():
            length = self.lengths[span]
            if not self.rules.min_span - ROOM <= length <= self.rules.max_span + ROOM:
                yield f"span {span + 1} is {length} long"
            if (gap := self.gap(span, ends, 0, length)) < self.rules.clearance - ROOM:
                yield f"span {span + 1} clears the ground by {gap}"

    def of_row(self, row, features):
        buffer, clearance, angle = (
            float(row.get(column) or 0) for column in ("buffer_m", "clearance_m", "min_angle")
        )
        whole, near = _geometry(*self.places), ogr.Geometry(ogr.wkbGeometryCollection)
        reach = buffer + self.rules.right_of_way / 2
        for feature in features:
            if feature.Distance(whole) <= reach + self.rules.offset:
                near.AddGeometry(feature)
        if near.IsEmpty():
            return
        for span, ends in enumerate(
            pairwise(self.places) if row["cost_per_km"] == "forbidden" else ()
        ):
            if (gap := near.Distance(_geometry(*ends))) <= max(reach - ROOM, 0):
                yield f"span {span + 1} is {gap} from a ban"
        for at, place in enumerate(self.places[1:-1] if row.get("towers") == "no" else ()):
            if near.Distance(_geometry(place)) <= buffer:
                yield f"tower {at + 2} stands where none may"
        if clearance:
            yield from self.of_clearance(near.Buffer(buffer + 1e-3), clearance)
        if angle:
            yield from self.of_angles(near, angle)

    def of_clearance(self, covered, clearance):
        for span, ends in self.conductors():
            for points in _parts(covered.Intersection(_geometry(*ends))):
                along = (points - ends[0]) @ self.ahead[span]
                if (gap := self.gap(span, ends, along.min(), along.max())) < clearance - ROOM:
                    yield f"span {span + 1} passes at {gap}"

    def of_angles(self, lines, least):
        segments = np.array([pair for points in _parts(lines) for pair in pairwise(points)])
        steps = segments[:, 1] - segments[:, 0]
        for span, ahead in enumerate(self.ahead):
            sides = _cross(ahead, segments - self.places[span])
            ends = [_cross(steps, self.places[span + end] - segments[:, 0]) for end in (0, 1)]
            for step in steps[(sides[:, 0] * sides[:, 1] < 0) & (ends[0] * ends[1] < 0)]:
                angle = np.degrees(np.arctan2(abs(_cross(ahead, step)), abs(ahead @ step)))
                if angle < least - ROOM:
                    yield f"span {span + 1} crosses at {angle}"
