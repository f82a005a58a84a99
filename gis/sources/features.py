"""The user's own points and lines, read from a layer."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from qgis.core import (
    NULL,
    QgsFeature,
    QgsFeatureRequest,
    QgsGeometry,
    QgsProcessingFeatureSource,
)

from ...core.common.arrays import Floats, leg_lengths
from ...core.common.errors import RoutingError
from ...core.common.language import tr
from ...core.costs.pricing import without_repeats
from ..common.crs import Crs, Projector, misplaced, required_crs
from ..common.grid import Grid
from ..common.places import Area, Stop
from ..tables.cells import text_of
from .vectors import LINE, coordinates_of, simple_parts

_SAME_PLACE = 0.005  # metres: so short a jog is noise, and must not be priced as two turns
_FARTHEST = 10  # times the grid's size: a line beyond this has the wrong CRS
_MOST_WAYPOINTS = 1000


def features_of(source: QgsProcessingFeatureSource) -> list[QgsFeature]:
    unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    return list(source.getFeatures(QgsFeatureRequest(), unchecked))


def as_text(value: Any) -> str:
    if value is None or value == NULL:
        return ""
    return text_of(value if isinstance(value, float) else str(value))


def require_field(source: QgsProcessingFeatureSource, field: str) -> None:
    if field and source.fields().lookupField(field) < 0:
        raise RoutingError(
            tr(
                "“{name}” has no field “{field}”. Choose one of {fields}.",
                name=source.sourceName(),
                field=field,
                fields=", ".join(source.fields().names()),
            )
        )


def read_waypoints(source: QgsProcessingFeatureSource, order_field: str) -> list[Stop]:
    require_field(source, order_field)
    crs = required_crs(source.sourceCrs(), source.sourceName())
    features = [feature for feature in features_of(source) if not feature.geometry().isEmpty()]
    if order_field:
        keys = [feature[order_field] for feature in features]
        if len({as_text(key) for key in keys} - {""}) < len(keys):
            raise RoutingError(
                tr(
                    "“{name}” has an empty or repeated value in “{field}”, so the order is "
                    "unclear. Give each waypoint its own.",
                    name=source.sourceName(),
                    field=order_field,
                )
            )
        features = [
            features[index] for index in sorted(range(len(keys)), key=lambda i: natural(keys[i]))
        ]
    has_names = source.fields().lookupField("name") >= 0
    points = [
        (x, y, as_text(feature["name"]) if has_names else "")
        for feature in features
        for x, y in points_of(feature, source)
    ]
    if len(points) > _MOST_WAYPOINTS:
        raise RoutingError(
            tr(
                "“{name}” has {count:,} waypoints, and the limit is {limit:,}. Keep those that "
                "the line must pass.",
                name=source.sourceName(),
                count=len(points),
                limit=_MOST_WAYPOINTS,
            )
        )
    return [
        Stop(tr("Waypoint {number}", number=number), x, y, crs, label)
        for number, (x, y, label) in enumerate(points, 1)
    ]


def natural(key: Any) -> Any:
    """So that WP10 comes after WP9."""
    if not isinstance(key, str):
        return key
    return [int(part) if part.isdecimal() else part for part in re.split(r"(\d+)", key)]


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


@dataclass(frozen=True, eq=False)
class DrawnLine:
    name: str
    feature: QgsFeature
    parts: list[Floats]  # (x, y); parts that meet end to end are joined
    crs: Crs

    @property
    def area(self) -> Area:
        return Area(np.concatenate(self.parts), self.crs)

    def on_grid(self, grid: Grid, projector: Projector) -> list[Floats]:
        parts = [cells_near_grid(self.name, part, self.crs, grid, projector) for part in self.parts]
        parts = [without_repeats(part, _SAME_PLACE / grid.cell_size) for part in parts]
        return [part for part in parts if len(part) > 1]


def read_lines(source: QgsProcessingFeatureSource) -> tuple[list[DrawnLine], int]:
    """The lines, and how many features had no length."""
    crs, features = required_crs(source.sourceCrs(), source.sourceName()), features_of(source)
    labels = [field for field in ("name", "method") if source.fields().lookupField(field) >= 0]
    lines = []
    for feature in features:
        # A drawing from Google Earth has pins beside its line.
        shapes = [part for part in simple_parts(feature.geometry()) if part.constGet().dimension()]
        if any(shape.type() != LINE for shape in shapes):
            raise RoutingError(
                tr(
                    "“{name}” must hold lines, and holds polygons. If it has lines too, choose "
                    "them with |geometrytype=LineString after its path.",
                    name=source.sourceName(),
                )
            )
        parts = [part for part in _joined(shapes) if leg_lengths(part).any()]
        name = next(filter(None, (as_text(feature[field]) for field in labels)), "")
        if parts:
            lines.append(DrawnLine(name or tr("Line {id}", id=feature.id()), feature, parts, crs))
    if not lines:
        raise RoutingError(tr("“{name}” must hold lines.", name=source.sourceName()))
    return lines, len(features) - len(lines)


def _joined(shapes: list[QgsGeometry]) -> list[Floats]:
    parts = [coordinates_of(shape) for shape in shapes]
    if len(parts) < 2:
        return parts
    merged = list(
        map(coordinates_of, simple_parts(QgsGeometry.collectGeometry(shapes).mergeLines()))
    )
    # GEOS may reorder and reverse them, so each follows the first drawn part that it holds.
    drawn = {point: n for n, part in reversed([*enumerate(parts)]) for point in map(tuple, part)}
    firsts = [min(drawn[point] for point in map(tuple, part)) for part in merged]
    ordered = sorted(zip(firsts, merged), key=lambda pair: pair[0])
    return [part[::-1] if _runs_back(part, parts[n]) else part for n, part in ordered] or parts


def _runs_back(line: Floats, drawn: Floats) -> bool:
    start, end = (np.argmax((line == point).all(axis=1)) for point in (drawn[0], drawn[-1]))
    return bool(start > end and (line[0] != line[-1]).any())
