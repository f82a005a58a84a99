"""The docked panel: how its parts are laid out, and its line of news."""

from __future__ import annotations

from html import escape

from qgis.core import QgsApplication, QgsMapLayerProxyModel
from qgis.gui import QgsDockWidget, QgsMapLayerComboBox
from qgis.PyQt.QtCore import QSize, Qt
from qgis.PyQt.QtGui import QCursor
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QSizePolicy,
    QToolBar,
    QToolButton,
    QToolTip,
    QVBoxLayout,
    QWidget,
)

from ...core.common.language import tr
from ...core.common.palette import FINDING_COLOUR
from .focus import Focus
from .profile import ProfileView
from .tower_form import TowerForm, narrow_list
from .verdict import Verdict

HEIGHT = 280  # pixels: leaves a laptop its map


class Panel(QgsDockWidget):
    def __init__(self) -> None:
        super().__init__(tr("Edit towers"))
        self.setObjectName("PowerlineEditor")
        self.focus: Focus | None = None
        self.hint = ""  # the news when there is no other
        self.layers, self.studies, self.bar = QgsMapLayerComboBox(), narrow_list(8), QToolBar()
        self.layers.setFilters(QgsMapLayerProxyModel.Filter.PointLayer)
        self.layers.setAllowEmptyLayer(True)
        self.layers.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.layers.setMinimumContentsLength(5)
        self.layers.setToolTip(tr("Towers"))
        self.bar.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        self.bar.setIconSize(QSize(16, 16))
        self.bar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.form, self.profile, self.verdict = TowerForm(), ProfileView(), Verdict()
        self.news = QLabel()
        self.news.setWordWrap(True)
        self.news.setTextFormat(Qt.TextFormat.RichText)
        # As tall for one line as for two, or the map would jump under the mouse.
        self.news.setFixedHeight(2 * self.fontMetrics().lineSpacing() + 2)
        self.news.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.warnings = QToolButton()
        self.warnings.setAutoRaise(True)
        self.warnings.setIcon(QgsApplication.getThemeIcon("/mIconWarning.svg"))
        self.warnings.clicked.connect(
            lambda: QToolTip.showText(QCursor.pos(), self.warnings.toolTip())
        )
        self._lay_out()

    def follow(self, focus: Focus | None) -> None:
        self.focus = self.form.focus = self.profile.focus = self.verdict.focus = focus
        self.show_all()

    def show_all(self) -> None:
        self.form.show_tower()
        self.verdict.show_verdict()
        self.profile.update()
        text, is_trouble = self._news()
        colour = f' style="color:{FINDING_COLOUR}"' * is_trouble
        self.news.setText(f"<span{colour}>{escape(text)}</span>")
        self.news.setToolTip(f"<p>{escape(text)}</p>")

    def show_warnings(self, warnings: list[str]) -> None:
        """Those that a run on this layer and study would log."""
        self.warnings.setVisible(bool(warnings))
        self.warnings.setToolTip("".join(f"<p>{escape(text)}</p>" for text in warnings[-8:]))

    def _news(self) -> tuple[str, bool]:
        """And whether it is bad."""
        if not self.focus:
            return self.hint, False
        session = self.focus.session
        if self.focus.is_dragging:
            dropping = tr(
                "Let go to lock it here, and its neighbours will adapt. Esc takes it back."
            )
            return self.focus.refusal or dropping, bool(self.focus.refusal)
        if session.doing:
            return f"{session.doing}…", False
        said = " ".join([*session.said, session.trouble]).strip()
        return said or self.hint, bool(session.trouble)

    def _lay_out(self) -> None:
        top, middle, body = QHBoxLayout(), QGridLayout(), QWidget()
        top.addWidget(self.bar)
        top.addWidget(self.layers, 1)
        top.addWidget(self.studies, 3)
        top.addWidget(self.warnings)
        middle.addWidget(self.form, 0, 0)
        middle.addWidget(self.profile, 1, 0)
        middle.addWidget(self.verdict, 0, 1, 2, 1)
        rows = QVBoxLayout(body)
        rows.setContentsMargins(6, 0, 6, 0)
        rows.setSpacing(4)
        rows.addLayout(top)
        rows.addLayout(middle, 1)
        rows.addWidget(self.news)
        self.setWidget(body)
