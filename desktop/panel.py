"""The fields of Processing's own dialog, reached in the same way in every version of QGIS."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from qgis.PyQt.QtWidgets import QComboBox, QLabel, QWidget

from ..algorithms.settings.fields import Definition
from ..algorithms.settings.groups import Group
from ..algorithms.settings.precedence import is_empty


class Panel:
    """Holds no wrapper: one that outlived its dialog would keep its layer's file open."""

    def __init__(self, main_widget: Callable[[], Any]) -> None:
        self._widget = main_widget

    @property
    def wrappers(self) -> dict[str, Any]:
        found = self._widget().wrappers
        if callable(found):  # from QGIS 4.4
            return {wrapper.parameterDefinition().name(): wrapper for wrapper in found()}
        return found

    def values(self, names: Iterable[str]) -> dict[str, Any]:
        wrappers = self.wrappers
        return {name: wrappers[name].parameterValue() for name in names}

    def fill(self, values: Mapping[str, Any]) -> None:
        self._widget().setParameters(dict(values))

    def empty_layer_lists(self, names: Iterable[str]) -> None:
        """QGIS does not empty a list of layers that shows a file from outside the project."""
        for name in names:
            for box in self.wrappers[name].wrappedWidget().findChildren(QComboBox):
                if box.inherits("QgsMapLayerComboBox"):
                    box.setCurrentIndex(0)

    def add_headings(self, definitions: Iterable[Definition]) -> None:
        """Over each group of advanced fields."""
        above = None
        for definition in definitions:
            group = definition.metadata().get("group")
            if not definition.flags() & Definition.Flag.FlagAdvanced or is_empty(group):
                continue
            if group != above:
                wrapper = self.wrappers[definition.name()]
                first = wrapper.wrappedLabel() or wrapper.wrappedWidget()
                box = first.parentWidget()
                heading = _heading(Group[group].title, box)
                box.layout().insertWidget(box.layout().indexOf(first), heading)
            above = group


def _heading(title: str, parent: QWidget) -> QLabel:
    heading = QLabel(title, parent)
    heading.setObjectName("heading")
    heading.setStyleSheet(
        "font-weight: bold; margin-top: 10px; border-bottom: 1px solid palette(mid);"
    )
    heading.setIndent(0)
    return heading
