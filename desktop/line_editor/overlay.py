"""Draws over the map the line as it would be, its locks and its broken rules."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.gui import QgsMapCanvas, QgsMapCanvasItem
from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QPainter

from ...core.common.arrays import Floats, points_along
from ...core.common.language import figure, tr
from ...core.common.palette import FINDING_COLOUR
from ...core.design.preview import Preview
from . import marks
from .focus import Focus
from .reading import Line
from .screen import Screen


class Overlay(QgsMapCanvasItem):
    """As large as the map, so it draws in the map's pixels."""

    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__(canvas)
        self._canvas = canvas
        self.focus: Focus | None = None
        self.setZValue(90)

    def boundingRect(self) -> QRectF:
        return QRectF(self._canvas.rect())

    def updatePosition(self) -> None:
        self.prepareGeometryChange()
        self.update()

    def paint(self, painter: QPainter, *_: Any) -> None:
        focus = self.focus
        if not (focus and (line := focus.line) and (view := focus.view)):
            return
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        study, points = focus.session.study, view.towers.points
        stations = np.array([one.station for one in view.findings]) / study.grid.cell_size
        places = np.concatenate([points, points_along(points, stations)])
        screen = Screen(self._canvas, study)
        pixels, faults = np.split(screen.pixels(places), [len(points)])
        moved = (points != line.towers.points).any(axis=1)
        self._spans(painter, pixels)
        for at in self._in_sight(pixels[moved]):
            marks.stroke(painter, marks.WHITE, 1.5)
            painter.setBrush(QColor(marks.CHOSEN))
            painter.drawEllipse(at, 4.5, 4.5)
        for at in self._in_sight(faults):
            marks.fault(painter, at)
        for at in self._in_sight(pixels[view.towers.locked > 0]):
            marks.padlock(painter, at + QPointF(13, 14))
        chosen = QPointF(*pixels[focus.index])
        marks.ring(painter, chosen, marks.CHOSEN, 10)
        if focus.is_dragging and moved.any():
            # On the side away from where the tower stood, so that both places stay in sight.
            stood = screen.pixels(line.towers.points[[focus.index]])[0]
            at = chosen + QPointF(0, 38 if chosen.y() > stood[1] + 10 else -38)
            self._callout(painter, at, _gist(line, view, focus.index), bool(view.findings))

    def _spans(self, painter: QPainter, pixels: Floats) -> None:
        """With a gap at each tower, whose own symbol lies beneath."""
        steps = np.diff(pixels, axis=0)
        lengths = np.maximum(np.hypot(*steps.T), 1e-9)[:, None]
        gaps = steps / lengths * np.minimum(6, lengths / 3)
        ends = marks.points(np.hstack([pixels[:-1] + gaps, pixels[1:] - gaps]).reshape(-1, 2))
        for colour, width in ((marks.WHITE, 3.5), (marks.CHOSEN, 1.8)):
            marks.stroke(painter, colour, width)
            painter.drawLines(*ends)

    def _in_sight(self, pixels: Floats) -> list[QPointF]:
        return list(filter(self.boundingRect().contains, marks.points(pixels)))

    def _callout(self, painter: QPainter, at: QPointF, text: str, is_broken: bool) -> None:
        size = painter.fontMetrics().size(0, text)
        box = QRectF(0, 0, size.width() + 16, size.height() + 8)
        box.moveCenter(at)
        box.moveLeft(max(min(box.left(), self._canvas.width() - box.width() - 4), 4))
        marks.stroke(painter, marks.WHITE, 1.5)
        painter.setBrush(QColor(FINDING_COLOUR if is_broken else marks.CHOSEN))
        painter.drawRoundedRect(box, 5, 5)
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)


def _gist(line: Line, view: Preview, index: int) -> str:
    shift = np.hypot(*(view.towers.points - line.towers.points)[index])
    parts = [f"{figure(shift * line.design.model.cell_size)} m"]
    if view.estimate is not None and line.design.built_cost is not None:
        parts.append(marks.signed(view.estimate - line.design.built_cost))
    if view.findings:
        parts.append(tr("Broken rules: {count:,}.", count=len(view.findings)).rstrip("."))
    return "  ·  ".join(parts)
