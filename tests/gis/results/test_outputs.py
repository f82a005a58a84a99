"""Results arrive whole and styled, or not at all."""

import hashlib
import html
import re

import pytest
from osgeo import gdal
from qgis.core import (
    QgsProcessingException,
    QgsProject,
    QgsVectorLayer,
)

from powerline_router.algorithms.framework.about import VERSION
from powerline_router.gis.results.publishing.project import save_layer
from support.maps import BAND, ENDS, STRAIGHT, Log, at, layer, rows, run

FILES = {"SPP_ROUTE": "a.shp", "AQSPP_ROUTE": "b.gpkg", "ALIGNMENT": "c.geojson"}
FILES |= {"TOWERS": "d.csv", "COST_MAP": "e.tif", "REPORT": "f.html"}


def snapshot(folder):
    paths = sorted(folder.rglob("*"))
    return {path: path.is_file() and hashlib.sha256(path.read_bytes()).digest() for path in paths}


def outputs_in(folder):
    return {name: folder / file for name, file in FILES.items()}


def test_every_format_is_written_and_the_log_ends_with_the_comparison(flat, tmp_path):
    result = run("route", DEM=flat, **ENDS, **outputs_in(tmp_path / "new/folder"))
    for name in ("SPP_ROUTE", "AQSPP_ROUTE", "ALIGNMENT"):
        assert [row["cost"] for row in rows(result[name])] == [pytest.approx(STRAIGHT)]
    assert len(rows(result["TOWERS"])) == 10
    assert not list(tmp_path.rglob(".powerline*"))
    table = [line.split()[:2] for line in result["log"] if "6,150,000" in line]
    assert table == [[name, "6,150,000"] for name in ("SPP", "AQSPP", "Alignment")]


def test_only_what_is_asked_for_is_worked_out(flat):
    assert {"SPP_COST", "AQSPP_COST"} & run("route", DEM=flat, SPP_ROUTE=True, **ENDS).keys() == {
        "SPP_COST"
    }
    assert "ALIGNMENT_COST" not in run("route", DEM=flat, AQSPP_ROUTE=True, **ENDS)


@pytest.mark.parametrize("percent", [1, 30, 60, 80, 95, 100])
def test_cancelling_leaves_earlier_results_as_they_were(sample, tmp_path, percent):
    for path in outputs_in(tmp_path).values():
        path.write_text("earlier")
    before, log = snapshot(tmp_path), Log()
    log.progressChanged.connect(lambda now: now >= min(percent, 96) and log.cancel())
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        run("route", log, **sample, **outputs_in(tmp_path))
    assert snapshot(tmp_path) == before


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"START": at(-900, 0)}, "off the map"),
        ({"REPORT": "flat.tif/report.html"}, "REPORT cannot be written"),
        ({"TOWERS": "b.gpkg"}, "another output goes there"),
        ({"COST_MAP": "flat.tif"}, "COST_MAP would overwrite the input"),
        ({"COST_MAP": "link.tif"}, "would overwrite the input"),
        ({"ALIGNMENT": "zones.gpkg"}, "ALIGNMENT would overwrite the input"),
        ({"TOWERS": "table.csv"}, "TOWERS would overwrite the input"),
        ({"COST_MAP": "e.png"}, "cannot hold costs|not supported"),
    ],
)
def test_a_failed_run_changes_nothing(flat, tmp_path, change, words):
    save_layer(layer("Polygon", BAND), tmp_path / "zones.gpkg", "zones")
    (tmp_path / "table.csv").write_text("layer,cost_per_km\nzones.gpkg,5")
    (tmp_path / "link.tif").symlink_to(flat)
    before = snapshot(tmp_path)
    change = {
        name: value if name == "START" else tmp_path / value for name, value in change.items()
    }
    parameters = ENDS | outputs_in(tmp_path) | change
    with pytest.raises(QgsProcessingException, match=words):
        run("route", DEM=flat, CONSTRAINTS_FILE=tmp_path / "table.csv", **parameters)
    assert snapshot(tmp_path) == before


def test_a_layer_is_added_to_a_geopackage_but_never_over_an_input(flat, tmp_path):
    path = tmp_path / "study.gpkg"
    save_layer(layer("Polygon", BAND), path, "zones")
    study = {"DEM": flat, "CONSTRAINTS": [{"layer": f"{path}|layername=zones"}]} | ENDS
    run("route", SPP_ROUTE=f"ogr:dbname='{path}' table=\"spp\" (geom)", **study)
    assert [len(rows(f"{path}|layername={name}")) for name in ("zones", "spp")] == [1, 1]
    with pytest.raises(QgsProcessingException, match="would overwrite"):
        run("route", SPP_ROUTE=f"ogr:dbname='{path}' table=\"Zones\" (geom)", **study)
    with pytest.raises(QgsProcessingException, match="another output"):
        run(
            "route", SPP_ROUTE=f"{tmp_path}/a.gpkg|layername=a", TOWERS=tmp_path / "a.gpkg", **study
        )


def test_inputs_behind_other_names_are_spared(flat, tmp_path):
    (tmp_path / "points.csv").write_text("x,y\n500450,5001950\n505450,5001950\n")
    uri = f"{(tmp_path / 'points.csv').as_uri()}?xField=x&yField=y&crs=EPSG:32631"
    points = QgsVectorLayer(uri, "Points", "delimitedtext")
    with pytest.raises(QgsProcessingException, match="would overwrite"):
        run("connections", DEM=flat, SUBSTATIONS=points, OUTPUT=tmp_path / "points.csv")
    gdal.BuildVRT(str(tmp_path / "inner.vrt"), [flat])
    gdal.BuildVRT(str(tmp_path / "outer.vrt"), [str(tmp_path / "inner.vrt")])
    with pytest.raises(QgsProcessingException, match="would overwrite"):
        run("costmap", DEM=tmp_path / "outer.vrt", COST_MAP=flat)


def test_the_report_adds_up_and_keeps_names_as_text(sample, tmp_path):
    name = "<script>alert('&')</script>"
    table = [{"layer": "slope", "name": name, "filter": "5..", "cost_per_km": 33_333}]
    towers = ["=cmd()", 2, 1000, "<b>", 180, 90_000]
    written = {"REPORT": tmp_path / "r.html", "TOWERS": tmp_path / "t.csv"}
    result = run("route", **sample, CONSTRAINTS=table, TOWER_TYPES=towers, **written)
    page = written["REPORT"].read_text(encoding="utf-8")
    assert html.escape(name) in page
    assert not re.search(r'<script|<b>|(href|src)="(?!data:)', page)
    assert {row["type"] for row in rows(result["TOWERS"])} == {"'=cmd()", "<b>"}
    split = page.split("Where the cost comes from")[1].split("</table>")[0]
    cells = [re.findall(r"<td>([-\d,]+)</td>", row) for row in split.split("<tr>")[2:]]
    *parts, totals = [[int(cell.replace(",", "")) for cell in row] for row in cells]
    costs = [round(result[f"{route}_COST"]) for route in ("SPP", "AQSPP", "ALIGNMENT")]
    assert list(map(sum, zip(*parts, strict=True))) == totals == costs
    assert all(
        word in page for word in ("Tower schedule", "Plan and profile", VERSION, sample["START"])
    )


def test_the_sample_is_the_same_each_time_and_spares_other_files(tmp_path):
    first, second = (run("sample", OUTPUT=tmp_path / name)["OUTPUT"] for name in "ab")
    assert (tmp_path / "a/dem.tif").read_bytes() == (tmp_path / "b/dem.tif").read_bytes()
    project = QgsProject()
    assert project.read(f"{first}/sample.qgz")
    assert [made.isValid() for made in project.mapLayers().values()] == [True] * 6
    assert "Generated" in project.title()
    (tmp_path / "b/constraints.csv").write_text("edited")
    run("sample", OUTPUT=second)
    assert (tmp_path / "b/constraints.csv").read_text() == "edited"
    (tmp_path / "b/GENERATED.txt").unlink()
    with pytest.raises(QgsProcessingException, match=r"already holds dem\.tif"):
        run("sample", OUTPUT=second)
