"""The plugin's menu, and its one toolbar button."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.gui import QgisInterface
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QMenu

from ..algorithms.framework.about import HELP
from ..algorithms.framework.groups import GROUPS
from ..core.common.language import tr


class Menu(QMenu):
    def __init__(self, iface: QgisInterface, provider: QgsProcessingProvider) -> None:
        super().__init__(provider.name(), iface.mainWindow())
        self._iface = iface
        self.setIcon(provider.icon())
        for members in GROUPS.values():
            for algorithm in filter(None, map(provider.algorithm, members)):
                action = self.addAction(f"{algorithm.displayName()}…")
                action.setData(algorithm.id())
                action.triggered.connect(self._open_dialog)
                if algorithm.name() == "route":
                    self.button = action
            self.addSeparator()
        self.addAction(tr("Tutorial")).triggered.connect(self._open_tutorial)
        self.button.setIcon(provider.icon())
        iface.pluginMenu().addMenu(self)
        iface.addToolBarIcon(self.button)

    def remove(self) -> None:
        self._iface.removeToolBarIcon(self.button)
        self._iface.pluginMenu().removeAction(self.menuAction())
        self.deleteLater()

    def _open_dialog(self) -> None:
        from processing import execAlgorithmDialog

        execAlgorithmDialog(self.sender().data())

    def _open_tutorial(self) -> None:
        QDesktopServices.openUrl(QUrl.fromLocalFile(str(HELP / "tutorial.html")))
