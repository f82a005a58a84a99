"""Substations and waypoints on the grid, with errors that say what is in their way."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from ...core.common.arrays import Floats, cell_of
from ...core.common.errors import NoRouteError, RoutingError
from ...core.common.language import quoted, tr
from ...core.costs.model import CostModel
from ...core.search.blame import bans_at, bans_between
from ...core.search.opening import opening_radius
from ..common.crs import Crs, label_of
from ..common.places import Stop
from .study import Study, StudyInputs

_NEAR_A_SUBSTATION = 2000.0  # metres
_SAME_PLACE = 25.0  # metres, or half a cell if that is less


@dataclass(frozen=True, eq=False)
class Journey:
    """Stops on a model whose bans are lifted around the two ends."""

    model: CostModel
    stops: Sequence[Stop]
    points: list[Floats]
    inputs: StudyInputs

    @property
    def cells(self) -> list[tuple[int, int]]:
        return [cell_of(point) for point in self.points]

    @contextmanager
    def blaming_layers(self) -> Iterator[None]:
        try:
            yield
        except NoRouteError as error:
            merged = groupby(zip(self.cells, self.stops), key=lambda pair: pair[0])
            (start, first), (end, second) = [next(same) for _, same in merged][error.leg :][:2]
            bans = bans_between(self.model, start, end)
            raise RoutingError(
                tr(
                    "There is no way from {start} to {end}: it is closed by {layers}. Give that "
                    "ground a price instead of a ban, widen EXTENT, or set a finer RESOLUTION.",
                    start=first.name,
                    end=second.name,
                    layers=quoted(bans),
                )
                + _of_cable(self.inputs, bans)
                + _of_lifting(self.model, self.points, near_only=True)
                + _of_grown_bans(self.inputs.right_of_way)
            ) from None


def plan_journey(study: Study, stops: Sequence[Stop]) -> Journey:
    points = [locate(study, stop) for stop in stops]
    model = study.model.lifted([points[0], points[-1]])
    for at, (stop, point) in enumerate(zip(stops, points)):
        ends = () if 0 < at < len(stops) - 1 else (points[0], points[-1])
        require_open(model, stop, point, study.inputs, ends)
    # A waypoint this close to another stop means the same place, not a tower and a turn.
    same_place, kept = min(_SAME_PLACE / model.cell_size, 0.5), [0]
    for index, point in enumerate(points[1:-1], 1):
        kept += [index] if math.dist(point, points[kept[-1]]) >= same_place else []
    if len(kept) > 1 and math.dist(points[-1], points[kept[-1]]) < same_place:
        kept.pop()
    kept.append(-1)
    return Journey(model, [stops[i] for i in kept], [points[i] for i in kept], study.inputs)


def locate(study: Study, stop: Stop) -> Floats:
    """As (row, column)."""
    point = _on_grid(study, stop.x, stop.y, stop.crs)
    if point is not None:
        return point
    hint = tr(
        "The map runs from {corner} to {opposite}. Check the point's coordinate system, or widen "
        "EXTENT.",
        corner=study.grid.place_of(study.grid.shape[0] - 0.5, -0.5),
        opposite=study.grid.place_of(-0.5, study.grid.shape[1] - 0.5),
    )
    for crs in (study.grid.crs, Crs("EPSG:4326")):
        if _on_grid(study, stop.x, stop.y, crs) is not None:
            hint = tr("It would fit in {crs}: add [{crs}] after it.", crs=label_of(crs))
    if _on_grid(study, stop.y, stop.x, stop.crs) is not None:
        hint = tr("Its x and y look swapped: give the easting or longitude first.")
    raise RoutingError(
        tr("{name} at {place} is off the map. {hint}", name=stop.name, place=stop, hint=hint)
    )


def require_open(
    model: CostModel, stop: Stop, point: Floats, inputs: StudyInputs, ends: Sequence[Floats]
) -> None:
    """`ends` are the substations, this stop among them; none if it is a waypoint."""
    if all(mode.additional_cost[cell_of(point)] == np.inf for mode in model.modes):
        bans = bans_at(model, cell_of(point))
        where = tr(
            "{name} at {place} is in a cell forbidden by {layers}.",
            name=stop.name,
            place=stop,
            layers=quoted(bans),
        )
        remedy = _of_lifting(model, ends) or " " + tr("Move it, or set a finer RESOLUTION.")
        raise RoutingError(
            where + _of_cable(inputs, bans) + remedy + _of_grown_bans(inputs.right_of_way)
        )


def _of_cable(inputs: StudyInputs, bans: Sequence[str]) -> str:
    names = [one.name for one in inputs.claims if one.row.asks_for_cable and one.name in bans]
    if inputs.cable or not names:
        return ""
    return " " + tr(
        "{layers} lets only cable pass, and this run has no CABLE_COST.", layers=quoted(names)
    )


def _of_lifting(model: CostModel, ends: Sequence[Floats], near_only: bool = False) -> str:
    """With `near_only`, nothing if the ban is in the open country and not round a substation."""
    ends = [*ends[:1], *ends[1:][-1:]]
    radius = opening_radius(model, ends) if ends else None
    if radius is None:
        return ""
    near = min(math.dist(ends[0], ends[-1]) * model.cell_size / 4, _NEAR_A_SUBSTATION)
    if near_only and radius > near and not any(bans_at(model, cell_of(end)) for end in ends):
        return ""
    return " " + tr(
        "To let the line out, set TERMINAL_RADIUS to {radius:g}: bans are then lifted within that "
        "many metres of each substation.",
        radius=radius,
    )


def _of_grown_bans(width: float) -> str:
    said = tr("Bans are grown by half of RIGHT_OF_WAY, which is {width:g} m.", width=width)
    return f" {said}" if width else ""


def _on_grid(study: Study, x: float, y: float, crs: Crs) -> Floats | None:
    moved = study.inputs.projector.points(np.array([[x, y]]), crs, study.grid.crs)
    point: Floats = study.grid.to_cells(moved)[0]
    inside = ((point >= -0.5) & (point < np.array(study.grid.shape) - 0.5)).all()
    return point if inside else None
