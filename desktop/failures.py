"""Our dialog builds on parts of QGIS that change. When it fails, the plain one must still work."""

from __future__ import annotations

import traceback
from collections.abc import Iterator
from contextlib import contextmanager

from qgis.core import Qgis, QgsMessageLog


@contextmanager
def failure_logged() -> Iterator[None]:
    """Any error goes to QGIS's message log, and no further."""
    try:
        yield
    except Exception:
        QgsMessageLog.logMessage(
            traceback.format_exc(), "Powerline Router", Qgis.MessageLevel.Warning
        )
