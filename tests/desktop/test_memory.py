"""A project's dialogs share one study, and nothing else picks it up."""

import gc
import json
import shutil
import weakref
from pathlib import Path

import numpy as np
import pytest
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt import sip
from qgis.PyQt.QtWidgets import QTabWidget

from powerline_router.desktop.constraints_field import ConstraintsField
from powerline_router.gis.results.publishing.project import save_layer
from support.dialogs import in_next_window, opened_dialog, press_run, shown
from support.maps import BAND, ENDS, STRAIGHT, UTM, box, cost, layer, raster, rows, run


def add_raster(path):
    return QgsProject.instance().addMapLayer(QgsRasterLayer(str(path), Path(path).stem))


def optimum(dialog):
    """What the corridor's dialog finds with nothing more entered."""
    (corridor,) = rows(QgsProject.instance().mapLayer(press_run(dialog)["CORRIDOR"]))
    return corridor["optimum_cost"]


def test_a_study_is_entered_once_and_moves_with_its_project(flat, tmp_path):
    home, project = tmp_path / "home", QgsProject.instance()
    home.mkdir()
    add_raster(shutil.copy(flat, home))
    save_layer(layer("Polygon", BAND), home / "band.gpkg", "band")
    table = json.dumps([{"layer": str(home / "band.gpkg"), "cost_per_km": 500}])
    entered = ENDS | {"CONSTRAINTS": table, "BASE_COST": 1000, "REFINE": False}
    entered["TERMINAL_RADIUS"] = 5
    assert press_run(opened_dialog("route", **entered))["AQSPP_COST"] == pytest.approx(5500)
    assert press_run(opened_dialog("costmap"))  # which takes no ends, and must not forget them
    assert optimum(opened_dialog("corridor")) == pytest.approx(5500)

    assert project.write(str(home / "line.qgz"))
    project.clear()
    assert not shown(opened_dialog("corridor"), "START")
    assert project.read(str(home.rename(tmp_path / "moved") / "line.qgz"))
    assert not project.isDirty()
    dialog = opened_dialog("corridor")
    assert "Lift bans around substations" in dialog.messageBar().currentItem().text()
    assert optimum(dialog) == pytest.approx(5500)


def test_every_kind_of_value_survives_saving(flat, tmp_path):
    ends = layer("Point", ("Point(450 2050)", 1), ("Point(5450 2050)", 2), fields="&field=n:int")
    save_layer(layer("Polygon", box(10, 10, 90, 90)), tmp_path / "pond.gpkg", "pond")
    save_layer(ends, tmp_path / "ends.gpkg", "ends")
    project = QgsProject.instance()
    ends = project.addMapLayer(QgsVectorLayer(str(tmp_path / "ends.gpkg"), "Ends"))
    ends.selectAll()
    entered = {"DEM_TILES": [flat], "FORBIDDEN": [str(tmp_path / "pond.gpkg")], "HEIGHT_UNIT": 2}
    entered |= {"WAYPOINTS": QgsProcessingFeatureSourceDefinition(ends.id(), True)}
    entered |= {"ORDER_FIELD": "n", "CRS": QgsCoordinateReferenceSystem(UTM), "PRESET": "miso-230"}
    entered |= {"EXTENT": f"500000,506000,5000000,5003000 [{UTM}]", "CURRENCY": "EUR"}
    entered |= {"TOWER_TYPES": ["Light", 5, 10, "Heavy", 90, 20], "RESOLUTION": 200}
    first = opened_dialog("corridor", **entered)
    before = {name: shown(first, name) for name in entered}
    assert press_run(first)
    assert project.write(str(tmp_path / "line.qgs"))
    assert project.read(str(tmp_path / "line.qgs"))
    project.mapLayer(before["WAYPOINTS"].source.staticValue()).selectAll()
    second = opened_dialog("alternatives")
    assert {name: shown(second, name) for name in entered} == before
    assert not shown(opened_dialog("check"), "ORDER_FIELD")  # there it is a field of the towers


def test_scripts_batches_and_the_history_get_none_of_it(flat, registry):
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog

    press_run(opened_dialog("corridor", DEM=flat, BASE_COST=1000, **ENDS))
    assert cost(DEM=flat) == pytest.approx(STRAIGHT)
    batch = BatchAlgorithmDialog(registry.createAlgorithmById("powerline:corridor")).mainWidget()
    assert not batch.wrappers[0][batch.parameter_to_column["BASE_COST"]].parameterValue()
    from_history = opened_dialog("corridor")
    from_history.setParameters({"DEM": flat} | ENDS)
    assert [shown(from_history, name) for name in ("BASE_COST", "PRESET")] == [None, None]
    run("corridor", DEM=flat, BASE_COST=7, CORRIDOR=True, **ENDS)
    assert shown(opened_dialog("corridor"), "BASE_COST") == 1000


def test_nothing_prefilled_outranks_a_workbook(flat, tmp_path):
    book = run("savestudy", DEM=flat, BASE_COST=3000, OUTPUT=tmp_path / "a.xlsx", **ENDS)["OUTPUT"]
    reversed_ends = {"START": ENDS["END"], "END": ENDS["START"]}
    press_run(opened_dialog("corridor", DEM=flat, BASE_COST=1000, CRS=UTM, **reversed_ends))
    dialog = opened_dialog("costmap", CURRENCY="EUR")
    dialog.mainWidget().setParameters({"STUDY": book})
    assert [shown(dialog, name) for name in ("DEM", "BASE_COST", "PRESET")] == [None] * 3
    assert shown(dialog, "CURRENCY") == "EUR"
    press_run(dialog)
    corridor = opened_dialog("corridor")
    assert not shown(corridor, "START")
    assert optimum(corridor) == pytest.approx(15_000)
    assert shown(opened_dialog("route"), "REFINE") is True


def test_a_saved_workbook_becomes_the_study(flat, tmp_path):
    press_run(opened_dialog("corridor", DEM=flat, BASE_COST=1000, **ENDS))
    book = str(tmp_path / "study.xlsx")
    assert press_run(opened_dialog("savestudy", OUTPUT=book))
    dialog = opened_dialog("corridor")
    assert shown(dialog, "STUDY") == book
    assert not shown(dialog, "BASE_COST")  # or an edit of the workbook would do nothing
    assert optimum(dialog) == pytest.approx(5000)
    dialog = opened_dialog("corridor")
    dialog.forget_button.click()
    for each in (dialog, opened_dialog("route")):
        assert (shown(each, "STUDY") or None, shown(each, "PRESET")) == (None, "paper-500")


def test_a_closed_dialog_lets_go_of_its_layers(flat):
    dialog = opened_dialog("costmap", DEM=flat)
    holder = weakref.ref(dialog.mainWidget().wrappers["DEM_BAND"])
    sip.delete(dialog)
    gc.collect()
    assert holder() is None


def test_a_table_outlives_a_dialog_that_is_never_run():
    def fill_in(editor):
        editor.table.add_rows([{"name": "Steep", "layer": "slope", "filter": "35.."}])
        editor.accept()

    in_next_window(fill_in)
    first = opened_dialog("costmap")
    first.findChild(ConstraintsField).button.click()
    second = opened_dialog("route")
    assert second.findChild(ConstraintsField).summary.text() == "Steep"


def test_a_row_added_in_the_editor_keeps_the_workbooks_rows(flat, tmp_path):
    save_layer(layer("Polygon", BAND), tmp_path / "band.gpkg", "band")
    row = {"layer": str(tmp_path / "band.gpkg"), "cost_per_km": 500.0}
    study = {"DEM": flat, "BASE_COST": 1000, "CONSTRAINTS": [row]} | ENDS
    book = run("savestudy", OUTPUT=tmp_path / "a.xlsx", **study)["OUTPUT"]
    dialog = opened_dialog("corridor", STUDY=book)
    in_next_window(lambda editor: editor.accept())
    dialog.findChild(ConstraintsField).button.click()
    assert not shown(dialog, "CONSTRAINTS")
    in_next_window(lambda editor: (editor.table.add_rows([row]), editor.accept()))
    dialog.findChild(ConstraintsField).button.click()
    assert optimum(dialog) == pytest.approx(6000)


def test_what_is_obvious_is_preselected(flat, tmp_path):
    add_raster(raster(tmp_path / "classes.tif", np.ones((40, 60), np.uint8)))
    terrain = add_raster(flat)
    layer("Point", "Point(0 0)", name="A substation")
    assert shown(opened_dialog("route"), "DEM") == terrain.id()
    second = add_raster(shutil.copy(flat, tmp_path / "other.tif"))
    assert not shown(opened_dialog("route"), "DEM")
    QgsProject.instance().removeMapLayer(second)
    made = press_run(opened_dialog("route", REFINE=False, **ENDS))
    assert shown(opened_dialog("check"), "INPUT") == made["TOWERS"]
    assert shown(opened_dialog("impacts"), "INPUT") == made["TOWERS"]  # which may have been edited
    assert shown(opened_dialog("evaluate"), "INPUT") == made["ALIGNMENT"]


def test_a_run_ends_on_its_answer_and_a_failure_on_none(flat):
    idle = json.dumps([{"name": "<b>Steep", "layer": "slope", "filter": "35..", "cost_per_km": 1}])
    dialog = opened_dialog("route", DEM=flat, CONSTRAINTS=idle, REFINE=False, **ENDS)
    made, tabs = press_run(dialog), dialog.findChild(QTabWidget)
    assert tabs.currentWidget() is dialog.result_page
    text = dialog.result_page.toPlainText()
    for expected in ("AQSPP\n6,150,000\n5.00", f"{made['BUILT_COST']:,.0f}", "<b>Steep"):
        assert expected in text
    assert Path(made["REPORT"]).as_uri() in dialog.result_page.toHtml()
    dialog.mainWidget().setParameters({"END": None})
    assert press_run(dialog) is None
    assert tabs.indexOf(dialog.result_page) == -1
