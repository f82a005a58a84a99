"""Works the real QGIS from inside, for its `--code`. Each step yields what it waits for."""

import os
import sys
import time
import traceback
from collections.abc import Callable, Iterator
from pathlib import Path

from qgis.core import QgsMapLayer, QgsProject
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QApplication, QDialog, QTextEdit, QWidget
from qgis.utils import iface

from powerline_router.desktop.menu import Menu

Steps = Iterator[Callable[[], object]]
PICTURES, STUDY = Path(os.environ["PICTURES"]), Path(os.environ["STUDY"])
PATIENCE = 120  # seconds


def window() -> QDialog | None:
    shown = [one for one in QApplication.topLevelWidgets() if one.isVisible()]
    return next((one for one in shown if hasattr(one, "result_page")), None)


def settled() -> Steps:
    until = time.monotonic() + 1
    yield lambda: time.monotonic() > until and not iface.mapCanvas().isDrawing()


def picture(name: str, widget: QWidget) -> Steps:
    from PIL import Image

    yield from settled()
    widget.grab().save(str(path := PICTURES / name))
    few_colours = Image.open(path).convert("RGB").quantize(256, Image.Quantize.FASTOCTREE)
    few_colours.save(path, optimize=True)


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


def layer(name: str) -> QgsMapLayer:
    (found,) = QgsProject.instance().mapLayersByName(name)
    return found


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
        QTimer.singleShot(30, lambda: advance(steps, is_done, since))


def fail(*error: object) -> None:
    """In place of QGIS's window for Python errors, which no one is there to close."""
    traceback.print_exception(*error)
    sys.stdout.flush()
    os._exit(1)


def walk(steps: Steps) -> None:
    """Takes the steps on a laptop's screen, and then leaves QGIS."""
    sys.excepthook = fail
    iface.mainWindow().setGeometry(0, 0, 1366, 728)
    advance(steps, lambda: True, 0)
