"""The editor's table: a row for each constraint. It needs Qt, but nothing of QGIS."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QComboBox,
    QHeaderView,
    QLabel,
    QLineEdit,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
)

from ..core.common.language import tr
from ..gis.sources.constraint_columns import amount_columns
from ..gis.sources.constraints import (
    FORBIDDEN,
    Constraint,
    allows_towers,
    constraints_from,
    is_forbidden,
)
from ..gis.tables.cells import Value, text_of
from ..gis.tables.records import Record
from .local_numbers import as_shown, as_typed

NAME, LAYER, FILTER, BANNED, NO_TOWERS, RATE = range(6)
_AMOUNTS = dict(enumerate(amount_columns(), RATE))
NOTES = max(_AMOUNTS) + 1
_NUMBERS = {at: column.name for at, column in _AMOUNTS.items() if column.is_numeric}
_TEXTS = {NAME: "name", NOTES: "notes"}
_TEXTS |= {at: column.name for at, column in _AMOUNTS.items() if not column.is_numeric}
_TICKED, _CLEAR = Qt.CheckState.Checked, Qt.CheckState.Unchecked


class ConstraintsTable(QTableWidget):
    changed = pyqtSignal()
    filter_wanted = pyqtSignal(int)  # the row whose filter button was pressed

    def __init__(self, layers: list[tuple[str, str]], filter_icon: QIcon) -> None:
        """`layers` are the labels and values to choose from."""
        headers = _headers()
        super().__init__(0, len(headers))
        self._layers, self._filter_icon = layers, filter_icon
        for column, (title, tip) in enumerate(headers):
            self.setHorizontalHeaderItem(column, QTableWidgetItem(_on_two_lines(title)))
            self.horizontalHeaderItem(column).setToolTip(tip)
        self.resizeColumnsToContents()
        digit = self.fontMetrics().horizontalAdvance("0")
        for column, digits in {NAME: 18, LAYER: 20, FILTER: 20, RATE: 12}.items():
            self.setColumnWidth(column, max(digits * digit, self.columnWidth(column)))
        self.horizontalHeader().setStretchLastSection(True)
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.hint = QLabel(
            tr(
                "No constraints yet. Press Add row, choose a layer, and tick Forbidden or give it "
                "a cost per km. Or load a table from a file."
            )
        )
        self.hint.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.hint.setWordWrap(True)
        QVBoxLayout(self.viewport()).addWidget(self.hint)
        self.itemChanged.connect(self._on_item_change)
        self.show_all_columns(False)

    def show_all_columns(self, shown: bool) -> None:
        """Or else only the usual ones, and any other that a row fills."""
        self._shows_all = shown
        for at, column in _AMOUNTS.items():
            is_filled = any(self.item(row, at).text() for row in range(self.rowCount()))
            self.setColumnHidden(at, not (shown or column.is_usual or is_filled))

    def add_rows(self, rows: Iterable[dict[str, Value]]) -> None:
        self.blockSignals(True)  # a row is not read until it is whole
        for values in rows:
            self._add_row(values)
        self.blockSignals(False)
        self.show_all_columns(self._shows_all)
        self._on_rows_change()

    def remove_selected(self) -> None:
        for row in sorted({index.row() for index in self.selectedIndexes()}, reverse=True):
            self.removeRow(row)
        self._on_rows_change()

    def layer_in(self, row: int) -> str:
        box = self.cellWidget(row, LAYER)
        listed = box.currentText() == box.itemText(box.currentIndex())
        return str(box.currentData() if listed else box.currentText())

    def constraints(self) -> list[Constraint]:
        records = []
        for row in range(self.rowCount()):
            values: dict[str, Value] = {"layer": self.layer_in(row)}
            values["filter"] = self.cellWidget(row, FILTER).text()
            values |= {name: self.item(row, column).text() for column, name in _TEXTS.items()}
            values |= {name: as_typed(self.item(row, at).text()) for at, name in _NUMBERS.items()}
            if self.item(row, BANNED).checkState() == _TICKED:
                values["cost_per_km"] = FORBIDDEN
            if self.item(row, NO_TOWERS).checkState() == _TICKED:
                values["towers"] = "no"
            if filled := {name: value for name, value in values.items() if text_of(value)}:
                records.append(Record(tr("Row {row}", row=row + 1), filled))
        return constraints_from(records, None)

    def _add_row(self, values: dict[str, Value]) -> None:
        row, banned = self.rowCount(), is_forbidden(values.get("cost_per_km", ""))
        self.insertRow(row)
        self.setCellWidget(row, LAYER, self._layer_box(text_of(values.get("layer", ""))))
        self.setCellWidget(row, FILTER, self._filter_box(text_of(values.get("filter", ""))))
        for column, name in _TEXTS.items():
            self.setItem(row, column, QTableWidgetItem(text_of(values.get(name, ""))))
        for column, name in _NUMBERS.items():
            item = QTableWidgetItem(
                "" if banned and column == RATE else as_shown(values.get(name, ""))
            )
            item.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
            self.setItem(row, column, item)
        ticks = {BANNED: banned, NO_TOWERS: not allows_towers(Record("CONSTRAINTS", values))}
        for column, ticked in ticks.items():
            item = QTableWidgetItem()
            item.setFlags(item.flags() & ~Qt.ItemFlag.ItemIsEditable)
            item.setCheckState(_TICKED if ticked else _CLEAR)
            self.setItem(row, column, item)
        self._grey_out_rate(row)

    def _layer_box(self, chosen: str) -> QComboBox:
        box = QComboBox()
        box.setEditable(True)
        box.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        for label, value in [("", ""), *self._layers]:
            box.addItem(label, value)
        if box.findData(chosen) < 0:
            path, _, table = chosen.partition("|layername=")
            box.addItem(f"{table} ({Path(path).name})" if table else Path(path).name, chosen)
            box.setToolTip(chosen)
        box.setCurrentIndex(box.findData(chosen))
        box.lineEdit().setPlaceholderText(tr("Choose a layer"))
        box.lineEdit().setCursorPosition(0)
        box.currentTextChanged.connect(self.changed)
        return box

    def _filter_box(self, text: str) -> QLineEdit:
        box = QLineEdit(text)
        box.setFrame(False)
        box.setCursorPosition(0)
        button = box.addAction(self._filter_icon, QLineEdit.ActionPosition.TrailingPosition)
        button.setToolTip(tr("Build the filter"))
        button.triggered.connect(self._on_filter_button)
        box.textChanged.connect(self.changed)
        return box

    def _on_filter_button(self) -> None:
        boxes = [self.cellWidget(row, FILTER) for row in range(self.rowCount())]
        self.filter_wanted.emit(boxes.index(self.sender().parent()))

    def _on_rows_change(self) -> None:
        self.hint.setVisible(not self.rowCount())
        self.changed.emit()

    def _on_item_change(self, item: QTableWidgetItem) -> None:
        if item.column() in _NUMBERS:
            item.setText(as_shown(as_typed(item.text())))  # shows how it was understood
        elif item.column() == BANNED:
            self._grey_out_rate(item.row())
        self.changed.emit()

    def _grey_out_rate(self, row: int) -> None:
        rate, enabled = self.item(row, RATE), Qt.ItemFlag.ItemIsEnabled
        banned = self.item(row, BANNED).checkState() == _TICKED
        rate.setFlags(rate.flags() & ~enabled if banned else rate.flags() | enabled)


def _headers() -> list[tuple[str, str]]:
    return [
        (tr("Name"), tr("Shown in reports. By default, the layer's.")),
        (tr("Layer"), tr("A layer of the project, slope, or the path of a file.")),
        (
            tr("Filter"),
            tr("For a vector, a QGIS expression. For a raster or slope, values: 41 42 90..95"),
        ),
        (tr("Forbidden"), tr("No route may touch it.")),
        (tr("No towers"), tr("The line may span this ground, but no tower stands on it.")),
        *((column.title, column.tip) for column in amount_columns()),
        (tr("Notes"), tr("Your own remarks.")),
    ]


def _on_two_lines(title: str) -> str:
    """So that every column fits a laptop's screen."""
    gaps = [at for at, letter in enumerate(title) if letter == " "]
    if not gaps:
        return title
    middle = min(gaps, key=lambda at: abs(2 * at - len(title)))
    return f"{title[:middle]}\n{title[middle + 1 :]}"
