"""Keeps the threads that run algorithms alive."""

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QThreadPool


def keep_idle_threads() -> None:
    """Qt ends an idle thread after 30 s, and each coordinate system first used on it dies too.

    QGIS keeps handing the dead one out: results can then not be reprojected, a later run falls
    back on another system, and the next error in PROJ crashes QGIS.
    """
    own_pool = getattr(QgsApplication.taskManager(), "threadPool", None)  # since QGIS 3.34
    (own_pool or QThreadPool.globalInstance)().setExpiryTimeout(-1)
