"""Reads the engineering rules for alignments and towers. Lengths are in metres."""

from __future__ import annotations

from ...core.alignment import SectionRules
from ...core.common.errors import RoutingError
from ...core.common.language import tr
from ...core.spotting import SpanRules
from ...core.spotting.rules import TALLEST
from .conductor import read_stringing
from .declared import in_groups
from .groups import Group
from .kinds import Setting
from .values import Values


def span_settings() -> list[Setting]:
    """Those that `read_span_rules` reads, and cable's: whatever takes towers takes mixed lines."""
    return in_groups(Group.TOWERS, Group.CONDUCTOR, Group.CABLE)


def read_section_rules(values: Values) -> SectionRules:
    return SectionRules(values.number("MIN_SECTION"), values.number("MAX_SPAN"))


def read_span_rules(values: Values) -> SpanRules:
    stringing = read_stringing(values)
    return SpanRules(
        stringing=stringing,
        catenary=SpanRules.catenary if stringing else values.number("CATENARY"),
        min_span=values.number("MIN_SPAN"),
        max_span=values.number("MAX_SPAN"),
        typical_span=values.number("TYPICAL_SPAN"),
        max_weight_span=values.limit("MAX_WEIGHT_SPAN"),
        max_run=values.limit("MAX_RUN"),
        heights=_read_heights(values),
        clearance=values.number("CLEARANCE"),
        phase_offset=values.number("PHASE_OFFSET"),
        right_of_way=values.number("RIGHT_OF_WAY"),
    )


def _read_heights(values: Values) -> tuple[tuple[float, float], ...]:
    rows = tuple(values.table("TOWER_HEIGHTS"))
    if (tallest := max(rows, default=(0,))[0]) > TALLEST:
        raise RoutingError(
            tr(
                "TOWER_HEIGHTS has a height of {height:g}, and the limit is {limit} m. Give the "
                "height first, in metres, and then its cost.",
                height=tallest,
                limit=TALLEST,
            )
        )
    return rows
