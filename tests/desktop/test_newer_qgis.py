"""No QGIS 4 can be had here, so today's real dialog is given the shape of the newer ones."""

import sys
import types

import pytest
from qgis.core import QgsApplication
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QDialog, QMainWindow, QVBoxLayout

from powerline_router.desktop import dialog as ours
from powerline_router.desktop.panel import Panel
from support.dialogs import opened_dialog, press_run
from support.maps import ENDS


class NewerPanel:
    def __init__(self, panel):
        self._panel = panel

    def wrappers(self):
        return list(self._panel.wrappers.values())

    def __getattr__(self, name):
        return getattr(self._panel, name)


def use_newer_dialog(monkeypatch, container):
    from processing.gui.AlgorithmDialog import AlgorithmDialog

    class AlgorithmWidget(AlgorithmDialog):
        def __init__(self, algorithm, parent):
            super().__init__(algorithm, parent=parent)
            self.setParent(container, Qt.WindowType.Widget)

        def mainWidget(self):
            return NewerPanel(super().mainWidget())

    module = types.SimpleNamespace(AlgorithmWidget=AlgorithmWidget)
    monkeypatch.setitem(sys.modules, "processing.gui.algorithm_widget", module)


def test_wrappers_may_be_a_method_and_the_dialog_a_widget_in_a_container(flat, monkeypatch):
    container = QDialog()
    container.resize(200, 200)
    use_newer_dialog(monkeypatch, container)
    dialog = opened_dialog("corridor", DEM=flat, **ENDS)
    assert container.width() > 600
    QVBoxLayout(container).addWidget(dialog)
    container.show()
    assert press_run(dialog)
    assert "The optimum costs" in dialog.result_page.toPlainText()
    assert opened_dialog("costmap").createProcessingParameters()["DEM"] == str(flat)


def test_a_docked_dialog_leaves_the_main_window_its_size(monkeypatch):
    window = QMainWindow()
    window.resize(200, 200)
    use_newer_dialog(monkeypatch, window)
    dialog = opened_dialog("costmap")
    assert window.width() == 200
    dialog.setParent(None)


@pytest.mark.parametrize(("part", "name"), [(Panel, "add_headings"), (ours, "dialog_for")])
def test_a_failure_of_our_dialog_leaves_the_plain_one(registry, monkeypatch, part, name):
    logged = []
    connection = QgsApplication.messageLog().messageReceived.connect(lambda *m: logged.append(m[0]))
    monkeypatch.setattr(part, name, lambda *_: 1 / 0)
    algorithm = registry.createAlgorithmById("powerline:route")
    assert algorithm.createCustomParametersWidget(None) is None
    QgsApplication.messageLog().disconnect(connection)
    assert "ZeroDivisionError" in "".join(logged)
