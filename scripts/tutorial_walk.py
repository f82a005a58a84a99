"""The tutorial's steps, for QGIS's `--code`. Each yields what it waits for."""

import os
import sys
import time
import traceback
from collections.abc import Callable, Iterator
from pathlib import Path

from PIL import Image
from qgis.core import QgsMapLayer, QgsProject
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QApplication, QDialog, QDockWidget, QTextEdit, QWidget
from qgis.utils import iface

from powerline_router.desktop.constraints_field import ConstraintsField
from powerline_router.desktop.menu import Menu

Steps = Iterator[Callable[[], object]]
PICTURES, STUDY = Path(os.environ["PICTURES"]), Path(os.environ["STUDY"])
PATIENCE = 300  # seconds


def window() -> QDialog | None:
    shown = [one for one in QApplication.topLevelWidgets() if one.isVisible()]
    return next((one for one in shown if hasattr(one, "result_page")), None)


def settled() -> Steps:
    until = time.monotonic() + 1
    yield lambda: time.monotonic() > until and not iface.mapCanvas().isDrawing()


def picture(name: str, widget: QWidget) -> Steps:
    yield from settled()
    widget.grab().save(str(path := PICTURES / name))
    few_colours = Image.open(path).convert("RGB").quantize(256, Image.Quantize.FASTOCTREE)
    few_colours.save(path, optimize=True)


def map_picture(name: str, widget: QWidget) -> Steps:
    for dock in iface.mainWindow().findChildren(QDockWidget):
        dock.setVisible(dock.objectName() == "Layers")
    iface.messageBar().clearWidgets()
    yield from settled()
    iface.mapCanvas().zoomToFullExtent()
    yield from picture(name, widget)


def choose(name: str, **entered: object) -> Steps:
    actions = iface.mainWindow().findChild(Menu).actions()
    (action,) = (one for one in actions if one.data() == f"powerline:{name}")
    QTimer.singleShot(0, action.trigger)
    yield window
    window().mainWidget().setParameters(entered)


def press_run() -> Steps:
    outcomes = []
    window().algorithmFinished.connect(lambda succeeded, _: outcomes.append(succeeded))
    QTimer.singleShot(0, window().runButton().click)
    yield lambda: outcomes
    if not outcomes[0]:
        raise RuntimeError(window().findChild(QTextEdit, "txtLog").toPlainText())
    print(f"== {window().windowTitle()}\n{' '.join(window().result_page.toPlainText().split())}")


def close() -> Steps:
    window().close()
    yield lambda: not window()


def run(name: str, **entered: object) -> Steps:
    yield from choose(name, **entered)
    yield from press_run()
    yield from close()


def show_only(*titles: str) -> None:
    for group in QgsProject.instance().layerTreeRoot().findGroups():
        if not group.name().startswith("Create"):
            group.setItemVisibilityChecked(group.name().startswith(titles))
            group.setExpanded(group.name().startswith(titles))


def edit_constraints() -> Steps:
    QTimer.singleShot(0, window().findChild(ConstraintsField).button.click)
    yield lambda: hasattr(QApplication.activeModalWidget(), "table")
    editor = QApplication.activeModalWidget()
    editor.load(STUDY / "constraints.csv")
    editor.resize(editor.width(), 290)
    yield from picture("editor.png", editor)
    editor.accept()
    yield lambda: not QApplication.activeModalWidget()


def layer(name: str) -> QgsMapLayer:
    (found,) = QgsProject.instance().mapLayersByName(name)
    return found


def move_a_tower(number: int, metres_north: float) -> None:
    towers = layer("Towers")
    tower = next(towers.getFeatures(f"number = {number}"))
    towers.startEditing()
    towers.translateFeature(tower.id(), 0, metres_north)
    towers.commitChanges()


def tutorial() -> Steps:
    main = iface.mainWindow()
    main.setGeometry(0, 0, 1366, 728)
    yield from run("sample", OUTPUT=str(STUDY))
    yield from choose("route")
    window().forget_button.click()
    chosen = {"DEM": layer("Terrain (generated)").id(), "WAYPOINTS": layer("Substations").id()}
    window().mainWidget().setParameters(chosen)
    yield from edit_constraints()
    yield from picture("dialog.png", window())
    yield from press_run()
    window().resize(940, 400)
    yield from picture("result.png", window())
    yield from close()
    yield from map_picture("route.png", main)
    yield from run("corridor", TOLERANCE=3)
    yield from run("alternatives", COUNT=3, SEPARATION=1000)
    show_only("Find a corridor", "Find alternative")
    yield from map_picture("alternatives.png", iface.mapCanvas())
    move_a_tower(12, 60)
    yield from run("check")
    yield from run("export", KMZ=str(STUDY / "line.kmz"))
    yield from run("impacts", LAYERS=[layer("Towns").id()], DISTANCE=500)
    yield from choose("tradeoff", ROW="Park")
    yield from press_run()
    window().resize(940, 400)
    yield from picture("tradeoff.png", window())
    yield from close()
    yield from run("sensitivity", SPREAD=30)
    show_only("Test the route")
    yield from map_picture("sensitivity.png", iface.mapCanvas())
    yield from run("savestudy", OUTPUT=str(STUDY / "my_line.xlsx"))


def advance(steps: Steps, is_done: Callable[[], object], since: float) -> None:
    try:
        if is_done():
            is_done, since = next(steps), time.monotonic()
        elif time.monotonic() > since + PATIENCE:
            steps.throw(TimeoutError)
    except StopIteration:
        sys.stdout.flush()
        QgsProject.instance().clear()
        iface.actionExit().trigger()
    except Exception:
        fail(*sys.exc_info())
    else:
        QTimer.singleShot(100, lambda: advance(steps, is_done, since))


def fail(*error: object) -> None:
    """In place of QGIS's window for Python errors, which no one is there to close."""
    traceback.print_exception(*error)
    sys.stdout.flush()
    os._exit(1)


sys.excepthook = fail
advance(tutorial(), lambda: True, 0)
