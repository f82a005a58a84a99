"""Points with their attributes, from a map layer or from a table that has their coordinates."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from qgis.core import QgsCoordinateTransformContext, QgsProcessingFeatureSource, QgsWkbTypes

from ...core.common.arrays import Floats
from ...core.common.errors import RoutingError
from ...core.common.language import tr
from ..common.crs import Crs, Projector, label_of, required_crs
from ..tables.cells import Rows, Value, text_of, unshielded
from ..tables.numbers import NumberReader
from ..tables.records import Layout, NoHeaderError, normalised, read_records
from .features import as_text, features_of, in_metres, no_field, points_of
from .vertices import rounding_of

Warn = Callable[[str], None]
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".ods")


def _headings(names: str, units: str) -> list[str]:
    return [name + unit for name in names.split() for unit in ("", *units.split())]


_ON_MAP = (
    _headings("x easting east este leste point_x coord_x x_coord xcoord utm_x utm_e e", "_m _ft"),
    _headings("y northing north norte point_y coord_y y_coord ycoord utm_y utm_n n", "_m _ft"),
)
_IN_DEGREES = (
    _headings("longitude lon long lng longitud", "_deg _dd _wgs84"),
    _headings("latitude lat latitud", "_deg _dd _wgs84"),
)
_DATUM_SHIFT = 500.0  # metres by which a table's own degrees may differ from WGS 84


class Row(NamedTuple):
    id: int  # of its feature; in a file read as a table, its place among the rows, from 1
    where: str  # as the user would find it
    cells: dict[str, Value]  # by column; a number only where the source stores one
    points: list[list[float]]  # (x, y); a feature may have none, or several

    def text(self, column: str) -> str:
        """Empty if the cell is, or if there is no such column."""
        return unshielded(text_of(self.cells.get(column, "")))


@dataclass(frozen=True, eq=False)
class PointList:
    name: str
    columns: list[str]
    rows: list[Row]
    crs: Crs

    def column(self, *names: str) -> str:
        """The first of them that it has, however it spells it; empty if there is none."""
        spelt = {normalised(column): column for column in reversed(self.columns)}
        found = (name if name in self.columns else spelt.get(normalised(name)) for name in names)
        return next(filter(None, found), "")

    def chosen(self, name: str) -> str:
        """The column that the user asks for, which must be there; empty if `name` is."""
        if name and not self.column(name):
            raise no_field(self.name, name, self.columns)
        return name and self.column(name)


class Placing(NamedTuple):
    """What a table's x and y may be in."""

    stated: Crs | None = None  # by the user
    usual: Crs | None = None  # that of the study's raster


class _WithCoordinates(Layout):
    def header_row(self, rows: Rows) -> int | None:
        for index, row in enumerate(rows):
            names = set(map(normalised, row))
            if any(all(map(names.intersection, pair)) for pair in (_ON_MAP, _IN_DEGREES)):
                return index
        return None


def points_in_layer(source: QgsProcessingFeatureSource, placing: Placing, warn: Warn) -> PointList:
    """A layer with no shapes is read as a table."""
    name, columns, rows = source.sourceName(), source.fields().names(), []
    for feature in features_of(source):
        cells = [
            cell if isinstance(cell, float) else as_text(cell) for cell in feature.attributes()
        ]
        where = tr("“{layer}”, feature {id}", layer=name, id=feature.id())
        rows.append(Row(feature.id(), where, dict(zip(columns, cells)), points_of(feature, source)))
    if source.wkbType() != QgsWkbTypes.Type.NoGeometry or any(row.points for row in rows):
        return PointList(name, columns, rows, required_crs(source.sourceCrs(), name))
    return _placed(PointList(name, columns, rows, Crs()), placing, warn)


def points_in_table(path: Path, sheet: str, placing: Placing, warn: Warn) -> PointList | None:
    """From CSV, XLSX or ODS; None if it has no columns of coordinates.

    With no `sheet`, from the one called towers, or else the only one that has them.
    """
    layout = _WithCoordinates(("x", "y"), required="x", others=".*", has_numbers=False)
    try:
        records = read_records(path, layout, warn, sheet=sheet or "towers")
    except NoHeaderError:
        return None
    columns = list(dict.fromkeys(column for record in records for column in record.values))
    rows = [Row(at, record.where, record.values, []) for at, record in enumerate(records, 1)]
    return _placed(PointList(path.stem, columns, rows, Crs()), placing, warn)


def _placed(table: PointList, placing: Placing, warn: Warn) -> PointList:
    table = replace(table, rows=[row for row in table.rows if _is_a_point(row)])
    if not table.rows:
        return table
    on_map, in_degrees = (
        [table.column(*names) for names in pair] for pair in (_ON_MAP, _IN_DEGREES)
    )
    degrees, crs = Crs("EPSG:4326"), placing.stated or placing.usual
    located = _coordinates(table.rows, in_degrees) if all(in_degrees) else None
    points = _coordinates(table.rows, on_map) if all(on_map) else located
    if points is None:
        raise RoutingError(
            tr(
                "“{name}” has no coordinates. Give it the columns x and y, or longitude and "
                "latitude.",
                name=table.name,
            )
        )
    if (np.abs(points) <= (360, 90)).all():
        crs = degrees
    elif located is not None:
        if not (crs and _agree(table, points, crs, located, warn)):
            points, crs = located, degrees
    elif not crs or crs.isGeographic():
        raise RoutingError(
            tr(
                "“{name}” has no coordinate system. Set CRS to that of its x and y.",
                name=table.name,
            )
        )
    if crs is not placing.stated:
        text = tr(
            "The coordinates of “{name}” were taken to be in {crs}.",
            name=table.name,
            crs=label_of(crs),
        )
        warn(text if crs is degrees else f"{text} {tr('If they are not, set CRS.')}")
    rows = [row._replace(points=[point]) for row, point in zip(table.rows, points.tolist())]
    return replace(table, rows=rows, crs=crs)


def _is_a_point(row: Row) -> bool:
    """Not an empty row, nor the totals under a schedule."""
    first = next(filter(None, map(row.text, row.cells)), "")
    return not re.fullmatch(r"(?i)|(sub|grand )?totals?:?|s[uo]ma?:?", first)


def _agree(table: PointList, points: Floats, crs: Crs, located: Floats, warn: Warn) -> bool:
    """Whether the degrees show that x and y are in `crs`. Whoever moves a point edits one pair."""
    degrees = Crs("EPSG:4326")
    moved = Projector(QgsCoordinateTransformContext()).points(points, crs, degrees)
    shifts = np.subtract(*in_metres([moved, located], degrees))
    usual = np.median(shifts, axis=0)
    if not math.hypot(*usual) < _DATUM_SHIFT:
        return False
    room = 1 + 160_000 * rounding_of(located, 3)  # metres
    for index in np.flatnonzero(np.hypot(*(shifts - usual).T) > room)[:10]:
        warn(
            tr(
                "{where}: its two pairs of coordinates disagree. Longitude and latitude were "
                "passed over.",
                where=table.rows[index].where,
            )
        )
    return True


def _coordinates(rows: Sequence[Row], columns: Iterable[str]) -> Floats:
    cells = [(row, column, row.cells.get(column, "")) for row in rows for column in columns]
    reader, numbers = NumberReader(cell for *_, cell in cells), []
    angles = [_angle(text_of(cell)) for *_, cell in cells]
    if 2 * angles.count(None) >= len(cells):  # so 500.525 beside 5.501.525 is an easting
        angles = [None] * len(cells)
    for (row, column, cell), angle in zip(cells, angles):
        numbers.append(reader.read(cell, f"{row.where}, “{column}”") if angle is None else angle)
    return np.array(numbers).reshape(-1, 2)


def _angle(text: str) -> float | None:
    """Degrees, from 49.666, 49,666 N or 49°39'58.5"N. O and L are west and east in Brazil."""
    number, sides = r"(\d{1,3}(?:[.,]\d+)?)", "[NSEWOL]?"
    pattern = rf"([-−+]|{sides})\s*{number}(?:[°º:]\s*(?:{number}['′’:]\s*(?:{number}[\"″”']*)?)?)?"
    if not (found := re.fullmatch(rf"{pattern}\s*({sides})", text.upper())):
        return None
    before, *parts, after = found.groups("0")
    size = sum(float(part.replace(",", ".")) / 60**place for place, part in enumerate(parts))
    return -size if set(before + after) & set("-−SWO") else size
