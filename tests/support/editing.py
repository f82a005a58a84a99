"""Works the editor's session without its map."""

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QEventLoop
from qgis.PyQt.QtWidgets import QApplication

from powerline_router.desktop.line_editor.focus import Focus
from powerline_router.desktop.line_editor.session import Session

_sessions = []


def opened_on(layer, **study):
    _sessions.append(Session(layer, study))
    return settled(Focus(_sessions[-1]))


def close_all():
    while _sessions:
        _sessions.pop().close()
    while QgsApplication.taskManager().countActiveTasks():
        QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
    QApplication.processEvents()


def settled(focus):
    while focus.session.doing:
        QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
    return focus


def slide(focus, index, share):
    """By a share of the span ahead."""
    here, ahead = focus.line.towers.points[index : index + 2]
    focus.choose(index)
    focus.drag(here + share * (ahead - here))
    focus.drop()
    return settled(focus)
