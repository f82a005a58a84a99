"""Asks which fields of someone else's layer hold the heights, order, types and lines."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsVectorLayer
from qgis.gui import QgsFieldComboBox
from qgis.PyQt.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QWidget

from ...algorithms.settings.declared import in_groups
from ...algorithms.settings.groups import Group


def column_settings() -> list[Any]:
    """Their parameters' definitions."""
    return [one.parameter() for one in in_groups(Group.GIVEN_TOWERS) if one.parent]


def ask_for_columns(
    parent: QWidget, layer: QgsVectorLayer, parameters: dict[str, Any]
) -> dict[str, str] | None:
    """By parameter; None if the user cancels."""
    dialog, boxes = QDialog(parent), {}
    dialog.setWindowTitle(layer.name())
    form = QFormLayout(dialog)
    for definition in column_settings():
        box = boxes[definition.name()] = QgsFieldComboBox()
        box.setAllowEmptyFieldName(True)
        box.setLayer(layer)
        box.setField(parameters.get(definition.name(), ""))
        box.setToolTip(definition.help())
        form.addRow(definition.description(), box)
    kinds = QDialogButtonBox.StandardButton
    form.addRow(buttons := QDialogButtonBox(kinds.Ok | kinds.Cancel))
    buttons.accepted.connect(dialog.accept)
    buttons.rejected.connect(dialog.reject)
    chosen = {name: box.currentField() for name, box in boxes.items()} if dialog.exec() else None
    dialog.deleteLater()
    return chosen
