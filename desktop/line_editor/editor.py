"""Puts the panel and its tools into QGIS, and keeps them on the chosen layer and study."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsMapLayer, QgsProject, QgsRectangle, QgsVectorLayer
from qgis.gui import QgisInterface
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, Qt
from qgis.PyQt.QtWidgets import QFileDialog

from ...algorithms.settings.declared import named
from ...core.common.language import tr
from ...core.design.preview import IN_VIEW
from ..prefill import obvious
from .bar import Bar
from .columns_dialog import ask_for_columns
from .focus import Focus
from .overlay import Overlay
from .panel import HEIGHT, Panel
from .reading import with_drawn_fields
from .screen import Screen
from .session import Session
from .studies import StudyChoice, columns_for, of_workbook, studies_for
from .tools import Tool
from .tower_form import fill


class Editor(QObject):
    def __init__(self, iface: QgisInterface) -> None:
        super().__init__(iface.mainWindow())
        self._iface, self._canvas = iface, iface.mapCanvas()
        self.panel, self._overlay = Panel(), Overlay(self._canvas)
        self.bar = Bar(self._canvas, self.panel.bar)
        self.focus: Focus | None = None
        self._layer: QgsVectorLayer | None = None
        self._choices: list[StudyChoice] = []
        self._chosen = 0  # among them; the one past the last asks for a workbook
        self._columns: dict[str, str] = {}
        iface.addDockWidget(Qt.DockWidgetArea.BottomDockWidgetArea, self.panel)
        iface.mainWindow().resizeDocks([self.panel], [HEIGHT], Qt.Orientation.Vertical)
        for tool in self.bar.tools:
            tool.action().triggered.connect(lambda _, tool=tool: self._take_up(tool))
        self.bar.respot.triggered.connect(self._respot)
        self.bar.more.triggered.connect(self._open_dialog)
        self.panel.layers.activated.connect(lambda: self._open(self.panel.layers.currentLayer()))
        self.panel.studies.activated.connect(self._choose_study)
        self.panel.form.sought.connect(self._zoom_to_tower)
        self.panel.verdict.sought.connect(self._zoom_to_tower)
        self.panel.closed.connect(self._close)
        QgsProject.instance().layerWillBeRemoved[str].connect(self._on_removal)

    def show(self) -> None:
        """On the towers that are selected, or else on top."""
        active, project = self._iface.activeLayer(), QgsProject.instance()
        check = QgsApplication.processingRegistry().algorithmById("powerline:check")
        layer = project.mapLayer(obvious(check, active).get("INPUT", ""))
        if self._layer and layer is not active:
            layer = self._layer
        self.panel.setUserVisible(True)
        if not (layer is self._layer and self.focus and self.focus.session.lines):
            self._open(layer)
        self._take_up(self.bar.tools[0])

    def remove(self) -> None:
        self._close()
        for item in (self._overlay, *(tool.band for tool in self.bar.fields), *self.bar.tools):
            sip.delete(item)
        self._iface.removeDockWidget(self.panel)
        self.panel.deleteLater()
        sip.delete(self)

    def _open(self, layer: QgsMapLayer | None) -> None:
        self._layer, self._choices = layer, studies_for(layer) if layer else []
        self._columns = columns_for(layer) if layer else {}
        self.panel.layers.setLayer(layer)
        self._start(0 if self._choices else None)

    def _choose_study(self, index: int) -> None:
        if index == len(self._choices):
            (workbook,) = named("STUDY")
            place = QgsProject.instance().homePath(), workbook.parameter().fileFilter()
            if not (path := QFileDialog.getOpenFileName(self.panel, workbook.label, *place)[0]):
                self.panel.studies.setCurrentIndex(self._chosen)
                return
            self._choices.append(of_workbook(Path(path)))
        self._start(index)

    def _start(self, choice: int | None) -> None:
        """Loads the study of that number, or with none only ends what was open."""
        if self.focus:
            self.focus.changed.disconnect(self._show)
            self.focus.session.close()
        self.focus, self._chosen = None, len(self._choices) if choice is None else choice
        titles = [*(one.title for one in self._choices), tr("Choose a study workbook…")]
        fill(self.panel.studies, list(zip(titles, range(len(titles)))), self._chosen)
        self.panel.studies.setToolTip(self.panel.studies.currentText())
        self.panel.studies.setEnabled(self._layer is not None)
        if self._layer and choice is not None:
            session = Session(self._layer, self._choices[choice].parameters | self._columns)
            self.focus = Focus(session)
            self.focus.changed.connect(self._show)
            session.edited.connect(self._make_current)
            self._make_current()
        self._overlay.focus = self.focus
        for tool in self.bar.tools:
            tool.focus = self.focus
            tool.reset()
        self.panel.follow(self.focus)
        self._show()

    def _close(self) -> None:
        self._open(None)
        for tool in self.bar.tools:
            self._canvas.unsetMapTool(tool)

    def _on_removal(self, layer: str) -> None:
        if self._layer and layer == self._layer.id():
            self._close()

    def _make_current(self) -> None:
        """QGIS's undo and save act on the current layer."""
        self._iface.setActiveLayer(self._layer)

    def _take_up(self, tool: Tool) -> None:
        self._canvas.setMapTool(tool)
        tool.action().setChecked(True)
        if self.focus and not self.focus.session.trouble:
            self.focus.session.said = []
        self._show()

    def _show(self) -> None:
        tool, session = self._canvas.mapTool(), self.focus.session if self.focus else None
        self.panel.hint = (tool if tool in self.bar.tools else self.bar.tools[0]).hint
        if session and not session.layer.isModified():
            if session.layer.isTemporary():
                self.panel.hint += " " + tr("This layer is temporary, even if you save its edits.")
            study = self._choices[self._chosen].title
            self.panel.hint += " " + tr("Study: {study}.", study=study)
        elif not self._layer:
            self.panel.hint = tr("Choose a layer of towers. Route a power line makes one.")
        elif not session:
            self.panel.hint = tr(
                "No study was found for these towers. Choose its workbook above; or run Check "
                "towers with it, and press Edit towers again."
            )
        warnings = session.reading.feedback.warnings if session and session.reading else []
        self.panel.show_warnings(warnings)
        self.bar.respot.setEnabled(bool(session and session.is_ready))
        self.bar.more.setEnabled(bool(session))
        self.panel.show_all()
        self._overlay.update()

    def _respot(self) -> None:
        if self.focus and self.focus.line:
            self.focus.session.respot(self.focus.line)

    def _zoom_to_tower(self) -> None:
        if self.focus and self.focus.line:
            index, screen = self.focus.index, Screen(self._canvas, self.focus.session.study)
            near = self.focus.line.towers.points[max(index - IN_VIEW + 1, 0) : index + IN_VIEW]
            places = screen.on_map(near)
            box = QgsRectangle(*places.min(axis=0), *places.max(axis=0))
            self._canvas.setExtent(box.buffered(0.05 * max(box.width(), box.height())))
            self._canvas.refresh()

    def _open_dialog(self, action: Any) -> None:
        """With this layer and this study, so that it gives the panel's figures."""
        from processing import execAlgorithmDialog

        if not (self.focus and self._layer):
            return
        parameters = self.focus.session.parameters
        if action is not self.bar.columns:
            given = with_drawn_fields({"DEM": None} | parameters) | {"INPUT": self._layer.id()}
            execAlgorithmDialog(action.data(), given)
        elif (chosen := ask_for_columns(self.panel, self._layer, parameters)) is not None:
            self._columns = chosen
            self._start(self._chosen)
