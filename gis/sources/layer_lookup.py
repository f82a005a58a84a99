"""Finds the layer that a constraints table names, and names a layer so that it can be found."""

from __future__ import annotations

import os
import re
import unicodedata
from pathlib import Path

from osgeo import gdal
from qgis.core import (
    QgsMapLayer,
    QgsProcessingContext,
    QgsProviderRegistry,
    QgsRasterLayer,
    QgsVectorLayer,
)

from ...core.common.errors import RoutingError
from ...core.common.language import tr
from ..common.gdal_calls import gdal_errors


def name_of(layer: QgsMapLayer) -> str:
    return str(layer.name() or Path(layer.publicSource()).name)


def split_band(reference: str) -> tuple[str, int]:
    match = re.fullmatch(r"(.*)\|band=(\d+)", reference)
    return (match[1], int(match[2])) if match else (reference, 1)


def find_layer(reference: str, folder: Path | None, context: QgsProcessingContext) -> QgsMapLayer:
    """By id, by name in the project, or by path, with `folder` or the project's as its base."""
    project = context.project()
    loaded = list(project.mapLayers().values()) if project else []
    source = file_source(reference, folder or (Path(project.homePath()) if project else Path()))
    if source:
        # The loaded copy has the user's unsaved edits and choice of CRS.
        require_one_layer(source)
        found = [layer for layer in loaded if _is_same(layer, source)][:1]
        if not found:
            found = [_opened(source)]
            # The context closes it, even if an error's traceback still refers to it.
            context.temporaryLayerStore().addMapLayer(found[0])
    else:
        temporary = context.temporaryLayerStore().mapLayers().values()
        found = [layer for layer in (*loaded, *temporary) if layer.id() == reference]
        found = found or [layer for layer in loaded if layer.name() == reference]
        found = found or [layer for layer in loaded if _folded(layer.name()) == _folded(reference)]
    if len(found) > 1:
        raise RoutingError(tr("Several layers are called “{name}”. Rename one.", name=reference))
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
    return found[0]


def file_source(reference: str, folder: Path) -> str | None:
    """The reference with a full path, if it names a file. Paths may come from another system."""
    typed, bar, options = reference.partition("|")
    typed = typed.strip().strip('"')
    if typed.startswith("/vsi"):
        return reference
    path = Path(os.path.normpath(folder.absolute() / typed.replace("\\", "/")))
    found = Path(path.anchor)
    try:
        for name in path.parts[1:]:
            if not (found / name).exists():
                (name,) = (e.name for e in found.iterdir() if _folded(e.name) == _folded(name))
            found /= name
    except (OSError, ValueError):
        return None
    is_data = found.is_file() or found.suffix.lower() == ".gdb"
    return found.as_posix() + bar + options.strip() if is_data else None


def relative_source(source: str, folder: Path) -> str:
    """Relative to `folder` if the file is in or under it, so that the two can move together."""
    path, bar, options = source.partition("|")
    if Path(path).is_relative_to(folder):
        return Path(path).relative_to(folder).as_posix() + bar + options
    return source


def saved_source(layer: QgsMapLayer) -> str | None:
    """The path that opens the layer, unless it is in memory or in a database."""
    in_file = layer.providerType() in ("ogr", "gdal") and file_source(layer.source(), Path())
    return str(layer.source()) if in_file else None


def file_behind(layer: QgsMapLayer) -> str:
    """As path|layername=table, whatever its provider."""
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    table = f"|layername={parts['layerName']}" if parts.get("layerName") else ""
    return str(parts.get("path") or layer.source()) + table


def _is_same(layer: QgsMapLayer, source: str) -> bool:
    """The same table of the same file, under the same filter, however it is spelt."""
    (path, *options), (own_path, *own_options) = source.split("|"), layer.source().split("|")
    if not any(option.startswith(("layername=", "layerid=")) for option in options):
        own_options = [o for o in own_options if not o.startswith(("layername=", "layerid="))]
    same_file = Path(path).resolve() == Path(own_path).resolve()
    return same_file and set(options) == set(own_options)


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def _opened(source: str) -> QgsMapLayer:
    path, _, options = source.partition("|")
    chosen = re.search(r"layername=([^|]+)", options)
    name = chosen[1] if chosen else Path(path).stem
    vector_options = QgsVectorLayer.LayerOptions(loadDefaultStyle=False)
    vector_options.skipCrsValidation = True  # or QGIS may ask for a CRS, or assume one
    layer = QgsVectorLayer(source, name, "ogr", vector_options)
    if not layer.isValid():
        raster_options = QgsRasterLayer.LayerOptions(loadDefaultStyle=False)
        raster_options.skipCrsValidation = True
        table = f"GPKG:{path}:{name}" if chosen else path
        layer = QgsRasterLayer(table, name, "gdal", raster_options)
    return layer


def require_one_layer(source: str) -> None:
    """QGIS would take a file's first layer without saying so."""
    path, _, options = source.partition("|")
    if "layername=" in options or "layerid=" in options:
        return
    try:
        with gdal_errors(str):
            store = gdal.OpenEx(path, gdal.OF_VECTOR)
    except RoutingError:
        return  # a raster, or unreadable
    layers = [store.GetLayer(i) for i in range(store.GetLayerCount() if store else 0)]
    names = [layer.GetName() for layer in layers if layer.GetLayerDefn().GetGeomFieldCount()]
    if len(names) > 1:
        raise RoutingError(
            tr(
                "“{name}” holds several layers ({layers}). Say which, as in {example}.",
                name=Path(path).name,
                layers=", ".join(names),
                example=f"{Path(path).name}|layername={names[0]}",
            )
        )
