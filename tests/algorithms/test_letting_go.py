"""A run lets go of what it opened as it ends.

Left to Python's collector, a layer is deleted on any thread, or after QGIS has shut down.
"""

import gc
import os
import subprocess
import sys
from contextlib import suppress

import pytest
from osgeo import gdal
from qgis.core import QgsProcessingException, QgsVectorLayerFeatureSource

from powerline_router.gis.results.publishing.project import save_layer
from support.maps import BAND, ENDS, Log, at, layer, run

SCRIPT = """
import gc, sys
sys.path.append("/usr/share/qgis/python/plugins")
from qgis.core import QgsApplication, QgsProcessingException
application = QgsApplication([], False, {profile!r})
application.initQgis()
import powerline_router, processing
plugin = powerline_router.classFactory(None)
plugin.initProcessing()
gc.disable()
for parameters in {runs!r}:
    try:
        print(round(processing.run("powerline:route", parameters)["AQSPP_COST"]))
    except QgsProcessingException:
        print("refused")
application.exitQgis()
"""
CHANGES = {
    "succeeds": {},
    "refused in reading": {"MIN_SPAN": 5000, "TOWERS": "TEMPORARY_OUTPUT"},
    "refused in working": {"START": at(-900, 0)},
}


@pytest.fixture
def study(flat, tmp_path):
    save_layer(layer("Polygon", BAND), tmp_path / "zones.gpkg", "zones")
    (tmp_path / "table.csv").write_text("layer,cost_per_km\nzones.gpkg,5\nflat.tif,1")
    return ENDS | {"DEM": flat, "CONSTRAINTS_FILE": str(tmp_path / "table.csv")}


def open_inputs():
    kinds = QgsVectorLayerFeatureSource, gdal.Dataset
    return {id(thing) for thing in gc.get_objects() if type(thing) in kinds}


@pytest.mark.parametrize("case", [*CHANGES, "cancelled"])
def test_no_input_stays_open(study, case):
    log = Log()
    if case == "cancelled":
        log.progressChanged.connect(log.cancel)
    gc.disable()
    try:
        before = open_inputs()
        with suppress(QgsProcessingException):
            run("route", log, **study | CHANGES.get(case, {}))
        assert open_inputs() <= before
    finally:
        gc.enable()


def test_a_script_exits_cleanly_after_failed_runs(study, tmp_path):
    runs = [study | change for change in CHANGES.values()]
    script = SCRIPT.format(profile=str(tmp_path / "profile"), runs=runs)
    # glibc then spoils freed memory, so that using it crashes every time.
    spoiling = os.environ | {"MALLOC_PERTURB_": "165"}
    done = subprocess.run([sys.executable, "-c", script], env=spoiling, capture_output=True)
    assert (done.returncode, done.stdout.split()) == (0, [b"6150010", b"refused", b"refused"])
