"""The dialogs' field for a declared table, whose editor starts from the rows in force."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import QgsProcessingParameterDefinition
from qgis.PyQt.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QHeaderView,
    QLabel,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from ..algorithms.settings.declared import tables
from ..algorithms.settings.fields import fallback_of
from ..algorithms.settings.kinds import Table
from ..algorithms.settings.precedence import is_empty
from ..algorithms.settings.values import read_rows, rows_in
from ..core.common.errors import RoutingError
from ..core.common.language import tr
from ..gis.tables.cells import Value, text_of
from .local_numbers import as_shown, as_typed
from .summary_field import SummaryField

Rows = Sequence[Sequence[Value]]


class TableField(SummaryField):
    """Has no value until the user changes the rows, so that they follow a change of preset."""

    def __init__(self, definition: QgsProcessingParameterDefinition, dialog: str) -> None:
        super().__init__()
        self._table = tables()[definition.name()]
        self._inherited = self._rows_of(fallback_of(definition))

    def show_value(self, value: Any) -> None:
        self.value = None if is_empty(value) else value
        self.sum_up(_summary(self._rows_of(self.value)))

    def show_in_force(self, value: Any, origin: str) -> None:
        self._inherited = self._rows_of(value)
        self.hint(_summary(self._inherited), origin)

    def edit(self) -> None:
        start = self._rows_of(self.value) or self._inherited
        editor = TableEditor(self._table, start, self)
        if editor.exec() and (rows := editor.rows()) != start:
            self.show_value([cell for row in rows for cell in row])
        editor.deleteLater()

    def _rows_of(self, value: Any) -> Rows:
        """As a run reads them, or else as they were given, for the user to mend."""
        try:
            return read_rows(value, self._table)
        except RoutingError:
            return [row for row in rows_in(value, self._table) if not is_empty(row)]


def _summary(rows: Rows) -> str:
    return ", ".join(as_shown(row[0]) for row in rows)


class TableEditor(QDialog):
    def __init__(self, table: Table, rows: Rows, parent: QWidget) -> None:
        super().__init__(parent)
        self._table = table
        self.setWindowTitle(table.title)
        self.cells = QTableWidget(0, len(table.columns))
        self.cells.setHorizontalHeaderLabels(table.headers)
        self.cells.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        for row in rows:
            self._insert(self.cells.rowCount(), row)
        about, self.fault = QLabel(table.help), QLabel()
        for label in (about, self.fault):
            label.setWordWrap(True)
        self.fault.setStyleSheet("font-weight: bold;")
        layout = QVBoxLayout(self)
        for widget in (about, self.cells, self.fault, self._buttons()):
            layout.addWidget(widget)
        self.resize(max(640, 190 * len(table.columns)), 460)

    def rows(self) -> Rows:
        """Refuses a cell that a run would refuse."""
        typed = [
            self._cell(row, at, column.is_text)
            for row in range(self.cells.rowCount())
            for at, column in enumerate(self._table.columns)
        ]
        return read_rows(typed, self._table)

    def accept(self) -> None:
        self.cells.setCurrentItem(None)  # which ends the typing in a cell
        try:
            self.rows()
        except RoutingError as error:
            self.fault.setText(str(error))
        else:
            super().accept()

    def add_row(self) -> None:
        """Under the current one, since the order of rows may count."""
        at = self.cells.currentRow() + 1 or self.cells.rowCount()
        self._insert(at, ())
        self.cells.setCurrentCell(at, 0)
        self.cells.setFocus()

    def remove_rows(self) -> None:
        for row in sorted({index.row() for index in self.cells.selectedIndexes()}, reverse=True):
            self.cells.removeRow(row)

    def give_up(self) -> None:
        """With no rows, the workbook's or the preset's count again."""
        self.cells.setRowCount(0)
        self.accept()

    def _buttons(self) -> QDialogButtonBox:
        standard = QDialogButtonBox.StandardButton
        box = QDialogButtonBox(standard.Ok | standard.Cancel)
        box.accepted.connect(self.accept)
        box.rejected.connect(self.reject)
        for title, action in (
            (tr("Add row"), self.add_row),
            (tr("Remove row"), self.remove_rows),
            (tr("Drop my changes"), self.give_up),
        ):
            box.addButton(title, QDialogButtonBox.ButtonRole.ResetRole).clicked.connect(action)
        return box

    def _insert(self, at: int, row: Sequence[Value]) -> None:
        self.cells.insertRow(at)
        for column, cell in enumerate(row):
            self.cells.setItem(at, column, QTableWidgetItem(as_shown(cell)))

    def _cell(self, row: int, column: int, is_text: bool) -> Value:
        item = self.cells.item(row, column)
        text = text_of(item.text()) if item else ""
        return text if is_text else as_typed(text)
