"""A line designer's check of a TOWERS layer, which shares no code with the plugin.

It works from the towers' coordinates, the DEM's pixels and the features' own geometry.
"""

import csv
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
# mm², kg/m, kN, GPa, 10⁻⁶/°C
DRAKE, RAIL = (468.6, 1.628, 140.1, 74, 18.84), (517.0, 1.599, 115.21, 62.7, 20.8)


class Rules(NamedTuple):
    conductor: tuple | None = None
    min_span: float = 100
    max_span: float = 600
    clearance: float = 11
    offset: float = 0
    weight_span: float = inf
    run: float = inf
    right_of_way: float = 0
    sharpest: float = 180


PRESETS = {
    None: Rules(),
    "paper-500": Rules(RAIL, 100, 600, 11, 11, 900, 5000, 60),
    "miso-115": Rules(DRAKE, 50, 500, 6.13, 3, 750, 5000, 27.4, 90),
    "miso-230": Rules(DRAKE, 60, 550, 6.83, 5, 825, 5000, 38.1, 90),
    "miso-500": Rules(RAIL, 100, 600, 8.64, 11, 900, 5000, 61, 90),
}


def violations(towers, dem, rules, table=None):
    """In words. The table's layers must be in the DEM's coordinate system."""
    line = _Line(towers, dem, rules)
    found = [*line.of_towers(), *line.of_spans()]
    for row, features in _rows_of(table) if table else ():
        found += [f"{row['name']}: {text}" for text in line.of_row(row, features)]
    return found


def catenary_constant(conductor, ruling_span, celsius):
    if conductor is None:
        return 1800
    area, mass, strength, modulus, expansion = conductor
    weight, strung = mass * 9.80665, 200 * strength

    def length(tension):
        return 2 * tension / weight * sinh(weight * ruling_span / (2 * tension))

    def misfit(tension):
        stretch = 1 + (tension - strung) / (modulus * area * 1000)
        return length(tension) - length(strung) * (1 + expansion * 1e-6 * (celsius - 15)) * stretch

    return brentq(misfit, strung / 20, strung * 5) / weight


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
        self.strain = [at for at, tower in enumerate(towers) if tower["type"] != "Tangent"]
        self.hot, self.lowest = [], []
        for first, last in pairwise(self.strain):
            ruling = sqrt((self.lengths[first:last] ** 3).sum() / self.lengths[first:last].sum())
            hot, cold = (catenary_constant(rules.conductor, ruling, at) for at in (75, -10))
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
            if turn > {"Tangent": 2, "Strain": 45}.get(tower["type"], rules.sharpest) + ROOM:
                yield f"tower {at + 1} turns by {turn}"
            weight = self.lengths[at - 1] - self.lowest[at - 1] + self.lowest[at]
            if at not in self.strain and not -ROOM <= weight <= rules.weight_span + ROOM:
                yield f"tower {at + 1} has a weight span of {weight}"
        for first, last in pairwise(self.strain):
            if self.lengths[first:last].sum() > rules.run + ROOM:
                yield f"the run from tower {first + 1} is too long"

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
        if row["cost_per_km"] == "forbidden" and near.Distance(whole) <= max(reach - ROOM, 0):
            yield f"the line is {near.Distance(whole)} from a ban"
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
