"""Registers our widgets with Processing, for its dialogs: single, batch and modeler."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingParameterDefinition
from qgis.gui import QgsGui, QgsProcessingParameterWidgetFactoryInterface
from qgis.PyQt import sip

from . import CHOICE_WIDGET, CONSTRAINTS_WIDGET, TABLE_WIDGET
from .choice_field import ChoiceField
from .constraints_field import ConstraintsField
from .table_field import TableField
from .wrapper import Wrapper

_registered: list[_Factory] = []


class _Factory(QgsProcessingParameterWidgetFactoryInterface):
    def __init__(self, widget: str, field: type, parameter_types: list[str]) -> None:
        super().__init__()
        self._widget, self._field, self._parameter_types = widget, field, parameter_types

    def parameterType(self) -> str:
        return self._widget

    def createWidgetWrapper(
        self, parameter: QgsProcessingParameterDefinition, kind: Any
    ) -> Wrapper:
        return Wrapper(self._field, parameter, kind)

    def compatibleParameterTypes(self) -> list[str]:
        return self._parameter_types

    def compatibleOutputTypes(self) -> list[str]:
        return [f"output{kind.title()}" for kind in self._parameter_types]


def register_widgets() -> None:
    if not _registered:
        factories = [
            _Factory(CONSTRAINTS_WIDGET, ConstraintsField, ["string"]),
            _Factory(CHOICE_WIDGET, ChoiceField, ["string", "boolean"]),
            _Factory(TABLE_WIDGET, TableField, ["matrix"]),
        ]
        _registered.extend(
            filter(QgsGui.processingGuiRegistry().addParameterWidgetFactory, factories)
        )


def unregister_widgets() -> None:
    while _registered:
        if not sip.isdeleted(factory := _registered.pop()):
            QgsGui.processingGuiRegistry().removeParameterWidgetFactory(factory)


class OlderQgisWrapper:
    """Older QGIS picks a factory by the parameter's type alone, so it is shown a retyped copy."""

    def __new__(
        cls, parameter: QgsProcessingParameterDefinition, dialog: Any, *_: Any, **of: str
    ) -> Any:
        from processing.gui.wrappers import WidgetWrapperFactory

        class Retyped(type(parameter)):  # type: ignore[misc]
            def type(self) -> str:
                return of["widget_type"]

        register_widgets()  # a script may have loaded the provider alone
        copy = Retyped(parameter)
        copy.setMetadata({})
        wrapper = WidgetWrapperFactory.create_wrapper(copy, dialog)
        wrapper.retyped = copy  # QGIS holds only a pointer to it
        return wrapper
