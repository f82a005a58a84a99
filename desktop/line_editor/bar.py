"""The panel's buttons."""

from __future__ import annotations

from qgis.core import QgsApplication
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtGui import QColor, QIcon, QPixmap
from qgis.PyQt.QtWidgets import QMenu, QToolBar, QToolButton

from ...core.common.language import tr
from . import drawn
from .tools import AddTool, FieldTool, MoveTool, Tool

_NEXT_STEPS = "check", "impacts", "export"


class Bar:
    def __init__(self, canvas: QgsMapCanvas, bar: QToolBar) -> None:
        icon = QgsApplication.getThemeIcon
        self.fields = [FieldTool(canvas, kind) for kind in (drawn.NO_TOWERS, drawn.KEEP_OUT)]
        self.tools: list[Tool] = [MoveTool(canvas), AddTool(canvas), *self.fields]
        icons = [icon("/mActionMoveFeaturePoint.svg"), icon("/mActionCapturePoint.svg")]
        icons += [_swatch(drawn.COLOURS[tool.kind]) for tool in self.fields]
        for tool, picture in zip(self.tools, icons):
            action = bar.addAction(picture, tool.title)
            action.setCheckable(True)
            action.setToolTip(tool.hint)
            tool.setAction(action)
        self.respot = bar.addAction(icon("/mActionRefresh.svg"), tr("Re-spot"))
        self.respot.setToolTip(tr("Re-spot the unlocked towers"))
        self.more, button = QMenu(bar), QToolButton()
        for name in _NEXT_STEPS:
            algorithm = QgsApplication.processingRegistry().algorithmById(f"powerline:{name}")
            self.more.addAction(f"{algorithm.displayName()}…").setData(algorithm.id())
        self.more.addSeparator()
        self.columns = self.more.addAction(tr("Choose the layer's fields…"))
        button.setText(tr("More"))
        button.setMenu(self.more)
        button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        bar.addWidget(button)


def _swatch(colour: str) -> QIcon:
    picture = QPixmap(13, 13)
    picture.fill(QColor(colour))
    return QIcon(picture)
