"""Works the editor's session without its map."""

from qgis.PyQt.QtCore import QEventLoop
from qgis.PyQt.QtWidgets import QApplication

from powerline_router.desktop.line_editor.focus import Focus
from powerline_router.desktop.line_editor.session import Session


def opened_on(layer, **study):
    return settled(Focus(Session(layer, study)))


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
