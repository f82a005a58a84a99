"""Every size has a limit, and the largest request within it is still answered."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingException,
    QgsRasterLayer,
    QgsRasterRange,
    QgsVectorLayer,
)

from powerline_router.gis.results.publishing.project import save_layer
from support.maps import BAND, BASE, NORTH, STRAIGHT, UTM, WEST, at, cost, layer, raster, rows, run


def refused(words, **parameters):
    with pytest.raises(QgsProcessingException, match=words):
        cost(**parameters)


@pytest.mark.parametrize("kind", ["vector", "raster", "slope"])
def test_buffers(flat, kind):
    row = {
        "vector": {"layer": layer("Point", "Point(50 50)").id()},
        "raster": {"layer": flat},
        "slope": {"layer": "slope", "filter": "0.."},
    }[kind] | {"cost_per_km": 1000}
    for buffer in (300_000, 1e9, 1e12):
        table = [row | {"buffer_m": buffer}]
        refused("row 1, buffer_m must be from 0 to 100000", DEM=flat, CONSTRAINTS=table)
    found = cost(DEM=flat, RESOLUTION=20, CONSTRAINTS=[row | {"buffer_m": 100_000}])
    assert found == pytest.approx(STRAIGHT + 5000)


def test_a_rasters_buffer_reaches_in_from_outside_as_far_as_memory_allows(tmp_path, flat):
    marks = np.zeros((200, 200), np.uint8)
    marks[102, 90] = 1  # ends 9 km west of the map
    path = raster(tmp_path / "a.tif", marks, UTM, (WEST - 1e5, 1000, 0, NORTH + 1e5, 0, -1000))
    row = {"layer": path, "cost_per_km": 1000, "buffer_m": 10_000}
    assert cost(DEM=flat, CONSTRAINTS=[row]) == pytest.approx(STRAIGHT + 550)
    small = {"EXTENT": f"{WEST},{WEST + 9},{NORTH - 9},{NORTH} [{UTM}]", "RESOLUTION": 0.1}
    refused("row 1: With buffer_m it spans 40,0.. million", CONSTRAINTS=[row], **small)


def test_prices_that_would_overflow(flat):
    road = {"layer": layer("LineString", "LineString(3000 0,3000 4000)").id()}
    for name in ("cost_per_km", "crossing_cost"):
        table = [road | {name: 1.7e308}]
        refused(rf"row 1, {name} must be from .* to 1e\+100", DEM=flat, CONSTRAINTS=table)
    refused("TOWER_TYPES.*row 2 must be", DEM=flat, TOWER_TYPES=["A", 2, 1, "B", 90, 1.7e308])
    refused("TOWER_HEIGHTS.*row 1 must be", DEM=flat, TOWERS=True, TOWER_HEIGHTS=[30, 1.7e308])
    found = cost(DEM=flat, CONSTRAINTS=[road | {"crossing_cost": 1e100}], TOWERS=True)
    assert found == pytest.approx(1e100)


def test_rows_and_pixels(tmp_path, flat):
    table = [{"layer": "slope", "filter": "5..", "cost_per_km": 1}] * 1001
    refused("row 1001: a constraints table may have 1,000 rows", DEM=flat, CONSTRAINTS=table)
    tiny = raster(tmp_path / "tiny.tif", np.ones((9, 9)), UTM, (WEST, 0.001, 0, NORTH, 0, -0.001))
    refused("“tiny” is too fine", DEM=flat, COST_RASTER=tiny)


ROUTE_UNDER_A_CAP = """
import os, re, resource, sys
sys.path.append("/usr/share/qgis/python/plugins")
from qgis.core import QgsProcessingException
from qgis.testing import start_app
start_app()
from powerline_router.algorithms.route import FindRoute
from support.maps import ENDS, run

in_use = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])
resource.setrlimit(resource.RLIMIT_AS, (in_use + (800 << 20), -1))
try:
    run(FindRoute().create(), DEM=sys.argv[1], RESOLUTION=0.1, **ENDS)
except QgsProcessingException as error:
    fitting = re.search(r"to ([0-9.]+) or more", str(error))[1]
found = run(FindRoute().create(), DEM=sys.argv[1], RESOLUTION=fitting, AQSPP_ROUTE=True, **ENDS)
print(found["AQSPP_COST"], flush=True)
os._exit(0)
"""


@pytest.mark.skipif(not Path("/proc/self").exists(), reason="needs Linux's /proc")
def test_under_a_cap_the_suggested_resolution_fits(flat):
    command = [sys.executable, "-c", ROUTE_UNDER_A_CAP, flat]
    paths = {"PYTHONPATH": os.pathsep.join(sys.path)}
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | paths)
    assert done.returncode == 0, done.stderr
    assert float(done.stdout.split()[-1]) == pytest.approx(STRAIGHT, rel=0.01)


@pytest.mark.parametrize("given_as", ["DEM", "COST_RASTER"])
def test_a_cell_larger_than_the_map(flat, given_as):
    refused("same cell", RESOLUTION=100_000, **{given_as: flat})


def test_waypoints(flat):
    points = layer("MultiPoint", f"MultiPoint({','.join(f'{x} 50' for x in range(1001))})")
    refused("1,001 waypoints, and the limit is 1,000", DEM=flat, WAYPOINTS=points)


def test_pairs(tmp_path, flat):
    (tmp_path / "pairs.csv").write_text("from,to\n" + "1,2\n" * 10_001)
    ends = layer("Point", "Point(450 2050)", "Point(5450 2050)")
    with pytest.raises(QgsProcessingException, match="10,001 rows, and the limit is 10,000"):
        run("connections", DEM=flat, SUBSTATIONS=ends, PAIRS=tmp_path / "pairs.csv", OUTPUT=True)


@pytest.mark.parametrize("given_as", ["DEM", "COST_RASTER"])
@pytest.mark.parametrize(("y", "cells"), [(330, 9), (3990, 3 + 6 * 2**0.5)])
def test_a_substation_in_a_cell_that_hangs_over_the_edge(flat, given_as, y, cells):
    study = {given_as: flat, "RESOLUTION": 650, "START": at(330, 330)}
    (line,) = rows(run("route", SPP_ROUTE=True, END=at(5990, y), **study)["SPP_ROUTE"])
    assert line["line_cost"] == pytest.approx(0.65 * cells * (BASE if given_as == "DEM" else 100))
    refused("END at .* is in a cell forbidden by", END=at(6010, y), **study)


@pytest.mark.parametrize("kind", ["vector", "raster"])
def test_addconstraint_keeps_what_the_project_overrides(tmp_path, flat, kind):
    if kind == "vector":
        band = layer("Polygon", BAND)
        band.setCrs(QgsCoordinateReferenceSystem("EPSG:32633"))
        save_layer(band, tmp_path / "a.gpkg", "a")
        source = QgsVectorLayer(str(tmp_path / "a.gpkg"))
    else:
        marks = np.zeros((40, 60), np.uint8)
        marks[:, 20:30], marks[:, 40] = 1, 2
        source = QgsRasterLayer(raster(tmp_path / "a.tif", marks, "EPSG:32633"))
        source.dataProvider().setUserNoDataValue(1, [QgsRasterRange(2, 2)])
    source.setCrs(QgsCoordinateReferenceSystem(UTM))
    run("addconstraint", LAYER=source, COST_PER_KM="1000", OUTPUT=tmp_path / "a.csv")
    assert cost(DEM=flat, CONSTRAINTS_FILE=tmp_path / "a.csv") == pytest.approx(STRAIGHT + 1000)
