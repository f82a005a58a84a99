"""Nineteen built lines against ours, routed from `fromosm`'s defaults between the same ends.

Buildings and power lines are read from each extract here, apart from the product. The picture
that the manual shows is left in `build/built-lines.png`.
"""

import csv
import json
import statistics
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from built_lines_picture import AREAS, LINES, Panel, draw
from measure import BUILD, Bench, show
from osgeo import gdal, ogr
from scipy.spatial import cKDTree

from powerline_router.core.common.arrays import Floats
from support.studies import DATA

FOLDER = DATA / "built_lines"
STEP = 10.0  # metres between samples
BESIDE, PARALLEL = 150.0, 15.0  # metres, degrees
NEAR, ENDS = 10.0, 200.0  # metres from the line, and from its ends

Case = dict[str, str]


class Score(NamedTuple):
    km: float
    beside_km: float
    crossings: int  # of other power lines
    buildings: int
    offset: float  # from the built line, over a straight line's


def cases() -> list[Case]:
    with (FOLDER / "cases.csv").open() as file:
        return list(csv.DictReader(file))


def study_of(case: Case) -> dict[str, Any]:
    """The parameters of `route`, but for the constraints."""
    placed = {name.upper(): f"{case[name]} [{case['crs']}]" for name in ("start", "end", "extent")}
    fixed = {"CRS": case["crs"], "PRESET": case["preset"], "RESOLUTION": 20, "TERMINAL_RADIUS": 500}
    return placed | fixed | ({"DEM": FOLDER / case["dem"]} if case["dem"] else {})


def shapes(source: Path, layer: str | None, where: str, crs: str) -> list[ogr.Geometry]:
    layers = [layer] if layer else None
    options = {"format": "Memory", "layers": layers, "where": where or None, "dstSRS": crs}
    projected = gdal.VectorTranslate("", str(source), **options)
    return [feature.geometry().Clone() for feature in projected.GetLayer()]


def vertices(line: ogr.Geometry) -> Floats:
    return np.array(ogr.ForceToLineString(line).GetPoints())[:, :2]


def built_line(case: Case) -> Floats:
    region, where = case["name"].partition("-")[0], f"name = '{case['name']}'"
    return vertices(shapes(FOLDER / "built.gpkg", region, where, case["crs"])[0])


def surroundings(case: Case) -> tuple[list[Floats], list[ogr.Geometry]]:
    """The other power lines, and the buildings."""
    extract = FOLDER / f"{case['name']}.osm.pbf"
    wires = shapes(extract, "lines", """other_tags LIKE '%"power"=>"line"%'""", case["crs"])
    buildings = shapes(extract, "multipolygons", "building != 'no'", case["crs"])
    return list(map(vertices, wires)), buildings


def samples(line: Floats, step: float = STEP) -> tuple[Floats, Floats]:
    """Points along it, and its bearing in degrees at each."""
    legs = np.diff(line, axis=0)
    stations = np.append(0, np.hypot(*legs.T).cumsum())
    at = np.arange(step / 2, stations[-1], step)
    points = np.column_stack([np.interp(at, stations, axis) for axis in line.T])
    return points, np.degrees(np.arctan2(*legs.T))[np.searchsorted(stations, at) - 1]


def mean_distance(one: Floats, other: Floats) -> float:
    there, back = (
        cKDTree(samples(b, 1.0)[0]).query(samples(a)[0])[0].mean()
        for a, b in ((one, other), (other, one))
    )
    return (there + back) / 2


def share_beside(line: Floats, wires: list[Floats]) -> float:
    if not wires:
        return 0.0
    theirs, their_bearings = map(np.concatenate, zip(*map(samples, wires), strict=True))
    points, bearings = samples(line)
    turned = (
        np.abs((their_bearings[near] - bearing + 90) % 180 - 90)
        for near, bearing in zip(
            cKDTree(theirs).query_ball_point(points, BESIDE), bearings, strict=True
        )
    )
    return statistics.fmean((angles <= PARALLEL).any() for angles in turned)


def _shape(kind: str, points: Floats) -> ogr.Geometry:
    return ogr.CreateGeometryFromJson(json.dumps({"type": kind, "coordinates": points.tolist()}))


def score(line: Floats, built: Floats, wires: list[Floats], buildings: list[ogr.Geometry]) -> Score:
    ours, ends = _shape("LineString", line), _shape("MultiPoint", line[[0, -1]])
    km, open_part = ours.Length() / 1000, ours.Difference(ends.Buffer(ENDS))
    met = [open_part.Intersection(_shape("LineString", wire)) for wire in wires]
    return Score(
        km,
        km * share_beside(line, wires),
        sum(ogr.ForceToMultiPoint(one).GetGeometryCount() for one in met if not one.IsEmpty()),
        sum(one.Distance(ours) <= NEAR and one.Distance(ends) > ENDS for one in buildings),
        mean_distance(line, built) / mean_distance(built[[0, -1]], built),
    )


def route(bench: Bench, case: Case) -> tuple[Floats, int]:
    """Our line, and how many towers it has."""
    folder = bench.folder / case["name"]
    extract = FOLDER / f"{case['name']}.osm.pbf"
    table = bench.qgis.run("powerline:fromosm", INPUT=extract, OUTPUT=folder)["CONSTRAINTS_FILE"]
    files = {name: folder / f"{name}.gpkg" for name in ("ALIGNMENT", "TOWERS")}
    bench.qgis.run("powerline:route", CONSTRAINTS_FILE=table, REFINE=1, **study_of(case), **files)
    (line,), towers = (shapes(path, None, "", case["crs"]) for path in files.values())
    return vertices(line), len(towers)


def summarise(routed: list[tuple[Case, Floats, int]]) -> None:
    rows, ours, theirs, ratios = [], [], [], []
    for case, line, towers in routed:
        built, around = built_line(case), surroundings(case)
        ours.append(one := score(line, built, *around))
        theirs.append(score(built, built, *around))
        ratios.append(towers / int(case["towers"]))
        figures = one.km, one.offset, f"{one.beside_km / one.km:.0%}", one.buildings
        rows.append([case["name"], case["preset"], *figures, towers, case["towers"], ratios[-1]])
    header = ["line", "preset", "km", "offset", "beside", "buildings", "towers", "built", "ratio"]
    show(header, rows)
    beside = (sum(s.beside_km for s in side) / sum(s.km for s in side) for side in (ours, theirs))
    close = sum(abs(ratio - 1) <= 0.25 for ratio in ratios)
    totals = [
        ["offset, geometric mean", statistics.geometric_mean(s.offset for s in ours), ""],
        ["length beside other lines", *(f"{share:.0%}" for share in beside)],
        ["crossings of other lines", *(sum(s.crossings for s in side) for side in (ours, theirs))],
        ["buildings within 10 m", *(sum(s.buildings for s in side) for side in (ours, theirs))],
        ["towers over the built line's, median", statistics.median(ratios), ""],
        ["lines with towers within a quarter of the built", f"{close} of {len(ratios)}", ""],
    ]
    show(["figure", "ours", "built"], totals)


def compare(bench: Bench) -> None:
    routed = [(case, *route(bench, case)) for case in cases()]
    summarise(routed)
    panels = []
    for case, line, _ in routed:
        layers = bench.folder / case["name"] / "layers.gpkg"
        around = {name: shapes(layers, name, "", case["crs"]) for name in (*AREAS, *LINES)}
        panels.append(Panel(case["name"], line, built_line(case), around))
    draw(panels, BUILD / "built-lines.png")


BENCHMARKS = {"built": compare}
