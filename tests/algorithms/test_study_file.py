"""The study workbook: saved, moved, edited, and overruled."""

import datetime
import shutil
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsRasterLayer,
)

from powerline_router.algorithms import ALGORITHMS
from powerline_router.gis.results.publishing.project import save_layer
from support.maps import BAND, ENDS, STRAIGHT, UTM, at, box, layer, raster, rows, run
from support.outcomes import outcome

TAKERS = [
    kind.ID
    for kind in ALGORITHMS
    if kind.ID != "savestudy" and any(one.name() == "STUDY" for one in kind().parameters())
]
CONSTRAINTS = [["layer", "cost_per_km"], ["band.gpkg", 1000]]


@pytest.fixture
def book(tmp_path, flat):
    """Writes a workbook as a user would, with another program."""
    save_layer(layer("Polygon", BAND), tmp_path / "band.gpkg", "band")

    def write(*settings, usual=ENDS | {"DEM": "flat.tif"}, **sheets):
        made = openpyxl.Workbook()
        made.remove(made.active)
        first = [("name", "value", "notes"), *usual.items(), *settings]
        for name, table in ({"settings": first} | sheets).items():
            sheet = made.create_sheet(name)
            for row in table:
                sheet.append(row)
        made.save(tmp_path / "study.xlsx")
        return tmp_path / "study.xlsx"

    return write


def cost(**parameters):
    return run("route", **parameters)["AQSPP_COST"]


@pytest.mark.parametrize("name", TAKERS)
def test_a_saved_and_moved_study_gives_what_its_parameters_give(name, tmp_path):
    heights = np.add.outer(np.arange(40) * 9.0, 30 * np.sin(np.arange(60) / 4))
    town = layer("Polygon", box(1500, 1500, 2200, 2400), name="Town")
    study = {
        "DEM": raster(tmp_path / "hills.tif", heights),
        "START": at(450.125, 2050),
        "END": at(3450, 1250),
        "EXTENT": f"500000,504000,5001000,5003500 [{UTM}]",
        "PRESET": "miso-230",
        "HEIGHT_UNIT": 2,
        "CONSTRAINTS": [{"layer": town.id(), "cost_per_km": 123_456.789, "clearance_m": 12}],
        "FORBIDDEN": [layer("Polygon", box(2600, 1000, 2900, 1900))],
        "TOWER_TYPES": ["Light", 3, 90_000, "Heavy", 180, 200_000.5],
        "TOWER_HEIGHTS": [20, 0, 35, 9000],
        "CONDUCTOR": "Hawk",
        "MAX_SPAN": 412.125,
        "TOLERANCE": 2,
        "COUNT": 2,
        "RESOLUTIONS": "100,200",
        "RUNS": 3,
    }
    run("savestudy", **study, OUTPUT=tmp_path / "s.xlsx")

    def own():
        line = layer("LineString", "LineString(450 2050,1500 2600,2500 2500)", name="Line")
        given = {"INPUT": line, "ROW": "Town", "LAYERS": [layer("Polygon", BAND)]}
        given["SUBSTATIONS"] = layer("Point", "Point(450 2050)", "Point(3450 1250)")
        if name in ("check", "export", "respot"):
            places = [(f"Point({450 + 300 * i} 2050)", 20 + 15 * (i % 2)) for i in range(5)]
            given["INPUT"] = layer("Point", *places, fields="&field=height_m:double")
        return given

    expected = outcome(name, study | own())
    QgsProject.instance().clear()
    (tmp_path / "moved").mkdir()
    for file in [*tmp_path.glob("s*"), tmp_path / "hills.tif"]:
        shutil.move(file, tmp_path / "moved")
    assert outcome(name, {"STUDY": tmp_path / "moved/s.xlsx"} | own()) == expected


def test_the_order_of_precedence(book):
    assert cost(STUDY=book()) == pytest.approx(STRAIGHT)
    assert cost(STUDY=book(("PRESET", "MISO 115"))) == pytest.approx(5 * 487_142)
    assert cost(STUDY=book(("BASE_COST", 200)), PRESET="miso-115") == pytest.approx(1000)
    result = run("route", STUDY=book(("BASE_COST", 200), ("PRESET", "miso-69")), BASE_COST=0.5)
    assert result["AQSPP_COST"] == pytest.approx(2.5)
    for line in (
        "BASE_COST = 0.5 (parameter)",
        "PRESET = miso-69 (study.xlsx, settings, row 6)",
        "RIGHT_OF_WAY = 24.4 (preset miso-69: read in MISO",
        "TERMINAL_RADIUS = 0 (default)",
    ):
        assert line in "\n".join(result["log"])
    assert "USD" not in str(result["log"])


def test_a_dialogs_preset_does_not_replace_the_files_in_silence(book):
    result = run("route", STUDY=book(("PRESET", "miso-69")), PRESET="paper-500")
    assert result["AQSPP_COST"] == pytest.approx(STRAIGHT)
    assert "replaces the study workbook's miso-69" in result["warnings"]


def test_nor_does_a_tick_box(book):
    result = run("alternatives", STUDY=book(("ALIGN", "Yes"), ("COUNT", 1.2)), ALIGN=False)
    assert "  COUNT = 1 (study.xlsx, settings, row 6)" in result["log"]
    assert "is no, which replaces the study workbook's yes" in result["warnings"]


def test_the_order_of_waypoints_is_not_that_of_towers(book):
    study = book(("ORDER_FIELD", "height_m"))
    towers = [(f"Point({450 + 300 * i} 2050)", i + 1, h) for i, h in enumerate((30, 40, 35))]
    given = layer("Point", *towers, fields="&field=number:int&field=height_m:double")
    spans = rows(run("check", STUDY=study, INPUT=given, SPANS=True)["SPANS"])
    assert [span["span_m"] for span in spans] == pytest.approx([300, 300])


def test_constraints_given_twice_are_paid_for_once(book, tmp_path):
    (tmp_path / "t.csv").write_text("layer,cost_per_km\nband.gpkg,7\n")
    study = book(constraints=CONSTRAINTS)
    result = run("route", STUDY=study)
    assert result["AQSPP_COST"] == pytest.approx(STRAIGHT + 1000, abs=1e-6)
    assert "band.gpkg; cost_per_km = 1000 (study.xlsx, constraints, row 2)" in str(result["log"])
    result = run("route", STUDY=study, CONSTRAINTS_FILE=tmp_path / "t.csv")
    assert result["AQSPP_COST"] == pytest.approx(STRAIGHT + 7, abs=1e-6)
    assert "replace all of those" in result["warnings"]
    assert cost(STUDY=study, CONSTRAINTS_FILE=study) == pytest.approx(STRAIGHT + 1000, abs=1e-6)


def test_given_ends_replace_a_layer_of_ends(book, flat, tmp_path):
    points = layer("Point", "Point(450 2050)", "Point(450 50)", "Point(1450 2050)")
    points.selectByIds([1, 3])
    chosen = QgsProcessingFeatureSourceDefinition(points.id(), True)
    study = run("savestudy", DEM=flat, WAYPOINTS=chosen, OUTPUT=tmp_path / "s.xlsx")["OUTPUT"]
    assert cost(STUDY=study) == pytest.approx(STRAIGHT / 5)
    result = run("route", STUDY=study, **ENDS)
    assert result["AQSPP_COST"] == pytest.approx(STRAIGHT)
    assert "replace the study workbook's WAYPOINTS" in result["warnings"]


def test_a_projects_choice_of_crs_and_a_custom_one_are_kept(tmp_path):
    custom = "+proj=tmerc +lon_0=3.01 +k=1 +x_0=500000 +ellps=GRS80 +units=m"
    dem = QgsRasterLayer(raster(tmp_path / "d.tif", np.ones((40, 60)), crs="EPSG:32632"))
    dem.setCrs(QgsCoordinateReferenceSystem(f"PROJ:{custom}"))
    QgsProject.instance().addMapLayer(dem)
    ends = {name: place.replace(UTM, f"PROJ:{custom}") for name, place in ENDS.items()}
    study = run("savestudy", DEM=dem, **ends, OUTPUT=tmp_path / "s.xlsx")["OUTPUT"]
    QgsProject.instance().clear()
    assert cost(STUDY=study) == pytest.approx(STRAIGHT)


def test_it_reads_as_people_type(book):
    usual = {" dem ": ".\\FLAT.tif", "Start": at(450, 2050).split()[0], "end": ENDS["END"]}
    settings = ("Base cost", "€ 1.000,5"), ("resolution", "100 m"), ("Tolerance", "5 %")
    sheets = {"Constraints ": [["Draft"], [], *CONSTRAINTS], "My notes": [["Ask", 3]]}
    QgsProject.instance().setCrs(QgsCoordinateReferenceSystem("EPSG:4326"))
    study = book(*settings, ("Prices",), ("CRS", 32631), usual=usual, **sheets)
    assert cost(STUDY=study) == pytest.approx(5 * 1000.5 + 1000)


def test_tower_sheets_take_units_and_accents_typed_apart(book):
    types = [["Name", "Max angle", "Cost"], ["Suspensa\u0303o", "180º", "$1,000.50"]]
    heights = [["Height (m)", "Extra cost"], ["42,5 m", 7]]
    found = run("route", STUDY=book(tower_types=types, tower_heights=heights), TOWERS=True)
    towers = {(row["type"], row["height_m"], row["cost"]) for row in rows(found["TOWERS"])}
    assert towers == {("Suspensão", 42.5, 1007.5)}


def test_a_cell_formatted_as_per_cent_means_what_it_shows(book):
    edited = openpyxl.load_workbook(path := book(("TOLERANCE", 0.05)))
    edited.active["B5"].number_format = "0%"
    edited.save(path)
    assert rows(run("corridor", STUDY=path, CORRIDOR=True)["CORRIDOR"])[0]["tolerance_pct"] == 5


@pytest.mark.parametrize(
    ("settings", "sheets", "words"),
    [
        ([("MAX_SPAM", 5)], {}, "row 5: there is no setting “MAX_SPAM”. Did you mean “MAX_SPAN”"),
        ([("Longest span", 5)], {}, "Did you mean “MAX_SPAN”"),
        ([("COST_PER_KM", 5)], {}, "no setting “COST_PER_KM”"),
        ([("format", 2), ("NEW", 1)], {}, "format is 2.*Update"),
        ([("BASE_COST", 1), ("base cost", 2)], {}, "row 6: BASE_COST is set twice"),
        ([("BASE_COST", "1.230")], {}, "row 5, BASE_COST: “1.230” could mean"),
        ([("BASE_COST", -1)], {}, "row 5, BASE_COST must be from 0"),
        ([("BASE_COST", datetime.date(2025, 5, 1))], {}, "“2025-05-01” is not a number"),
        ([("RESOLUTION", "100 ft")], {}, "“100 ft” is not a number"),
        ([(None, 5)], {}, "row 5: this value has no name"),
        ([("PRESET", "miso-400")], {}, "“miso-400” is not one of paper-500"),
        ([("COST_RASTER", "gone.tif")], {}, "row 5, COST_RASTER: .*gone.tif” cannot be opened"),
        ([("TOWER_TYPES", "A,2,3")], {}, "sheet tower_types"),
        ([], {"constrains": CONSTRAINTS}, "“constrains” is not read.*“constraints”"),
        ([], {"Restrições": CONSTRAINTS}, "“Restrições” is not read"),
        ([], {"tower_types": [["name", "max_angle", "cost"], ["A", 2]]}, "tower_types, row 2"),
    ],
)
def test_what_is_unclear_is_refused_with_its_row(book, settings, sheets, words):
    with pytest.raises(QgsProcessingException, match=words):
        cost(STUDY=book(*settings, **sheets))


def test_a_study_is_never_overwritten_and_writes_nothing(book, tmp_path):
    study = book(("TOWERS", str(tmp_path / "towers.gpkg")))
    assert "a study cannot set TOWERS" in run("route", STUDY=study)["warnings"]
    assert not (tmp_path / "towers.gpkg").exists()
    before = study.read_bytes()
    for algorithm, output in (("route", "AQSPP_ROUTE"), ("savestudy", "OUTPUT")):
        with pytest.raises(QgsProcessingException, match="input"):
            run(algorithm, STUDY=study, **{output: study})
    assert study.read_bytes() == before


def test_the_samples_workbook_is_a_whole_study_with_notes(sample):
    study = Path(sample["DEM"]).with_name("study.xlsx")
    assert cost(STUDY=study, RESOLUTION=200) == cost(**sample, PRESET="paper-500", RESOLUTION=200)
    settings = list(openpyxl.load_workbook(study)["settings"].values)
    assert settings[1][:2] == ("format", 1)
    assert all(note for _, _, note in settings)


@pytest.mark.parametrize("unit", ["ft", "US survey foot", "cm", ""])
def test_a_dem_that_is_copied_beside_the_workbook_keeps_its_unit(tmp_path, unit):
    slope = np.arange(60.0)[None].repeat(40, 0) * 100
    dem = QgsRasterLayer(raster(tmp_path / "d.tif", slope, crs="EPSG:32632", UnitType=unit))
    dem.setCrs(QgsCoordinateReferenceSystem(UTM))
    QgsProject.instance().addMapLayer(dem)
    study = run("savestudy", DEM=dem, **ENDS, OUTPUT=tmp_path / "s.xlsx")["OUTPUT"]
    rise = {"ft": 0.3048, "US survey foot": 1200 / 3937, "cm": 0.01, "": 1}[unit]
    assert (tmp_path / "s_dem1.tif").exists()
    assert cost(STUDY=study) == pytest.approx(STRAIGHT * np.hypot(1, rise), rel=1e-10)


def test_no_conductor_leaves_the_workbooks_catenary(book):
    study = book(("CATENARY", 1300), ("PRESET", "paper-500"))
    spans = rows(run("route", STUDY=study, CONDUCTOR="none", SPANS=True)["SPANS"])
    assert {span["catenary_m"] for span in spans} == {1300}


def test_another_dem_does_not_take_the_workbooks_unit_in_silence(book, flat):
    study = book(("HEIGHT_UNIT", "Feet"))
    assert "workbook's HEIGHT_UNIT" in run("route", STUDY=study, DEM=flat)["warnings"]
    assert run("route", STUDY=study, DEM=flat, HEIGHT_UNIT=1)["warnings"] == ""
