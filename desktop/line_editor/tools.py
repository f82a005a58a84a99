"""What the mouse does on the map."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.core import QgsGeometry, QgsPointXY, QgsWkbTypes
from qgis.gui import QgsMapCanvas, QgsMapMouseEvent, QgsMapTool, QgsRubberBand, QgsSnapIndicator
from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtGui import QColor, QCursor
from qgis.PyQt.QtWidgets import QApplication

from ...core.common.language import tr
from ...core.design.edits import nearest_span
from . import drawn
from .focus import Focus
from .reading import Line
from .screen import Screen

_REACH = 12  # pixels
_LEFT, _CURSORS = Qt.MouseButton.LeftButton, Qt.CursorShape


class Tool(QgsMapTool):
    """Does nothing until it has a `focus`. Escape takes back what it has begun."""

    def __init__(self, canvas: QgsMapCanvas, title: str, hint: str) -> None:
        super().__init__(canvas)
        self.title, self.hint = title, hint
        self.focus: Focus | None = None
        self._pressed: QPoint | None = None
        self._snap = QgsSnapIndicator(canvas)
        canvas.keyPressed.connect(self.keyPressEvent)  # while a button is down, it tells only this

    def reset(self) -> None:
        self._pressed = None
        self._snap.setVisible(False)

    def deactivate(self) -> None:
        self.reset()
        super().deactivate()

    def keyPressEvent(self, event: Any) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.reset()

    def canvasDoubleClickEvent(self, event: QgsMapMouseEvent) -> None:
        """A press that soon follows a click comes as this."""
        self.canvasPressEvent(event)

    def _ready(self) -> Focus | None:
        return self.focus if self.focus and self.focus.session.is_ready else None

    def _screen(self, focus: Focus) -> Screen:
        return Screen(self.canvas(), focus.session.study)

    def _snapped(self, event: QgsMapMouseEvent) -> QgsPointXY:
        """By the project's own snapping, so that a tower can go exactly on a boundary."""
        point = event.snapPoint()
        self._snap.setMatch(event.mapPointMatch())
        return point

    def _has_left_press(self, event: QgsMapMouseEvent) -> bool:
        moved = (
            0
            if self._pressed is None
            else (event.originalPixelPoint() - self._pressed).manhattanLength()
        )
        return bool(moved >= QApplication.startDragDistance() / 2)


class MoveTool(Tool):
    """A click chooses a tower, and a drag moves it. A drag that starts elsewhere pans the map."""

    def __init__(self, canvas: QgsMapCanvas) -> None:
        hint = tr(
            "Drag a tower along the line, or an angle point anywhere. With Shift, any tower "
            "leaves the line."
        )
        super().__init__(canvas, tr("Move"), hint)
        self._is_panning = self._holds_tower = False
        self.setCursor(QCursor(_CURSORS.ArrowCursor))

    def reset(self) -> None:
        super().reset()
        self._holds_tower = False
        if self.focus and self.focus.is_dragging:
            self.focus.let_go()

    def canvasPressEvent(self, event: QgsMapMouseEvent) -> None:
        self.reset()
        if event.button() == _LEFT:
            self._pressed = event.originalPixelPoint()
            if (found := self._tower_at(event)) and self.focus:
                self._holds_tower = True
                self.focus.choose(*found)

    def canvasMoveEvent(self, event: QgsMapMouseEvent) -> None:
        if self._pressed is None:
            cursor = _CURSORS.OpenHandCursor if self._tower_at(event) else _CURSORS.ArrowCursor
            self.canvas().setCursor(cursor)
        elif not self._holds_tower:
            self._is_panning = True
            self.canvas().panAction(event)
        elif (focus := self._ready()) and (focus.is_dragging or self._has_left_press(event)):
            self.canvas().setCursor(_CURSORS.ClosedHandCursor)
            freely = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
            focus.drag(self._screen(focus).cell(self._snapped(event)), freely)

    def canvasReleaseEvent(self, event: QgsMapMouseEvent) -> None:
        if self._is_panning:
            self._is_panning = False
            self.canvas().panActionEnd(event.originalPixelPoint())
        elif self.focus and self.focus.is_dragging:
            self.focus.drop()
        self.reset()

    def _tower_at(self, event: QgsMapMouseEvent) -> tuple[int, Line] | None:
        """Where lines share a tower, that of the line in hand."""
        if not (self.focus and self.focus.line):
            return None
        screen, found = self._screen(self.focus), []
        for line in self.focus.session.lines:
            away = np.hypot(*(screen.pixels(line.towers.points) - _pixel_of(event)).T)
            found.append((away.min() - 2 * (line is self.focus.line), int(away.argmin()), line))
        nearest = min(found, key=lambda one: one[0])
        return nearest[1:] if nearest[0] <= _REACH else None


class AddTool(Tool):
    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__(canvas, tr("Add"), tr("Click on the line where a tower is to stand."))

    def canvasMoveEvent(self, event: QgsMapMouseEvent) -> None:
        self._snapped(event)

    def canvasReleaseEvent(self, event: QgsMapMouseEvent) -> None:
        if (focus := self._ready()) and focus.line and event.button() == _LEFT:
            screen = self._screen(focus)
            away = nearest_span(screen.pixels(focus.line.towers.points), _pixel_of(event))[1]
            if away <= 2 * _REACH:
                focus.add(screen.cell(self._snapped(event)))


class FieldTool(Tool):
    """A polygon by clicks, as QGIS's own tools take it, or a box by one drag."""

    def __init__(self, canvas: QgsMapCanvas, kind: str) -> None:
        title = tr("Keep out") if kind == drawn.KEEP_OUT else tr("No towers")
        hint = tr("Drag a box over the field, or click its corners and then right-click.")
        super().__init__(canvas, title, hint)
        self.kind, self._corners = kind, list[QgsPointXY]()
        self.band = QgsRubberBand(canvas, QgsWkbTypes.GeometryType.PolygonGeometry)
        colour = QColor(drawn.COLOURS[kind])
        self.band.setStrokeColor(colour)
        colour.setAlpha(80)
        self.band.setFillColor(colour)
        self.band.setWidth(2)

    def reset(self) -> None:
        super().reset()
        self._corners = []
        self._show([])

    def canvasPressEvent(self, event: QgsMapMouseEvent) -> None:
        if event.button() == _LEFT and self._ready():
            self._pressed = None if self._corners else event.originalPixelPoint()
            self._corners.append(self._snapped(event))

    def canvasMoveEvent(self, event: QgsMapMouseEvent) -> None:
        point = self._snapped(event)
        self._show(self._box(event) or [*self._corners, point])

    def canvasReleaseEvent(self, event: QgsMapMouseEvent) -> None:
        corners, self._pressed = self._box(event), None
        if corners or event.button() != _LEFT:
            corners, focus = corners or self._corners, self._ready()
            self.reset()
            if focus and focus.line and len(corners) > 2:
                shape = self._screen(focus).polygon(corners)
                if shape.convexHull().area() > 0:
                    focus.session.draw(focus.line, self.kind, shape)

    def _box(self, event: QgsMapMouseEvent) -> list[QgsPointXY]:
        """Empty unless the first press has become a drag."""
        if self._pressed is None or not self._has_left_press(event):
            return []
        one, other = self._pressed, event.originalPixelPoint()
        corners = one, QPoint(other.x(), one.y()), other, QPoint(one.x(), other.y())
        return [self.toMapCoordinates(corner) for corner in corners]

    def _show(self, corners: list[QgsPointXY]) -> None:
        self.band.reset(QgsWkbTypes.GeometryType.PolygonGeometry)
        if len(corners) > 1:
            self.band.addGeometry(QgsGeometry.fromPolygonXY([[*corners, corners[0]]]), None)


def _pixel_of(event: QgsMapMouseEvent) -> Any:
    return np.array([event.originalPixelPoint().x(), event.originalPixelPoint().y()], np.float64)
