"""A parameter that does nothing must say so."""

from pathlib import Path

import pytest
from qgis.core import QgsProcessingModelAlgorithm
from qgis_command import QgisProcess

import powerline_router
from support.maps import ENDS, layer, run

PLUGIN = Path(powerline_router.__file__).parent


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("BASE_COSTS", "BASE_COST"),
        ("base_cost", "BASE_COST"),
        ("Base cost", "BASE_COST"),
        ("COSTMAP", "COST_MAP"),
        ("RESOLUTIONS", "RESOLUTION"),
    ],
)
def test_a_misspelt_parameter_gets_a_warning_with_the_right_name(flat, typed, meant):
    warning = run("costmap", DEM=flat, **{typed: 500})["warnings"]
    assert warning.startswith(f"“{typed}” is not a parameter")
    assert f"Did you mean {meant}" in warning


def test_a_name_like_none_of_ours_gets_no_suggestion(flat):
    assert run("costmap", DEM=flat, VOLTAGE=400)["warnings"].endswith("is ignored.")


def test_one_study_may_be_given_to_every_algorithm(flat):
    result = run("costmap", DEM=flat, MAX_SPAN=400, **ENDS)
    assert not result["warnings"]
    assert any(line.startswith("“MAX_SPAN” is not a parameter") for line in result["log"])


def test_a_models_step_is_checked_and_what_qgis_adds_is_not(flat, tmp_path):
    def warnings(text):
        (tmp_path / "a.model3").write_text(text)
        model = QgsProcessingModelAlgorithm()
        assert model.fromFile(str(tmp_path / "a.model3"))
        model.setSourceFilePath(str(tmp_path / "a.model3"))  # as the Toolbox does
        given = {"SITES": layer("Point", "Point(3000 2050)"), "DISTANCE": 500, "DEM": flat} | ENDS
        outputs = {one.name(): True for one in model.destinationParameterDefinitions()}
        return run(model, **given, **outputs, VERBOSE_LOG=True)["warnings"]

    text = (PLUGIN / "resources/models/clear_of_sites.model3").read_text()
    assert not warnings(text)
    assert "Did you mean COST_PER_KM" in warnings(text.replace('"COST_PER_KM"', '"COST_KM"'))


def test_qgis_process_warns_of_ours_and_not_of_its_own(flat, tmp_path):
    qgis = QgisProcess(PLUGIN.parent, tmp_path / "profile")
    own = "--ELLIPSOID=EPSG:7030", "--DISTANCE_UNITS=meters", "--AREA_UNITS=m2"
    done = qgis.call("run", "powerline:costmap", *own, "--", f"DEM={flat}", "BASE_COSTS=500000")
    said = done.stdout + done.stderr
    assert said.count("is not a parameter") == 1
    assert "Did you mean BASE_COST" in said


def test_a_constraints_file_with_no_rows_gets_a_warning(flat, tmp_path):
    (tmp_path / "bare.csv").write_text("name,layer,cost_per_km\n,,\n")
    warning = run("costmap", DEM=flat, CONSTRAINTS_FILE=tmp_path / "bare.csv")["warnings"]
    assert "“bare.csv” has no rows" in warning
    assert "has no rows" in run("costmap", DEM=flat, CONSTRAINTS="[]")["warnings"]
    assert not run("costmap", DEM=flat, CONSTRAINTS="")["warnings"]  # a dialog's untouched field
