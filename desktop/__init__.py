"""Dialog widgets. Only the desktop imports the modules here, so headless runs need no GUI."""

from __future__ import annotations

from typing import Any

from qgis.core import Qgis, QgsProcessingAlgorithm, QgsProcessingParameterDefinition

from ..algorithms.framework.forms import forms
from .failures import failure_logged

CONSTRAINTS_WIDGET, CHOICE_WIDGET = "powerline_constraints", "powerline_choice"
TABLE_WIDGET = "powerline_table"


def hand_in_forms() -> None:
    """Call it before the algorithms are loaded."""
    forms.choose_widget, forms.dialog_for = _choose_widget, _dialog_for


def _dialog_for(algorithm: QgsProcessingAlgorithm, parent: Any) -> Any:
    with failure_logged():
        from .dialog import dialog_for

        return dialog_for(algorithm, parent)
    return None


def _choose_widget(definition: QgsProcessingParameterDefinition) -> None:
    """Show the parameter with one of our widgets, if it needs one. Its type stays the same."""
    if definition.name() == "CONSTRAINTS":
        wrapper = {"widget_type": CONSTRAINTS_WIDGET}
    elif definition.type() == "matrix":
        wrapper = {"widget_type": TABLE_WIDGET}
    elif definition.name() == "PRESET" or (
        definition.type() == "boolean" and "fallback" in definition.metadata()
    ):
        wrapper = {"widget_type": CHOICE_WIDGET}
    else:
        return
    if Qgis.versionInt() < 34400:
        wrapper["class"] = f"{__name__}.factories.OlderQgisWrapper"
    definition.setMetadata(definition.metadata() | {"widget_wrapper": wrapper})
