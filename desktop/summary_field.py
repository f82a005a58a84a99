"""A field for a table: a line that sums it up, and a button for its editor."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QHBoxLayout, QLineEdit, QPushButton, QWidget

from ..core.common.language import tr


class SummaryField(QWidget):
    changed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.value: Any = None
        self.summary, self.button = QLineEdit(), QPushButton(tr("Edit…"))
        self.summary.setReadOnly(True)
        self.hint("", "")
        self.button.setAutoDefault(False)
        self.button.clicked.connect(self.edit)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.summary)
        layout.addWidget(self.button)

    def edit(self) -> None:
        raise NotImplementedError

    def sum_up(self, text: str) -> None:
        """The field's own value, which has just changed."""
        self.summary.setText(text)
        self.summary.setCursorPosition(0)
        self.changed.emit()

    def hint(self, rows: str, origin: str) -> None:
        """What counts while the field has no value."""
        self.summary.setPlaceholderText(f"{rows} {origin}" if rows else tr("None entered here"))
