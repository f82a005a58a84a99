"""Puts one of our fields into Processing's dialogs, by the widget API that QGIS 4 keeps."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingContext, QgsProcessingParameterDefinition
from qgis.gui import QgsAbstractProcessingParameterWidgetWrapper
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject
from qgis.PyQt.QtWidgets import QHBoxLayout, QWidget


class Wrapper(QgsAbstractProcessingParameterWidgetWrapper):
    """A field has `value`, `show_value` and the signal `changed`.

    QGIS hands Python second objects for the wrapper and its widget. That cuts the first ones off
    from C++, which still calls their methods (qgis/QGIS#67401). So the methods here use nothing
    that they inherit, and the widget is only a frame around the field.
    """

    def __init__(
        self, field: type, definition: QgsProcessingParameterDefinition, dialog: Any
    ) -> None:
        super().__init__(definition, dialog)
        self._kind, self._definition, self._address = field, definition, sip.unwrapinstance(self)
        # The enumeration has moved between versions of QGIS, but its members' names have not.
        names = ("Standard", "Batch", "Modeler")
        self._dialog = next(name for name in names if dialog == getattr(type(dialog), name))
        _keep(self)

    def createWidget(self) -> QWidget:
        self._field = self._kind(self._definition, self._dialog)
        self._field.setToolTip(self._definition.toolTip())
        self._field.changed.connect(lambda: self._announce())  # Qt skips a cut-off object's slots
        frame = QWidget()
        layout = QHBoxLayout(frame)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self._field)
        _keep(frame)
        return frame

    def setWidgetValue(self, value: Any, context: QgsProcessingContext) -> None:
        self._field.show_value(value)

    def widgetValue(self) -> Any:
        return self._field.value

    def _announce(self) -> None:
        live = sip.wrapinstance(self._address, QgsAbstractProcessingParameterWidgetWrapper)
        live.widgetValueHasChanged.emit(live)


def _keep(made: QObject) -> None:
    """Hold a Python object for exactly as long as C++ may call it."""
    keeper = QObject(made)
    keeper.kept = made
    sip.transferto(keeper, keeper)  # out of the garbage collector's reach
