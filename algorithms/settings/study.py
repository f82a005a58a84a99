"""Reads the study, which every algorithm that prices a line takes."""

from __future__ import annotations

import math
from typing import Any

from qgis.core import (
    QgsRasterLayer,
    QgsVectorLayer,
)

from ...core.common.errors import RoutingError
from ...core.common.language import tr
from ...core.costs.cable import CablePrices
from ...core.engines.capacity import SEARCH_BYTES_PER_CELL
from ...gis.common.crs import Projector
from ...gis.sources.constraints import (
    Constraint,
    constraints_from,
    no_rows,
    parameter_records,
    read_constraints,
)
from ...gis.sources.rasters import Raster
from ...gis.sources.units import FOOT, US_FOOT
from ...gis.study.claims import Claim
from ...gis.study.grid_choice import GridRequest
from ...gis.study.study import StudyInputs
from .declared import in_groups
from .groups import Group
from .items import read_items
from .kinds import Setting
from .precedence import Rank
from .tower_types import read_tower_types
from .values import Values

_HEIGHT_UNITS = (None, 1.0, FOOT, US_FOOT)
# The parameters whose layers are constraints without a table, and the row that each stands for.
AREAS: dict[str, dict[str, Any]] = {
    "FORBIDDEN": {"cost_per_km": math.inf},
    "NO_TOWERS": {"towers": False},
}


def study_settings(*own: Setting) -> list[Setting]:
    """With the algorithm's own settings, ordered so that a first run needs only the top."""
    workbook, terrain, *rest = in_groups(Group.STUDY)
    return [
        workbook,
        terrain,
        *(setting for setting in own if setting.group == Group.ENDS),
        *rest,
        *(setting for setting in own if setting.group != Group.ENDS),
        *in_groups(Group.PRICES, Group.GROUND, Group.GRID),
    ]


def read_study(values: Values, bytes_per_cell: int = SEARCH_BYTES_PER_CELL) -> StudyInputs:
    """`bytes_per_cell` is the memory that the algorithm will need, which bounds the grid."""
    values.text("PRESET")  # for the record
    dem, costs = (
        _raster(values, _terrain(values), "DEM_BAND"),
        _raster(values, "COST_RASTER", "COST_BAND"),
    )
    crs, raster = values.crs("CRS"), dem or costs
    resolution = None if values.raw("RESOLUTION") is None else values.number("RESOLUTION")
    extent = values.extent("EXTENT", raster.crs if raster else crs)
    return StudyInputs(
        dem=dem,
        height_unit=_HEIGHT_UNITS[values.choice("HEIGHT_UNIT")],
        cost_raster=costs,
        claims=_claims(values),
        base_cost=values.number("BASE_COST"),
        tower_types=read_tower_types(values),
        grid=GridRequest(resolution, crs, extent, bytes_per_cell),
        terminal_radius=values.number("TERMINAL_RADIUS"),
        projector=Projector(values.context.transformContext()),
        right_of_way=values.number("RIGHT_OF_WAY"),
        typical_span=values.number("TYPICAL_SPAN"),
        items=read_items(values),
        cable=_cable(values),
    )


def _cable(values: Values) -> CablePrices | None:
    """None also for an algorithm that stays overhead."""
    if not values.takes("CABLE_COST"):
        return None
    names = "CABLE_COST", "TRANSITION_COST", "MIN_CABLE"
    given = {name: values.number(name) for name in names if values.raw(name) is not None}
    if not given.get("CABLE_COST"):
        if given and "CABLE_COST" not in given:
            values.feedback.warn(tr("With no CABLE_COST, the line stays overhead."))
        return None
    if given["CABLE_COST"] < values.number("BASE_COST"):
        values.feedback.warn(
            tr("CABLE_COST is under BASE_COST. It is the whole price of 1 km, not what is added.")
        )
    if "TRANSITION_COST" not in given:
        values.feedback.warn(
            tr("With no TRANSITION_COST, a change to cable pays only for its terminal tower.")
        )
    return CablePrices(*(given.get(name, 0.0) for name in names))


def _terrain(values: Values) -> str:
    """The parameter that gives it."""
    if values.raw("DEM") is not None and values.rank("DEM") == values.rank("DEM_TILES"):
        raise RoutingError(tr("Give DEM or DEM_TILES, not both."))
    return max("DEM", "DEM_TILES", key=values.rank)


def _raster(values: Values, name: str, band: str) -> Raster | None:
    if not (tiles := values.layers(name, QgsRasterLayer)):
        return None
    raster = Raster.of_tiles(tiles, values.band(band))
    values.sources += raster.sources
    return raster


def constraint_rows(values: Values) -> list[Constraint]:
    if values.rank("CONSTRAINTS") == Rank.STUDY:
        rows = list(values.raw("CONSTRAINTS"))
        values.note("CONSTRAINTS", tr("rows: {count}", count=len(rows)))
    else:
        rows = constraints_from(parameter_records(values.raw("CONSTRAINTS")), None)
        if not rows and values.rank("CONSTRAINTS") == Rank.PARAMETER:
            values.feedback.warn(no_rows("CONSTRAINTS"))
    if path := values.file("CONSTRAINTS_FILE"):
        rows += read_constraints(path, values.feedback.warn)
    return rows


def area_claim(name: str, layer: QgsVectorLayer) -> Claim:
    """Of a layer in one of the `AREAS`."""
    row = Constraint(layer.publicSource(), layer.name(), where=name, **AREAS[name])
    return Claim(row, layer)


def _claims(values: Values) -> list[Claim]:
    claims = [Claim.of_row(row, values.context) for row in constraint_rows(values)]
    for name in AREAS:
        claims += [area_claim(name, layer) for layer in values.layers(name, QgsVectorLayer)]
    values.sources += [source for claim in claims for source in claim.sources]
    return claims
