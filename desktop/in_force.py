"""Shows in each empty field what a run would use there. The field itself stays empty."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProject,
)
from qgis.PyQt.QtWidgets import QAbstractSpinBox, QComboBox, QLineEdit, QWidget

from ..algorithms.settings.fields import LAYER_TYPES, Definition
from ..algorithms.settings.overruled import overruled
from ..algorithms.settings.precedence import Offer, Rank, resolve, shown
from ..algorithms.settings.workbook_reading import stored_values
from ..core.common.errors import RoutingError
from ..core.common.language import tr
from ..gis.common.feedback import Feedback
from .choice_field import ChoiceField
from .constraints_field import ConstraintsField
from .local_numbers import as_shown
from .panel import Panel
from .spin_hint import SpinHint
from .table_field import TableField

_OWN_FIELDS = ChoiceField, ConstraintsField, TableField
_MOST_LETTERS = 60  # a label does not wrap, and would widen the form


class InForce:
    def __init__(self, algorithm: QgsProcessingAlgorithm, panel: Panel, names: list[str]) -> None:
        self._algorithm, self._panel, self._names = algorithm, panel, names
        self._showers = {name: _shower(panel.wrappers[name]) for name in names}
        self._unheard = Feedback(QgsProcessingFeedback(False))  # the run will give the warnings
        self._read: tuple[object, Any] = None, None  # which workbook, and what it gave

    def stored_names(self) -> set[str]:
        """The settings that the chosen workbook gives."""
        chosen = self._panel.values(["STUDY"])["STUDY"]
        if not chosen:
            self._read = None, None
        return set(self._stored_values(Path(chosen).absolute())) if chosen else set()

    @property
    def fault(self) -> str:
        """Why the workbook that was last tried cannot be read."""
        return self._read[1] if isinstance(self._read[1], str) else ""

    def show(self) -> None:
        try:
            given = self._panel.values(self._names)
            offers = resolve(self._algorithm, given, _context(), self._unheard, self._stored_values)
        except RoutingError:  # such as a preset of a later version, which the run will name
            offers = {}
        unused = overruled(offers)
        for name, show in self._showers.items():
            offer, text = offers.get(name), ""
            if offer is None or offer.rank == Rank.PARAMETER or offer.value is None:
                offer = None
            elif name in unused:
                offer, text = None, tr("Not used")
            else:
                figure = _figure(self._algorithm.parameterDefinition(name), offer.value)
                text = f"{figure} ({_origin(offer, offers)})".strip()
            show(offer.value if offer else None, text)

    def _stored_values(self, path: Path, *_: Any) -> dict[str, Any]:
        """Each keystroke asks, so the file is read only when it has changed."""
        try:
            version = path, path.stat().st_mtime_ns
        except (OSError, ValueError):  # its path may be half typed
            self._read = None, None
            return {}
        if version != self._read[0]:
            try:
                own = self._algorithm.parameterDefinitions()
                self._read = version, stored_values(path, own, _context(), self._unheard.warn)
            except RoutingError as error:
                self._read = version, str(error)
        return {} if self.fault else self._read[1]


def _context() -> QgsProcessingContext:
    """A new one each time, since it keeps open the layers that it loads."""
    context = QgsProcessingContext()
    context.setProject(QgsProject.instance())
    return context


def _origin(offer: Offer, offers: dict[str, Offer]) -> str:
    if offer.rank == Rank.PRESET:
        return tr("preset {name}", name=offers["PRESET"].value)
    return tr("study workbook") if offer.rank == Rank.STUDY else tr("default")


def _figure(definition: Definition, value: Any) -> str:
    """Nothing for a table, whose field sums up its own rows."""
    kind = definition.type()
    if kind == "matrix" or definition.name() == "CONSTRAINTS":
        return ""
    if kind == "enum" and not definition.usesStaticStrings():
        return str(definition.options()[int(value)])
    if kind in LAYER_TYPES:
        return ", ".join(map(_layer_name, value if isinstance(value, list) else [value]))
    if isinstance(value, (int, float)) and not isinstance(value, bool):
        return as_shown(float(value))
    return "; ".join(map(shown, value)) if isinstance(value, list) else shown(value)


def _layer_name(source: str) -> str:
    layer = QgsProject.instance().mapLayer(source)
    return str(layer.name()) if layer else Path(source).name


def _shower(wrapper: Any) -> Callable[[Any, str], None]:
    """Takes the value and its text. With neither, the field looks as QGIS made it."""
    widget = wrapper.wrappedWidget()
    if fields := widget.findChildren(_OWN_FIELDS):
        return fields[0].show_in_force
    if isinstance(widget, QAbstractSpinBox):
        return SpinHint(widget).show_in_force
    if (line := _sole_line(widget)) is not None:
        hint = line.placeholderText()
        return lambda _, text: line.setPlaceholderText(text or hint)
    label = wrapper.wrappedLabel()
    title = label.text()
    return lambda _, text: label.setText(f"{title}: {_shortened(text)}" if text else title)


def _sole_line(widget: QWidget) -> QLineEdit | None:
    """Where a field's value is typed, unless QGIS fills that with a text of its own."""
    lines = [widget] if isinstance(widget, QLineEdit) else widget.findChildren(QLineEdit)
    blank = [line for line in lines if line.isEnabled() and not line.text()]
    return blank[0] if len(lines) == len(blank) == 1 and not widget.findChild(QComboBox) else None


def _shortened(text: str) -> str:
    half = _MOST_LETTERS // 2
    return text if len(text) <= _MOST_LETTERS else f"{text[:half]}…{text[-half:]}"
