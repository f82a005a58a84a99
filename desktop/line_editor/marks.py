"""The marks that the map and the profile share, and how a change of money is written."""

from __future__ import annotations

from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QPainter, QPen

from ...core.common.arrays import Floats
from ...core.common.language import figure
from ...core.common.palette import FINDING_COLOUR, ROUTE_COLOURS

INK, CHOSEN, WHITE = ROUTE_COLOURS["Alignment"], ROUTE_COLOURS["AQSPP"], "#ffffff"


def stroke(painter: QPainter, colour: str, width: float, dashed: bool = False) -> None:
    """Sets the pen, and no fill."""
    style = Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine
    painter.setPen(QPen(QColor(colour), width, style, Qt.PenCapStyle.RoundCap))
    painter.setBrush(Qt.BrushStyle.NoBrush)


def points(pixels: Floats) -> list[QPointF]:
    """Not a QPolygonF, whose points die with it."""
    return [QPointF(x, y) for x, y in pixels.tolist()]


def ring(painter: QPainter, at: QPointF, colour: str, radius: float) -> None:
    for tint, width in ((WHITE, 4.5), (colour, 2.5)):
        stroke(painter, tint, width)
        painter.drawEllipse(at, radius, radius)


def fault(painter: QPainter, at: QPointF) -> None:
    ring(painter, at, FINDING_COLOUR, 7)


def padlock(painter: QPainter, at: QPointF) -> None:
    for tint, width in ((WHITE, 4), (INK, 1.5)):
        stroke(painter, tint, width)
        painter.drawRoundedRect(QRectF(at.x() - 2.5, at.y() - 6.5, 5, 9), 2.5, 2.5)
        painter.setBrush(QColor(tint))
        painter.drawRect(QRectF(at.x() - 3.5, at.y() - 1.5, 7, 5.5))


def signed(amount: float) -> str:
    return ("+" if round(amount) > 0 else "−" if round(amount) < 0 else "±") + figure(abs(amount))
