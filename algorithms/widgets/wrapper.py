"""Puts the constraints editor into Processing's dialogs: single, batch and modeler."""

from __future__ import annotations

from typing import Any

from processing.gui.wrappers import WidgetWrapper
from qgis.PyQt.QtWidgets import QHBoxLayout, QLineEdit, QPushButton, QWidget

from ...core.common.errors import RoutingError
from ...core.common.language import tr
from ...gis.sources.constraints import as_parameter, constraints_from, parameter_records
from .editor import ConstraintsEditor


class ConstraintsField(QWidget):
    """Holds the parameter's value as it was given, until the editor changes it."""

    def __init__(self) -> None:
        super().__init__()
        self.value: Any = None
        self.summary, self.button = QLineEdit(), QPushButton(tr("Edit…"))
        self.summary.setReadOnly(True)
        self.summary.setPlaceholderText(tr("No constraints"))
        self.button.clicked.connect(self.edit)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.summary)
        layout.addWidget(self.button)

    def show_value(self, value: Any) -> None:
        self.value, self._rows = value or None, []
        try:
            rows = constraints_from(parameter_records(value), None)
            self._rows = [row.cells() for row in rows]
            self.summary.setText(", ".join(row.name or row.layer.split("/")[-1] for row in rows))
        except (RoutingError, TypeError) as error:  # a model may hold a link instead of a table
            self.summary.setText(str(error))
        self.summary.setCursorPosition(0)

    def edit(self) -> None:
        editor = ConstraintsEditor(self._rows, self)
        if editor.exec():
            self.show_value(as_parameter([row.cells() for row in editor.constraints()]))
        editor.deleteLater()


class ConstraintsWrapper(WidgetWrapper):
    def createWidget(self) -> ConstraintsField:
        field = ConstraintsField()
        field.show_value(None)
        field.setToolTip(self.parameterDefinition().toolTip())
        return field

    def setValue(self, value: Any) -> None:
        self.widget.show_value(value)

    def value(self) -> Any:
        return self.widget.value
