"""What each row of the constraints table claims on the grid."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
from qgis.core import QgsMapLayer, QgsProcessingContext, QgsRasterLayer, QgsVectorLayer

from ...core.common.arrays import Floats, Mask
from ...core.common.distances import grown_by
from ...core.common.errors import RoutingError
from ...core.common.language import tr
from ...core.common.progress import Progress, nth, part
from ...core.costs.shapes import Region
from ...core.costs.slope import gradients
from ...core.costs.zones import ClaimedZone
from ...core.engines.capacity import SEARCH_BYTES_PER_CELL, cell_limit
from ..common.crs import Projector
from ..common.grid import Grid
from ..sources.constraints import SLOPE, Constraint
from ..sources.layer_lookup import find_layer, notes_of
from ..sources.neighbours import Neighbours
from ..sources.outlines import FilterError
from ..sources.paths import split_band
from ..sources.rasters import Raster
from ..sources.vectors import POINT, Vector
from .drawing import reading_of_loops, warnings_of_width
from .footprints import Footprint, Footprints
from .sampling import cells_touching
from .value_filter import value_filter

_LOCAL = 2_000_000  # metres


@dataclass(frozen=True)
class Site:
    grid: Grid
    heights: Floats | None
    projector: Projector
    right_of_way: float = 0.0


class Claimed(NamedTuple):
    cells: Mask  # under the buffered features
    priced: Mask  # the same, but wider by half the right of way if the row has a ban
    tall: Mask | None  # where the clearance holds, apart from over the segments
    segments: Floats  # of the lines that have a price or a rule for crossing them
    region: Region | None = None  # the true shapes that `cells` stand for
    priced_region: Region | None = None
    tall_region: Region | None = None
    warnings: tuple[str, ...] = ()
    is_just_outside: bool = False  # it has no cell, but has features near the study

    def zone(self, name: str, rate: float, source: str) -> ClaimedZone:
        """Its ground at a rate per km. Only a ban takes the wider ground."""
        if rate == math.inf:
            return ClaimedZone.from_mask(name, rate, self.priced, source).shaped(self.priced_region)
        return ClaimedZone.from_mask(name, rate, self.cells, source).shaped(self.region)


class Claim:
    """A row paired with its layer. Made on the main thread; `on` may run on another."""

    def __init__(self, row: Constraint, layer: QgsMapLayer | None, band: int = 1) -> None:
        self.row = row
        self.notes = [row.notes, *(() if layer is None else notes_of(layer))]
        self.source: Vector | Raster | None = None
        if isinstance(layer, QgsRasterLayer):
            self.source = Raster(layer, band)
        elif layer is not None:
            self.source = Vector(layer, row.filter)
            self.source.where = row.where
        self.name = row.name or (self.source.name if self.source else SLOPE)
        if not isinstance(self.source, Vector):
            self._chosen = value_filter(row.filter)
            self._require_no_crossing_rule()
        self.neighbours: Neighbours | None = None  # its features, for reports to name and count
        self.names_places = False  # it only puts names on the report's map
        if row.label or row.count_within_m:
            if not isinstance(layer, QgsVectorLayer):
                raise RoutingError(
                    tr(
                        "label and count_within_m need features, and “{name}” has only cells. "
                        "Leave them empty.",
                        name=self.name,
                    )
                )
            self.neighbours = Neighbours(layer, row.label or "''", row.filter)
            self.neighbours.require_sound_label()
            self.names_places = layer.geometryType() == POINT and replace(row, label="").is_idle

    @classmethod
    def of_row(cls, row: Constraint, context: QgsProcessingContext) -> Claim:
        with _blamed_on(row):
            if not row.layer:
                raise RoutingError(tr("It has no layer. Choose one, or remove the row."))
            if row.layer.lower() != SLOPE:
                reference, band = split_band(row.layer)
                return cls(row, find_layer(reference, row.folder, context), band)
            if not row.filter:
                raise RoutingError(tr("A slope row needs degrees in its filter, such as 35.."))
            return cls(row, None)

    @property
    def sources(self) -> list[str]:
        return self.source.sources if self.source else []

    def on(self, site: Site, footprints: Footprints, progress: Progress) -> Claimed:
        """`footprints` are those of `footprints_of`, and serve each claim once."""
        if not isinstance(self.source, Vector):
            with _blamed_on(self.row):
                return self._in_cells(site, partial(self._of_values, site), progress)
        with _blamed_on(self.row):
            drawn = footprints.drawn(self.source, part(progress, 0, 0.6))
            fills, warnings = reading_of_loops(self.row, self.name, drawn)
            footprint = footprints.take(self.source, fills)
            if footprint.has_areas or footprint.has_points:
                self._require_no_crossing_rule()
        claimed = self._in_cells(
            site, partial(self._of_features, footprint), part(progress, 0.6, 0.9)
        )
        if not self.source.is_of_areas:  # mending an area may leave a line, which has no ground
            warnings += warnings_of_width(self.row, self.name, footprint, self.margin(site))
        is_just_outside = not claimed.priced.any() and self.source.has_any_near(
            site.grid, site.projector, part(progress, 0.9, 0.9)
        )
        claimed = claimed._replace(warnings=tuple(warnings), is_just_outside=is_just_outside)
        return self._with_shapes(claimed, site, footprint, part(progress, 0.9, 1))

    def margin(self, site: Site) -> float:
        """The metres by which a ban is wider than its buffer."""
        return site.right_of_way / 2 if self.row.has_ban else 0

    def _in_cells(
        self, site: Site, within: Callable[[float, float, Progress], Claimed], progress: Progress
    ) -> Claimed:
        row, margin = self.row, self.margin(site)
        # A ban's own cells matter only to cable, and to the rules that hold where it is lifted.
        keeps_own = row.clearance_m or row.weight_pct or row.tower_cost or not row.towers
        keeps_own = keeps_own or row.cable_cost_per_km is not None or bool(row.cable_crossing_cost)
        buffers = row.buffer_m + (0 if keeps_own else margin), row.buffer_m + margin
        if row.beyond_m is None:
            return within(*buffers, progress)
        inner = within(max(row.beyond_m - margin, 0), row.beyond_m, nth(progress, 0, 2))
        if not row.buffer_m:
            return inner._replace(cells=~inner.priced, priced=~inner.cells)
        outer = within(*buffers, nth(progress, 1, 2))
        return outer._replace(cells=outer.cells & ~inner.priced, priced=outer.priced & ~inner.cells)

    def _of_features(
        self, footprint: Footprint, buffer: float, widest: float, progress: Progress
    ) -> Claimed:
        row, cells = self.row, footprint.cells(buffer, progress)
        priced = cells if widest == buffer else footprint.cells(widest, part(progress, 1, 1))
        tall = cells if row.clearance_m and (footprint.has_areas or footprint.has_points) else None
        is_listed = row.label and row.beyond_m is None
        is_crossed = (
            row.crossing_cost
            or row.cable_crossing_cost
            or row.min_angle
            or row.clearance_m
            or is_listed
        )
        return Claimed(cells, priced, tall, footprint.lines() if is_crossed else np.empty((0, 4)))

    def _with_shapes(
        self, claimed: Claimed, site: Site, footprint: Footprint, progress: Progress
    ) -> Claimed:
        row, margin, beyond = self.row, self.margin(site), self.row.beyond_m
        buffer = row.buffer_m or (0 if beyond is None else math.inf)
        own = footprint.region(buffer, beyond, progress)
        hole = None if beyond is None else max(beyond - margin, 0)
        return claimed._replace(
            region=own,
            priced_region=footprint.region(buffer + margin, hole, progress),
            # No conductor passes exactly over a point, so its cell is the safer guess.
            tall_region=None if footprint.has_points and not buffer else own,
        )

    def _of_values(self, site: Site, buffer: float, widest: float, progress: Progress) -> Claimed:
        grid, reading, growing = site.grid, part(progress, 0, 0.7), part(progress, 0.7, 1)
        if isinstance(self.source, Raster):
            top, left, around = _within_reach(self.source, site, widest)
            marked = cells_touching(self.source, self._chosen, around, site.projector, reading)
        else:
            top, left, marked = 0, 0, self._of_slopes(site, reading)
        inner = np.s_[top : top + grid.shape[0], left : left + grid.shape[1]]
        grown = {
            by: grown_by(marked, by / grid.cell_size, growing)[inner] for by in {buffer, widest}
        }
        tall = grown[buffer] if self.row.clearance_m else None
        return Claimed(grown[buffer], grown[widest], tall, np.empty((0, 4)))

    def _require_no_crossing_rule(self) -> None:
        if self.row.cable_crossing_cost:
            raise RoutingError(
                tr(
                    "cable_crossing_cost needs lines, and “{name}” holds something else. Use "
                    "cable_cost_per_km, or convert it to lines.",
                    name=self.name,
                )
            )
        if self.row.crossing_cost:
            raise RoutingError(
                tr(
                    "crossing_cost needs lines, and “{name}” holds something else. Use "
                    "cost_per_km, or convert it to lines.",
                    name=self.name,
                )
            )
        if self.row.min_angle:
            raise RoutingError(
                tr(
                    "min_angle needs lines, and “{name}” holds something else. Leave it empty, "
                    "or convert the layer to lines.",
                    name=self.name,
                )
            )

    def _of_slopes(self, site: Site, progress: Progress) -> Mask:
        if site.heights is None:
            raise RoutingError(tr("A slope row needs a DEM. Give one, or remove the row."))
        cells = ~np.isnan(site.heights)
        for rows, gradient in gradients(site.heights, site.grid.cell_size):
            cells[rows] &= self._chosen(np.round(np.degrees(np.arctan(gradient)), 9))
            progress(rows.stop / len(cells))
        return cells


def footprints_of(claims: Sequence[Claim], site: Site) -> Footprints:
    reaches = {
        claim.source: max(claim.row.buffer_m + claim.margin(site), claim.row.beyond_m or 0)
        for claim in claims
        if isinstance(claim.source, Vector)
    }
    return Footprints(reaches, site.grid, site.projector)


def _within_reach(raster: Raster, site: Site, buffer: float) -> tuple[int, int, Grid]:
    """The rows and columns to add before the grid's own, and the grid with all that is added."""
    grid = site.grid
    margins = np.full((2, 2), math.ceil(buffer / grid.cell_size))
    cells = grid.to_cells(site.projector.points(raster.footprint(), raster.crs, grid.crs))
    # Far from the study, a continent's outline has no true place on the grid.
    if np.isfinite(cells).all() and np.ptp(cells, axis=0).max() * grid.cell_size < _LOCAL:
        beyond = np.array([-cells.min(axis=0), cells.max(axis=0) - grid.shape])
        margins = np.clip(np.ceil(beyond + 0.01 * np.ptp(cells, axis=0)) + 2, 0, margins)
    top, left = map(int, margins[0])
    rows, columns = map(int, margins.sum(axis=0) + grid.shape)
    if rows * columns > max(limit := cell_limit(SEARCH_BYTES_PER_CELL), 2 * math.prod(grid.shape)):
        raise RoutingError(
            tr(
                "With buffer_m it spans {cells:,.0f} million cells, and the limit is {limit:,.0f} "
                "million. Make the buffer smaller, or set a coarser RESOLUTION.",
                cells=rows * columns / 1e6,
                limit=limit / 1e6,
            )
        )
    return top, left, grid.window(-top, -left, rows, columns)


@contextmanager
def _blamed_on(row: Constraint) -> Iterator[None]:
    try:
        yield
    except RoutingError as error:
        where = error.vector.where if isinstance(error, FilterError) else row.where
        raise RoutingError(f"{where}: {error}") from None
