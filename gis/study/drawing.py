"""What a row means where its features have no area of their own."""

from __future__ import annotations

import math

from ...core.common.language import tr
from ..sources.constraints import Constraint
from ..sources.outlines import Drawn
from .footprints import Footprint


def reading_of_loops(row: Constraint, name: str, drawn: Drawn) -> tuple[bool, list[str]]:
    """Whether closed lines are areas, as CAD draws them; and what to warn of.

    A ring road or a closed power line is a line, and its row says so: it has a rule for crossing
    it, or a buffer that gives it a width.
    """
    needs_ground = row.cost_per_km or row.weight_pct or row.tower_cost or not row.towers
    is_crossed = row.crossing_cost or row.cable_crossing_cost or row.min_angle
    if not (drawn.loops and (needs_ground or row.cable_cost_per_km)) or is_crossed:
        return False, []
    if drawn.is_mostly_loops and not row.buffer_m:
        taken = tr(
            "{where}: the closed lines of “{name}” are taken as areas. To keep them as lines, "
            "give the row a buffer_m or a crossing_cost.",
            where=row.where,
            name=name,
        )
        return True, [taken]
    kept = tr(
        "{where}: the closed lines of “{name}” are taken as lines, so the land inside them is "
        "free. If they are areas, convert them with Lines to polygons.",
        where=row.where,
        name=name,
    )
    return False, [kept] if drawn.is_mostly_loops or not (row.buffer_m or row.beyond_m) else []


def warnings_of_width(row: Constraint, name: str, footprint: Footprint, margin: float) -> list[str]:
    """A line or a point has no ground to pay for or to keep off. `margin` widens a ban."""
    is_ban = row.cost_per_km == math.inf
    on_ground = (row.cost_per_km and not is_ban) or row.tower_cost or not row.towers
    on_ground = on_ground or row.cable_cost_per_km not in (None, 0, math.inf)
    is_void = on_ground and (footprint.has_lines or footprint.has_points)
    is_void = is_void or (row.has_ban and not margin and footprint.has_points)
    if not is_void or row.buffer_m or row.beyond_m is not None:
        return []
    return [
        tr(
            "{where}: the lines or points of “{name}” have no width, so the estimate and the "
            "towers find no ground there. Give the row a buffer_m.",
            where=row.where,
            name=name,
        )
    ]
