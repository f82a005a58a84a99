"""The dialogs' field for CONSTRAINTS: a summary of the table, and a button for the editor."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingParameterDefinition

from ..algorithms.settings.precedence import is_empty
from ..core.common.errors import RoutingError
from ..core.common.language import tr
from ..gis.sources.constraints import Constraint, as_parameter, constraints_from, parameter_records
from ..gis.tables.cells import Value
from .editor import ConstraintsEditor
from .memory import project_memory
from .summary_field import SummaryField


class ConstraintsField(SummaryField):
    """Holds the parameter's value as it was given, until the editor changes it."""

    def __init__(self, definition: QgsProcessingParameterDefinition, dialog: str) -> None:
        super().__init__()
        self._rows: list[dict[str, Value]] = []
        self._inherited: list[Constraint] = []  # the workbook's, while there are none here
        self._name, self._dialog = definition.name(), dialog

    def show_value(self, value: Any) -> None:
        self.value, self._rows = None if is_empty(value) else value, []
        try:
            rows = constraints_from(parameter_records(self.value), None)
            self._rows, summary = [row.cells() for row in rows], _names(rows)
        except (RoutingError, TypeError) as error:  # a script may pass anything
            summary = str(error)
        self.sum_up(summary)

    def show_in_force(self, rows: list[Constraint] | None, origin: str) -> None:
        self._inherited = rows or []
        self.hint(_names(self._inherited), origin)

    def edit(self) -> None:
        # Rows entered here replace all of the workbook's, so the editor starts from those.
        inherited = [row.moved_to(None).cells() for row in self._inherited]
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


def _names(rows: list[Constraint]) -> str:
    return ", ".join(row.name or row.layer.split("/")[-1] for row in rows)
