"""An estimate worked out with GEOS, which shares no code with the plugin."""

import csv
from functools import cache
from itertools import pairwise
from pathlib import Path

import numpy as np
from osgeo import gdal, ogr
from scipy.ndimage import map_coordinates


def estimate_by_geos(towers, dem, table, wires_per_km):
    """By part. The table's layers must be in the DEM's coordinate system."""
    places = np.array([(tower["shape"].get().x(), tower["shape"].get().y()) for tower in towers])
    corners = places[[0, *(at for at, tower in enumerate(towers) if tower["angle"] > 1e-3), -1]]
    listed = ",".join(f"{x} {y}" for x, y in corners)
    line = ogr.CreateGeometryFromWkt(f"LINESTRING({listed})")
    parts = {
        "wires": wires_per_km * _over_the_ground(corners, dem) / 1000,
        "towers": sum(tower["cost"] for tower in towers),
    }
    for row in csv.DictReader(Path(table).read_text(encoding="utf-8-sig").splitlines()):
        features = _features(Path(table).parent, row["layer"], row["filter"])
        buffer, parts[row["name"]] = float(row["buffer_m"] or 0), 0.0
        near = [feature for feature in features if feature.Distance(line) <= buffer]
        if row["cost_per_km"] not in ("", "forbidden"):
            outside = line
            for feature in near:
                outside = outside.Difference(feature.Buffer(buffer, 60))
            km = (line.Length() - (0 if outside.IsEmpty() else outside.Length())) / 1000
            parts[row["name"]] += km * float(row["cost_per_km"])
        if row["crossing_cost"]:
            met = [ogr.ForceToMultiPoint(feature.Intersection(line)) for feature in near]
            points = {
                (round(p.GetX(), 3), round(p.GetY(), 3))
                for each in met
                if not each.IsEmpty()
                for p in each
            }
            parts[row["name"]] += len(points) * float(row["crossing_cost"])
    return parts


@cache
def _features(folder, reference, chosen):
    file, name = reference.split("|layername=")
    source = ogr.Open(str(folder / file))
    layer = source.GetLayerByName(name)
    layer.SetAttributeFilter(chosen or None)
    return [feature.geometry().Clone() for feature in layer]


def _over_the_ground(corners, dem):
    """Metres, with a height at each step of one pixel."""
    source, metres = gdal.Open(str(dem)), 0.0
    (west, size, _, north, _, _), pixels = source.GetGeoTransform(), source.ReadAsArray()
    for tail, head in pairwise(corners):
        x, y = np.linspace(tail, head, int(np.ceil(np.abs(head - tail).max() / size)) + 1).T
        cells = [(north - y) / size - 0.5, (x - west) / size - 0.5]
        z = map_coordinates(pixels.astype(float), cells, order=1)
        metres += np.linalg.norm(np.diff([x, y, z]), axis=0).sum()
    return metres
