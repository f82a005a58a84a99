"""A choice that the study workbook may make, so it can be left open, as a tick box cannot."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingParameterBoolean, QgsProcessingParameterDefinition
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox

from ..algorithms.settings.precedence import is_empty
from ..core.common.language import tr


class ChoiceField(QComboBox):
    changed = pyqtSignal()

    def __init__(self, definition: QgsProcessingParameterDefinition, dialog: str) -> None:
        super().__init__()
        self._is_flag = isinstance(definition, QgsProcessingParameterBoolean)
        if self._is_flag:
            choices = {
                None: tr("As in the study workbook, or else no"),
                True: tr("yes"),
                False: tr("no"),
            }
        else:
            choices = {None: tr("As in the study workbook, or else none")}
            choices |= {option: option for option in definition.options()}
        self._values: list[Any] = list(choices)
        self.addItems(choices.values())
        self._open_text = choices[None]
        self.currentIndexChanged.connect(self.changed)

    @property
    def value(self) -> Any:
        return self._values[self.currentIndex()]

    def show_in_force(self, value: Any, text: str) -> None:
        self.setItemText(0, text or self._open_text)

    def show_value(self, value: Any) -> None:
        if is_empty(value):
            value = None
        elif self._is_flag:
            value = str(value).lower() not in ("false", "0")
        if value not in self._values:  # for the run to refuse by name
            self._values.append(value)
            self.addItem(str(value))
        self.setCurrentIndex(self._values.index(value))
