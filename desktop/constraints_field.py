"""The dialogs' field for CONSTRAINTS: a summary of the table, and a button for the editor."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingParameterDefinition
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QHBoxLayout, QLineEdit, QPushButton, QWidget

from ..algorithms.settings.precedence import is_empty
from ..core.common.errors import RoutingError
from ..core.common.language import tr
from ..gis.sources.constraints import as_parameter, constraints_from, parameter_records
from ..gis.sources.study_file import read_study_file
from ..gis.tables.cells import Value
from .editor import ConstraintsEditor
from .memory import project_memory


class ConstraintsField(QWidget):
    """Holds the parameter's value as it was given, until the editor changes it."""

    changed = pyqtSignal()

    def __init__(self, definition: QgsProcessingParameterDefinition, dialog: str) -> None:
        super().__init__()
        self.value: Any = None
        self.workbook = ""  # the one whose rows count while there are none here
        self._rows: list[dict[str, Value]] = []
        self._name, self._dialog = definition.name(), dialog
        self.summary, self.button = QLineEdit(), QPushButton(tr("Edit…"))
        self.summary.setReadOnly(True)
        self.summary.setPlaceholderText(tr("None entered here"))
        self.button.setAutoDefault(False)
        self.button.clicked.connect(self.edit)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.summary)
        layout.addWidget(self.button)

    def show_value(self, value: Any) -> None:
        self.value, self._rows = None if is_empty(value) else value, []
        try:
            rows = constraints_from(parameter_records(self.value), None)
            self._rows = [row.cells() for row in rows]
            self.summary.setText(", ".join(row.name or row.layer.split("/")[-1] for row in rows))
        except (RoutingError, TypeError) as error:  # a script may pass anything
            self.summary.setText(str(error))
        self.summary.setCursorPosition(0)
        self.changed.emit()

    def edit(self) -> None:
        # Rows entered here replace all of the workbook's, so the editor starts from those.
        inherited = [] if self._rows else _rows_in(self.workbook)
        editor = ConstraintsEditor(self._rows or inherited, self, self._dialog == "Modeler")
        if inherited:
            editor.say(
                tr(
                    "These are the study workbook's rows. Changes here count in their place, "
                    "but reach the workbook only by Save a study."
                )
            )
        if editor.exec():
            rows = [row.cells() for row in editor.table.constraints()]
            self.show_value(None if rows == inherited else as_parameter(rows))
            if self._dialog == "Standard":  # a table is too much work to lose with a closed dialog
                project_memory().update({self._name: self.value})
        editor.deleteLater()


def _rows_in(workbook: str) -> list[dict[str, Value]]:
    if not workbook:
        return []
    try:
        rows = read_study_file(Path(workbook), lambda _: None).constraints
    except RoutingError:  # the run will say what is wrong with it
        return []
    return [row.moved_to(None).cells() for row in rows]
