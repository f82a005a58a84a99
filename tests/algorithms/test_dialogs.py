"""The real Processing dialogs, and the constraints editor in them."""

import gc
from pathlib import Path

import pytest
from qgis.core import (
    QgsProcessingContext,
    QgsProcessingModelAlgorithm,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QEvent, Qt, QTimer, QUrl
from qgis.PyQt.QtWidgets import QApplication, QDialog

import powerline_router
from powerline_router.algorithms import ALGORITHMS
from powerline_router.gis.results.project import save_layer
from support.maps import BAND, ENDS, STRAIGHT, box, cost, layer, rows, run

MODEL = str(Path(powerline_router.__file__).parent / "resources/models/clear_of_sites.model3")


@pytest.fixture(autouse=True)
def closed_dialogs(empty_project):
    """QGIS deletes a dialog when it closes. One left half collected crashes a later test."""
    gc.disable()
    yield
    for widget in QApplication.topLevelWidgets():
        if isinstance(widget, QDialog):
            widget.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.enable()
    gc.collect()


@pytest.fixture
def editing():
    from powerline_router.algorithms.widgets import editor

    return editor


def test_the_editor_pairs_the_papers_costs_with_layers(flat, editing, tmp_path):
    save_layer(layer("Polygon", BAND), tmp_path / "town.gpkg", "town")
    QgsProject.instance().addMapLayer(QgsVectorLayer(str(tmp_path / "town.gpkg"), "Town"))
    layer("Polygon", box(10, 10, 90, 90), name="Pond")
    editor = editing.ConstraintsEditor([])
    editor.add_paper_rows()
    editor.accept()
    assert not editor.result()
    assert "Row 1: It has no layer" in editor.message.text()
    while editor.table.rowCount() > 2:
        editor.table.selectRow(2)
        editor.remove_selected()
    for row, name in enumerate(["Town", "Pond"]):
        drop_down = editor.table.cellWidget(row, editing.LAYER)
        drop_down.setCurrentIndex(drop_down.findText(name))
    editor.table.item(1, editing.BANNED).setCheckState(Qt.CheckState.Checked)
    editor.table.item(0, editing.RATE).setText("1,230")
    editor.accept()
    assert "could mean" in editor.message.text()
    editor.table.item(0, editing.RATE).setText("1230")
    editor.save(tmp_path / "saved.csv")
    assert (tmp_path / "saved.csv").read_text(encoding="utf-8-sig").splitlines()[1:] == [
        "Urban areas,town.gpkg,,1230,,,",
        "Water bodies,Pond,,forbidden,,,",
    ]
    again = editing.ConstraintsEditor([])
    again.load(tmp_path / "saved.csv")
    table = [row.cells() for row in again.constraints()]
    assert again.table.cellWidget(0, editing.LAYER).currentText() == "Town"
    assert cost(DEM=flat, CONSTRAINTS=table) == pytest.approx(STRAIGHT + 1230)


def test_the_table_survives_the_dialog_history_and_copied_commands(flat, registry, editing):
    from processing.gui.AlgorithmDialog import AlgorithmDialog

    band = layer("Polygon", (BAND, 'it\'s, "odd"'), fields="&field=kind:string")
    row = {"layer": band.id(), "filter": "kind = 'it''s, \"odd\"'", "cost_per_km": 1000.0}
    algorithm = registry.createAlgorithmById("powerline:route")
    dialog = AlgorithmDialog(algorithm)
    dialog.setParameters({"DEM": flat} | ENDS)

    def fill_in():
        editor = QApplication.activeModalWidget()
        editor.add_rows([row])
        editor.accept()

    QTimer.singleShot(0, fill_in)
    dialog.mainWidget().wrappers["CONSTRAINTS"].widget.button.click()
    values = dialog.createProcessingParameters()
    values = {
        name: values[name]
        for name in values
        if not dialog.algorithm().parameterDefinition(name).isDestination()
    }
    assert run("route", **values)["AQSPP_COST"] == pytest.approx(STRAIGHT + 1000)

    import processing

    command = dialog.algorithm().asPythonCommand(values, QgsProcessingContext())
    assert eval(command, {"processing": processing})["AQSPP_COST"] == pytest.approx(STRAIGHT + 1000)
    reopened = AlgorithmDialog(registry.createAlgorithmById("powerline:route"))
    reopened.setParameters(eval(command.partition(",")[2][:-1]))
    assert reopened.createProcessingParameters()["CONSTRAINTS"] == values["CONSTRAINTS"]
    if hasattr(algorithm, "asQgisProcessCommand"):  # from QGIS 3.24
        import shlex

        words = shlex.split(
            dialog.algorithm().asQgisProcessCommand(values, QgsProcessingContext())[0]
        )
        assert f"--CONSTRAINTS={values['CONSTRAINTS']}" in words


def test_the_table_survives_batch_mode(registry):
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog

    dialog = BatchAlgorithmDialog(registry.createAlgorithmById("powerline:costmap"))
    panel, table = dialog.mainWidget(), '[{"layer": "slope", "filter": "35..", "name": "Steep"}]'
    panel.addRow()
    column = panel.parameter_to_column["CONSTRAINTS"]
    first, second = (panel.wrappers[row][column] for row in (0, 1))
    first.setParameterValue(table, QgsProcessingContext())
    panel.tblParameters.cellWidget(0, column).fillDown()
    assert second.parameterValue() == table
    assert second.widget.summary.text() == "Steep"


def test_the_example_model_opens_in_the_modeler_and_runs(flat):
    from processing.modeler.ModelerParametersDialog import ModelerParametersDialog

    model = QgsProcessingModelAlgorithm()
    assert model.fromFile(MODEL)
    step = ModelerParametersDialog(model.childAlgorithm("route").algorithm(), model, "route")
    model.setChildAlgorithm(step.createAlgorithm())
    model.updateDestinationParameters()
    assert model.validate() == (True, [])
    sites, (output,) = layer("Point", "Point(3000 2050)"), model.destinationParameterDefinitions()
    found = run(model, SITES=sites, DISTANCE=500, DEM=flat, **ENDS, **{output.name(): True})
    (route,) = rows(found[output.name()])
    assert route["shape"].distance(next(sites.getFeatures()).geometry()) > 480


@pytest.mark.parametrize("name", [algorithm.ID for algorithm in ALGORITHMS])
def test_every_dialog_opens_and_has_help(registry, name):
    from processing.gui.AlgorithmDialog import AlgorithmDialog

    dialog = AlgorithmDialog(registry.createAlgorithmById(f"powerline:{name}"))
    algorithm, link = dialog.algorithm(), QUrl(dialog.algorithm().helpUrl())
    page = Path(link.toLocalFile()).read_text(encoding="utf-8")
    assert f'id="{link.fragment()}"' in page
    assert not algorithm.icon().isNull()
    for parameter in algorithm.parameterDefinitions():
        assert parameter.help()
        assert f"<code>{parameter.name()}</code>" in page


def test_unloading_leaves_nothing_and_reloading_works(plugin, registry, flat):
    plugin.unload()
    assert registry.providerById("powerline") is None
    assert registry.algorithmById("powerline:route") is None
    plugin.initGui()
    plugin.initProcessing()
    assert cost(DEM=flat) == pytest.approx(STRAIGHT)
