"""The plugin's menu, and its two toolbar buttons."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.gui import QgisInterface
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices, QIcon
from qgis.PyQt.QtWidgets import QMenu

from ..algorithms.framework.about import HELP, ICON
from ..algorithms.framework.groups import GROUPS
from ..core.common.language import tr
from .line_editor.editor import Editor

_EDIT_ICON = ICON.with_name("edit.svg")


class Menu(QMenu):
    def __init__(self, iface: QgisInterface, provider: QgsProcessingProvider) -> None:
        super().__init__(provider.name(), iface.mainWindow())
        self._iface = iface
        self.editor: Editor | None = None  # made when it is first asked for
        self.setIcon(provider.icon())
        for members in GROUPS.values():
            for algorithm in filter(None, map(provider.algorithm, members)):
                action = self.addAction(f"{algorithm.displayName()}…")
                action.setData(algorithm.id())
                action.triggered.connect(self._open_dialog)
                if algorithm.name() == "route":
                    self.button = action
                elif algorithm.name() == "check":
                    self.edit_button = self.addAction(QIcon(str(_EDIT_ICON)), tr("Edit towers"))
            self.addSeparator()
        self.addAction(tr("Tutorial")).triggered.connect(self._open_tutorial)
        self.button.setIcon(provider.icon())
        iface.pluginMenu().addMenu(self)
        self.edit_button.triggered.connect(self._open_editor)
        for button in (self.button, self.edit_button):
            iface.addToolBarIcon(button)

    def remove(self) -> None:
        if self.editor:
            self.editor.remove()
        for button in (self.button, self.edit_button):
            self._iface.removeToolBarIcon(button)
        self._iface.pluginMenu().removeAction(self.menuAction())
        self.deleteLater()

    def _open_dialog(self) -> None:
        from processing import execAlgorithmDialog

        execAlgorithmDialog(self.sender().data())

    def _open_editor(self) -> None:
        self.editor = self.editor or Editor(self._iface)
        self.editor.show()

    def _open_tutorial(self) -> None:
        QDesktopServices.openUrl(QUrl.fromLocalFile(str(HELP / "tutorial.html")))
