"""Finds the layer that a constraints table names, and names a layer so that it can be found."""

from __future__ import annotations

from pathlib import Path

from qgis.core import (
    QgsMapLayer,
    QgsProcessingContext,
    QgsProviderRegistry,
    QgsRasterLayer,
    QgsVectorLayer,
)

from ...core.common.errors import RoutingError
from ...core.common.language import tr
from .containers import open_layer, require_one_layer
from .paths import file_source, folded, is_same_source
from .wholeness.proof import require_no_such_file, require_whole, require_whole_source


def name_of(layer: QgsMapLayer) -> str:
    return str(layer.name() or Path(layer.publicSource()).name)


def notes_of(layer: QgsMapLayer) -> list[str]:
    """Where its credit may stand."""
    return [layer.metadata().abstract(), *layer.metadata().rights()]


def find_layer(reference: str, folder: Path | None, context: QgsProcessingContext) -> QgsMapLayer:
    """By id, by name in the project, or by path, with `folder` or the project's as its base."""
    project = context.project()
    loaded = list(project.mapLayers().values()) if project else []
    source = file_source(reference, folder or (Path(project.homePath()) if project else Path()))
    if source:
        require_whole_source(source)
        require_one_layer(source)
        # The loaded copy has the user's unsaved edits and choice of CRS.
        found = [layer for layer in loaded if _is_loaded_from(layer, source)][:1]
        if not found:
            found = [open_layer(source)]
            # The context closes it, even if an error's traceback still refers to it.
            context.temporaryLayerStore().addMapLayer(found[0])
    else:
        temporary = context.temporaryLayerStore().mapLayers().values()
        found = [layer for layer in (*loaded, *temporary) if layer.id() == reference]
        found = found or [layer for layer in loaded if layer.name() == reference]
        found = found or [layer for layer in loaded if folded(layer.name()) == folded(reference)]
    if len(found) > 1:
        raise RoutingError(tr("Several layers are called “{name}”. Rename one.", name=reference))
    if source and not found[0].isValid():
        require_no_such_file(source)
    if not (
        found and found[0].isValid() and isinstance(found[0], (QgsVectorLayer, QgsRasterLayer))
    ):
        raise RoutingError(
            tr(
                "“{name}” is neither a layer in the project nor a file that can be opened. Check "
                "its spelling; a path starts from the table's folder.",
                name=reference,
            )
        )
    if not source:
        require_whole(found[0])
    return found[0]


def saved_source(layer: QgsMapLayer) -> str | None:
    """The path that opens the layer, unless it is in memory or in a database."""
    in_file = layer.providerType() in ("ogr", "gdal") and file_source(layer.source(), Path())
    return str(layer.source()) if in_file else None


def differs_from_file(layer: QgsMapLayer) -> bool:
    """Whether its path alone would lose edits, or a choice of CRS or of no-data values."""
    provider = layer.dataProvider()
    if layer.isSpatial() and layer.crs() != provider.crs():
        return True
    if isinstance(layer, QgsVectorLayer):
        return bool(layer.isModified())
    return any(
        provider.userNoDataValues(band)
        or provider.sourceHasNoDataValue(band) != provider.useSourceNoDataValue(band)
        for band in range(1, layer.bandCount() + 1)
    )


def file_behind(layer: QgsMapLayer) -> str:
    """As path|layername=table, whatever its provider."""
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    table = f"|layername={parts['layerName']}" if parts.get("layerName") else ""
    return str(parts.get("path") or layer.source()) + table


def _is_loaded_from(layer: QgsMapLayer, source: str) -> bool:
    return layer.providerType() in ("ogr", "gdal") and is_same_source(source, layer.source())
