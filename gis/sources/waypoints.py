"""The points that a route must pass, in order."""

from __future__ import annotations

import numpy as np

from ...core.common.errors import RoutingError
from ...core.common.language import tr
from ..common.places import Stop
from . import ordering
from .features import in_metres
from .point_lists import PointList, Row, Warn

_MOST_WAYPOINTS = 1000


def read_waypoints(listed: PointList, order_field: str, warn: Warn) -> list[Stop]:
    """By `order_field`, or else by row. Each goes by its name, if the list has that column."""
    field, rows = listed.chosen(order_field), [row for row in listed.rows if row.points]
    if (count := sum(len(row.points) for row in rows)) > _MOST_WAYPOINTS:
        raise RoutingError(
            tr(
                "“{name}” has {count:,} waypoints, and the limit is {limit:,}. Keep those that "
                "the line must pass.",
                name=listed.name,
                count=count,
                limit=_MOST_WAYPOINTS,
            )
        )
    if field and rows:
        rows = _in_order(listed, rows, field, warn)
    names = listed.column("name")
    points = [(x, y, row.text(names)) for row in rows for x, y in row.points]
    labels = [label for *_, label in points]
    return [
        Stop(
            tr("Waypoint {number}", number=label if label and labels.count(label) == 1 else number),
            x,
            y,
            listed.crs,
            label,
        )
        for number, (x, y, label) in enumerate(points, 1)
    ]


def _in_order(listed: PointList, rows: list[Row], field: str, warn: Warn) -> list[Row]:
    """A detour may be meant, so names that count from one to the next are always obeyed."""
    names = [row.text(field) for row in rows]
    if len(set(names) - {""}) < len(names):
        raise RoutingError(
            tr(
                "“{name}” has an empty or repeated value in “{field}”, so the order is "
                "unclear. Give each waypoint its own.",
                name=listed.name,
                field=field,
            )
        )
    (points,) = in_metres([np.array([row.points[0] for row in rows])], listed.crs)
    order = ordering.by_names(names, points)
    if not (better := ordering.better_order(order, points)):
        return [rows[index] for index in order]
    is_mended = not ordering.is_one_series(names) and ordering.is_beyond_doubt(
        better, order, points
    )
    shorter = ", ".join(names[at] for at in better)
    if is_mended:
        warn(
            tr(
                "“{name}”: “{field}” does not sort the waypoints along a line, so they were taken "
                "as they lie: {order}. For another order, number them.",
                name=listed.name,
                field=field,
                order=shorter,
            )
        )
    else:
        warn(
            tr(
                "“{name}”: the waypoints were taken in the order of “{field}”, though this one is "
                "shorter: {order}.",
                name=listed.name,
                field=field,
                order=shorter,
            )
        )
    return [rows[index] for index in (better if is_mended else order)]
