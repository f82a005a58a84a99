"""Writes tables of features."""

from __future__ import annotations

import re
from collections.abc import Callable
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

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
from .drafts import drafted
from .dxf_header import correct_header
from .staging import unwritable, writing
from .table_formats import fitted, layer_options


def write_table(
    table: Table,
    path: Path,
    to: Destination,
    datums: QgsCoordinateTransformContext,
    warn: Callable[[str], None],
) -> None:
    """At `path`, which may be a stand-in for the destination's own."""
    driver, adding = vector_driver(path), bool(to.table) and path.exists()
    with writing(to.name, to.source):
        with drafted(path, driver, adding) as draft:
            draft_table(table, draft, to, datums, warn, adding)
        if not path.exists():  # QGIS makes a.json.geojson of a.json
            for written in [file for file in path.parent.iterdir() if file.stem == path.name]:
                written.replace(path)
        if path.suffix.lower() == ".kmz":  # in which GDAL reads no field of a folder's features
            write_kmz_of(path, re.sub(b"</?Folder>", b"", path.read_bytes()))
        if driver == "GML" and "&" in path.stem:  # GDAL names its schema without escaping it
            named = f' {path.stem}.xsd"'.encode()
            path.write_bytes(path.read_bytes().replace(named, named.replace(b"&", b"%26"), 1))
        if driver == "DXF":
            correct_header(path, table.crs)


def draft_table(
    table: Table,
    draft: str,
    to: Destination,
    datums: QgsCoordinateTransformContext,
    warn: Callable[[str], None],
    adding: bool = False,
) -> None:
    """`draft` is a path of GDAL's. If `adding`, the file's other tables are kept."""
    driver = vector_driver(Path(draft))
    table = fitted(table, driver, datums, lambda text: warn(f"{to.name}: {text}"))
    options, layout = (
        options_for(table, Path(draft), to),
        (fields_in(table), table.shape, table.crs),
    )
    if adding:
        actions = QgsVectorFileWriter.ActionOnExistingFile
        options.actionOnExistingFile = actions.CreateOrOverwriteLayer
    try:
        with gdal_errors(lambda why: str(unwritable(to.name, to.source, why))):
            writer = QgsVectorFileWriter.create(draft, *layout, datums, options)
            if writer.hasError():
                reason = writer.errorMessage()
                sip.delete(writer)
                raise QgsProcessingException(reason)
            fill(writer, table)
    except QgsProcessingException as error:
        raise unwritable(to.name, to.source, str(error).strip()) from None


def write_kmz_of(path: Path, kml: bytes) -> None:
    with ZipFile(path, "w") as archive:
        archive.writestr(ZipInfo("doc.kml"), kml, ZIP_DEFLATED)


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


def options_for(table: Table, path: Path, to: Destination) -> QgsVectorFileWriter.SaveVectorOptions:
    options, driver = QgsVectorFileWriter.SaveVectorOptions(), vector_driver(path)
    options.driverName, options.layerName = driver, to.table
    # The system's code page would lose the letters that it lacks.
    options.fileEncoding = "UTF-8" if to.encoding.lower() in ("", "system") else to.encoding
    options.datasourceOptions = QgsVectorFileWriter.defaultDatasetOptions(driver)
    if driver == "KML":  # or Z is drawn on the ground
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
    return options
