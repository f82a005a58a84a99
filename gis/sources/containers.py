"""Files that may hold several layers, of which QGIS would take the first without saying so."""

from __future__ import annotations

import re
from pathlib import Path, PurePosixPath
from typing import Any

from qgis.core import (
    QgsDataProvider,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingUtils,
    QgsProviderRegistry,
    QgsRasterLayer,
    QgsSingleBandGrayRenderer,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ...core.common.errors import RoutingError
from ...core.common.language import tr
from ..common.crs import crs_of
from .paths import file_source, folded
from .wholeness.proof import require_no_such_file, require_whole, require_whole_source

_PROVIDERS = {QgsVectorLayer: ["ogr"], QgsRasterLayer: ["gdal"], QgsMapLayer: ["ogr", "gdal"]}
_HINTS = {
    QgsRasterLayer: QgsProcessingUtils.LayerHint.Raster,
    QgsVectorLayer: QgsProcessingUtils.LayerHint.Vector,
    QgsMapLayer: QgsProcessingUtils.LayerHint.UnknownType,
}


def sole_layer(given: str, context: QgsProcessingContext, kind: type) -> QgsMapLayer | None:
    """The layer of that kind that a parameter's text stands for. The context owns it."""
    layer = QgsProcessingUtils.mapLayerFromString(given, context, False, _HINTS[kind])
    if layer is not None and given in (layer.id(), layer.name()) and given != layer.source():
        require_whole(layer)
        return layer
    require_whole_source(given)
    require_one_layer(given, kind)
    if layer is None and (kind is not QgsVectorLayer or _chosen_in(given)) and names_a_file(given):
        layer = open_layer(given, kind)
        context.temporaryLayerStore().addMapLayer(layer)
    if layer is None or not layer.isValid():
        layer = QgsProcessingUtils.mapLayerFromString(given, context, True, _HINTS[kind])
    if layer is None or not layer.isValid():
        require_no_such_file(given)
    elif layer.providerType() not in ("ogr", "gdal"):
        require_whole(layer)
    if isinstance(layer, QgsVectorLayer) and not layer.crs().isValid():
        layer.setCrs(crs_of(layer))
    return layer


def names_a_file(given: object) -> bool:
    """QGIS's own check calls a file of several layers missing; `sole_layer` says what is wrong."""
    return isinstance(given, str) and file_source(given, Path()) is not None


def require_one_layer(source: str, kind: type = QgsMapLayer) -> None:
    path, _, options = source.partition("|")
    is_file = path.startswith("/vsi") or file_source(path, Path()) or _is_folder(path)
    if is_file and not re.search(r"(^|\|)layer(name|id)=", options):
        names = [name for name, _ in _members(path, kind, with_tables=False)]
        if len(names) > 1:
            raise RoutingError(
                tr(
                    "“{name}” holds several layers ({layers}). Say which, as in {example}.",
                    name=Path(path).name,
                    layers=", ".join(names),
                    example=f"{Path(path).name}|layername={names[0]}",
                )
            )


def open_layer(source: str, kind: type = QgsMapLayer) -> QgsMapLayer:
    """From a path and its options. It is invalid if the file cannot be opened."""
    (path, *options), chosen = source.split("|"), _chosen_in(source)
    name = chosen or Path(path).stem
    if kind is not QgsRasterLayer and not path.lower().endswith(".zip"):
        layer = _opened(source, name, "ogr")
        if layer.isValid():
            return layer
    members = _members(path, kind, with_tables=bool(chosen))
    named = [m for label, m in members if not chosen or folded(chosen) in _spellings(label, m)]
    if named:
        options = [option for option in options if not option.startswith("layername=")]
        uri = named[0].uri().partition("|")[0] if "|layerid=" in source else named[0].uri()
        return _opened("|".join([uri, *options]), name, named[0].providerKey())
    if members:
        raise RoutingError(
            tr(
                "“{name}” has no layer “{layer}”. Choose one of {layers}.",
                name=Path(path).name,
                layer=chosen,
                layers=", ".join(label for label, _ in members),
            )
        )
    return _opened(source, name, "gdal")


def _is_folder(path: str) -> bool:
    try:
        return bool(path) and Path(path).is_dir()
    except (OSError, ValueError):
        return False


def _chosen_in(source: str) -> str:
    chosen = re.search(r"\|layername=([^|]+)", source)
    return chosen[1] if chosen else ""


def _members(path: str, kind: type, with_tables: bool) -> list[tuple[str, Any]]:
    """Each layer's name and details. `with_tables` keeps those that have no shapes."""
    registry = QgsProviderRegistry.instance()
    found = [
        member
        for provider in _PROVIDERS[kind]
        for member in registry.providerMetadata(provider).querySublayers(path)
        if with_tables or provider == "gdal" or member.wkbType() != QgsWkbTypes.Type.NoGeometry
    ]
    names = [_short_name(member) for member in found]
    # In an archive, two folders may each hold a file of one name.
    return [(n if names.count(n) == 1 else str(m.name()), m) for n, m in zip(names, found)]


def _short_name(member: Any) -> str:
    uri = str(member.uri())
    if page := re.match(r"GTIFF_DIR:(\d+):", uri):
        return page[1]
    if member.providerKey() == "gdal" and re.match(r"[A-Z][A-Z\d_]+:", uri):
        return uri.rpartition(":")[2].strip('/"')  # as in NETCDF:"a.nc":b
    in_archive = uri.startswith("/vsi") and uri.partition("|")[0].endswith(member.name())
    return _chosen_in(uri) or (PurePosixPath(member.name()).stem if in_archive else member.name())


def _spellings(label: str, member: Any) -> set[str]:
    return {folded(label), folded(member.name())}


def _opened(source: str, name: str, provider: str) -> QgsMapLayer:
    kind = QgsVectorLayer if provider == "ogr" else QgsRasterLayer
    options = kind.LayerOptions(loadDefaultStyle=False)
    options.skipCrsValidation = True  # or QGIS may ask for a CRS, or assume one
    if kind is QgsVectorLayer:
        return kind(source, name, provider, options)
    # To style a new raster, QGIS takes its statistics, and GDAL saves those in a VRT or beside any
    # other file. A layer that changes its source keeps the style that it has.
    layer = kind("", name, provider, options)
    layer.setRenderer(QgsSingleBandGrayRenderer(None, 1))
    layer.setDataSource(source, name, provider, QgsDataProvider.ProviderOptions(), False)
    return layer
