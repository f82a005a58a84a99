"""The features of the user's own layers, and where they lie."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from qgis.core import NULL, QgsFeature, QgsFeatureRequest, QgsProcessingFeatureSource

from ...core.common.arrays import Floats
from ...core.common.errors import RoutingError
from ...core.common.language import tr
from ..common.crs import Crs, Projector, metres_per_unit, misplaced, required_crs, unwrapped
from ..common.grid import Grid
from ..common.places import Stop
from ..tables.cells import text_of
from .vectors import coordinates_of, simple_parts

DEGREE = 111_320.0  # metres
_FARTHEST = 10  # times the grid's size: a line beyond this has the wrong CRS


def features_of(source: QgsProcessingFeatureSource) -> list[QgsFeature]:
    unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    return list(source.getFeatures(QgsFeatureRequest(), unchecked))


def as_text(value: Any) -> str:
    if value is None or value == NULL:
        return ""
    return text_of(value if isinstance(value, float) else str(value))


def require_field(source: QgsProcessingFeatureSource, field: str) -> None:
    if field and source.fields().lookupField(field) < 0:
        raise no_field(source.sourceName(), field, source.fields().names())


def no_field(name: str, field: str, fields: Sequence[str]) -> RoutingError:
    return RoutingError(
        tr(
            "“{name}” has no field “{field}”. Choose one of {fields}.",
            name=name,
            field=field,
            fields=", ".join(fields),
        )
    )


def in_metres(shapes: Sequence[Floats], crs: Crs) -> list[Floats]:
    """Rows of (x, y) on one plane that is roughly true to scale, to judge gaps and turns on."""
    if not crs.isGeographic():
        scale = metres_per_unit(crs)
        return [shape * scale for shape in shapes]
    longitude, latitude = shapes[-1][0]
    scales = DEGREE * np.array([np.cos(np.radians(latitude)), 1])
    return [np.column_stack([unwrapped(s[:, 0], longitude), s[:, 1]]) * scales for s in shapes]


def read_substations(source: QgsProcessingFeatureSource, name_field: str) -> dict[str, Stop | None]:
    """By name; None for one with no place. An area stands for a point inside it."""
    require_field(source, name_field)
    crs = required_crs(source.sourceCrs(), source.sourceName())
    stops: dict[str, Stop | None] = {}
    for feature in features_of(source):
        name = as_text(feature[name_field] if name_field else feature.id())
        if not name or name in stops:
            raise RoutingError(
                tr(
                    "“{layer}”, feature {id}: the name “{name}” is empty or repeated. Give each "
                    "substation its own, or leave NAME_FIELD empty to use feature ids.",
                    layer=source.sourceName(),
                    id=feature.id(),
                    name=name,
                )
            )
        stops[name] = None
        for inside in simple_parts(feature.geometry().pointOnSurface()):
            x, y = coordinates_of(inside)[0].tolist()
            stops[name] = Stop(name, x, y, crs)
    return stops


def points_of(feature: QgsFeature, source: QgsProcessingFeatureSource) -> list[list[float]]:
    shapes = list(simple_parts(feature.geometry()))
    if any(shape.constGet().dimension() for shape in shapes):
        raise RoutingError(
            tr(
                "“{name}” must hold points, and holds lines or polygons. If it has points too, "
                "choose them with |geometrytype=Point after its path.",
                name=source.sourceName(),
            )
        )
    return [coordinates_of(shape)[0].tolist() for shape in shapes]


def cells_near_grid(
    name: str, points: Floats, crs: Crs, grid: Grid, projector: Projector
) -> Floats:
    cells = grid.to_cells(projector.points(points, crs, grid.crs))
    if not np.abs(cells).max() < _FARTHEST * max(grid.shape) + 1e5:
        raise misplaced(name)
    return cells
