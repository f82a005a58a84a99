"""The profile round the chosen tower: ground, clearance, conductor and towers."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QPainter, QPolygonF
from qgis.PyQt.QtWidgets import QSizePolicy, QWidget

from ...core.common.arrays import Floats, pairwise
from ...core.common.language import figure, tr
from ...core.common.palette import CABLE_COLOUR, CONDUCTOR_COLOUR, FINDING_COLOUR, NO_TOWER_COLOUR
from ...core.design.preview import IN_VIEW, Preview
from . import marks
from .focus import Focus

_SKY, _EARTH, _FAINT = "#fbfcfe", "#ddd5bf", "#6b7686"
_SIDE, _TOP, _BOTTOM = 28, 22, 16  # margins, in pixels
_SPAN_WIDTH = 115  # pixels that a span wants, on average


class ProfileView(QWidget):
    """A click on a tower chooses it."""

    def __init__(self) -> None:
        super().__init__()
        self.focus: Focus | None = None
        self._towers: dict[int, float] = {}  # the x of those last drawn, by their index
        self.setMinimumSize(240, 120)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setToolTip(
            tr(
                "The hot conductor must stay above the dashed line. Under each span are its length "
                "and its clearance to spare."
            )
        )

    def mousePressEvent(self, event: Any) -> None:
        if self.focus and self._towers:
            x = event.pos().x()
            self.focus.choose(min(self._towers, key=lambda index: abs(self._towers[index] - x)))

    def paintEvent(self, _: Any) -> None:
        focus, self._towers = self.focus, {}
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(_SKY))
            if focus and focus.line and focus.view:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                font = painter.font()
                font.setPointSizeF(font.pointSizeF() * 0.85)
                painter.setFont(font)
                drawing = _Drawing(painter, QRectF(self.rect()), focus.view, focus.index)
                self._towers = drawing.draw(focus.line.given.labels)


class _Drawing:
    """Stations and indexes are those of the view's stretch, unless said to be the line's."""

    def __init__(self, painter: QPainter, box: QRectF, view: Preview, chosen: int) -> None:
        self._painter, self._box, self._view, self._chosen = painter, box, view, chosen
        self._stretch = stretch = view.stretch
        self._skipped = stretch.towers[0].number - 1
        reach = int(np.clip(box.width() // (2 * _SPAN_WIDTH), 1, IN_VIEW))
        at = int(np.clip(chosen - self._skipped, 0, len(stretch.towers) - 1))
        self._shown = range(max(at - reach, 0), min(at + reach + 1, len(stretch.towers)))
        self._start, self._end = stretch.stations[[self._shown[0], self._shown[-1]]]
        beyond = (self._end - self._start) * _SIDE / (box.width() - 2 * _SIDE) + 5
        stations = stretch.profile.stations
        self._samples = (stations >= self._start - beyond) & (stations <= self._end + beyond)
        self._stations, self._ground = (
            stations[self._samples],
            stretch.profile.ground[self._samples],
        )
        self._low, self._high = self._ground.min(), stretch.hanging.tops[self._shown].max()

    def draw(self, labels: list[str]) -> dict[int, float]:
        """Returns each tower's x, by its index in the line."""
        self._land()
        painter, stretch = self._painter, self._stretch
        self._wires()
        for index in self._shown[:-1]:
            self._span(index)
        xs = {self._skipped + at: self._tower(at, labels[self._skipped + at]) for at in self._shown}
        stations = np.array([one.station for one in self._view.findings]) - self._view.start
        stations = stations[(stations >= self._stations[0]) & (stations <= self._stations[-1])]
        for at in marks.points(self._pixels(stations, stretch.conductor_at(stations))):
            marks.fault(painter, at)
        return xs

    def _wires(self) -> None:
        """Any cable is drawn on the ground that it lies in."""
        stretch = self._stretch
        buried = stretch.buried[stretch.hanging.span_of(self._stations)]
        curve = self._curve(np.where(buried, self._ground, stretch.conductor_at(self._stations)))
        for first, stop in pairwise([0, *np.flatnonzero(np.diff(buried)) + 1, len(buried)]):
            style = (CABLE_COLOUR, 3.0) if buried[first] else (CONDUCTOR_COLOUR, 1.8)
            marks.stroke(self._painter, *style)
            self._painter.drawPolyline(QPolygonF(curve[first:stop]))

    def _land(self) -> None:
        painter, profile, box = self._painter, self._stretch.profile, self._box
        barred = QColor(NO_TOWER_COLOUR)
        barred.setAlpha(50)
        for start, end in self._x(profile.no_tower).tolist():
            if end > 0 and start < box.width():
                painter.fillRect(QRectF(start, 0, max(end - start, 1), box.height()), barred)
        ground = self._curve(self._ground)
        for corner in (ground[-1], ground[0]):
            ground.append(QPointF(corner.x(), box.height() + 2))
        marks.stroke(painter, "#8a7f62", 1)
        painter.setBrush(QColor(_EARTH))
        painter.drawPolygon(QPolygonF(ground))
        floor = (profile.tracks + profile.needs(self._stretch.rules.clearance)).max(axis=0)
        marks.stroke(painter, _FAINT, 1, dashed=True)
        painter.drawPolyline(QPolygonF(self._curve(floor[self._samples])))

    def _span(self, index: int) -> None:
        span, (left, right) = (
            self._stretch.spans[index],
            self._x(self._stretch.stations[index:][:2]),
        )
        length = f"{figure(span.length)} m"
        spare = f"  ↕{figure(span.margin, 1)}".replace("-", "−") * bool(np.isfinite(span.margin))
        self._painter.setPen(QColor(FINDING_COLOUR if span.margin < -0.01 else marks.INK))
        width = self._painter.fontMetrics().horizontalAdvance
        text = next((one for one in (length + spare, length) if width(one) < right - left), "")
        foot = Qt.AlignmentFlag.AlignHCenter | Qt.AlignmentFlag.AlignBottom
        self._painter.drawText(QRectF(left, 0, right - left, self._box.height() - 1), foot, text)

    def _tower(self, index: int, label: str) -> float:
        painter, tower = self._painter, self._stretch.towers[index]
        heights = np.array([tower.ground, tower.ground + tower.height])
        foot, top = marks.points(self._pixels(np.full(2, tower.station), heights))
        colour = marks.CHOSEN if self._skipped + index == self._chosen else marks.INK
        marks.stroke(painter, colour, 1.5)
        painter.setBrush(QColor(colour if tower.strain_reason else _SKY))
        painter.drawPolygon(QPolygonF([top, foot + QPointF(4, 0), foot - QPointF(4, 0)]))
        painter.drawLine(top - QPointF(4, 0), top + QPointF(4, 0))
        name = QRectF(top.x() - 50, top.y() - 22, 100, 16)
        painter.drawText(name, Qt.AlignmentFlag.AlignCenter, label)
        if self._view.towers.locked[self._skipped + index]:
            beside = painter.fontMetrics().horizontalAdvance(label) / 2 + 9
            marks.padlock(painter, name.center() + QPointF(beside, 1))
        return float(top.x())

    def _x(self, stations: Floats) -> Floats:
        scale = (self._box.width() - 2 * _SIDE) / (self._end - self._start)
        xs: Floats = _SIDE + (stations - self._start) * scale
        return xs

    def _pixels(self, stations: Floats, heights: Floats) -> Floats:
        scale = (self._box.height() - _TOP - _BOTTOM - 4) / max(self._high - self._low, 30)
        ys = self._box.height() - _BOTTOM - 4 - (heights - self._low) * scale
        return np.column_stack([self._x(stations), ys])

    def _curve(self, heights: Floats) -> list[QPointF]:
        return marks.points(self._pixels(self._stations, heights))
