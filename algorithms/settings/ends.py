"""The parameters that say where a route starts, passes and ends."""

from __future__ import annotations

from qgis.core import QgsProcessingParameterField, QgsProcessingParameterPoint

from ...core.common.errors import RoutingError
from ...core.common.language import tr
from ...gis.common.places import Stop
from ...gis.sources.features import read_waypoints
from ...gis.study.study import StudyInputs
from .fields import POINTS, Definition, advanced, helped, source
from .values import Values


def end_definitions() -> list[Definition]:
    """For an algorithm that takes two ends and nothing between them."""
    text = tr("A substation: click it on the map, or write x,y [EPSG:code].")
    points = [
        helped(QgsProcessingParameterPoint(name, label, optional=True), text)
        for name, label in (("START", tr("Start")), ("END", tr("End")))
    ]
    text = tr("With no start and end, its first and last points are the ends.")
    return [*points, *_layer_definitions(tr("Ends from a layer of waypoints"), text)]


def waypoint_definitions() -> list[Definition]:
    """To follow `end_definitions`, where a route may pass points between its ends."""
    text = tr("Points to pass in order. With no start and end, the first and last are the ends.")
    return _layer_definitions(tr("Waypoints, or both ends from a layer"), text)


def _layer_definitions(label: str, text: str) -> list[Definition]:
    order = QgsProcessingParameterField(
        "ORDER_FIELD", tr("Order waypoints by"), None, "WAYPOINTS", optional=True
    )
    return [
        source("WAYPOINTS", label, text, [POINTS], optional=True),
        *advanced(helped(order, tr("A field that gives their order. By default, feature order."))),
    ]


def read_stops(values: Values, study: StudyInputs, with_waypoints: bool = False) -> list[Stop]:
    usual_crs = study.raster.crs if study.raster else study.grid.crs
    start, end = values.point("START", usual_crs), values.point("END", usual_crs)
    between = []
    if (waypoints := values.features("WAYPOINTS")) is not None:
        between = read_waypoints(waypoints, values.text("ORDER_FIELD"))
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
