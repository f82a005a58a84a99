"""Fits a table to what a file format can hold."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from qgis.core import (
    NULL,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsField,
    QgsGeometry,
    QgsWkbTypes,
)

from ....core.common.language import tr
from ...common.crs import Crs, label_of
from ...tables.cells import shielded
from ..schemas.routes import Table, fields_of

_NO_INFINITY = ("XLSX", "ODS", "GeoJSON", "GeoJSONSeq")
_XML = ("KML", "GML", "GPX", "XLSX", "ODS", "JML", "PDS4")
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_NAMING_FIELDS = ("name", "label", "number", "tower", "rank", "method")


def fitted(
    table: Table, driver: str, datums: QgsCoordinateTransformContext, warn: Callable[[str], None]
) -> Table:
    table = _with_values(
        table, lambda value: value.item() if isinstance(value, np.generic) else value
    )
    if driver in _XML:
        table = _with_names(table, legal_in_xml)
        table = _with_values(table, lambda v: legal_in_xml(v) if isinstance(v, str) else v)
    if driver in ("KML", "JML"):  # GDAL does not escape the names of their fields
        table = _with_names(table, lambda name: re.sub('[<>&"]', "_", name))
    if driver in ("CSV", "XLSX", "ODS"):
        table = _with_coordinates(table)
    if driver == "CSV":
        table = _with_names(table, shielded)
        return _with_values(table, lambda v: shielded(v) if isinstance(v, str) else v)
    if driver == "Geoconcept":  # its header cannot hold this sign
        return _with_names(table, lambda name: name.replace("=", "_"))
    if driver == "MapInfo File" and QgsWkbTypes.hasZ(table.shape):
        warn(tr("Its format holds no Z, so the shapes are flat."))
    if driver == "DXF":
        warn(
            tr(
                "A DXF file holds shapes only, with no fields. Its coordinates are in {crs}.",
                crs=label_of(table.crs),
            )
        )
        return replace(table, fields=[], rows=[(shape, {}) for shape, _ in _located(table).rows])
    if driver == "GPX":
        return _described(_in_degrees(_located(table), datums))
    if driver == "GeoJSON" and not table.crs.authid().startswith("EPSG:"):
        table = _in_degrees(table, datums)  # it can name no other system, and would name none
    if driver == "ODS":  # GDAL takes this one beginning for a formula
        table = _with_values(table, lambda v: shielded(v) if str(v).startswith("of:=") else v)
    if driver in _NO_INFINITY and any(map(_is_unbounded, _cells(table))):
        warn(tr("Its format cannot hold an infinite number, so those cells are empty."))
        return _with_values(table, lambda value: None if _is_unbounded(value) else value)
    return table


def layer_options(table: Table, driver: str) -> list[str]:
    if driver == "CSV":  # without the mark, Excel garbles accents
        texts = [*(field.name() for field in table.fields), *map(str, _cells(table))]
        return [] if all(map(str.isascii, texts)) else ["WRITE_BOM=YES"]
    # FlatGeobuf's index would shuffle the rows, and drop those with no shape.
    return {"FlatGeobuf": ["SPATIAL_INDEX=NO"], "GPX": ["FORCE_GPX_TRACK=YES"]}.get(driver, [])


def legal_in_xml(text: str) -> str:
    """With a space for each character that XML has no way to hold."""
    return _NOT_XML.sub(" ", text)


def is_points(table: Table) -> bool:
    return bool(QgsWkbTypes.flatType(table.shape) == QgsWkbTypes.Type.Point)


def _cells(table: Table) -> list[Any]:
    return [value for _, values in table.rows for value in values.values()]


def _is_unbounded(value: Any) -> bool:
    return isinstance(value, float) and not math.isfinite(value)


def _with_values(table: Table, change: Callable[[Any], Any]) -> Table:
    rows = [(shape, {k: change(v) for k, v in values.items()}) for shape, values in table.rows]
    return replace(table, rows=rows)


def _with_more(
    table: Table, kinds: dict[str, type], values_of: Callable[[QgsGeometry], Sequence[Any]]
) -> Table:
    rows = [(shape, values | dict(zip(kinds, values_of(shape)))) for shape, values in table.rows]
    return replace(table, fields=table.fields + fields_of(kinds), rows=rows)


def _with_coordinates(table: Table) -> Table:
    """For points, in a format that would otherwise lose where they are."""
    axes = "xyz" if QgsWkbTypes.hasZ(table.shape) else "xy"
    taken = {field.name().lower() for field in table.fields}
    if not is_points(table) or taken.intersection(axes):
        return table

    def coordinates(shape: QgsGeometry) -> list[float]:
        return [getattr(point, axis)() for point in shape.vertices() for axis in axes]

    return _with_more(table, dict.fromkeys(axes, float), coordinates)


def _with_names(table: Table, change: Callable[[str], str]) -> Table:
    fields = [QgsField(field) for field in table.fields]
    for field in fields:
        field.setName(change(field.name()))
    rows = [(shape, {change(k): v for k, v in values.items()}) for shape, values in table.rows]
    return replace(table, fields=fields, rows=rows)


def _located(table: Table) -> Table:
    return replace(table, rows=[row for row in table.rows if not row[0].isEmpty()])


def _in_degrees(table: Table, datums: QgsCoordinateTransformContext) -> Table:
    degrees = Crs("EPSG:4326")
    to_degrees = QgsCoordinateTransform(table.crs, degrees, datums)
    rows = [(QgsGeometry(shape), values) for shape, values in table.rows]
    for shape, _ in rows:
        shape.transform(to_degrees)
    return replace(table, crs=degrees, rows=rows)


def _described(table: Table) -> Table:
    """With a name and a description, which are what a GPS receiver shows."""
    rows = []
    for number, (shape, values) in enumerate(table.rows, 1):
        texts = {k: _as_text(v) for k, v in values.items() if v is not None and v != NULL}
        name = next((texts[field] for field in _NAMING_FIELDS if field in texts), str(number))
        cells = {"name": name, "desc": "; ".join(map(": ".join, texts.items()))}
        rows.append((shape, cells | ({"ele": values.get("ground_m")} if is_points(table) else {})))
    # In the order of GPX's schema.
    kinds: dict[str, type] = {"ele": float} if is_points(table) else {}
    return replace(table, fields=fields_of(kinds | {"name": str, "desc": str}), rows=rows)


def _as_text(value: Any) -> str:
    return f"{value:.2f}" if isinstance(value, float) else str(value)
