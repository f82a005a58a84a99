"""What a destination parameter really names: a file, a table in one, or one of QGIS's sinks."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProperty,
    QgsRasterFileWriter,
    QgsVectorFileWriter,
)

LAYER, RASTER, FOLDER = "sink", "rasterDestination", "folderDestination"  # QGIS's names
_TEMPORARY = "TEMPORARY_OUTPUT"
_DATABASES = ("GPKG", "SQLite", "OpenFileGDB", "FileGDB")
_HOLD_TABLES = (*_DATABASES, "XLSX", "ODS")
_IN_DATABASE = (
    r"""(?:ogr|spatialite):dbname='(.+?)'(?: .*?table="?(.+?)"?(?: \((\w+)\).*| sql=.*)?| *)"""
)


@dataclass
class Destination:
    name: str
    kind: str
    path: Path | None = None  # None in memory or on a server
    table: str = ""  # where the file keeps its other tables
    geometry_column: str = ""
    encoding: str = ""
    by_qgis: bool = False  # in memory, on a server, or rows for a database: it cannot be staged
    remapping: Any = None  # if rows are to be added to a file: how they fit its fields
    details: QgsProcessingContext.LayerDetails | None = None  # if it is to be loaded
    titled_by_file: bool = False

    @property
    def source(self) -> str:
        return f"{self.path}|layername={self.table}" if self.table else str(self.path)


def resolve(
    algorithm: QgsProcessingAlgorithm,
    name: str,
    values: dict[str, Any],
    context: QgsProcessingContext,
) -> Destination | None:
    """None if the output is skipped."""
    definition, given = algorithm.parameterDefinition(name), values.get(name)
    layer = given if isinstance(given, QgsProcessingOutputLayerDefinition) else None
    text = layer.sink if layer else given
    if isinstance(text, QgsProperty):
        text = text.valueAsString(context.expressionContext())[0]
    if not text:
        return None
    found, text = Destination(name, definition.type()), str(text)
    if found.kind not in (LAYER, RASTER):
        found.path = Path(algorithm.parameterAsFileOutput(values, name, context)).absolute()
        if found.kind != FOLDER and not found.path.suffix:
            found.path = _extended(found.path, definition.defaultFileExtension())
        return found
    if found.kind == LAYER:
        found.encoding = layer.createOptions.get("fileEncoding", "") if layer else ""
        found.by_qgis = bool(text == _TEMPORARY or re.match(r"(?!ogr:)\w{3,}:", text))
        _read_place(found, text)
        if layer and layer.useRemapping():
            if found.path and found.path.is_file() and vector_driver(found.path) not in _DATABASES:
                found.remapping = layer.remappingDefinition()
            else:
                found.by_qgis = True
        if found.by_qgis:
            return found
    named = algorithm.parameterAsOutputLayer(values, name, context)
    found.details = _taken_from(context, named)
    path = found.path or Path(named).absolute()
    found.path = _with_format(path, found, definition.defaultFileExtension())
    if vector_driver(found.path) not in _HOLD_TABLES:
        found.table = ""
    is_saved = not found.path.is_relative_to(Path(QgsProcessingUtils.tempFolder()))
    found.titled_by_file = is_saved and not (layer and layer.destinationName)
    return found


def vector_driver(path: Path) -> str:
    # Not LIBKML, which some QGIS lack, and which writes a name that holds ]]> as broken XML.
    if path.suffix.lower() in (".kml", ".kmz"):
        return "KML"
    return str(QgsVectorFileWriter.driverForExtension(path.suffix)) if path.suffix else ""


def _read_place(found: Destination, text: str) -> None:
    if match := re.fullmatch(_IN_DATABASE, text):
        file, found.table = (
            re.sub(r"""\\(['"\\])""", r"\1", part or "") for part in match.group(1, 2)
        )
        found.path, found.geometry_column = Path(file).absolute(), match[3] or ""
    elif text != _TEMPORARY and not re.match(r"(?!ogr:)\w{3,}:", text):
        file, _, found.table = text.removeprefix("ogr:").partition("|layername=")
        found.path = Path(file).absolute()


def _with_format(path: Path, found: Destination, usual: str) -> Path:
    """A name such as route_1.5km names no format."""
    if found.kind == RASTER:
        known = path.suffix and QgsRasterFileWriter.driverForExtension(path.suffix)
        return path if known else _extended(path, usual)
    if not vector_driver(path):
        return _extended(path, "gpkg" if path.suffix or found.table else usual)
    if vector_driver(path) in ("ESRI Shapefile", "MapInfo File"):  # GDAL lowers their suffixes
        return path.with_suffix(path.suffix.lower())
    return path


def _extended(path: Path, extension: str) -> Path:
    return Path(f"{str(path).rstrip('.')}.{extension}")


def _taken_from(context: QgsProcessingContext, named: str) -> Any:
    """QGIS forgets what was to be loaded when the work moves to another thread, so we keep it."""
    loads = context.layersToLoadOnCompletion()
    if named not in loads:
        return None
    details = QgsProcessingContext.LayerDetails(loads.pop(named))
    context.setLayersToLoadOnCompletion(loads)
    return details
