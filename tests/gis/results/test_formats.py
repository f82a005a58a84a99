"""Each format is written well, or refused before the work. Other libraries read the files."""

import csv
import math
from contextlib import ExitStack
from xml.etree import ElementTree
from zipfile import ZipFile, is_zipfile

import ezdxf
import gpxpy
import openpyxl
import pytest
from osgeo import gdal, ogr
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsGeometry,
    QgsProcessing,
    QgsProcessingException,
    QgsVectorFileWriter,
)

from powerline_router.core.common.errors import RoutingError
from powerline_router.gis.results.publishing import rehearsal
from powerline_router.gis.results.publishing.destinations import LAYER, Destination
from powerline_router.gis.results.publishing.rehearsal import files_of
from powerline_router.gis.results.publishing.tables_out import write_table
from powerline_router.gis.results.schemas.routes import Table, fields_of
from support.maps import ENDS, NORTH, STRAIGHT, UTM, WEST, Log, layer, rows, run

KINDS = QgsProcessing.SourceType
SHAPES = {
    KINDS.TypeVectorPoint: "PointZ(500000 5000000 1234.5)",
    KINDS.TypeVectorLine: "LineStringZ(500000 5000000 1234.5, 500400 5000300 1300)",
}
WITH_Z = {"gpkg", "shp", "geojson", "json", "fgb", "gml", "kml", "dxf", "sqlite"}


def written(path, values, kind=KINDS.TypeVectorPoint, count=1):
    shape, warnings = QgsGeometry.fromWkt(SHAPES[kind]), []
    fields = fields_of({name: type(value) for name, value in values.items()})
    crs = QgsCoordinateReferenceSystem(UTM)
    table = Table(fields, shape.wkbType(), crs, [(shape, values)] * count)
    to = Destination("OUTPUT", LAYER, path)
    write_table(table, path, to, QgsCoordinateTransformContext(), warnings.append)
    return warnings


@pytest.mark.parametrize("kind", SHAPES, ids=["towers", "spans"])
@pytest.mark.parametrize("count", [0, 2])
def test_what_passes_the_rehearsal_is_written_to_the_files_foreseen(tmp_path, kind, count):
    accepted = set()
    for extension in QgsVectorFileWriter.supportedFormatExtensions():
        path = tmp_path / extension / f"it's.v1.{extension}"
        path.parent.mkdir()
        try:
            files = files_of(Destination("OUTPUT", LAYER, path), path, kind)
        except RoutingError:
            continue
        accepted.add(extension)
        written(path, {"number": 7, "=2+2": "Ångström", "cost": math.inf}, kind, count)
        assert path in set(path.parent.iterdir()) <= set(files)
        if count and extension != "sql":
            store = ogr.Open(str(path))
            features = list(next(table for table in store if len(table)))
            assert len(features) == count, extension
            if extension in WITH_Z:
                assert features[0].GetGeometryRef().GetZ() == 1234.5, extension
                assert extension == "dxf" or features[0].GetGeometryRef().GetSpatialReference()
    assert accepted >= WITH_Z | {"gpx", "csv", "xlsx", "ods", "tab"}


@pytest.mark.parametrize(("name", "file"), [("TOWERS", "a.dgn"), ("COST_MAP", "a.vrt")])
def test_a_format_that_cannot_serve_is_refused_before_the_work(flat, tmp_path, name, file):
    log, steps = Log(), []
    log.progressChanged.connect(steps.append)
    with pytest.raises(QgsProcessingException, match="cannot hold"):
        run("route", log, DEM=flat, **ENDS, **{name: tmp_path / file})
    assert not any(steps)


def test_cad_and_gps_programs_read_the_towers(flat, tmp_path):
    files = {"TOWERS": tmp_path / "t.gpx", "ALIGNMENT": tmp_path / "a.dxf"}
    result = run("route", DEM=flat, **ENDS, **files, SPP_ROUTE=tmp_path / "s.gpx")
    assert UTM in result["warnings"]
    drawing = ezdxf.readfile(files["ALIGNMENT"])
    (line,) = drawing.modelspace()
    assert drawing.units == ezdxf.units.M
    assert line.get_points("xy") == [(WEST + 450, NORTH - 2050), (WEST + 5450, NORTH - 2050)]
    first, *others = gpxpy.parse(files["TOWERS"].read_text()).waypoints
    assert [point.name for point in others] == [str(n + 2) for n in range(len(others))]
    assert (first.name, first.elevation) == ("1", 100)
    assert (first.longitude, first.latitude) == pytest.approx((3.00573, 45.17103), abs=1e-5)
    track = gpxpy.parse((tmp_path / "s.gpx").read_text())
    assert track.length_2d() == pytest.approx(5000, rel=0.005)


def test_a_workbook_holds_plain_text_and_no_infinity(tmp_path):
    warnings = written(tmp_path / "a.xlsx", {"=2+2": "=cmd()", "sign": "-", "cost": math.inf})
    header, row = openpyxl.load_workbook(tmp_path / "a.xlsx").active.rows
    assert [cell.value for cell in header] == ["=2+2", "sign", "cost", "x", "y", "z"]
    assert [cell.value for cell in row] == ["=cmd()", "-", None, 500_000, 5_000_000, 1234.5]
    assert "f" not in {cell.data_type for cell in header + row}
    assert "infinite" in warnings[0]


def test_no_formula_reaches_a_csv_file(tmp_path):
    written(tmp_path / "a.csv", {"=2+2": "=é()", "cost": -1.5}, KINDS.TypeVectorLine)
    lines = (tmp_path / "a.csv").read_text(encoding="utf-8").splitlines()
    assert list(csv.reader(lines)) == [["\ufeff'=2+2", "cost"], ["'=é()", "-1.5"]]


def test_google_earth_is_told_that_z_is_a_height(tmp_path):
    written(tmp_path / "a.kml", {"number": 1})
    assert "<altitudeMode>absolute<" in (tmp_path / "a.kml").read_text()


def test_a_folders_name_does_not_choose_the_format(flat, tmp_path):
    drawn = layer("LineString", ("LineString(450 2050, 5450 2050)", "=a"), fields="&field=b:string")
    result = run("evaluate", DEM=flat, INPUT=drawn, OUTPUT=tmp_path / "my.csv.files/a.gpkg")
    assert rows(result["OUTPUT"])[0]["b"] == "=a"


@pytest.mark.parametrize("file", ["o'clock/a.gpkg", "a.v1.2.gpkg"])
def test_layers_share_a_file_whatever_its_name(flat, tmp_path, file):
    layers = {name: f"{tmp_path / file}|layername={name[:3]}" for name in ("SPP_ROUTE", "TOWERS")}
    first = run("route", DEM=flat, **ENDS, **layers)
    added = run("route", DEM=flat, **ENDS, AQSPP_ROUTE=f"{tmp_path / file}|layername=r")
    assert [len(rows(source)) for source in (first["SPP_ROUTE"], added["AQSPP_ROUTE"])] == [1, 1]
    store = ogr.Open(str(tmp_path / file))
    assert {table.GetName() for table in store} == {"SPP", "TOW", "r"}


HOSTILE = {
    "a]]>b": "a]]>b",
    "<![CDATA[ & <b>": "<![CDATA[ & <b>",
    "a\x00b\x01c\x0bd\x1fe\ufffef\uffffg": "a b c d e f g",
    "Poções 塔": "Poções 塔",
}


def xml_in(path):
    if not is_zipfile(path):
        return [ElementTree.parse(part).getroot() for part in path.parent.iterdir()]
    with ZipFile(path) as archive:
        parts = [name for name in archive.namelist() if name.endswith("ml")]
        return [ElementTree.fromstring(archive.read(name)) for name in parts]


@pytest.mark.parametrize("extension", ["kml", "kmz", "gml", "gpx", "xlsx", "ods", "jml"])
def test_xml_is_well_formed_whatever_a_name_holds(tmp_path, extension):
    for number, (text, kept) in enumerate(HOSTILE.items()):
        path = tmp_path / str(number) / f"R&D's ]].{extension}"
        path.parent.mkdir()
        written(path, {"name": text, "note": text, f"of {text}": 1})
        assert kept in "".join(piece for root in xml_in(path) for piece in root.itertext())


@pytest.mark.parametrize("extension", ["kml", "kmz"])
def test_kml_is_written_without_libkml(flat, tmp_path, monkeypatch, extension):
    monkeypatch.setattr(rehearsal, "_known", {})
    path, driver = tmp_path / f"out/a.{extension}", gdal.GetDriverByName("LIBKML")
    with ExitStack() as stack:
        if driver:
            driver.Deregister()
            plain = gdal.GetDriverByName("KML")
            for restore in (plain.Register, plain.Deregister, driver.Register):  # the last first
                stack.callback(restore)
        result = run("route", DEM=flat, **ENDS, SPP_ROUTE=path)
    assert result["SPP_ROUTE"] == str(path)
    [root] = xml_in(path)
    assert float(root.find(".//{*}SimpleData[@name='cost']").text) == pytest.approx(STRAIGHT)
    assert not driver or rows(str(path))[0]["cost"] == pytest.approx(STRAIGHT)


@pytest.mark.parametrize("table", ["towers", "Budget"])
def test_a_workbook_that_its_owner_saved_is_refused_before_the_work(flat, tmp_path, table):
    book, log, steps = openpyxl.Workbook(), Log(), []
    book.active.title, book.active["A1"] = "Budget", "=1+2"
    book.save(tmp_path / "budget.xlsx")
    before = (tmp_path / "budget.xlsx").read_bytes()
    log.progressChanged.connect(steps.append)
    with pytest.raises(QgsProcessingException, match=r"TOWERS.*budget\.xlsx.*formulas"):
        run("route", log, DEM=flat, **ENDS, TOWERS=f"{tmp_path}/budget.xlsx|layername={table}")
    assert (tmp_path / "budget.xlsx").read_bytes() == before
    assert not any(steps)


@pytest.mark.parametrize("extension", ["xlsx", "ods"])
def test_sheets_join_our_own_workbook_until_a_spreadsheet_saves_it(flat, tmp_path, extension):
    path, log = tmp_path / f"a.{extension}", Log()
    for name in ("SPP_ROUTE", "TOWERS", "TOWERS"):
        run("route", DEM=flat, **ENDS, **{name: f"{path}|layername={name}"})
    assert len(rows(f"{path}|layername=TOWERS")) == 10
    assert rows(f"{path}|layername=SPP_ROUTE")[0]["cost"] == pytest.approx(STRAIGHT)

    def add_chart(percent):  # while the run works
        with ZipFile(path, "a") as archive:
            if "chart.xml" not in archive.namelist():
                archive.writestr("chart.xml", "<chart/>")

    log.progressChanged.connect(add_chart)
    with pytest.raises(QgsProcessingException, match="formulas"):
        run("route", log, DEM=flat, **ENDS, TOWERS=f"{path}|layername=TOWERS")
    with ZipFile(path) as archive:
        assert "chart.xml" in archive.namelist()


@pytest.mark.parametrize(("tool", "output"), [("savestudy", "OUTPUT"), ("export", "WORKBOOK")])
def test_a_workbook_is_not_replaced_once_it_has_a_sheet_of_the_users(flat, tmp_path, tool, output):
    path = tmp_path / "a.xlsx"
    given = {"DEM": flat, output: path}
    if tool == "export":
        given["INPUT"] = run("route", DEM=flat, **ENDS, TOWERS=True)["TOWERS"]
    run(tool, **given)
    openpyxl.load_workbook(path).save(path)
    run(tool, **given)
    book = openpyxl.load_workbook(path)
    book.create_sheet("Budget")["A1"] = "=1+1"
    book.save(path)
    saved = path.read_bytes()
    with pytest.raises(QgsProcessingException, match="“Budget”"):
        run(tool, **given)
    assert path.read_bytes() == saved


def test_polygons_are_drawn_with_no_deprecated_driver(flat, monkeypatch):
    asked, find = [], ogr.GetDriverByName
    monkeypatch.setattr(ogr, "GetDriverByName", lambda name: asked.append(name) or find(name))
    assert rows(run("corridor", DEM=flat, **ENDS, CORRIDOR=True)["CORRIDOR"])[0]["shape"].area()
    assert ("Memory" in asked) == (int(gdal.VersionInfo()) < 3_110_000)
