"""Reads where a route starts, passes and ends."""

from __future__ import annotations

from dataclasses import replace

from ...core.common.errors import RoutingError
from ...core.common.language import tr
from ...gis.common.places import Stop
from ...gis.sources.waypoints import read_waypoints
from ...gis.study.study import StudyInputs
from .declared import in_groups
from .groups import Group
from .kinds import Setting
from .listed import read_points
from .values import Values


def end_settings() -> list[Setting]:
    """For an algorithm that takes two ends and nothing between them."""
    label = tr("Ends from a layer of waypoints")
    text = tr("With no start and end, its first and last points are the ends.")
    return [
        replace(one, label=label, help=text) if one.id == "WAYPOINTS" else one
        for one in in_groups(Group.ENDS)
    ]


def read_stops(values: Values, study: StudyInputs, with_waypoints: bool = False) -> list[Stop]:
    """The start, any waypoints and the end, each in its own coordinate system."""
    usual_crs = study.raster.crs if study.raster else study.grid.crs
    start, end = values.point("START", usual_crs), values.point("END", usual_crs)
    between = []
    if (waypoints := read_points(values, "WAYPOINTS", study)) is not None:
        between = read_waypoints(waypoints, values.text("ORDER_FIELD"), values.feedback.warn)
        for stop in between:
            values.note(stop.name, stop, "WAYPOINTS")
        if not between:
            values.feedback.warn(tr("WAYPOINTS holds no points."))
    stops = [stop for stop in (start, *between, end) if stop]
    if len(stops) < 2:
        raise RoutingError(tr("Give START and END, or WAYPOINTS that begin and finish the route."))
    if len(stops) > 2 and not with_waypoints:
        values.feedback.warn(
            tr(
                "This algorithm takes two ends and no point between them. It runs from {start} "
                "to {end}, and leaves out the rest of WAYPOINTS.",
                start=stops[0].name,
                end=stops[-1].name,
            )
        )
        return [stops[0], stops[-1]]
    return stops
