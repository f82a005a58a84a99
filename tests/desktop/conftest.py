import gc
import sys

import pytest


@pytest.fixture(autouse=True)
def closed_dialogs(empty_project, monkeypatch):
    """QGIS deletes a dialog when it closes. One left half collected crashes a later test."""
    from qgis.PyQt.QtCore import QEvent
    from qgis.PyQt.QtWidgets import QApplication, QDialog

    raised_in_slots = []
    monkeypatch.setattr(sys, "excepthook", lambda _, error, __: raised_in_slots.append(error))
    gc.disable()
    yield
    for widget in QApplication.topLevelWidgets():
        if isinstance(widget, QDialog):
            widget.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.enable()
    gc.collect()
    if raised_in_slots:
        raise raised_in_slots[0]
