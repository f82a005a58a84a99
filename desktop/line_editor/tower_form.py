"""The chosen tower's height, type and lock."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox, QHBoxLayout, QLabel, QToolButton, QWidget

from ...core.common.language import tr
from ...core.spotting.pinning import FREE, PLACE_LOCKED, WHOLLY_LOCKED
from ...core.spotting.records import CABLE_POINT
from .focus import Focus


class TowerForm(QWidget):
    sought = pyqtSignal()  # the user has chosen a tower by its name

    def __init__(self) -> None:
        super().__init__()
        self.focus: Focus | None = None
        self.tower, self.heights, self.kinds, self.locks = map(narrow_list, (4, 4, 8, 10))
        self.remove = QToolButton()
        self.remove.setIcon(QgsApplication.getThemeIcon("/mActionDeleteSelected.svg"))
        self.remove.setToolTip(tr("Delete this tower"))
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(4)
        row.addWidget(QLabel(tr("Tower")))
        for box in (self.tower, self.heights, self.kinds, self.locks):
            row.addWidget(box, box.minimumContentsLength())
        row.addWidget(self.remove)
        self.heights.setToolTip(tr("Height"))
        self.kinds.setToolTip(tr("Type"))
        self.tower.activated.connect(self._seek)
        self.heights.activated.connect(self._refit)
        self.kinds.activated.connect(self._refit)
        self.locks.activated.connect(lambda lock: self.focus and self.focus.lock(lock))
        self.remove.clicked.connect(lambda: self.focus and self.focus.remove())

    def show_tower(self) -> None:
        focus = self.focus
        self.setEnabled(bool(focus and focus.session.is_ready))
        if not (focus and focus.line and focus.view):
            for box in (self.tower, self.heights, self.kinds, self.locks):
                box.clear()
            return
        index, labels, spotting = focus.index, focus.line.given.labels, focus.view.stretch
        _, height, kind, lock = (column[index].tolist() for column in focus.view.towers)
        heights = sorted({height, *(listed for listed, _ in spotting.rules.heights)})
        kinds = [(one.name, row) for row, one in enumerate(spotting.tower_types.types)]
        locks = {
            FREE: tr("Unlocked"),
            PLACE_LOCKED: tr("Place locked"),
            WHOLLY_LOCKED: tr("All locked"),
        }
        is_tower = kind != CABLE_POINT
        fill(self.tower, list(zip(labels, range(len(labels)))), index)
        fill(self.heights, [(f"{one:.4g} m", one) for one in heights], height)
        fill(self.kinds, kinds if is_tower else [(tr("Cable"), kind)], kind)
        fill(self.locks, [(text, value) for value, text in locks.items()], lock)
        self.heights.setEnabled(is_tower)
        self.kinds.setEnabled(is_tower)
        self.remove.setEnabled(0 < index < len(labels) - 1)

    def _seek(self, index: int) -> None:
        if self.focus:
            self.focus.choose(index)
            self.sought.emit()

    def _refit(self) -> None:
        if self.focus:
            self.focus.refit(self.heights.currentData(), self.kinds.currentData())


class _List(QComboBox):
    def wheelEvent(self, event: Any) -> None:
        """A wheel that is turned in passing must not edit the line."""
        event.ignore()


def narrow_list(letters: int) -> QComboBox:
    """Its longest entry does not widen the panel."""
    box = _List()
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(letters)
    return box


def fill(box: QComboBox, entries: Sequence[tuple[str, Any]], current: Any) -> None:
    """Entries are a text and a value."""
    if [(box.itemText(at), box.itemData(at)) for at in range(box.count())] != list(entries):
        box.clear()
        for entry in entries:
            box.addItem(*entry)
    values = [value for _, value in entries]
    box.setCurrentIndex(values.index(current) if current in values else -1)
