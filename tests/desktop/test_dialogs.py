"""The real Processing dialogs, with our fields in them: single, batch and modeler."""

import json
from pathlib import Path

import pytest
from qgis.core import (
    QgsProcessingContext,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelParameter,
    QgsProcessingParameterString,
)
from qgis.PyQt.QtCore import QPoint, QUrl
from qgis.PyQt.QtWidgets import QApplication, QScrollArea

import powerline_router
from powerline_router.algorithms import ALGORITHMS
from powerline_router.desktop.constraints_field import ConstraintsField
from powerline_router.desktop.dialog import SIZE
from support.dialogs import in_next_window, opened_dialog
from support.maps import BAND, ENDS, STRAIGHT, cost, layer, rows, run

MODEL = str(Path(powerline_router.__file__).parent / "resources/models/clear_of_sites.model3")


TABLE = '[{"layer": "slope", "filter": "35..", "name": "Steep"}]'


def edit(field, row):
    def fill_in(editor):
        editor.table.add_rows([row])
        editor.accept()

    in_next_window(fill_in)
    field.button.click()


def test_the_table_survives_the_dialog_history_and_copied_commands(flat, registry):
    from processing.gui.AlgorithmDialog import AlgorithmDialog

    band = layer("Polygon", (BAND, 'it\'s, "odd"'), fields="&field=kind:string")
    row = {"layer": band.id(), "filter": "kind = 'it''s, \"odd\"'", "cost_per_km": 1000.0}
    algorithm = registry.createAlgorithmById("powerline:route")
    dialog = opened_dialog("route", DEM=flat, **ENDS)

    edit(dialog.findChild(ConstraintsField), row)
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
    reopened = AlgorithmDialog(algorithm)
    reopened.setParameters(eval(command.partition(",")[2][:-1]))
    assert reopened.createProcessingParameters()["CONSTRAINTS"] == values["CONSTRAINTS"]
    if hasattr(dialog.algorithm(), "asQgisProcessCommand"):  # from QGIS 3.24
        import shlex

        words = shlex.split(
            dialog.algorithm().asQgisProcessCommand(values, QgsProcessingContext())[0]
        )
        assert f"--CONSTRAINTS={values['CONSTRAINTS']}" in words


def test_the_table_survives_batch_mode(registry):
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog

    dialog = BatchAlgorithmDialog(registry.createAlgorithmById("powerline:costmap"))
    panel = dialog.mainWidget()
    panel.addRow()
    column = panel.parameter_to_column["CONSTRAINTS"]
    first, second = (panel.wrappers[row][column] for row in (0, 1))
    first.setParameterValue(TABLE, QgsProcessingContext())
    panel.tblParameters.cellWidget(0, column).fillDown()
    assert second.parameterValue() == TABLE
    assert second.wrappedWidget().findChild(ConstraintsField).summary.text() == "Steep"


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


def test_a_step_of_version_1_keeps_its_table_and_gains_no_preset():
    from processing.modeler.ModelerParametersDialog import ModelerParametersDialog

    model = QgsProcessingModelAlgorithm()
    assert model.fromFile(str(Path(__file__).parents[1] / "stored/1.0.0/clear_of_sites.model3"))
    child = model.childAlgorithm("route")
    child.addParameterSources(
        "CONSTRAINTS", [QgsProcessingModelChildParameterSource.fromStaticValue(TABLE)]
    )
    step = ModelerParametersDialog(child.algorithm(), model, "route")
    field = step.findChild(ConstraintsField)
    assert field.summary.text() == "Steep"
    edit(field, {"layer": "Only there when it runs", "cost_per_km": 5.0})
    saved = step.createAlgorithm()
    sources = saved.parameterSources()
    assert json.loads(sources["CONSTRAINTS"][0].staticValue()) == [
        *json.loads(TABLE),
        {"layer": "Only there when it runs", "cost_per_km": 5},
    ]
    for name in ("PRESET", "REFINE", "STUDY"):
        assert not any(source.staticValue() for source in sources.get(name, []))


def test_a_models_input_can_give_the_table_and_the_preset():
    from processing.modeler.ModelerParametersDialog import ModelerParametersDialog

    model = QgsProcessingModelAlgorithm()
    assert model.fromFile(MODEL)
    child, source = model.childAlgorithm("route"), QgsProcessingModelChildParameterSource
    for name in ("CONSTRAINTS", "PRESET"):
        text = QgsProcessingParameterString(f"MY_{name}", name)
        model.addModelParameter(text, QgsProcessingModelParameter(text.name()))
        child.addParameterSources(name, [source.fromModelParameter(f"MY_{name}")])
    step = ModelerParametersDialog(child.algorithm(), model, "route")
    saved = step.createAlgorithm()
    for name in ("CONSTRAINTS", "PRESET"):
        assert saved.parameterSources()[name][0].parameterName() == f"MY_{name}"


def test_a_first_run_needs_no_scrolling_on_a_laptop():
    dialog = opened_dialog("route")
    dialog.show()
    dialog.resize(SIZE)  # the tests' own screen is smaller still
    QApplication.processEvents()
    assert dialog.width() <= 1366
    assert dialog.height() <= 700  # leaves room for a title bar and a task bar
    view = dialog.mainWidget().findChild(QScrollArea).viewport()
    for name in ("STUDY", "DEM", "START", "END", "WAYPOINTS", "PRESET", "CONSTRAINTS"):
        field = dialog.mainWidget().wrappers[name].wrappedWidget()
        assert view.rect().contains(field.mapTo(view, QPoint(0, field.height()))), name


@pytest.mark.parametrize("name", [algorithm.ID for algorithm in ALGORITHMS])
def test_every_dialog_opens_and_has_help(name):
    dialog = opened_dialog(name)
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
    assert opened_dialog("route").findChild(ConstraintsField)
