"""The ground under a line, and the places on it where a tower could stand."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..common.arrays import Floats, Mask, leg_lengths, pairwise, points_along, stations_of
from ..common.errors import RulesError
from ..common.language import tr
from ..costs.legs import heights_at, pieces_on_grid
from ..costs.surface import CostSurface
from ..costs.turns import deflections_of

STRAIGHT = 0.1  # degrees: a slighter bend comes of reprojecting, and needs no tower
_SAMPLE_SPACING = 5.0  # metres
_EDGE_ROOM = 0.02  # metres between a tower and no-tower ground


@dataclass(frozen=True, eq=False)
class Profile:
    """Stations are metres along the line."""

    vertices: Floats
    cell_size: float
    stations: Floats
    ground: Floats
    bulges: Floats  # how far the ground may rise above the straight line to a next sample
    bend_stations: Floats  # the ends too
    bend_angles: Floats
    no_tower: Floats  # stretches, as (from, to)

    def points_at(self, stations: Floats) -> Floats:
        return points_along(self.vertices, stations / self.cell_size)

    def takes_tower(self, stations: Floats) -> Mask:
        edges = (self.no_tower + np.array([-_EDGE_ROOM, _EDGE_ROOM]) / 2).T
        free: Mask = np.searchsorted(edges[0], stations) == np.searchsorted(edges[1], stations)
        return free | (stations == 0) | (stations == self.stations[-1])

    def sites(self, spacing: float) -> Floats:
        """Every `spacing` from each bend, and at both edges of no-tower ground."""
        regular = [np.arange(start, end, spacing) for start, end in pairwise(self.bend_stations)]
        edges = (self.no_tower + np.array([-_EDGE_ROOM, _EDGE_ROOM])).ravel()
        extra = np.concatenate([*regular, edges[(edges > 0) & (edges < self.stations[-1])]])
        after = np.searchsorted(self.bend_stations, extra)
        gaps = [np.abs(self.bend_stations.take(after - i, mode="clip") - extra) for i in (0, 1)]
        return np.union1d(extra[np.minimum(*gaps) > 1e-3], self.bend_stations)


def profile_of(surface: CostSurface, vertices: Floats) -> Profile:
    size, tails, heads = surface.cell_size, vertices[:-1], vertices[1:]
    at_vertices = stations_of(vertices) * size
    # Interpolated ground has a kink wherever the line passes between two cell centres.
    parts = [at_vertices, np.arange(0, at_vertices[-1], _SAMPLE_SPACING)]
    for (start, end), tail, head in zip(pairwise(at_vertices), tails, heads):
        for one, other in zip(tail, head):
            whole = np.arange(np.floor(min(one, other)) + 1, max(one, other))
            parts.append(start + (whole - one) / (other - one) * (end - start))
    stations = np.unique(np.minimum(np.concatenate(parts), at_vertices[-1]))

    pieces, outside = pieces_on_grid(surface.shape, tails, heads)
    middles = at_vertices[pieces.leg] + pieces.middle * (leg_lengths(vertices) * size)[pieces.leg]
    unknown = [*middles[np.isnan(surface.elevation[pieces.row, pieces.column])]]
    unknown += [*(at_vertices[outside.leg] + outside.middle * np.diff(at_vertices)[outside.leg])]
    if unknown:
        raise RulesError(
            tr(
                "From km {start:.2f} to km {end:.2f} the line leaves the terrain model. Give a DEM "
                "and an EXTENT that cover it.",
                start=min(unknown) / 1000,
                end=max(unknown) / 1000,
            )
        )
    ground = ground_at(surface, points_along(vertices, stations / size))
    between = ground_at(surface, points_along(vertices, (stations[1:] + stations[:-1]) / 2 / size))
    bulges = np.pad(np.maximum(between - (ground[1:] + ground[:-1]) / 2, 0), 1)

    barred = np.zeros(len(middles), np.bool_)
    if surface.no_tower is not None:
        barred = surface.no_tower[pieces.row, pieces.column]
    angles = np.pad(deflections_of(vertices), 1)
    bends = np.pad(angles[1:-1] > STRAIGHT, 1, constant_values=True)
    return Profile(
        vertices,
        size,
        stations,
        ground,
        np.maximum(bulges[1:], bulges[:-1]),
        at_vertices[bends],
        angles[bends],
        _stretches(middles[barred], pieces.length[barred] * size),
    )


def ground_at(surface: CostSurface, points: Floats) -> Floats:
    heights = heights_at(surface.elevation, points[:, 0], points[:, 1])
    known = ~np.isnan(heights)  # all but a point on the very corner of missing data
    return np.interp(np.arange(len(heights)), np.flatnonzero(known), heights[known])


def _stretches(middles: Floats, lengths: Floats) -> Floats:
    order = np.argsort(middles)
    starts, ends = (middles - lengths / 2)[order], (middles + lengths / 2)[order]
    apart = starts[1:] - ends[:-1] > 2 * _EDGE_ROOM
    return np.column_stack(
        [np.r_[starts[:1], starts[1:][apart]], np.r_[ends[:-1][apart], ends[-1:]]]
    )
