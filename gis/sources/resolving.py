"""Whether a table's text names a layer, which tells one reading of its bytes from another."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsProcessingContext, QgsProject

from ...core.common.errors import RoutingError
from .layer_lookup import find_layer
from .paths import split_band


def resolves(reference: str, folder: Path) -> bool:
    context = QgsProcessingContext()  # of its own, so that the layers it opens close again
    context.setProject(QgsProject.instance())
    try:
        find_layer(split_band(reference)[0], folder, context)
    except RoutingError:
        return False
    return True
