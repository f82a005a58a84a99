"""The `powerline` provider."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..algorithms import ALGORITHMS
from ..algorithms.framework.about import ICON, VERSION
from ..desktop import hand_in_forms


class PowerlineProvider(QgsProcessingProvider):
    ID = "powerline"

    def id(self) -> str:
        return self.ID

    def name(self) -> str:
        return "Powerline Router"

    def versionInfo(self) -> str:
        return VERSION

    def icon(self) -> QIcon:
        return QIcon(str(ICON))

    def svgIconPath(self) -> str:
        return str(ICON)

    def loadAlgorithms(self) -> None:
        hand_in_forms()
        for algorithm in ALGORITHMS:
            self.addAlgorithm(algorithm())
