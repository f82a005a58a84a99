"""A route with towers across Franconia, among very many generated buildings with a buffer."""

import csv
from pathlib import Path

import numpy as np
from measure import Bench, show
from osgeo import gdal, ogr, osr

from support.studies import DATA, FRANCONIA

_SOUTH_WEST, _NORTH_EAST = np.array([646_020, 5_433_000]), np.array([710_040, 5_650_980])
_TO_A_VILLAGE, _FARMS = 200, 0.05  # buildings, and the share that stand alone
_PLANS = (  # an oblong and an L, in half widths
    np.array([(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]),
    np.array([(-1, -1), (1, -1), (1, 0), (0, 0), (0, 1), (-1, 1), (-1, -1)]),
)


def _generated(path: Path, count: int) -> None:
    """In villages and on their own, turned every way, and none near a substation."""
    random = np.random.default_rng(0)
    villages = random.uniform(_SOUTH_WEST, _NORTH_EAST, (count // _TO_A_VILLAGE, 2))
    places = villages[random.integers(len(villages), size=count)] + random.normal(
        0, 150, (count, 2)
    )
    alone = random.random(count) < _FARMS
    places[alone] = random.uniform(_SOUTH_WEST, _NORTH_EAST, (alone.sum(), 2))
    for end in ("START", "END"):
        substation = np.array(FRANCONIA[end].split()[0].split(","), float)
        places[np.hypot(*(places - substation).T) < 500, 0] += 1000
    crs = osr.SpatialReference()
    crs.SetFromUserInput(FRANCONIA["CRS"])
    package = gdal.GetDriverByName("GPKG").Create(str(path), 0, 0, 0, gdal.GDT_Unknown)
    layer = package.CreateLayer("buildings", crs, ogr.wkbPolygon)
    package.StartTransaction()
    turns, sizes = np.exp(1j * random.uniform(0, np.pi, count)), random.uniform(4, 10, (count, 2))
    for number, (place, turn, size) in enumerate(zip(places @ [1, 1j], turns, sizes, strict=True)):
        ring = place + turn * (_PLANS[number % 3 == 0] @ (size * [1, 1j]))
        head = b"\x01" + np.array([ogr.wkbPolygon, 1, len(ring)], "<u4").tobytes()
        feature = ogr.Feature(layer.GetLayerDefn())
        feature.SetGeometryDirectly(ogr.CreateGeometryFromWkb(head + ring.tobytes()))
        layer.CreateFeature(feature)
    package.CommitTransaction()


def study_among(count: int, folder: Path) -> dict[str, object]:
    """Franconia's own rows, and a ban within 30 m of a building."""
    layer, table = folder / f"buildings{count}.gpkg", folder / f"buildings{count}.csv"
    _generated(layer, count)
    with Path(FRANCONIA["CONSTRAINTS_FILE"]).open() as file:
        rows = [[name, DATA / "franconia" / own, cost, ""] for name, own, cost in csv.reader(file)]
    rows[0] = ["name", "layer", "cost_per_km", "buffer_m"]
    with table.open("w", newline="") as file:
        csv.writer(file).writerows([*rows, ["Buildings", layer, "forbidden", 30]])
    return FRANCONIA | {"CONSTRAINTS_FILE": table, "PRESET": "paper-500", "TOWERS": "t.gpkg"}


def buildings(bench: Bench) -> None:
    rows = []
    for count in (300_000, 1_000_000):
        run = bench.command("route", study_among(count, bench.folder), repeats=1)
        towers = ogr.Open(str(bench.folder / "t.gpkg"))
        found = towers.GetLayer().GetFeatureCount()
        rows.append([f"{count:,}", found, run.seconds, run.seconds / bench.peer, run.gigabytes])
    show(["buildings", "towers", "whole command, s", "ratio", "peak GB"], rows)


BENCHMARKS = {"buildings": buildings}
