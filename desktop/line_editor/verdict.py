"""The estimate, and the rules that are broken."""

from __future__ import annotations

from html import escape

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QLabel, QListWidget, QListWidgetItem, QVBoxLayout, QWidget

from ...core.common.language import figure, tr
from ...core.common.palette import FINDING_COLOUR, SERIES_COLOURS
from ...core.spotting.findings import checks_not_made, describe_finding
from .focus import Focus
from .marks import signed

_MOST_LISTED = 200
_SOUND = SERIES_COLOURS[2]


class Verdict(QWidget):
    sought = pyqtSignal()  # the user has chosen a tower by its broken rule

    def __init__(self) -> None:
        super().__init__()
        self.focus: Focus | None = None
        self.estimate, self.change, self.findings = QLabel(), QLabel(), QListWidget()
        self.findings.setWordWrap(True)
        self.findings.setMinimumHeight(40)
        self.findings.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.findings.itemClicked.connect(self._seek)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(2)
        for widget in (self.estimate, self.change, self.findings):
            column.addWidget(widget)
        self.setFixedWidth(self.fontMetrics().averageCharWidth() * 40)

    def show_verdict(self) -> None:
        for widget in (self.estimate, self.change, self.findings):
            widget.clear()
        focus = self.focus
        if not (focus and (line := focus.line) and (view := focus.view) and focus.session.reading):
            return
        self.estimate.setToolTip(line.design.spotting.no_estimate)
        if view.estimate is None:
            self.estimate.setText(tr("No estimate"))
        else:
            total = escape(f"{figure(view.estimate)} {focus.session.reading.currency}".strip())
            self.estimate.setText(f"{tr('Estimate')} <big><b>{total}</b></big>")
            if focus.first_estimate is not None:
                change = signed(view.estimate - focus.first_estimate)
                self.change.setText(tr("{change} since you began", change=change))
        # The nearest first, so that what a drag breaks is in sight.
        nearest = sorted(view.findings, key=lambda one: abs(one.tower - 1 - focus.index))
        for one in nearest[:_MOST_LISTED]:
            text = describe_finding(one, line.given.labels[one.tower - 1])
            self._add(text, FINDING_COLOUR, one.tower - 1)
        if len(nearest) > _MOST_LISTED:
            self._add(tr("Broken rules: {count:,}.", count=len(nearest)), FINDING_COLOUR)
        elif not nearest:
            self._add("✔ " + tr("No rule is broken."), _SOUND)
        skipped = dict.fromkeys(checks_not_made(line.design.model, line.design.spotting).values())
        self.findings.setToolTip(
            escape(tr("Not checked: {checks}.", checks="; ".join(skipped))) + "<br>"
        )

    def _add(self, text: str, colour: str, tower: int | None = None) -> None:
        item = QListWidgetItem(text, self.findings)
        item.setForeground(QColor(colour))
        item.setData(Qt.ItemDataRole.UserRole, tower)

    def _seek(self, item: QListWidgetItem) -> None:
        if self.focus and (tower := item.data(Qt.ItemDataRole.UserRole)) is not None:
            self.focus.choose(tower)
            self.sought.emit()
