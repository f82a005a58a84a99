"""Fits a table to what a file format can hold."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import (
    NULL,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsField,
    QgsGeometry,
    QgsUnitTypes,
)

from ...core.common.language import tr
from ..common.crs import Crs, label_of
from ..tables.cells import shielded
from .layers_out import Table, fields_of

_NO_INFINITY = ("XLSX", "ODS", "GeoJSON", "GeoJSONSeq")
_NAMING_FIELDS = ("name", "label", "number", "tower", "rank", "method")
_DXF_UNITS = {
    QgsUnitTypes.DistanceUnit.DistanceMeters: 6,
    QgsUnitTypes.DistanceUnit.DistanceFeet: 2,
}


def fitted(
    table: Table, driver: str, datums: QgsCoordinateTransformContext, warn: Callable[[str], None]
) -> Table:
    table = _with_values(
        table, lambda value: value.item() if isinstance(value, np.generic) else value
    )
    if driver == "CSV":
        return _shielded(table)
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


def state_dxf_units(path: Path, crs: Crs) -> None:
    """GDAL's header says inches, by which CAD programs would scale the drawing."""
    code = str(_DXF_UNITS.get(crs.mapUnits(), 0)).encode()
    path.write_bytes(re.sub(rb"(\$INSUNITS\s+70\s+)\d+", rb"\g<1>" + code, path.read_bytes()))


def _cells(table: Table) -> list[Any]:
    return [value for _, values in table.rows for value in values.values()]


def _is_unbounded(value: Any) -> bool:
    return isinstance(value, float) and not math.isfinite(value)


def _with_values(table: Table, change: Callable[[Any], Any]) -> Table:
    rows = [(shape, {k: change(v) for k, v in values.items()}) for shape, values in table.rows]
    return replace(table, rows=rows)


def _shielded(table: Table) -> Table:
    fields = [QgsField(field) for field in table.fields]
    for field in fields:
        field.setName(shielded(field.name()))
    rows = [(shape, {shielded(k): v for k, v in values.items()}) for shape, values in table.rows]
    table = replace(table, fields=fields, rows=rows)
    return _with_values(table, lambda value: shielded(value) if isinstance(value, str) else value)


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
        rows.append((shape, {"name": name, "desc": "; ".join(map(": ".join, texts.items()))}))
    return replace(table, fields=fields_of({"name": str, "desc": str}), rows=rows)


def _as_text(value: Any) -> str:
    return f"{value:.2f}" if isinstance(value, float) else str(value)
