"""Writes tables of features."""

from __future__ import annotations

import re
from collections.abc import Callable
from pathlib import Path

from qgis.core import (
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsFeatureSink,
    QgsFields,
    QgsProcessingException,
    QgsVectorFileWriter,
    QgsWkbTypes,
)
from qgis.PyQt import sip

from ...common.gdal_calls import gdal_errors
from ..schemas.routes import Table
from .destinations import Destination, vector_driver
from .dxf_header import correct_header
from .staging import unwritable
from .table_formats import fitted, layer_options


def write_table(
    table: Table,
    path: Path,
    to: Destination,
    datums: QgsCoordinateTransformContext,
    warn: Callable[[str], None],
) -> None:
    """At `path`, which may be a stand-in for the destination's own."""
    driver = vector_driver(path)
    table = fitted(table, driver, datums, lambda text: warn(f"{to.name}: {text}"))
    options, layout = _options(table, path, to), (fields_in(table), table.shape, table.crs)
    try:
        with gdal_errors(lambda why: str(unwritable(to.name, to.source, why))):
            writer = QgsVectorFileWriter.create(str(path), *layout, datums, options)
            if writer.hasError():
                reason = writer.errorMessage()
                sip.delete(writer)
                raise QgsProcessingException(reason)
            fill(writer, table)
    except QgsProcessingException as error:
        raise unwritable(to.name, to.source, str(error).strip()) from None
    if not path.exists():  # QGIS makes a.json.geojson of a.json
        for written in [file for file in path.parent.iterdir() if file.stem == path.name]:
            written.replace(path)
    if driver == "DXF":
        correct_header(path, table.crs)


def fields_in(table: Table) -> QgsFields:
    fields = QgsFields()
    for field in table.fields:
        fields.append(field)
    return fields


def fill(sink: QgsFeatureSink, table: Table) -> None:
    """And close it, even on failure: Windows cannot remove a file that is open."""
    fields = fields_in(table)
    try:
        for geometry, values in table.rows:
            feature = QgsFeature(fields)
            feature.setGeometry(geometry)
            for field, value in values.items():
                feature[field] = value
            if not sink.addFeature(feature, QgsFeatureSink.Flag.FastInsert):
                raise QgsProcessingException(sink.lastError())
        if not sink.flushBuffer():
            raise QgsProcessingException(sink.lastError())
    finally:
        sip.delete(sink)


def _options(table: Table, path: Path, to: Destination) -> QgsVectorFileWriter.SaveVectorOptions:
    options, driver = QgsVectorFileWriter.SaveVectorOptions(), vector_driver(path)
    options.driverName, options.layerName = driver, to.table
    # The system's code page would lose the letters that it lacks.
    options.fileEncoding = "UTF-8" if to.encoding.lower() in ("", "system") else to.encoding
    options.datasourceOptions = QgsVectorFileWriter.defaultDatasetOptions(driver)
    if driver == "KML":  # where QGIS has no LIBKML
        mode = "absolute" if QgsWkbTypes.hasZ(table.shape) else "clampToGround"
        options.datasourceOptions = [f"AltitudeMode={mode}"]
    if driver in ("SQLite", "PGDUMP", "Geoconcept") and not to.table:  # a dot or quote breaks it
        options.layerName = re.sub(r"\W", "_", path.stem)
    own = layer_options(table, driver)
    if driver == "CSV" and options.fileEncoding.upper() != "UTF-8":
        own = []
    if to.geometry_column and driver in ("GPKG", "SQLite"):
        own = [f"GEOMETRY_NAME={to.geometry_column}"]
    # GDAL heeds the first of two options with one name.
    # An empty one is no default: SRID= would cost an SQLite file its coordinate system.
    usual = QgsVectorFileWriter.defaultLayerOptions(driver)
    options.layerOptions = own + [option for option in usual if not option.endswith("=")]
    if to.table and path.exists():
        actions = QgsVectorFileWriter.ActionOnExistingFile
        options.actionOnExistingFile = actions.CreateOrOverwriteLayer
    return options
