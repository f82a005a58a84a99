"""The user's own lines, priced on a study."""

from __future__ import annotations

from qgis.core import QgsFeature, QgsWkbTypes

from ...core.common.errors import RoutingError, RulesError
from ...core.common.language import tr
from ...core.costs.pricing import Route
from ...core.design import Designer
from ...gis.sources.drawings import DrawnLine, read_lines
from ...gis.sources.point_lists import Placing, points_in_layer
from ...gis.sources.towers import paths_through
from ...gis.study.study import Study
from ..framework.job import Job
from ..settings.values import Values

_POINTS = QgsWkbTypes.GeometryType.PointGeometry


def read_input_lines(values: Values, parameter: str = "INPUT") -> list[DrawnLine]:
    source = values.features(parameter)
    return [] if source is None else read_lines(source, values.feedback.warn, parameter)


def read_lines_or_towers(values: Values) -> list[DrawnLine]:
    """INPUT's lines; or if it holds towers, which may have been edited, the lines through them."""
    source, warn = values.features("INPUT"), values.feedback.warn
    if source is None or QgsWkbTypes.geometryType(source.wkbType()) != _POINTS:
        return read_input_lines(values)
    listed = points_in_layer(source, Placing(), warn)
    paths = paths_through(listed, warn)
    return [DrawnLine(name, QgsFeature(), [points], listed.crs) for name, points in paths]


def priced_whole(line: DrawnLine, study: Study, job: Job) -> Route:
    route, *detached = priced_parts(line, study, job)
    if detached:
        raise RoutingError(
            tr(
                "{label} has parts that do not meet end to end. Join them, or split them "
                "with Multipart to singleparts.",
                label=line.name,
            )
        )
    return route


def priced_parts(line: DrawnLine, study: Study, job: Job) -> list[Route]:
    parts, buried = line.with_modes(study.grid, study.inputs.projector, job.feedback.warn)
    if not parts:
        raise RoutingError(f"{line.name}: " + tr("A line needs two distinct points."))
    if len(parts) > 1:
        job.feedback.warn(
            tr(
                "{label} has parts that do not meet. No turn between them is priced.",
                label=line.name,
            )
        )
    # Models have always had their own drawings priced as overhead, whatever the fields say.
    is_ours = {"station_m", "length_3d_km", "cost"} <= {*line.feature.fields().names()}
    if buried is not None and not (study.model.cable or is_ours):
        buried = None
        job.feedback.warn(
            tr(
                "{label}: its field mode says cable, but with no CABLE_COST it is priced as "
                "overhead.",
                label=line.name,
            )
        )
    try:
        routes = [design.line for design in Designer(study.model).price(parts, buried)]
    except RulesError as error:
        raise RoutingError(f"{line.name}: {error}") from None
    if forbidden_km := sum(route.forbidden_km for route in routes):
        job.feedback.warn(
            tr(
                "{label} runs for {km:.3f} km over ground that is forbidden or off the map. Its "
                "cost there counts no ban.",
                label=line.name,
                km=forbidden_km,
            )
        )
    elif any(route.squeezes for route in routes):
        job.feedback.warn(tr("{label} passes between two forbidden cells.", label=line.name))
    return routes
