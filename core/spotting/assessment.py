"""Measures, prices and checks given towers. Every tower that the plugin reports passes here."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..common.arrays import Floats, Ints, stations_of
from ..costs.model import CostModel
from ..costs.pricing import price_line
from ..costs.turns import TowerTable, deflections_of
from .estimate import estimate_of
from .findings import ANGLE_ROOM, LENGTH_ROOM, findings_of
from .hanging import Hanging
from .loads import strain_reasons
from .profile import Profile, ground_at, profile_of
from .records import Crossing, Span, Spotting, Tower
from .rules import SpanRules

IN_LINE = 1e-3  # degrees: a tower that turns the line no more is not a vertex of it


def assess(
    model: CostModel,
    points: Floats,
    heights: Floats,
    kinds: Ints,
    rules: SpanRules,
    numbers: Sequence[int] = (),
) -> Spotting:
    """`points` are (row, column), no two in a row alike, and `kinds` rows of the tower table."""
    numbers = numbers or range(1, len(points) + 1)
    profile, table = profile_of(model, points, rules.phase_offset), model.towers
    stations, ground = stations_of(points) * model.cell_size, ground_at(model, points)
    hanging = Hanging(stations, ground + heights, table.is_strain[kinds], rules)
    angles, weight_spans = np.pad(deflections_of(points), 1), hanging.weight_spans()
    height_costs = height_costs_of(heights, rules)
    columns = (
        numbers,
        stations.tolist(),
        ground.tolist(),
        heights.tolist(),
        [table.types[kind].name for kind in kinds],
        angles.tolist(),
        np.pad(weight_spans[1:-1] < 0, 1).tolist(),
        (table.prices[kinds] + height_costs).tolist(),
        hanging.wind_spans().tolist(),
        weight_spans.tolist(),
        strain_reasons(hanging, table, angles, kinds, rules),
    )
    line = price_line(model, corners_of(points), "Alignment")
    estimate = estimate_of(model, line, points, kinds, height_costs, rules)
    spotting = Spotting(
        profile,
        hanging,
        rules,
        model.towers,
        line,
        tuple(map(Tower, *columns)),
        kinds,
        _spans(profile, hanging, rules),
        _crossings(model, line.vertices, profile, hanging, rules, numbers),
        None if isinstance(estimate, str) else estimate,
        estimate if isinstance(estimate, str) else "",
    )
    return replace(spotting, findings=findings_of(model, spotting))


def corners_of(points: Floats) -> Floats:
    corners: Floats = points[np.pad(deflections_of(points) > IN_LINE, 1, constant_values=True)]
    return corners


def kinds_by_angle(table: TowerTable, points: Floats) -> Ints:
    """The type that serves each tower's angle. The terminal type takes the ends, and the rest."""
    kinds = table.type_index(deflections_of(points) - ANGLE_ROOM)
    kinds[kinds == len(table.types)] = table.terminal
    return np.pad(kinds, 1, constant_values=table.terminal)


def priced_as(heights: Floats, rules: SpanRules) -> Ints:
    """Rows of the table of heights: between two the taller, and above them all the tallest."""
    listed, costs = np.array(rules.heights, np.float64).T
    order = np.lexsort((costs, listed))
    sought = np.minimum(heights, listed.max()) - LENGTH_ROOM / 2
    rows: Ints = order[np.searchsorted(listed[order], sought)]
    return rows


def height_costs_of(heights: Floats, rules: SpanRules) -> Floats:
    return np.array(rules.heights, np.float64)[priced_as(heights, rules), 1]


def _spans(profile: Profile, hanging: Hanging, rules: SpanRules) -> tuple[Span, ...]:
    gaps = hanging.conductor_at(profile.stations) - profile.tracks
    margins = (gaps - profile.needs(rules.clearance)).min(axis=0)
    firsts = np.searchsorted(profile.stations, hanging.stations[:-1])

    def least(values: Floats) -> list[float]:
        at_heads = np.append(values[firsts[1:]], np.inf)
        return list(np.minimum(np.minimum.reduceat(values, firsts), at_heads).tolist())

    clearances = least(gaps[0]), least(gaps[-2:].min(axis=0)), least(margins)
    wire = hanging.hot.tolist(), hanging.cold.tolist(), hanging.ruling_spans.tolist()
    return tuple(map(Span, hanging.lengths.tolist(), *clearances, *wire))


def _crossings(
    model: CostModel,
    vertices: Floats,
    profile: Profile,
    hanging: Hanging,
    rules: SpanRules,
    numbers: Sequence[int],
) -> tuple[Crossing, ...]:
    found, at_vertices = model.crossings.along(vertices), stations_of(vertices)
    stations = at_vertices[found.leg] + found.share * np.diff(at_vertices)[found.leg]
    stations *= model.cell_size
    gaps = hanging.conductor_at(stations) - np.interp(stations, profile.stations, profile.ground)
    crossings = []
    for at, span in enumerate(hanging.span_of(stations).tolist()):
        lines = model.crossings.lines[found.owner[at]]
        angles = float(found.angle[at]), lines.min_angle
        heights = float(gaps[at]), max(lines.clearance, rules.clearance)
        crossings.append(
            Crossing(float(stations[at]), lines.name, *angles, *heights, numbers[span])
        )
    return tuple(crossings)
