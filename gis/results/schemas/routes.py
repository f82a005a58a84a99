"""Results as features. The field names here are a contract with users' models."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from qgis.core import Qgis, QgsField, QgsGeometry, QgsLineString, QgsPointXY, QgsWkbTypes
from qgis.PyQt.QtCore import QMetaType, QVariant

from ....core.common.arrays import Floats, stations_of
from ....core.common.language import tr
from ....core.costs.pricing import Route
from ....core.costs.turns import TowerTable, deflections_of
from ...common.crs import Crs
from ...common.grid import Grid

Row = tuple[QgsGeometry, dict[str, Any]]
_KINDS = QMetaType.Type if Qgis.versionInt() >= 33800 else QVariant
_TEXT = _KINDS.String if _KINDS is QVariant else _KINDS.QString
_TYPES = {str: _TEXT, float: _KINDS.Double, int: _KINDS.Int, np.int64: _KINDS.LongLong}
ROUTE_FIELDS: dict[str, type] = {
    "method": str,
    "cost": float,
    "line_cost": float,
    "turn_cost": float,
    "length_km": float,
    "length_3d_km": float,
    "angle_points": int,
    "max_angle": float,
    "score": float,
    "cable_km": float,
    "transitions": int,
}
_ANGLE_POINT_FIELDS: dict[str, type] = {
    "line": str,
    "station_m": float,
    "angle": float,
    "type": str,
    "turn_cost": float,
}


@dataclass(frozen=True)
class Table:
    fields: list[QgsField]
    shape: QgsWkbTypes.Type
    crs: Crs
    rows: list[Row]


def fields_of(kinds: dict[str, type]) -> list[QgsField]:
    return [QgsField(name, _TYPES[kind]) for name, kind in kinds.items()]


def line_on(grid: Grid, vertices: Floats) -> QgsGeometry:
    return QgsGeometry(QgsLineString(*grid.to_map(vertices).T.tolist()))


def points_on(grid: Grid, points: Floats) -> list[QgsGeometry]:
    return [QgsGeometry.fromPointXY(QgsPointXY(x, y)) for x, y in grid.to_map(points).tolist()]


def route_values(route: Route) -> dict[str, Any]:
    return {name: getattr(route, name) for name in ROUTE_FIELDS}


def route_row(grid: Grid, route: Route | None, **more: Any) -> Row:
    if route is None:
        return QgsGeometry(), more
    return line_on(grid, route.vertices), route_values(route) | more


def route_table(crs: Crs, rows: Iterable[Row], more: dict[str, type] | None = None) -> Table:
    fields = fields_of((more or {}) | ROUTE_FIELDS)
    return Table(fields, QgsWkbTypes.Type.LineString, crs, list(rows))


def with_built_costs(table: Table, costs: Sequence[float | None]) -> Table:
    """One cost for each row; None where the line has no towers, or no estimate."""
    rows = [
        (shape, values | {"built_cost": cost}) for (shape, values), cost in zip(table.rows, costs)
    ]
    return replace(table, fields=table.fields + fields_of({"built_cost": float}), rows=rows)


def angle_point_table(grid: Grid, towers: TowerTable, lines: Sequence[tuple[str, Route]]) -> Table:
    names, rows = [kind.name for kind in towers.types] + [tr("Too sharp")], []
    for name, route in lines:
        vertices, buried = route.vertices, route.buried
        angles, stations = deflections_of(vertices), stations_of(vertices)[1:] * grid.cell_size
        kinds, costs = towers.type_index(angles), towers.turn_costs(angles)
        turns = towers.is_angle_point(angles) & ~(buried[:-1] | buried[1:])
        for at, point in zip(np.flatnonzero(turns), points_on(grid, vertices[1:-1][turns])):
            values = {"line": name, "station_m": stations[at], "angle": round(angles[at], 6)}
            rows.append((point, values | {"type": names[kinds[at]], "turn_cost": costs[at]}))
    return Table(fields_of(_ANGLE_POINT_FIELDS), QgsWkbTypes.Type.Point, grid.crs, rows)
