"""A file of several layers, or kinds of shape, is read whole or refused with its layers named."""

import zipfile

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsProcessingException

from powerline_router.gis.results.publishing.project import save_layer
from support.maps import BAND, STRAIGHT, UTM, box, cost, layer, raster, rows, run
from support.studies import DATA, needs_data

AWKWARD = DATA / "awkward"
AROUND_THE_BAN = 8_096_048.05


def zipped(folder):
    with zipfile.ZipFile(folder.with_suffix(".zip"), "w") as archive:
        for path in folder.iterdir():
            archive.write(path, path.name)
    return folder.with_suffix(".zip")


def refused(words, **parameters):
    with pytest.raises(QgsProcessingException, match=words):
        cost(**parameters)


@pytest.mark.parametrize("form", ["gpkg", "kml", "zip", "folder"])
def test_several_vector_layers(tmp_path, flat, form):
    path = tmp_path / "two.gpkg"
    save_layer(layer("Polygon", box(10, 10, 90, 90)), path, "a")
    save_layer(layer("Polygon", BAND), path, "b")
    if form == "kml":
        gdal.VectorTranslate(str(tmp_path / "two.kml"), str(path), format="KML")
        path = tmp_path / "two.kml"
    elif form != "gpkg":
        gdal.VectorTranslate(str(tmp_path / "two"), str(path), format="ESRI Shapefile")
        path = zipped(tmp_path / "two") if form == "zip" else tmp_path / "two"
    refused(r"holds several layers \((a, b|b, a)\)", DEM=flat, FORBIDDEN=[str(path)])
    refused("no way", DEM=flat, FORBIDDEN=[f"{path}|layername=b"])
    if form != "folder":
        refused("holds several layers", DEM=flat, CONSTRAINTS=[{"layer": str(path)}])
        refused("no layer “c”.*(a, b|b, a)", CONSTRAINTS=[{"layer": f"{path}|layername=c"}])
        row = {"layer": f"{path}|layername=b", "cost_per_km": 1000}
        assert cost(DEM=flat, CONSTRAINTS=[row]) == pytest.approx(STRAIGHT + 1000)


@pytest.mark.parametrize("form", ["gpkg", "zip", "nc", "tif"])
def test_several_rasters(tmp_path, flat, form):
    (tmp_path / "two").mkdir()
    path, second = str(tmp_path / f"two.{form}"), {"nc": "Band2", "tif": "2"}.get(form, "b")
    for name, rate in (("a", 1), ("b", 2)):
        one = raster(tmp_path / f"two/{name}.tif", np.full((40, 60), rate, np.float32))
        options = ["APPEND_SUBDATASET=YES"] * (name == "b")
        if form in ("gpkg", "tif"):
            options += [f"RASTER_TABLE={name}"] * (form == "gpkg")
            gdal.Translate(path, one, creationOptions=options)
    if form == "zip":
        zipped(tmp_path / "two")
    if form == "nc":
        gdal.Translate(path, raster(tmp_path / "c.tif", np.ones((2, 40, 60)) * [[[1]], [[2]]]))
    refused(f"holds several layers.*{second}", COST_RASTER=path)
    refused(f"holds several layers.*{second}", CONSTRAINTS=[{"layer": path}])
    assert cost(COST_RASTER=f"{path}|layername={second}") == pytest.approx(10)
    row = {"layer": f"{path}|layername={second}", "filter": "2", "cost_per_km": 1}
    assert cost(DEM=flat, CONSTRAINTS=[row]) == pytest.approx(STRAIGHT + 5)


def test_an_archive_of_one_layer_needs_no_choice(tmp_path, flat):
    (tmp_path / "parks").mkdir()
    save_layer(layer("Polygon", BAND), tmp_path / "a.gpkg", "a")
    gdal.VectorTranslate(str(tmp_path / "parks/a.shp"), str(tmp_path / "a.gpkg"))
    (tmp_path / "parks/codes.csv").write_text("code,name\n1,park\n")
    row = {"layer": str(zipped(tmp_path / "parks")), "cost_per_km": 1000}
    with zipfile.ZipFile(tmp_path / "N45E003.hgt.zip", "w") as archive:
        archive.writestr("N45E003.hgt", np.full((1201, 1201), 300, ">i2").tobytes())
    grid = {"EXTENT": flat, "RESOLUTION": 100, "CRS": UTM}
    found = cost(DEM=tmp_path / "N45E003.hgt.zip", CONSTRAINTS=[row], **grid)
    assert found == pytest.approx(STRAIGHT + 1000)


def test_every_kind_of_shape_in_one_layer_claims_its_cells(tmp_path, flat):
    shapes = f"GeometryCollection(Point(1050 2050),LineString(1550 0,1550 4000),{BAND})"
    save_layer(layer("GeometryCollection", shapes), tmp_path / "all.gpkg", "all")
    apart = "-explodecollections -nlt GEOMETRY -unsetFid"
    for name, options in (
        ("a.gpkg", ""),
        ("b.gpkg", apart),
        ("c.kml", apart),
        ("d.gml", apart),
    ):
        path = str(tmp_path / name)
        gdal.VectorTranslate(path, str(tmp_path / "all.gpkg"), options=f"-a_srs {UTM} {options}")
        found = cost(DEM=flat, CONSTRAINTS=[{"layer": path, "cost_per_km": 1000}])
        assert found == pytest.approx(STRAIGHT + 1200)


@pytest.mark.parametrize("name", ["a.kml", "a.gpkg"])
def test_a_line_among_pins(tmp_path, flat, name):
    shapes = "GeometryCollection(Point(450 2050),LineString(450 2050,5450 2050),Point(5450 2050))"
    save_layer(layer("GeometryCollection", shapes), tmp_path / "all.gpkg", "all")
    path, apart = str(tmp_path / name), "-explodecollections -nlt GEOMETRY" * (name == "a.kml")
    gdal.VectorTranslate(path, str(tmp_path / "all.gpkg"), options=f"-a_srs {UTM} {apart}")
    (line,) = rows(run("evaluate", DEM=flat, INPUT=path, OUTPUT=True)["OUTPUT"])
    assert line["cost"] == pytest.approx(STRAIGHT)
    refused("geometrytype=Point", DEM=flat, WAYPOINTS=path)
    if apart:
        pins = {"WAYPOINTS": f"{path}|geometrytype=Point", "START": None, "END": None}
        assert cost(DEM=flat, **pins) == pytest.approx(STRAIGHT)


def awkward_route(y=5003025, **files):
    ends = {"START": f"500525,{y} [EPSG:32632]", "END": f"505525,{y} [EPSG:32632]"}
    given = {name: v if isinstance(v, list) else str(AWKWARD / v) for name, v in files.items()}
    return run("route", SPP_ROUTE=True, **ends, **given)


@needs_data
@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({"COST_RASTER": "cost_alpha.tif"}, 7_148_551.37),
        ({"DEM": "dem_alpha.tif"}, 8_600_622.18),
        ({"COST_RASTER": "cost.vrt", "y": 5004975}, 5_000_000),
        ({"DEM": "flat.tif", "FORBIDDEN": "gc.gpkg"}, AROUND_THE_BAN),
        ({"DEM": "flat.tif", "FORBIDDEN": "ab.zip|layername=b"}, AROUND_THE_BAN),
        (
            {
                "DEM": "flat.tif",
                "CONSTRAINTS": [{"layer": f"{AWKWARD}/ab.zip|layername=b", "cost_per_km": "inf"}],
            },
            AROUND_THE_BAN,
        ),
    ],
)
def test_the_awkward_studies(files, expected):
    assert awkward_route(**files)["SPP_COST"] == pytest.approx(expected, abs=0.01)


@needs_data
def test_the_awkward_seam_archive_and_drawing():
    result = awkward_route(DEM="seam.vrt")
    assert result["SPP_COST"] == pytest.approx(6_154_778, rel=1e-6)
    assert "120 of its cells were interpolated" in result["warnings"]
    with pytest.raises(QgsProcessingException, match=r"holds several layers \(a, b\)"):
        awkward_route(DEM="flat.tif", FORBIDDEN="ab.zip")
    priced = run("evaluate", DEM=AWKWARD / "flat.tif", INPUT=AWKWARD / "line.kml", OUTPUT=True)
    assert [row["cost"] for row in rows(priced["OUTPUT"])] == [pytest.approx(6_150_000)]
