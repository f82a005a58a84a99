"""Makes many changes to a layer one step of QGIS's own undo."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from qgis.core import QgsVectorLayer

from ...core.common.errors import RoutingError
from ...core.common.language import tr


def require_editable(layer: QgsVectorLayer) -> None:
    if not (layer.isEditable() or layer.startEditing()):
        raise unchangeable(layer)


@contextmanager
def one_undo_step(layer: QgsVectorLayer, title: str) -> Iterator[None]:
    """All that is done to the layer inside it, or after an error nothing."""
    require_editable(layer)
    layer.beginEditCommand(title)
    try:
        yield
    except BaseException:
        layer.destroyEditCommand()
        raise
    layer.endEditCommand()
    layer.triggerRepaint()


def unchangeable(layer: QgsVectorLayer) -> RoutingError:
    return RoutingError(
        tr(
            "“{name}” cannot be changed. Save a copy as a GeoPackage, with Export → Save Features "
            "As, and edit that.",
            name=layer.name(),
        )
    )
