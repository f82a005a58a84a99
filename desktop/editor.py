"""The constraints editor: the table, its buttons, and the checks made on OK."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from qgis.core import QgsApplication, QgsMapLayer, QgsProcessingContext, QgsProject, QgsVectorLayer
from qgis.gui import QgsExpressionBuilderDialog
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from ..algorithms.settings.fields import table_filter
from ..core.common.errors import RoutingError
from ..core.common.language import tr
from ..gis.results.publishing.staging import Staging
from ..gis.results.publishing.study_out import write_constraints
from ..gis.sources.constraints import (
    SLOPE,
    Constraint,
    paper_constraints,
    read_constraints,
)
from ..gis.sources.layer_lookup import find_layer, name_of
from ..gis.sources.paths import split_band
from ..gis.study.claims import Claim
from ..gis.tables.cells import Value
from .memory import lasting_reference
from .table import FILTER, ConstraintsTable


class ConstraintsEditor(QDialog):
    def __init__(
        self,
        rows: Iterable[dict[str, Value]],
        parent: QWidget | None = None,
        in_model: bool = False,
    ) -> None:
        super().__init__(parent)
        self._in_model, self._refused = in_model, False
        self._context = QgsProcessingContext()
        self._context.setProject(QgsProject.instance())
        self.setWindowTitle(tr("Constraints"))
        self.resize(1180, 520)
        self.table = ConstraintsTable(_layer_choices(), _icon("mIconExpression"))
        self.message = QLabel()
        self.message.setTextFormat(Qt.TextFormat.PlainText)
        self.message.setWordWrap(True)
        kinds = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(kinds.Ok | kinds.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        layout.addLayout(self._tools())
        for widget in (self.table, self.message, buttons):
            layout.addWidget(widget)
        self.table.add_rows(rows)
        self.table.changed.connect(self._on_change)
        self.table.filter_wanted.connect(self.build_filter)

    def _tools(self) -> QHBoxLayout:
        tools = QHBoxLayout()
        for label, icon, action in [
            (tr("Add row"), "symbologyAdd", self.add_empty_row),
            (tr("Remove row"), "symbologyRemove", self.table.remove_selected),
            (tr("Add example costs (Vilela et al.)"), "mActionOpenTable", self.add_paper_rows),
            (tr("Load…"), "mActionFileOpen", self._ask_to_load),
            (tr("Save…"), "mActionFileSave", self._ask_to_save),
        ]:
            button = QPushButton(_icon(icon), label)
            button.setAutoDefault(False)
            button.clicked.connect(action)
            tools.addWidget(button)
        tools.addStretch()
        more = QCheckBox(tr("Show all columns"))
        more.toggled.connect(self.table.show_all_columns)
        tools.addWidget(more)
        return tools

    def add_empty_row(self) -> None:
        self.table.add_rows([{}])
        self.table.selectRow(self.table.rowCount() - 1)

    def add_paper_rows(self) -> None:
        self.table.add_rows(row.cells() for row in paper_constraints())
        self.say(
            tr(
                "These are the costs that Vilela, Fanzeres, Martinelli and Moreno published for a "
                "500 kV line in Brazil (doi:10.1109/TPWRS.2022.3207666). Choose a layer for each "
                "row, and remove the rows that you have none for."
            )
        )

    def build_filter(self, row: int) -> None:
        reference, box = self.table.layer_in(row), self.table.cellWidget(row, FILTER)
        if not reference:
            return self.say(tr("Choose the row's layer first."))
        try:
            layer = None if reference.lower() == SLOPE else self._layer(reference)
        except RoutingError as error:
            return self._complain(str(error))
        if not isinstance(layer, QgsVectorLayer):
            return self.say(
                tr("For a raster or slope, type values and ranges, such as 41 42 90..95 or 35..")
            )
        builder = QgsExpressionBuilderDialog(layer, box.text(), self)
        builder.setWindowTitle(tr("Which features of “{name}” count?", name=name_of(layer)))
        if builder.exec():
            box.setText(builder.expressionText().strip())
        return builder.deleteLater()

    def accept(self) -> None:
        self.table.setFocus()  # ends the edit of a cell, where a button takes no focus
        if self._check():
            super().accept()

    def load(self, path: Path) -> None:
        warnings: list[str] = []
        try:
            rows = read_constraints(path, warnings.append)
        except RoutingError as error:
            return self._complain(str(error))
        self.table.add_rows(row.moved_to(None).cells() for row in rows)
        return self.say("\n".join(warnings))

    def save(self, path: Path) -> None:
        staging = Staging()
        try:
            rows = [_named(row).moved_to(path.parent) for row in self.table.constraints()]
            write_constraints(staging.path_for(path, path.name), rows)
            staging.publish()
            self.say(tr("Saved as {path}.", path=path))
        except (RoutingError, OSError) as error:
            self._complain(str(error))
        finally:
            staging.discard()

    def _check(self) -> bool:
        """Makes the checks that a run starts with, and shows the first that fails."""
        try:
            for row in self.table.constraints():
                if not self._is_for_another_project(row):
                    Claim.of_row(row, self._context)
        except RoutingError as error:
            self._complain(str(error))
            self._refused = True
        else:
            self.say("")
        return not self._refused

    def _is_for_another_project(self, row: Constraint) -> bool:
        """A model may name a layer that is there only when it runs."""
        try:
            if self._in_model and row.layer and row.layer.lower() != SLOPE:
                self._layer(row.layer)
        except RoutingError:
            return True
        return False

    def _layer(self, reference: str) -> QgsMapLayer:
        return find_layer(split_band(reference)[0], None, self._context)

    def _on_change(self) -> None:
        if self._refused:
            self._check()
        elif self.message.styleSheet():
            self.say("")

    def say(self, text: str) -> None:
        self._refused = False
        self.message.setStyleSheet("")
        self.message.setText(text)

    def _complain(self, text: str) -> None:
        self.message.setStyleSheet("background: #fde3e1; color: #7a1410; padding: 6px")
        self.message.setText(text)

    def _ask_to_load(self) -> None:
        if path := QFileDialog.getOpenFileName(self, tr("Load…"), "", table_filter())[0]:
            self.load(Path(path))

    def _ask_to_save(self) -> None:
        dialog = QFileDialog(self, tr("Save…"), "", "CSV (*.csv)")
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix("csv")
        if dialog.exec():
            self.save(Path(dialog.selectedFiles()[0]))


def _icon(name: str) -> QIcon:
    return QgsApplication.getThemeIcon(f"/{name}.svg")


def _layer_choices() -> list[tuple[str, str]]:
    """Labels and values."""
    layers = sorted(QgsProject.instance().mapLayers().values(), key=name_of)
    listed = [(name_of(layer), lasting_reference(layer)) for layer in layers if layer.isSpatial()]
    return [*listed, (tr("Slope (degrees)"), SLOPE)]


def _named(row: Constraint) -> Constraint:
    """A layer's id means nothing to a reader of the file, or in another project."""
    layer = QgsProject.instance().mapLayer(row.layer)
    return row if layer is None else replace(row, layer=layer.name())
