"""A planner's hand on the editor: the X server's own mouse and keyboard, moved by xdotool."""

import subprocess
import time

import numpy as np
from qgis.core import QgsPointXY
from qgis.PyQt.QtCore import QPoint
from qgis.PyQt.QtGui import QCursor
from qgis.PyQt.QtWidgets import QAction, QApplication, QComboBox, QToolButton, QWidget
from qgis.utils import iface
from walking import Steps

from powerline_router.desktop.line_editor.editor import Editor
from powerline_router.desktop.menu import Menu

presses = []  # of any mouse button, to be counted


def editor() -> Editor:
    return iface.mainWindow().findChild(Menu).editor


def send(*words: object) -> Steps:
    subprocess.run(
        ["xdotool", *map(str, words), "getmouselocation"], check=True, capture_output=True
    )
    QCursor.pos()  # the server answers only after it has sent the events
    presses.extend(word for word in words if word in ("mousedown", "click"))
    until = time.monotonic() + 0.05
    yield lambda: time.monotonic() > until


def idle() -> Steps:
    yield lambda: not (editor().focus and editor().focus.session.doing)


def move_to(place: QPoint) -> Steps:
    yield from send("mousemove", place.x(), place.y())


def click(place: QPoint, button: int = 1) -> Steps:
    yield from send("mousemove", place.x(), place.y(), "click", button)


def middle_of(widget: QWidget) -> QPoint:
    return widget.mapToGlobal(widget.rect().center())


def press(action: QAction) -> Steps:
    """Its button, which must be in sight."""
    buttons = iface.mainWindow().findChildren(QToolButton)
    yield from click(
        middle_of(next(one for one in buttons if one.defaultAction() is action and one.isVisible()))
    )


def pick(box: QComboBox, text: str) -> Steps:
    yield from click(middle_of(box))
    yield lambda: QApplication.activePopupWidget()
    view, entry = box.view(), box.model().index(box.findText(text), 0)
    until = time.monotonic() + QApplication.doubleClickInterval() / 1000  # Qt ignores it before
    yield lambda: time.monotonic() > until
    view.scrollTo(entry, view.ScrollHint.PositionAtCenter)
    yield from click(view.viewport().mapToGlobal(view.visualRect(entry).topLeft() + QPoint(12, 8)))
    yield from idle()


def hold(start: QPoint, end: QPoint) -> Steps:
    """Drags, and keeps the button down."""
    yield from send("mousemove", start.x(), start.y(), "mousedown", 1)
    yield from move_to((start + end) / 2)
    yield from move_to(end)


def let_go() -> Steps:
    yield from send("mouseup", 1)
    yield from idle()


def on_screen(place: np.ndarray) -> QPoint:
    """From the map's own coordinates."""
    pixel = iface.mapCanvas().getCoordinateTransform().transform(QgsPointXY(*place))
    return iface.mapCanvas().viewport().mapToGlobal(QPoint(round(pixel.x()), round(pixel.y())))


def place_of(towers: object, name: str) -> np.ndarray:
    (tower,) = towers.getFeatures(f"coalesce(nullif(label, ''), number) = '{name}'")
    return np.array([tower.geometry().get().x(), tower.geometry().get().y()])
