"""What users wrote and stored with a release must give the same in every later one.

The files in `stored/1.0.0` were written or read by that release, and `calls.json` holds its
results. Never write them again with a later one.
"""

import json
import shutil
from pathlib import Path

import pytest
from qgis.core import QgsProcessingModelAlgorithm

from support.maps import ENDS, layer, rows, run
from support.outcomes import outcome

STORED = Path(__file__).parents[1] / "stored"
CALLS = json.loads((STORED / "1.0.0/calls.json").read_text(encoding="utf-8"))


@pytest.fixture(autouse=True)
def in_a_copy(tmp_path, monkeypatch):
    """QGIS leaves statistics beside a raster that it opens."""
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
