"""The ground and the obstacles under a line, and the places on it where a tower could stand."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats, Ints, Mask, expand, pairwise, points_along, stations_of
from ..common.errors import RulesError
from ..common.language import tr
from ..costs.land import no_tower_passes
from ..costs.legs import pieces_on_grid
from ..costs.model import CostModel
from ..costs.obstacles import obstacles_of, passes_over
from ..engines.engine import engine

_SAMPLE_SPACING = 5.0  # metres
_EDGE_ROOM = 0.02  # metres between a tower and no-tower ground
_PAST_VERTEX = 1e-6  # metres: an outer conductor's ground jumps where the line turns


class Crossed(NamedTuple):
    """What one row of the constraints table puts under one conductor."""

    name: str
    clearance: float
    track: int
    stretches: Floats  # as (from, to), in order and apart

    def covers(self, stations: Floats) -> Mask:
        return _inside(self.stretches, stations)


@dataclass(frozen=True, eq=False)
class Profile:
    """Stations are metres along the line.

    A track is the ground under a conductor: the centre, and then any left and right.
    """

    vertices: Floats
    cell_size: float
    stations: Floats
    tracks: Floats  # by [track, sample]
    bulges: Floats  # how far each track may rise above the straight line to a next sample
    crossed: tuple[Crossed, ...]
    no_tower: Floats  # stretches, as (from, to)

    @property
    def ground(self) -> Floats:
        centre: Floats = self.tracks[0]
        return centre

    def points_at(self, stations: Floats) -> Floats:
        return points_along(self.vertices, stations / self.cell_size)

    def needs(self, clearance: float) -> Floats:
        """The conductor's least height above each track, where the ground asks for `clearance`."""
        needs = np.full(self.tracks.shape, float(clearance))
        for crossed in self.crossed:
            track = needs[crossed.track]
            track[crossed.covers(self.stations) & (track < crossed.clearance)] = crossed.clearance
        return needs

    def takes_tower(self, stations: Floats) -> Mask:
        barred = _inside(self.no_tower + np.array([-_EDGE_ROOM, _EDGE_ROOM]) / 2, stations)
        free: Mask = ~barred | (stations == 0) | (stations == self.stations[-1])
        return free

    def sites(self, bends: Floats, spacing: float) -> Floats:
        """Every `spacing` from each station in `bends`, and at the edges of no-tower ground."""
        regular = [np.arange(start, end, spacing) for start, end in pairwise(bends)]
        edges = (self.no_tower + np.array([-_EDGE_ROOM, _EDGE_ROOM])).ravel()
        extra = np.concatenate([*regular, edges[(edges > 0) & (edges < self.stations[-1])]])
        after = np.searchsorted(bends, extra)
        gaps = [np.abs(bends.take(after - i, mode="clip") - extra) for i in (0, 1)]
        return np.union1d(extra[np.minimum(*gaps) > 1e-3], bends)


def profile_of(model: CostModel, vertices: Floats, phase_offset: float) -> Profile:
    at_vertices = stations_of(vertices) * model.cell_size
    no_tower = _no_tower_stretches(model, vertices, at_vertices)
    legs = track_legs(vertices[:-1], vertices[1:], phase_offset / model.cell_size)
    crossed = _crossed(model, legs, at_vertices)
    parts = [at_vertices, np.arange(0, at_vertices[-1], _SAMPLE_SPACING)]
    parts += [_along(at_vertices, *_kinks(tails, heads)) for tails, heads in legs]
    parts += [each.stretches.ravel() for each in crossed]
    parts += [at_vertices[1:-1] + _PAST_VERTEX] if phase_offset else []
    stations = np.unique(np.minimum(np.concatenate(parts), at_vertices[-1]))
    tracks = _tracks_at(model, legs, at_vertices, stations)
    between = _tracks_at(model, legs, at_vertices, (stations[1:] + stations[:-1]) / 2)
    bulges = np.maximum(between - (tracks[:, 1:] + tracks[:, :-1]) / 2, 0)
    bulges[1:, np.diff(stations) < 2 * _PAST_VERTEX] = 0
    bulges = np.pad(bulges, [(0, 0), (1, 1)])
    bulges = np.maximum(bulges[:, 1:], bulges[:, :-1])
    return Profile(vertices, model.cell_size, stations, tracks, bulges, crossed, no_tower)


def track_legs(tails: Floats, heads: Floats, offset: float) -> list[tuple[Floats, Floats]]:
    """The legs themselves and, if there is an offset, those that far to their left and right."""
    steps = heads - tails
    left = steps[:, ::-1] * [-1, 1] * (offset / np.hypot(*steps.T))[:, None]
    return [(tails + side * left, heads + side * left) for side in ((0, 1, -1) if offset else (0,))]


def ground_at(model: CostModel, points: Floats) -> Floats:
    heights = engine().heights_at(model.elevation, *np.asarray(points, np.float64).T)
    known = ~np.isnan(heights)  # all but a point on the very corner of missing data
    if known.all():
        return heights
    return np.interp(np.arange(len(heights)), np.flatnonzero(known), heights[known])


def _along(at_vertices: Floats, leg: Ints, share: Floats) -> Floats:
    stations: Floats = at_vertices[leg] + share * np.diff(at_vertices)[leg]
    return stations


def _kinks(tails: Floats, heads: Floats) -> tuple[Ints, Floats]:
    """Interpolated ground has one wherever a leg passes between two cell centres."""
    one, other = tails.ravel(), heads.ravel()
    first = np.floor(np.minimum(one, other)) + 1
    counts = np.maximum(np.ceil(np.maximum(one, other) - first), 0).astype(np.int64)
    axis, place = expand(counts)
    return axis // 2, (first[axis] + place - one[axis]) / (other - one)[axis]


def _tracks_at(
    model: CostModel, legs: list[tuple[Floats, Floats]], at_vertices: Floats, stations: Floats
) -> Floats:
    """Where the terrain model stops just beside the line, the centre's ground stands in."""
    leg = np.searchsorted(at_vertices[1:-1], stations)
    share = ((stations - at_vertices[leg]) / np.diff(at_vertices)[leg])[:, None]
    centre, *sides = (
        tails.take(leg, axis=0) + (heads - tails).take(leg, axis=0) * share for tails, heads in legs
    )
    ground = ground_at(model, centre)
    tracks = np.array([ground, *(engine().heights_at(model.elevation, *side.T) for side in sides)])
    return np.where(np.isnan(tracks), ground, tracks)


def _crossed(
    model: CostModel, legs: list[tuple[Floats, Floats]], at_vertices: Floats
) -> tuple[Crossed, ...]:
    crossed, obstacles = [], obstacles_of(model)
    for track, (tails, heads) in enumerate(legs):
        passes = passes_over(model, tails, heads, engine().within)
        starts, ends = (_along(at_vertices, passes.leg, s) for s in (passes.start, passes.end))
        for owner in np.unique(passes.owner):
            own = passes.owner == owner
            name, clearance = obstacles[owner]
            crossed.append(Crossed(name, clearance, track, _joined(starts[own], ends[own])))
    return tuple(crossed)


def _no_tower_stretches(model: CostModel, vertices: Floats, at_vertices: Floats) -> Floats:
    """Also refuses a line that leaves the terrain model."""
    pieces, outside = pieces_on_grid(model.shape, vertices[:-1], vertices[1:])
    middles = _along(at_vertices, pieces.leg, pieces.middle)
    unknown = [*middles[np.isnan(model.elevation[pieces.row, pieces.column])]]
    unknown += [*_along(at_vertices, outside.leg, outside.middle)]
    if unknown:
        raise RulesError(
            tr(
                "From km {start:.2f} to km {end:.2f} the line leaves the terrain model. Give a DEM "
                "and an EXTENT that cover it.",
                start=min(unknown) / 1000,
                end=max(unknown) / 1000,
            )
        )
    leg, starts, ends, _ = no_tower_passes(model, vertices[:-1], vertices[1:])
    return _joined(_along(at_vertices, leg, starts), _along(at_vertices, leg, ends))


def _joined(starts: Floats, ends: Floats) -> Floats:
    order = np.argsort(starts)
    starts, ends = starts[order], np.maximum.accumulate(ends[order])
    apart = starts[1:] - ends[:-1] > 2 * _EDGE_ROOM
    return np.column_stack(
        [np.r_[starts[:1], starts[1:][apart]], np.r_[ends[:-1][apart], ends[-1:]]]
    )


def _inside(stretches: Floats, stations: Floats) -> Mask:
    begun = np.searchsorted(stretches[:, 0], stations, side="right")
    inside: Mask = begun > np.searchsorted(stretches[:, 1], stations)
    return inside
