"""No output changes an input, and none is lost to a file that is in use."""

import random
import shutil
import sqlite3
from contextlib import ExitStack, closing
from pathlib import Path

import pytest
from osgeo import gdal
from qgis.core import QgsProcessingException

from powerline_router.gis.results.publishing.project import save_layer
from support.locks import held_open
from support.maps import BAND, ENDS, STRAIGHT, Log, layer, rows, run

VECTORS = ["study_v1.2.gpkg", "forest.shp", "park.tab", "lake.gml"]
ENDINGS = {
    "AQSPP_ROUTE": ["", ".", ".gpkg", ".shp", ".SHP", ".dbf", ".tab", ".gml", ".csv", ".json"],
    "COST_MAP": ["", ".tif", ".asc", ".bil", ".sdat", ".gpkg", ".ers", ".bt"],
    "REPORT": ["", ".html", ".prj", ".dat", ".xsd", ".csv", ".hdr", ".gpkg-wal"],
}
ENDINGS["AQSPP_ROUTE"] += [".gpkg|layername=zones", ".gpkg|layername=ZONES", "|layername=zones"]


@pytest.fixture
def inputs(flat, tmp_path):
    folder = tmp_path / "inputs"
    folder.mkdir()
    save_layer(layer("Polygon", BAND), folder / VECTORS[0], "zones")
    for name in VECTORS[1:]:
        gdal.VectorTranslate(str(folder / name), str(folder / VECTORS[0]))
    gdal.Translate(str(folder / "dem.asc"), flat)
    gdal.Translate(str(folder / "tile.bil"), flat, format="EHdr")
    gdal.BuildVRT(str(folder / "mosaic.vrt"), [str(folder / "tile.bil")])
    table = "".join(f"{name},1\n" for name in [*VECTORS, "mosaic.vrt"])
    (folder / "table.csv").write_text("layer,cost_per_km\n" + table)
    return folder


def study_in(folder):
    return ENDS | {"DEM": folder / "dem.asc", "CONSTRAINTS_FILE": folder / "table.csv"}


def bytes_in(folder):
    return {path: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize(
    ("name", "file"), [("AQSPP_ROUTE", "study_v1.2"), ("COST_MAP", "forest.asc")]
)
def test_a_name_that_only_becomes_an_inputs_is_refused(inputs, name, file):
    before = bytes_in(inputs)
    with pytest.raises(QgsProcessingException, match="would overwrite the input"):
        run("route", **study_in(inputs), **{name: inputs / file})
    assert bytes_in(inputs) == before


def test_a_name_with_a_dot_gets_a_format(flat, tmp_path):
    result = run("route", DEM=flat, **ENDS, AQSPP_ROUTE=tmp_path / "route_1.5km")
    assert result["AQSPP_ROUTE"] == str(tmp_path / "route_1.5km.gpkg")
    assert len(rows(result["AQSPP_ROUTE"])) == 1


def test_no_name_or_format_changes_a_byte_of_any_input(inputs, tmp_path):
    dice, outcomes = random.Random(9), set()
    stems = sorted({path.stem for path in inputs.iterdir()} | {"FOREST", "it's 1.5km"})
    for trial in range(60):
        folder = shutil.copytree(inputs, tmp_path / str(trial))
        before, name = bytes_in(folder), dice.choice(["AQSPP_ROUTE", "COST_MAP", *ENDINGS])
        way = dice.choice(["", f"../{trial}/"])
        asked = f"{folder}/{way}{dice.choice(stems)}{dice.choice(ENDINGS[name])}"
        try:
            result = run("route", **study_in(folder), RESOLUTION=500, **{name: asked})
        except QgsProcessingException as error:
            outcomes.add("guarded" if "would overwrite" in str(error) else "refused")
            assert bytes_in(folder) == before, asked
        else:
            outcomes.add("written")
            assert Path(result[name].partition("|")[0]).is_file(), asked
            assert {path: path.read_bytes() for path in before} == before, asked
    assert outcomes >= {"guarded", "written"}


def test_an_output_that_is_open_is_refused_before_the_work(flat, tmp_path):
    (tmp_path / "a.dbf").write_text("earlier")
    log, steps = Log(), []
    log.progressChanged.connect(steps.append)
    refusal = pytest.raises(QgsProcessingException, match=r"a\.dbf.*open in another program")
    with held_open(tmp_path / "a.dbf"), refusal:
        run("route", log, DEM=flat, **ENDS, SPP_ROUTE=tmp_path / "a.shp")
    assert not any(steps)


def test_an_output_that_is_opened_meanwhile_is_saved_beside_it(flat, tmp_path):
    files = {"SPP_ROUTE": tmp_path / "a.shp", "AQSPP_ROUTE": tmp_path / "b.gpkg"}
    run("route", DEM=flat, BASE_COST=5, **ENDS, **files)
    with ExitStack() as locks:
        log = Log()
        log.progressChanged.connect(lambda _: locks.enter_context(held_open(tmp_path / "a.dbf")))
        result = run("route", log, DEM=flat, **ENDS, **files)
    assert result["SPP_ROUTE"] == str(tmp_path / "a (2).shp")
    assert "a (2).shp" in result["warnings"]
    costs = [rows(str(tmp_path / name))[0]["cost"] for name in ("a.shp", "a (2).shp", "b.gpkg")]
    assert costs == pytest.approx([25, STRAIGHT, STRAIGHT])


def test_a_layer_for_a_geopackage_that_is_locked_meanwhile_gets_a_file_of_its_own(
    flat, tmp_path, monkeypatch
):
    monkeypatch.setenv("SQLITE_BUSY_TIMEOUT", "10")
    path, log = tmp_path / "study.gpkg", Log()
    save_layer(layer("Polygon", BAND), path, "zones")
    before = path.read_bytes()
    with closing(sqlite3.connect(path)) as other:
        log.progressChanged.connect(
            lambda _: other.in_transaction or other.execute("BEGIN EXCLUSIVE")
        )
        result = run("route", log, DEM=flat, **ENDS, SPP_ROUTE=f"{path}|layername=spp")
    assert result["SPP_ROUTE"] == f"{tmp_path}/study (2).gpkg|layername=spp"
    assert rows(result["SPP_ROUTE"])[0]["cost"] == pytest.approx(STRAIGHT)
    assert path.read_bytes() == before
