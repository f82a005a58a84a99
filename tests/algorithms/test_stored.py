"""What users wrote and stored with a release must give the same in every later one.

The files in `stored/1.0.0` were written or read by that release, and `calls.json` holds its
results. Those in `stored/format-1` are study workbooks on the same layers. Never write any again.
"""

import json
import shutil
from pathlib import Path

import openpyxl
import pytest
from qgis.core import QgsProcessingModelAlgorithm

from support.maps import ENDS, UTM, at, layer, rows, run
from support.outcomes import outcome

STORED = Path(__file__).parents[1] / "stored"
CALLS = json.loads((STORED / "1.0.0/calls.json").read_text(encoding="utf-8"))


@pytest.fixture(autouse=True)
def in_a_copy(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(STORED / "1.0.0", tmp_path / "study"))


def roughly(value):
    if isinstance(value, list):
        return list(map(roughly, value))
    return pytest.approx(value, rel=1e-7, abs=1e-6) if isinstance(value, float) else value


def assert_holds(found, expected):
    for name, value in expected.items():
        assert found[name] == roughly(value), name


@pytest.mark.parametrize("title", CALLS)
def test_a_call_of_1_0_0_gives_what_it_gave(title):
    call = CALLS[title]
    assert_holds(outcome(call["algorithm"], call["parameters"]), call["results"])


def test_a_model_of_1_0_0_is_valid_and_gives_what_it_gave():
    model = QgsProcessingModelAlgorithm()
    assert model.fromFile("clear_of_sites.model3")
    assert model.validate() == (True, [])
    given = {"SITES": layer("Point", "Point(3000 2050)"), "DISTANCE": 500, "DEM": "dem.tif"}
    (route,) = rows(run(model, **given, **ENDS, **{"route:Route": True})["route:Route"])
    assert route["cost"] == pytest.approx(7_184_433.4445)


# What format-1/study.xlsx was saved from. LibreOffice 7.4 opened it and saved the other two.
FORMAT_1 = {
    "DEM": "dem.tif",
    "START": at(450.125, 2050),
    "END": at(5450, 1650),
    "PRESET": "miso-230",
    "CONSTRAINTS_FILE": "constraints.csv",
    "CONSTRAINTS": [
        {"layer": "slope", "filter": "5..", "cost_per_km": -1.125, "notes": "-5 % or so"},
        {"layer": "line.geojson", "name": "110", "clearance_m": 18.5, "min_angle": 10},
    ],
    "FORBIDDEN": ["park.geojson", "constraints_row4.gpkg"],
    "RESOLUTION": 125,
    "EXTENT": f"500000,506000,5000500,5003500 [{UTM}]",
    "CRS": UTM,
    "HEIGHT_UNIT": 2,
    "CURRENCY": "R$",
    "BASE_COST": 1_234_567.891,
    "TOWER_TYPES": ["Light", 2.125, 90_000, "Heavy", 100, 200_000.5],
    "TOWER_HEIGHTS": [20, 0, 32.5, 9000],
    "CONDUCTOR": "517; 1.599; 115.21; 62.7; 20.8",
    "COLD_TEMPERATURE": -22.5,
    "MAX_RUN": 0,
    "REFINE": False,
    "ALIGN": True,
    "RESOLUTIONS": "150,300",
}


def filled_cells(path):
    sheets = {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(path)}
    sheets["settings"] = {row[:2] for row in sheets["settings"] if row[1] is not None}
    return sheets


@pytest.mark.parametrize("name", ["study.xlsx", "libreoffice.xlsx", "libreoffice.ods"])
def test_a_workbook_of_format_1_opens_whole(name):
    study = shutil.copy(STORED / "format-1" / name, ".")
    assert outcome("route", {"STUDY": study}) == outcome("route", FORMAT_1)
    run("savestudy", STUDY=study, OUTPUT=Path("again.xlsx").absolute())
    assert filled_cells("again.xlsx") == filled_cells(STORED / "format-1/study.xlsx")
