"""Shows a figure in an empty spin box, and lets its arrows start from that figure."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import QEvent, QObject, Qt

_STEP_KEYS = Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_PageUp, Qt.Key.Key_PageDown


class SpinHint(QObject):
    """QGIS takes the box's minimum for no value, and shows a text in its place."""

    def __init__(self, box: Any) -> None:
        super().__init__(box)
        self._box, self._not_set = box, box.specialValueText()
        self._figure: float | None = None
        box.installEventFilter(self)

    def show_in_force(self, figure: float | None, text: str) -> None:
        self._figure, text = figure, text or self._not_set
        # Setting the text rewrites the box, which must not happen under the user's fingers.
        if self._is_empty() and text != self._box.specialValueText():
            self._box.setSpecialValueText(text)

    def eventFilter(self, box: QObject, event: QEvent) -> bool:
        kind = event.type()
        if kind == QEvent.Type.Wheel and not self._box.hasFocus():
            event.ignore()  # it scrolls the form, and must set nothing on its way
            return True
        is_step = kind in (QEvent.Type.Wheel, QEvent.Type.MouseButtonPress) or (
            kind == QEvent.Type.KeyPress and event.key() in _STEP_KEYS
        )
        if is_step and self._figure is not None and self._is_empty():
            self._box.setValue(type(self._box.value())(self._figure))
        return False

    def _is_empty(self) -> bool:
        return bool(self._box.value() == self._box.minimum())
