"""From a study's layers to its cost model."""

from __future__ import annotations

import math
from copy import copy
from dataclasses import dataclass, replace

import numpy as np

from ...core.common.distances import grown_by
from ...core.common.errors import RoutingError
from ...core.common.language import quoted, tr
from ...core.common.progress import Progress, nth, part
from ...core.costs.cable import CablePrices, with_cable
from ...core.costs.items import cost_item
from ...core.costs.model import CostModel
from ...core.costs.turns import TowerTable, TowerType
from ...core.costs.zones import ClaimedZone, RasterZone, Zone
from ...core.engines.capacity import cable_bytes_per_cell
from ...core.spotting import SpanRules
from ..common.crs import Projector, label_of
from ..common.feedback import Feedback
from ..common.grid import Grid
from ..common.places import Area
from ..sources.rasters import Raster
from ..sources.vectors import Vector
from .cable_terms import CableTerms
from .claims import Claim, Site, footprints_of
from .doubts import warn_of_scores
from .grid_choice import GridRequest, choose_grid
from .heights import read_heights
from .sampling import read_costs
from .terms import Gathered


@dataclass(frozen=True)
class StudyInputs:
    dem: Raster | None
    height_unit: float | None
    cost_raster: Raster | None
    claims: list[Claim]
    base_cost: float
    tower_types: tuple[TowerType, ...]
    grid: GridRequest
    terminal_radius: float
    projector: Projector
    right_of_way: float = 0.0
    typical_span: float = SpanRules.typical_span  # metres
    items: tuple[tuple[str, str, float], ...] = ()  # a name, a basis and a rate
    cable: CablePrices | None = None

    @property
    def raster(self) -> Raster | None:
        """The one that gives the grid."""
        return self.dem or self.cost_raster

    @property
    def rate(self) -> float:
        """The base cost, unless a cost raster with no DEM is the whole rate."""
        return 0.0 if self.cost_raster and not self.dem else self.base_cost


@dataclass(frozen=True)
class Study:
    inputs: StudyInputs
    grid: Grid
    model: CostModel
    gathered: Gathered  # what the model was made of
    of_cable: CableTerms


def load_study(
    inputs: StudyInputs, focus: list[Area], feedback: Feedback, progress: Progress
) -> Study:
    """With no raster and no extent, the grid surrounds `focus`, or else the constraints."""
    projector, raster = inputs.projector, inputs.raster
    if not (raster or inputs.grid.extent or focus):
        focus = [c.source.area() for c in inputs.claims if isinstance(c.source, Vector)]
    request = replace(inputs.grid, bytes_per_cell=inputs.grid.bytes_per_cell + _own_bytes(inputs))
    grid = choose_grid(request, raster, focus, projector, feedback)
    feedback.info(describe_grid(grid))
    _warn_of_missing(inputs, feedback)
    heights = None
    if inputs.dem:
        step = part(progress, 0, 0.5)
        heights = read_heights(
            inputs.dem, inputs.height_unit, grid, focus, projector, feedback, step
        )
    gathered = Gathered(inputs.typical_span)
    if inputs.cost_raster:
        costs, holes = read_costs(
            inputs.cost_raster, grid, focus, projector, feedback, part(progress, 0.5, 0.6)
        )
        dearest_turn = max(kind.cost for kind in TowerTable(inputs.tower_types).types)
        warn_of_scores(inputs.cost_raster, costs, inputs.rate or dearest_turn, feedback.warn)
        gathered.zones.append(RasterZone.of(inputs.cost_raster.name, costs, "raster"))
        if inputs.right_of_way and holes.any():
            margin = inputs.right_of_way / 2 / grid.cell_size
            beside = grown_by(holes, margin, part(progress, 0.6, 0.6)) & np.isfinite(costs)
            gathered.zones.append(
                ClaimedZone.from_mask(inputs.cost_raster.name, math.inf, beside, "holes")
            )
        if not inputs.dem:
            feedback.info(
                tr("With no DEM, the cost raster is the whole rate; BASE_COST is unused.")
            )
    site = Site(grid, heights, projector, inputs.right_of_way)
    return _with_rows(inputs, 0, site, gathered, CableTerms(), feedback, part(progress, 0.6, 1))


def with_claims(study: Study, claims: list[Claim], feedback: Feedback, progress: Progress) -> Study:
    """As if it had been loaded with these rows after its own. Nothing else is read again."""
    if not claims:
        return study
    own, heights = study.inputs, study.model.elevation if study.inputs.dem else None
    site = Site(study.grid, heights, own.projector, own.right_of_way)
    gathered = Gathered(**{name: copy(value) for name, value in vars(study.gathered).items()})
    inputs = replace(own, claims=[*own.claims, *claims])
    return _with_rows(inputs, len(own.claims), site, gathered, study.of_cable, feedback, progress)


def _with_rows(
    inputs: StudyInputs,
    first: int,
    site: Site,
    gathered: Gathered,
    of_cable: CableTerms,
    feedback: Feedback,
    progress: Progress,
) -> Study:
    """`gathered` has the rows before number `first`, and gains the rest."""
    grid, heights, base_cost, claims = site.grid, site.heights, inputs.rate, inputs.claims[first:]
    footprints = footprints_of(claims, site)
    for index, claim in enumerate(claims):
        step = nth(progress, index, len(claims))
        claimed = claim.on(site, footprints, step)
        gathered.add(first + index, claim, claimed, feedback)
        if inputs.cable:
            of_cable = of_cable.with_row(first + index, claim, claimed)
    items = [
        cost_item(number, *item, inputs.right_of_way, inputs.typical_span)
        for number, item in enumerate(inputs.items, 1)
    ]
    model = CostModel(
        np.zeros(grid.shape) if heights is None else heights,
        grid.cell_size,
        base_cost,
        TowerTable(inputs.tower_types),
        (*gathered.zones, *gathered.others, *items),
        tuple(gathered.towerless),
        tuple(gathered.tall),
        inputs.terminal_radius,
    ).ready(part(progress, 1, 1))
    _require_no_negative_rate(model, grid)
    if inputs.cable:
        model = with_cable(model, inputs.cable, *of_cable, part(progress, 1, 1))
        _require_no_negative_rate(model.underground.model, grid)
    if model.weights and not base_cost:
        feedback.warn(
            tr(
                "weight_pct is a share of the base cost, and there is none, so it steers nothing. "
                "Give a DEM and a BASE_COST."
            )
        )
    return Study(inputs, grid, model, gathered, of_cable)


def _own_bytes(inputs: StudyInputs) -> int:
    """For each cell, beyond the usual: the cost raster's copy, two bits for a row, and cable."""
    cable = cable_bytes_per_cell() if inputs.cable else 0
    return 8 * bool(inputs.cost_raster) + len(inputs.claims) // 4 + cable


def describe_priced(inputs: StudyInputs) -> str:
    """What went into the costs, and what was not given, for the end of the log."""
    dem, costs, names, weighed = inputs.dem, inputs.cost_raster, list[str](), list[str]()
    for claim in inputs.claims:
        row = claim.row
        if row.weight_pct and not (row.cost_per_km or row.crossing_cost or row.tower_cost):
            weighed.append(claim.name)
        elif not claim.names_places:
            names.append(claim.name)
    parts = [tr("the terrain of “{name}”", name=dem.name) if dem else tr("flat ground (no DEM)")]
    if dem or not costs:
        parts.append(tr("a base cost of {rate:,.0f} per km", rate=inputs.base_cost))
    if inputs.cable:
        parts.append(tr("cable at {rate:,.0f} per km", rate=inputs.cable.per_km))
    if costs:
        parts.append(tr("the cost raster “{name}”", name=costs.name))
    if names:
        parts.append(tr("the constraints {names}", names=quoted(names)))
    elif not weighed:
        parts.append(tr("no constraints"))
    if inputs.items:
        parts.append(tr("the cost items {names}", names=quoted(item[0] for item in inputs.items)))
    said = tr("Priced: {parts}.", parts="; ".join(parts))
    return f"{said} {tr('Weighed: {names}.', names=quoted(weighed))}" if weighed else said


def _warn_of_missing(inputs: StudyInputs, feedback: Feedback) -> None:
    if not (inputs.raster or inputs.claims):
        feedback.warn(
            tr(
                "There is no DEM, no cost raster and no constraint, so only length on flat "
                "ground is priced. Give DEM, and CONSTRAINTS or CONSTRAINTS_FILE."
            )
        )
    elif not inputs.raster:
        feedback.warn(tr("There is no DEM, so the ground is priced as flat. Give DEM."))


def describe_grid(grid: Grid) -> str:
    return tr(
        "Grid: {columns:,} × {rows:,} cells of {size:.6g} m in {crs}.",
        columns=grid.shape[1],
        rows=grid.shape[0],
        size=grid.cell_size,
        crs=label_of(grid.crs),
    )


def _require_no_negative_rate(model: CostModel, grid: Grid) -> None:
    discounts: list[Zone] = [
        zone for zone in model.zones if isinstance(zone, ClaimedZone) and zone.rate < 0
    ]
    if discounts and model.weights:
        _require_no_negative_rate(model.unweighted(), grid)  # a weight must not hide it
    if model.ground_rate < model.base_cost:  # cheap cable, which a weight can take below zero
        discounts += [weight.cells for weight in model.weights if weight.price < 0]
    if discounts and (least := model.ground_rate + model.additional_cost.min()) < 0:
        row, column = np.divmod(np.array([model.additional_cost.argmin()]), grid.shape[1])
        raise RoutingError(
            tr(
                "The discount of {names} takes the cost to {rate:,.0f} per km at {place}. "
                "Make it smaller, so that no rate is below zero.",
                names=quoted(zone.name for zone in discounts if zone.covers(row, column)[0]),
                rate=least,
                place=grid.place_of(row[0], column[0]),
            )
        )
