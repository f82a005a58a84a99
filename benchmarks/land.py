"""`impacts` among 100,000 parcels, and the memory that `fromosm` takes as extracts grow."""

import subprocess
from pathlib import Path

import numpy as np
from measure import Bench, show
from osgeo import gdal, ogr, osr

from powerline_router.core import find_routes
from powerline_router.core.common.arrays import Floats, points_along, stations_of
from support.studies import DATA, FRANCONIA

PARCELS, ABREAST, DEPTH = 100_000, 20, 50.0


def _save(path: Path, kind: int, shapes: list[str]) -> Path:
    crs = osr.SpatialReference()
    crs.SetFromUserInput(FRANCONIA["CRS"])
    package = gdal.GetDriverByName("GPKG").Create(str(path), 0, 0, 0, gdal.GDT_Unknown)
    layer = package.CreateLayer(path.stem, crs, kind)
    layer.CreateField(ogr.FieldDefn("name"))
    package.StartTransaction()
    for number, wkt in enumerate(shapes):
        feature = ogr.Feature(layer.GetLayerDefn())
        feature.SetGeometry(ogr.CreateGeometryFromWkt(wkt))
        feature.SetField("name", f"{path.stem} {number}")
        layer.CreateFeature(feature)
    package.CommitTransaction()
    return path


def _listed(points: Floats) -> str:
    return ",".join(f"{x} {y}" for x, y in points.tolist())


def _parcels(line: Floats) -> list[str]:
    """Generated: a band 1 km wide that follows the line, which runs from north to south."""
    spine = points_along(line, np.linspace(0, stations_of(line)[-1], PARCELS // ABREAST + 1))
    offsets = (np.arange(ABREAST + 1) - ABREAST / 2 + 0.3) * DEPTH
    corners = spine[:, None] + np.outer(offsets, [1, 0])
    corners += np.random.default_rng(0).uniform(-5, 5, corners.shape)
    down, across = np.array([0, 1, 1, 0, 0]), np.array([0, 0, 1, 1, 0])
    cells = np.ndindex(PARCELS // ABREAST, ABREAST)
    return [f"POLYGON(({_listed(corners[i + down, j + across])}))" for i, j in cells]


def impacts(bench: Bench) -> None:
    journey, peer = bench.franconia, bench.peer
    cells = find_routes(journey.model, *journey.cells).aqspp.vertices
    line = np.array([646_035, 5_650_965]) + cells[:, ::-1] * [30, -30]  # the first cell's centre
    given = {
        "INPUT": _save(
            bench.folder / "line.gpkg", ogr.wkbLineString, [f"LINESTRING({_listed(line)})"]
        ),
        "LAYERS": _save(bench.folder / "parcel.gpkg", ogr.wkbPolygon, _parcels(line)),
        "RIGHT_OF_WAY": 60,
    }
    given |= {"STRIP": "strip.gpkg", "AFFECTED": "affected.gpkg", "REPORT": "impacts.html"}
    rows = []
    for distance in (0, 200, 1000):
        run = bench.command("impacts", given | {"DISTANCE": distance})
        affected = ogr.Open(str(bench.folder / "affected.gpkg"))
        count = affected.GetLayer().GetFeatureCount()
        rows.append([distance, f"{count:,}", run.seconds, run.seconds / peer, run.gigabytes])
    show(["DISTANCE, m", "parcels listed", "whole command, s", "ratio", "peak GB"], rows)


def _repeated(extract: Path, copies: int, folder: Path) -> Path:
    """Each copy has ids of its own. This needs osmium-tool."""
    parts, whole = (
        [folder / f"part{i}.osm.pbf" for i in range(copies)],
        folder / f"{copies}.osm.pbf",
    )
    for index, part in enumerate(parts):
        if not part.exists():
            first = str(1 + index * 100_000_000)
            subprocess.run(["osmium", "renumber", "-s", first, "-o", part, extract], check=True)
    subprocess.run(["osmium", "merge", "-o", whole, *parts], check=True)
    return whole


def openstreetmap(bench: Bench) -> None:
    rows = []
    for copies in (1, 10, 30):
        extract = _repeated(DATA / "andorra/andorra.osm.pbf", copies, bench.folder)
        run = bench.command("fromosm", {"INPUT": extract, "OUTPUT": f"osm{copies}"}, repeats=1)
        rows.append([copies, extract.stat().st_size / 1e6, run.seconds, run.gigabytes])
    show(["copies of Andorra", "MB", "whole command, s", "peak GB"], rows)


BENCHMARKS = {"impacts": impacts, "openstreetmap": openstreetmap}
