"""The constraints table, as people, Windows and spreadsheets save it."""

import json
import locale
import zipfile

import openpyxl
import pytest
from qgis.core import QgsProcessingException

from powerline_router.gis.results.publishing.project import save_layer
from powerline_router.gis.sources.constraints import read_constraints
from support.maps import BAND, ENDS, STRAIGHT, cost, layer, rows, run
from support.studies import ANDORRA, DATA, needs_data

SOURCE = "Área/água.gpkg|layername=band"
HEADER = ["name", "layer", "cost_per_km", "buffer_m"]
CLEAN = f"name,layer,cost_per_km,buffer_m\nRío,{SOURCE},1234500.5,2.5\n"
EXPECTED = STRAIGHT + 1_234_500.5


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "Área").mkdir()
    save_layer(layer("Polygon", BAND), tmp_path / "Área/água.gpkg", "band")
    return tmp_path


def table_cost(flat, folder, content, encoding="utf-8"):
    (folder / "t.csv").write_bytes(content.encode(encoding))
    return cost(DEM=flat, CONSTRAINTS_FILE=folder / "t.csv")


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]
)
def test_encodings(flat, folder, encoding):
    assert table_cost(flat, folder, CLEAN, encoding) == pytest.approx(EXPECTED, rel=1e-12)


@pytest.mark.parametrize(
    ("encoding", "word"),
    [("cp1251", "Река"), ("gbk", "河流"), ("shift_jis", "かわ表"), ("euc_kr", "하천")],
)
def test_a_code_page_is_known_by_the_layer_that_it_names(flat, tmp_path, encoding, word):
    layer("Polygon", (BAND, word), name=word, fields="&field=kind:string")
    table = tmp_path / "t.csv"
    table.write_bytes(f"layer,filter,cost_per_km\n{word},kind = '{word}',7\n".encode(encoding))
    result = run("route", DEM=flat, CONSTRAINTS_FILE=table, **ENDS)
    assert result["AQSPP_COST"] == pytest.approx(STRAIGHT + 7, abs=1e-6)
    assert "is not UTF-8, so it was read as" in result["warnings"]


def test_where_no_layer_shows_the_code_page_it_is_the_systems(folder, monkeypatch):
    monkeypatch.setattr(locale, "getpreferredencoding", lambda *_: "cp1251")
    (folder / "t.csv").write_bytes("name,layer\nРека,slope\n".encode("cp1251"))
    warnings = []
    assert read_constraints(folder / "t.csv", warnings.append)[0].name == "Река"
    assert "Windows-1251" in warnings[0]


def test_a_stray_byte_spoils_nothing_else(folder):
    (folder / "t.csv").write_bytes(CLEAN.encode() + b"Caf\xe9,slope,1,\n")
    warnings = []
    found = read_constraints(folder / "t.csv", warnings.append)
    assert [(row.name, row.layer) for row in found] == [("Río", SOURCE), ("Café", "slope")]
    assert "bytes that are not UTF-8" in warnings[0]


def test_a_no_break_space_is_a_space_in_a_name(flat, folder):
    layer("Polygon", (BAND, 1), name="Big lake", fields="&field=n:int")
    text = "name,layer,filter,cost_per_km\nThe\xa0lake\xa0,Big\xa0lake,n\xa0=\xa01,7\n"
    assert table_cost(flat, folder, text) == pytest.approx(STRAIGHT + 7, abs=1e-6)
    assert read_constraints(folder / "t.csv", print)[0].name == "The lake"


def test_pairs_in_a_code_page_and_with_a_no_break_space(flat, tmp_path):
    places = ("Point(450 2050)", "Запад 1"), ("Point(5450 2050)", "Восток")
    given = {"SUBSTATIONS": layer("Point", *places, fields="&field=n:string"), "NAME_FIELD": "n"}
    (tmp_path / "p.csv").write_bytes("from,to\nЗапад\xa01,Восток\n".encode("cp1251"))
    found = run("connections", DEM=flat, **given, PAIRS=tmp_path / "p.csv", OUTPUT=True)
    assert [(row["from"], row["to"]) for row in rows(found["OUTPUT"])] == [("Запад 1", "Восток")]


def test_a_rasters_source_may_have_open_options(flat):
    source = f"{flat}|option:NUM_THREADS=1"
    found = cost(DEM=source, CONSTRAINTS=[{"layer": source, "cost_per_km": 10}])
    assert found == pytest.approx(STRAIGHT + 50, abs=1e-6)


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace(",", ";").replace(".5", ",5").replace("\n", "\r\n"),
        "sep=;\n"
        + CLEAN.replace(",", ";").replace("1234500.5", "1.234.500,50").replace("2.5", "2,5"),
        CLEAN.replace(",", "\t").replace("\n", "\r"),
        CLEAN.replace("1234500.5", '"$1,234,500.50"'),
        CLEAN.replace("1234500.5", "1\u00a0234\u00a0500.5"),
        CLEAN.replace("1234500.5", "1.2345005E+06"),
        CLEAN.replace("name,layer,cost_per_km,buffer_m", " Name , LAYER,Cost per km ,Buffer (m)"),
        "Costs for the line, 2nd draft\n\n" + CLEAN.replace("\n", "\n,,,\n\n"),
        CLEAN.replace("\n", ",,\n"),
        CLEAN.replace("_m\n", "_m,Remarks\n").replace("2.5\n", "2.5 m,ask the ministry\n"),
        CLEAN.replace("Área/água", ".\\ÁREA\\Água"),
        CLEAN.replace("Área", "A\u0301rea"),
    ],
)
def test_dialects(flat, folder, text):
    assert table_cost(flat, folder, text) == pytest.approx(EXPECTED, rel=1e-12)


@pytest.mark.parametrize("word", ["forbidden", " Forbidden", "inf", "∞", "Infinity"])
def test_words_for_forbidden(flat, folder, word):
    with pytest.raises(QgsProcessingException, match="closed by “Río”"):
        table_cost(flat, folder, CLEAN.replace("1234500.5", word))


def test_clear_numbers_settle_an_unclear_one(flat, folder):
    two_rows = f"layer;cost_per_km\n{SOURCE};1.230\n{SOURCE};"
    assert table_cost(flat, folder, two_rows + "1.000.000") == pytest.approx(STRAIGHT + 1_001_230)
    assert table_cost(flat, folder, two_rows + "0.5") == pytest.approx(STRAIGHT + 1.73, rel=1e-12)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            f'layer,cost_per_km\n\n{SOURCE},"1,230"',
            "row 3, cost_per_km: “1,230” could mean 1.23 or 1230",
        ),
        (f"layer,cost_per_km,buffer_m\n{SOURCE},400,000", "“400,000” may be one number"),
        (f"layer;cost_per_km\n{SOURCE};60.000", "could mean 60 or 60000"),
        (f"layer,cost_per_km\n{SOURCE},1,230", "row 2: “230” is under no heading"),
        (f"layer,cost_per_km,buffer_m,towers\n{SOURCE},1,230,,", "“1,230” may be one number"),
        (
            CLEAN.replace("cost_per_km", "cost_per_kn"),
            "row 1.*“cost_per_kn”. Did you mean “cost_per_km”",
        ),
        (CLEAN.replace("layer,", "layr,"), "Did you mean “layer”"),
        (CLEAN.replace("buffer_m", "name"), "appears twice"),
        (CLEAN.replace("2.5", "-2.5"), "buffer_m is negative"),
        (CLEAN.replace("2.5", "nan"), "“nan” is not a number"),
        (CLEAN.replace("1234500.5", "forbiden"), "“forbiden” is not a number"),
        (CLEAN.replace("Río", '"Río') + CLEAN, "quote"),
        (f"layer,towers\n{SOURCE},maybe", "Write yes or no"),
        ("", "no header row"),
    ],
)
def test_what_is_unclear_is_refused_with_its_row(flat, folder, text, words):
    with pytest.raises(QgsProcessingException, match=words):
        table_cost(flat, folder, text)


def test_xlsx(flat, folder):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("Costs")
    for row in (["Costs"], [], [None, *HEADER], [], [None, "Río", SOURCE, 1234500.5, 2.125]):
        sheet.append(row)
    book.save(folder / "t.xlsx")
    assert cost(DEM=flat, CONSTRAINTS_FILE=folder / "t.xlsx") == pytest.approx(EXPECTED, rel=1e-12)
    for cell, words in (("=2*3", "row 5, cost_per_km: “=2\\*3”"), ("60.000", "could mean")):
        sheet["D5"] = cell
        book.save(folder / "t.xlsx")
        with pytest.raises(QgsProcessingException, match=words):
            cost(DEM=flat, CONSTRAINTS_FILE=folder / "t.xlsx")


@pytest.mark.parametrize("driver", ["ODS", "XLSX"])
def test_workbooks_written_by_gdal(flat, folder, driver):
    from osgeo import gdal

    (folder / "t.csv").write_text(CLEAN, encoding="utf-8")
    book = folder / f"t.{driver.lower()}"
    typed = gdal.OpenEx(str(folder / "t.csv"), open_options=["AUTODETECT_TYPE=YES"])
    gdal.VectorTranslate(str(book), typed, format=driver)
    assert cost(DEM=flat, CONSTRAINTS_FILE=book) == pytest.approx(EXPECTED, rel=1e-12)


def test_a_damaged_or_missing_file_is_named(flat, folder):
    with zipfile.ZipFile(folder / "t.xlsx", "w") as archive:
        archive.writestr("nothing", "")
    for name in ("t.xlsx", "absent.csv"):
        with pytest.raises(QgsProcessingException, match=f"“{name}” could not be read"):
            cost(DEM=flat, CONSTRAINTS_FILE=folder / name)


def test_every_form_of_the_parameter(flat, folder):
    row = ["Río", str(folder / SOURCE), "", 1234500.5, "", None, ""]
    named = [{"layer": row[1], "cost_per_km": "1234500.5"}]
    for value in (row, [row], named, json.dumps(named), ",".join(str(c or "") for c in row)):
        assert cost(DEM=flat, CONSTRAINTS=value) == pytest.approx(EXPECTED, rel=1e-12)
    with pytest.raises(QgsProcessingException, match="row 2: give one value for each"):
        cost(DEM=flat, CONSTRAINTS=[*row, "Short", "row"])


def test_tower_types_as_strings_numbers_or_ragged(flat):
    bent = {"DEM": flat, "END": "502450,5002950 [EPSG:32631]"}
    free = cost(**bent, TOWER_TYPES=["Any", 180, 5])
    assert cost(**bent, TOWER_TYPES="A,2,0,B,180,700") == pytest.approx(free + 700)
    assert cost(**bent, TOWER_TYPES=[["A", "2", "100"], ["B", 90.0, 700]]) == pytest.approx(
        free + 600
    )
    with pytest.raises(QgsProcessingException, match="TOWER_TYPES, row 2"):
        cost(**bent, TOWER_TYPES=["A", 2, 0, "B", 180])
    with pytest.raises(QgsProcessingException, match="sharper turn than TOWER_TYPES"):
        cost(**bent, TOWER_TYPES=["A", 2, 0])


def test_addconstraint_chains_moves_paths_and_keeps_text_as_text(flat, folder, tmp_path):
    (folder / "t.csv").write_text(CLEAN, encoding="utf-8")
    first = run(
        "addconstraint",
        LAYER=layer("Polygon", BAND),
        NAME="=1+1",
        COST_PER_KM=-1.125,
        BUFFER_M=1.125,
        TOWERS="no",
        CONSTRAINTS_FILE=folder / "t.csv",
        OUTPUT=tmp_path / "elsewhere/more.csv",
    )["OUTPUT"]
    assert "'=1+1" in (tmp_path / "elsewhere/more.csv").read_text(encoding="utf-8")
    second = run("addconstraint", LAYER=flat, COST_PER_KM=10, CONSTRAINTS_FILE=first, OUTPUT=True)
    from qgis.core import QgsProject

    QgsProject.instance().clear()
    found = cost(DEM=flat, CONSTRAINTS_FILE=second["OUTPUT"])
    assert found == pytest.approx(EXPECTED - 1.125 + 50, rel=1e-12)
    added = read_constraints(tmp_path / "elsewhere/more.csv", print)[1]
    assert (added.name, added.buffer_m, added.towers) == ("=1+1", 1.125, False)


@needs_data
def test_andorras_table_from_a_european_spreadsheet(tmp_path):
    clean = (DATA / "andorra/constraints.csv").read_text()
    text = clean.replace(",", ";").replace("layers.gpkg", str(DATA / "andorra/layers.gpkg"))
    for number in ("9440000", "12550000", "400000", "60000", "250000", "120000"):
        text = text.replace(f";{number};", f";{int(number):_};".replace("_", "."))
    (tmp_path / "t.csv").write_text(text, encoding="utf-16")
    assert cost(**ANDORRA | {"CONSTRAINTS_FILE": tmp_path / "t.csv"}) == cost(**ANDORRA)
