"""Towers, spans and findings as features. The field names are a contract with users' models."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from qgis.core import QgsGeometry, QgsLineString, QgsPoint, QgsWkbTypes

from ....core.spotting import Spotting
from ....core.spotting.findings import describe_finding
from ...common.grid import Grid
from .routes import Row, Table, fields_of, points_on

Lines = Sequence[tuple[str, Spotting]]

_TOWER_FIELDS: dict[str, type] = {
    "number": int,
    "station_m": float,
    "ground_m": float,
    "height_m": float,
    "type": str,
    "angle": float,
    "span_m": float,
    "cost": float,
    "uplift": int,
    "line": str,
    "wind_span_m": float,
    "weight_span_m": float,
    "strain_reason": str,
    "built_cost": float,
    "cell_m": float,
    "locked": int,
    "label": str,
}
_SPAN_FIELDS: dict[str, type] = {
    "from_tower": int,
    "to_tower": int,
    "span_m": float,
    "clearance_m": float,
    "line": str,
    "side_clearance_m": float,
    "hot_clearance_m": float,
    "margin_m": float,
    "catenary_m": float,
    "cold_catenary_m": float,
    "ruling_span_m": float,
    "from_label": str,
    "to_label": str,
    "tension_pct": float,
    "blowout_m": float,
}
_FINDING_FIELDS: dict[str, type] = {
    "rule": str,
    "tower": int,
    "value": float,
    "limit": float,
    "station_m": float,
    "subject": str,
    "message": str,
    "line": str,
    "label": str,
}


def tower_table(grid: Grid, lines: Lines, locks: Sequence[int] = ()) -> Table:
    """Z is the height of the attachment above the datum, where the tower's spans end.

    `locks` are those of all the lines' towers, one after another.
    """
    rows: list[Row] = []
    for name, spotting in lines:
        ahead = [*(span.length for span in spotting.spans), None]
        for index, (tower, top) in enumerate(zip(spotting.towers, _tops(grid, spotting))):
            values: list[Any] = [
                tower.number,
                tower.station,
                tower.ground,
                tower.height,
                tower.kind,
            ]
            values += [round(tower.angle, 6), ahead[index], tower.cost, int(tower.uplift), name]
            values += [tower.wind_span, tower.weight_span, tower.strain_reason, spotting.built_cost]
            values += [grid.cell_size, locks[len(rows)] if locks else 0]
            values += [spotting.own_labels[index] if spotting.own_labels else None]
            rows.append((QgsGeometry(QgsPoint(*top)), dict(zip(_TOWER_FIELDS, values))))
    return Table(fields_of(_TOWER_FIELDS), QgsWkbTypes.Type.PointZ, grid.crs, rows)


def span_table(grid: Grid, lines: Lines) -> Table:
    rows = []
    for name, spotting in lines:
        buried = spotting.buried
        for index, (span, curve) in enumerate(zip(spotting.spans, _curves(grid, spotting))):
            if buried[index]:
                continue
            values: list[Any] = [tower.number for tower in spotting.towers[index : index + 2]]
            values += [span.length, span.clearance, name]
            values += [span.side_clearance, min(span.clearance, span.side_clearance), span.margin]
            values += [span.catenary, span.cold_catenary, span.ruling_span]
            values += [spotting.labels[number] for number in values[:2]]
            loaded = spotting.hanging.sag.tensions[index], spotting.hanging.sag.blowouts[index]
            values += [float(value) if spotting.rules.weather else None for value in loaded]
            rows.append((QgsGeometry(QgsLineString(*curve)), dict(zip(_SPAN_FIELDS, values))))
    return Table(fields_of(_SPAN_FIELDS), QgsWkbTypes.Type.LineStringZ, grid.crs, rows)


def finding_table(grid: Grid, lines: Lines) -> Table:
    rows = []
    for name, spotting in lines:
        stations = np.array([finding.station for finding in spotting.findings])
        places = points_on(grid, spotting.profile.points_at(stations))
        for finding, place in zip(spotting.findings, places):
            label = spotting.labels[finding.tower]
            values = [*finding, describe_finding(finding, label), name, label]
            rows.append((place, dict(zip(_FINDING_FIELDS, values))))
    return Table(fields_of(_FINDING_FIELDS), QgsWkbTypes.Type.Point, grid.crs, rows)


def _tops(grid: Grid, spotting: Spotting) -> list[list[float]]:
    return list(np.column_stack([grid.to_map(spotting.points), spotting.hanging.tops]).tolist())


def _curves(grid: Grid, spotting: Spotting) -> list[list[list[float]]]:
    """The hot centre conductor, by [span, axis, point]."""
    stations = spotting.hanging.stations_along_spans()
    plan = grid.to_map(spotting.profile.points_at(stations.ravel()))
    points = np.column_stack([plan, spotting.conductor_at(stations.ravel())])
    return list(points.reshape(*stations.shape, 3).transpose(0, 2, 1).tolist())
