"""A line's stretches of overhead line and of cable. The field names are a contract."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import QgsWkbTypes

from ....core.costs.pricing import Route
from ...common.grid import Grid
from .routes import Row, Table, fields_of, line_on

_FIELDS: dict[str, type] = {
    "name": str,
    "number": int,
    "mode": str,
    "station_m": float,
    "length_km": float,
    "length_3d_km": float,
    "cost": float,
}


def section_table(grid: Grid, lines: Sequence[tuple[str, Route]], transition_cost: float) -> Table:
    """A cable pays for its transitions, so that the stretches add up to their route's cost."""
    rows: list[Row] = []
    for name, route in lines:
        station = 0.0
        for index, own in enumerate(route.stretches):
            transitions = (index > 0) + (index < route.transitions) if own.cable_km else 0
            values = [name, index + 1, own.mode, station, own.length_km, own.length_3d_km]
            values.append(own.cost + transitions * transition_cost)
            rows.append((line_on(grid, own.vertices), dict(zip(_FIELDS, values))))
            station += 1000 * own.length_km
    return Table(fields_of(_FIELDS), QgsWkbTypes.Type.LineString, grid.crs, rows)
