"""Processing's own dialog, opened on the project's study and ending on the answer."""

from __future__ import annotations

import importlib
from typing import Any

from qgis import utils
from qgis.core import Qgis, QgsProcessingAlgorithm
from qgis.PyQt.QtCore import QEvent, QSize
from qgis.PyQt.QtWidgets import QDialog, QPushButton, QTabWidget, QWidget

from ..algorithms.framework.answers import Answer, take_answer
from ..algorithms.settings.fields import Definition
from ..algorithms.settings.precedence import is_empty
from ..core.common.language import quoted, tr
from ..report.markup import joined
from . import prefill
from .failures import failure_logged
from .in_force import InForce
from .memory import project_memory
from .panel import Panel
from .result_page import ResultPage, report_link

_STOCK_DIALOGS = {"algorithm_widget": "AlgorithmWidget", "AlgorithmDialog": "AlgorithmDialog"}
SIZE = QSize(940, 690)  # shows a first run's fields, and fits a laptop


def dialog_for(algorithm: QgsProcessingAlgorithm, parent: QWidget | None) -> QWidget | None:
    """None, and so the plain dialog, in a QGIS that has moved the one that this builds on."""
    for module, name in _STOCK_DIALOGS.items():
        try:
            stock = getattr(importlib.import_module(f"processing.gui.{module}"), name)
        except (ImportError, AttributeError):
            continue
        kind = type("StudyDialog", (_Additions, stock), {})
        dialog = kind(algorithm, parent=utils.iface.mainWindow() if utils.iface else parent)
        with failure_logged():
            dialog.begin()
            return dialog
        if container := dialog.own_window():
            container.deleteLater()
        dialog.deleteLater()
        break
    return None


class _Additions:
    """Mixed into the stock dialog, whichever class that is."""

    _given: dict[str, Any]  # to the latest run
    _prefilled: dict[str, Any]  # by us, and not by the user
    _following: dict[str, Any]  # switches that the user has left to us, as we last set them
    _in_force: InForce | None = None  # for an algorithm that takes a study
    _is_filling = True  # while it is, a field's change is not the user's

    def begin(self: Any) -> None:
        algorithm = self.algorithm()
        self.result_page, self._given, self._fault = ResultPage(), {}, ""
        self._names, self._panel = prefill.study_names(algorithm), Panel(self.mainWidget)
        self._panel.add_headings(algorithm.parameterDefinitions())
        takes_study = "STUDY" in self._names
        self._in_force = InForce(algorithm, self._panel, self._names) if takes_study else None
        self._blank = self._study()
        recalled = prefill.remembered(algorithm)
        if any(not is_empty(value) for value in recalled.values()):
            self._mention(recalled)
        self._start_on(recalled)
        for name in self._names:
            self._panel.wrappers[name].widgetValueHasChanged.connect(self._on_change)
        self.algorithmFinished.connect(self._on_finish)
        if window := self.own_window():
            window.resize(SIZE.boundedTo(window.screen().availableSize() - QSize(20, 40)))

    def own_window(self: Any) -> QDialog | None:
        """Itself; or from QGIS 4.2 the dialog that holds it, unless it is docked."""
        return self.window() if isinstance(self.window(), QDialog) else None

    def setParameters(self: Any, parameters: dict[str, Any]) -> None:
        """A caller with a study of its own, such as the history, gets none of the project's."""
        if parameters.keys() & prefill.TERRAINS:
            self._prefilled, self._following = {}, {}
            self._reset()
            # A call that names no preset ran with none, and must run so again.
            parameters = dict.fromkeys(prefill.started_names(self.algorithm())) | parameters
        self._fill(parameters)
        self._on_change()

    def changeEvent(self: Any, event: QEvent) -> None:
        super().changeEvent(event)  # type: ignore[misc]
        if event.type() == QEvent.Type.ActivationChange and self.isActiveWindow():
            self._on_change()  # the user may be back from editing the workbook

    def runAlgorithm(self: Any) -> None:
        self._on_change()
        with failure_logged():
            self._given = {n: v for n, v in self._study().items() if n not in self._following}
            tabs = self.findChild(QTabWidget)
            tabs.removeTab(tabs.indexOf(self.result_page))
        super().runAlgorithm()  # type: ignore[misc]

    def _start_on(self: Any, recalled: dict[str, Any]) -> None:
        active = utils.iface.activeLayer() if utils.iface else None
        self._fill(recalled | prefill.obvious(self.algorithm(), active))
        self._following = self._panel.values(self._switches() - recalled.keys())
        self._refresh()
        self._prefilled = self._study()

    def _switches(self: Any) -> set[str]:
        """Those that start otherwise than in a script, unless a workbook speaks of them."""
        return {*prefill.started_names(self.algorithm())} - {"PRESET"}

    def _fill(self: Any, values: dict[str, Any]) -> None:
        self._is_filling = True
        try:
            self._panel.fill(values)
            emptied = (name for name in self._names if name in values and is_empty(values[name]))
            self._panel.empty_layer_lists(emptied)
        finally:
            self._is_filling = False

    def _study(self: Any) -> dict[str, Any]:
        return self._panel.values(self._names)

    def _on_change(self: Any) -> None:
        if self._in_force and not self._is_filling:
            with failure_logged():
                self._give_way()
                self._refresh()

    def _refresh(self: Any) -> None:
        if self._in_force:
            self._follow_workbook()
            self._in_force.show()
            if self._fault != (fault := self._in_force.fault):
                self.messageBar().clearWidgets()
                if fault:
                    self.messageBar().pushMessage(fault, Qgis.MessageLevel.Warning, 0)
            self._fault = fault

    def _follow_workbook(self: Any) -> None:
        """So that a workbook which says nothing of refining does not turn it off."""
        now, stored = self._study(), self._in_force.stored_names()
        left = [name for name, value in self._following.items() if now[name] == value]
        wanted = {name: None if name in stored else self._blank[name] for name in left}
        self._fill({name: value for name, value in wanted.items() if value != now[name]})
        self._following = self._panel.values(left)

    def _mention(self: Any, recalled: dict[str, Any]) -> None:
        """Above all the values that are folded away under Advanced."""
        definitions = map(self.algorithm().parameterDefinition, recalled)
        unseen = [
            one.description()
            for one in definitions
            if one.flags() & Definition.Flag.FlagAdvanced
            and not is_empty(recalled[one.name()])
            and recalled[one.name()] != self._blank[one.name()]
        ]
        text = tr("Filled in with this project's study.")
        if unseen:
            text += " " + tr("Under Advanced: {names}.", names=quoted(unseen))
        self.forget_button = QPushButton(tr("Start afresh"))
        self.forget_button.setAutoDefault(False)
        self.forget_button.clicked.connect(self._forget)
        message = self.messageBar().createMessage(text)
        message.layout().addWidget(self.forget_button)
        self.messageBar().pushWidget(message, Qgis.MessageLevel.Info, 0)

    def _forget(self: Any) -> None:
        project_memory().replace({})
        self._reset()
        self._start_on({})

    def _reset(self: Any) -> None:
        now = self._study()
        changed = {name: value for name, value in self._blank.items() if value != now[name]}
        self._fill(changed)
        self.messageBar().clearWidgets()

    def _give_way(self: Any) -> None:
        """A parameter outranks the workbook, so those that the user did not enter are emptied."""
        now = self._study()
        if now["STUDY"] and self._prefilled and now["STUDY"] != self._prefilled["STUDY"]:
            prefilled, self._prefilled = self._prefilled, {}
            untouched = [name for name in now if now[name] == prefilled[name]]
            self._fill({n: None for n in untouched if not is_empty(now[n])})
            self._following = self._panel.values(self._switches() & {*untouched})
            self.messageBar().clearWidgets()

    def _on_finish(self: Any, succeeded: bool, results: dict[str, Any]) -> None:
        algorithm = self.algorithm()
        prefill.remember(algorithm, self._given)
        self.messageBar().clearWidgets()
        if not succeeded:
            return
        prefill.adopt(algorithm, results)
        answer, report = take_answer(algorithm.id()), results.get("REPORT") or ""
        if any(answer) or report:
            self.result_page.show_answer(answer, report)
            tabs = self.findChild(QTabWidget)
            tabs.setCurrentIndex(tabs.addTab(self.result_page, tr("Result")))
            if utils.iface and not (self.isVisible() and _dialogs_stay_open()):
                _tell_main_window(algorithm.displayName(), answer, report)


def _dialogs_stay_open() -> bool:
    from processing.core.ProcessingConfig import ProcessingConfig

    return bool(ProcessingConfig.getSetting(ProcessingConfig.KEEP_DIALOG_OPEN))


def _tell_main_window(title: str, answer: Answer, report: str) -> None:
    page = ResultPage()
    page.show_answer(answer, "")
    text = joined([*answer.sentences[:1], " ", report_link(report) if report else ""])
    level = Qgis.MessageLevel.Warning if answer.warnings else Qgis.MessageLevel.Success
    utils.iface.messageBar().pushMessage(title, text, page.toHtml(), level, 0)
