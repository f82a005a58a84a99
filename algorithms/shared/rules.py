"""The engineering rules for alignments and towers."""

from __future__ import annotations

from qgis.core import QgsProcessingParameterMatrix

from ...core.alignment import SectionRules
from ...core.common.language import tr
from ...core.spotting import SpanRules
from .fields import Definition, helped, number
from .values import Values


def min_section() -> Definition:
    text = tr("The alignment's angle points are at least this many metres apart.")
    return number("MIN_SECTION", tr("Shortest section (m)"), text, SectionRules.min_section)


def max_span() -> Definition:
    text = tr("The most metres between two towers, and so across no-tower ground.")
    return number("MAX_SPAN", tr("Longest span (m)"), text, SpanRules.max_span, low=1)


def span_definitions() -> list[Definition]:
    heights = QgsProcessingParameterMatrix(
        "TOWER_HEIGHTS",
        tr("Tower heights"),
        headers=[tr("Height (m)"), tr("Extra cost")],
        defaultValue=[cell for row in SpanRules.heights for cell in row],
        optional=True,  # or qgis_process 3.22 demands it, default and all
    )
    return [
        number(
            "MIN_SPAN",
            tr("Shortest span (m)"),
            tr("The fewest metres between two towers."),
            SpanRules.min_span,
        ),
        max_span(),
        number(
            "CLEARANCE",
            tr("Ground clearance (m)"),
            tr("The lowest conductor stays this many metres above the ground."),
            SpanRules.clearance,
        ),
        number(
            "CATENARY",
            tr("Catenary constant (m)"),
            tr("Horizontal tension over weight per metre, in metres, at the greatest sag."),
            SpanRules.catenary,
            low=1,
        ),
        helped(
            heights,
            tr(
                "Heights in metres of the lowest conductor's attachment, each with what it adds "
                "to a tower's price. The defaults are planning placeholders for 500 kV."
            ),
        ),
    ]


def read_section_rules(values: Values) -> SectionRules:
    return SectionRules(values.number("MIN_SECTION"), values.number("MAX_SPAN"))


def read_span_rules(values: Values) -> SpanRules:
    lengths = [values.number(name) for name in ("MIN_SPAN", "MAX_SPAN", "CLEARANCE", "CATENARY")]
    heights = tuple((height, cost) for height, cost in values.matrix("TOWER_HEIGHTS", [True, True]))
    return SpanRules(lengths[0], lengths[1], lengths[2], lengths[3], heights)
