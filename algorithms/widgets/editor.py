"""The constraints editor: a row for each constraint."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QHBoxLayout,
    QHeaderView,
    QLabel,
    QPushButton,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from ...core.common.errors import RoutingError
from ...core.common.language import tr
from ...gis.results.staging import Staging
from ...gis.sources.constraints import (
    FORBIDDEN,
    SLOPE,
    Constraint,
    allows_towers,
    constraints_from,
    is_forbidden,
    paper_constraints,
    read_constraints,
    write_constraints,
)
from ...gis.sources.layer_lookup import name_of, saved_source
from ...gis.tables.cells import Value, text_of
from ...gis.tables.numbers import unambiguous
from ...gis.tables.records import Record
from ..shared.study import table_filter

NAME, LAYER, FILTER, BANNED, RATE, BUFFER, CROSSING, NO_TOWERS, NOTES = range(9)
_TEXTS = {NAME: "name", FILTER: "filter", RATE: "cost_per_km", BUFFER: "buffer_m"}
_TEXTS |= {CROSSING: "crossing_cost", NOTES: "notes"}
_TICKED, _CLEAR = Qt.CheckState.Checked, Qt.CheckState.Unchecked


class ConstraintsEditor(QDialog):
    def __init__(self, rows: Iterable[dict[str, Value]], parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Constraints"))
        self.resize(1080, 520)
        self.table, self.message = self._empty_table(), QLabel()
        self.message.setTextFormat(Qt.TextFormat.PlainText)
        self.message.setWordWrap(True)
        tools = QHBoxLayout()
        for label, icon, action in [
            (tr("Add row"), "symbologyAdd", lambda: self.add_rows([{}])),
            (tr("Remove row"), "symbologyRemove", self.remove_selected),
            (tr("Add the paper's costs"), "mActionOpenTable", self.add_paper_rows),
            (tr("Load…"), "mActionFileOpen", self._ask_to_load),
            (tr("Save…"), "mActionFileSave", self._ask_to_save),
        ]:
            button = QPushButton(QgsApplication.getThemeIcon(f"/{icon}.svg"), label)
            button.setAutoDefault(False)
            button.clicked.connect(lambda checked, action=action: action())
            tools.addWidget(button)
        tools.addStretch()
        kinds = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(kinds.Ok | kinds.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        layout.addLayout(tools)
        for widget in (self.table, self.message, buttons):
            layout.addWidget(widget)
        self.table.itemChanged.connect(self._grey_out_rate)
        self.add_rows(rows)

    def _empty_table(self) -> QTableWidget:
        columns = [
            (tr("Name"), tr("Shown in reports. By default, the layer's.")),
            (tr("Layer"), tr("A layer of the project, slope, or the path of a file.")),
            (
                tr("Filter"),
                tr("For a vector, a QGIS expression. For a raster or slope, values: 41 42 90..95"),
            ),
            (tr("Forbidden"), tr("No route may touch it.")),
            (tr("Cost per km"), tr("Added to the base cost; negative for a discount.")),
            (tr("Buffer (m)"), tr("Grows each feature, in metres.")),
            (tr("Cost per crossing"), tr("Paid each time a line is crossed.")),
            (tr("No towers"), tr("The line may span this ground, but no tower stands on it.")),
            (tr("Notes"), tr("Your own remarks.")),
        ]
        table = QTableWidget(0, len(columns))
        for column, (title, tip) in enumerate(columns):
            table.setHorizontalHeaderItem(column, QTableWidgetItem(title))
            table.horizontalHeaderItem(column).setToolTip(tip)
        table.resizeColumnsToContents()
        table.setColumnWidth(NAME, 160)
        table.setColumnWidth(FILTER, 130)
        table.horizontalHeader().setSectionResizeMode(LAYER, QHeaderView.ResizeMode.Stretch)
        table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        return table

    def add_rows(self, rows: Iterable[dict[str, Value]]) -> None:
        choices = _layer_choices()
        for values in rows:
            row, banned = self.table.rowCount(), is_forbidden(values.get("cost_per_km", ""))
            self.table.insertRow(row)
            self.table.setCellWidget(
                row, LAYER, _layer_box(choices, text_of(values.get("layer", "")))
            )
            for column, name in _TEXTS.items():
                value = "" if banned and column == RATE else values.get(name, "")
                item = QTableWidgetItem(value if isinstance(value, str) else unambiguous(value))
                if column in (RATE, BUFFER, CROSSING):
                    item.setTextAlignment(
                        Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
                    )
                self.table.setItem(row, column, item)
            ticks = {BANNED: banned, NO_TOWERS: not allows_towers(Record("CONSTRAINTS", values))}
            for column, ticked in ticks.items():
                item = QTableWidgetItem()
                item.setFlags(item.flags() & ~Qt.ItemFlag.ItemIsEditable)
                item.setCheckState(_TICKED if ticked else _CLEAR)
                self.table.setItem(row, column, item)

    def add_paper_rows(self) -> None:
        self.add_rows(row.cells() for row in paper_constraints())
        self.message.setText(
            tr("Choose a layer for each row, and remove the rows that you have none for.")
        )

    def remove_selected(self) -> None:
        for row in sorted({index.row() for index in self.table.selectedIndexes()}, reverse=True):
            self.table.removeRow(row)

    def constraints(self) -> list[Constraint]:
        records = []
        for row in range(self.table.rowCount()):
            box = self.table.cellWidget(row, LAYER)
            listed = box.currentText() == box.itemText(box.currentIndex())
            values = {name: self.table.item(row, column).text() for column, name in _TEXTS.items()}
            values["layer"] = box.currentData() if listed else box.currentText()
            if self.table.item(row, BANNED).checkState() == _TICKED:
                values["cost_per_km"] = FORBIDDEN
            if self.table.item(row, NO_TOWERS).checkState() == _TICKED:
                values["towers"] = "no"
            if filled := {name: value for name, value in values.items() if text_of(value)}:
                records.append(Record(tr("Row {row}", row=row + 1), filled))
        return constraints_from(records, None)

    def accept(self) -> None:
        try:
            unpaired = [row.where for row in self.constraints() if not row.layer]
        except RoutingError as error:
            return self._complain(str(error))
        if unpaired:
            return self._complain(
                f"{unpaired[0]}: " + tr("It has no layer. Choose one, or remove the row.")
            )
        return super().accept()

    def load(self, path: Path) -> None:
        self.message.clear()
        try:
            rows = read_constraints(path, self.message.setText)
        except RoutingError as error:
            return self._complain(str(error))
        return self.add_rows(row.moved_to(None).cells() for row in rows)

    def save(self, path: Path) -> None:
        staging = Staging()
        try:
            rows = [_named(row).moved_to(path.parent) for row in self.constraints()]
            write_constraints(staging.path_for(path, path.name), rows)
            staging.publish()
            self.message.setText(tr("Saved as {path}.", path=path))
        except (RoutingError, OSError) as error:
            self._complain(str(error))
        finally:
            staging.discard()

    def _complain(self, text: str) -> None:
        self.message.setText("⚠ " + text)

    def _grey_out_rate(self, item: QTableWidgetItem) -> None:
        if item.column() == BANNED:
            rate, enabled = self.table.item(item.row(), RATE), Qt.ItemFlag.ItemIsEnabled
            rate.setFlags(
                rate.flags() & ~enabled if item.checkState() == _TICKED else rate.flags() | enabled
            )

    def _ask_to_load(self) -> None:
        if path := QFileDialog.getOpenFileName(self, tr("Load…"), "", table_filter())[0]:
            self.load(Path(path))

    def _ask_to_save(self) -> None:
        dialog = QFileDialog(self, tr("Save…"), "", "CSV (*.csv)")
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix("csv")
        if dialog.exec():
            self.save(Path(dialog.selectedFiles()[0]))


def _layer_choices() -> list[tuple[str, str]]:
    """Labels and values. Files are kept by path, so that the table works outside this project."""
    layers = sorted(QgsProject.instance().mapLayers().values(), key=name_of)
    sources = [saved_source(layer) for layer in layers]
    listed = [
        (name_of(layer), source if source and sources.count(source) == 1 else layer.id())
        for layer, source in zip(layers, sources)
        if layer.isSpatial()
    ]
    return [("", ""), *listed, (tr("Slope of the DEM (degrees)"), SLOPE)]


def _layer_box(choices: list[tuple[str, str]], chosen: str) -> QComboBox:
    box = QComboBox()
    box.setEditable(True)
    box.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
    for label, value in choices:
        box.addItem(label, value)
    if box.findData(chosen) < 0:
        box.addItem(Path(chosen).name, chosen)
        box.setToolTip(chosen)
    box.setCurrentIndex(box.findData(chosen))
    return box


def _named(row: Constraint) -> Constraint:
    """A layer's id means nothing to a reader of the file, or in another project."""
    layer = QgsProject.instance().mapLayer(row.layer)
    return row if layer is None else replace(row, layer=layer.name())
