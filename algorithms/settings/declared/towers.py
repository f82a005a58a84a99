"""The rules for spans and towers."""

from __future__ import annotations

from ....core.common.language import tr
from ....core.spotting import SpanRules
from ..groups import Group
from ..kinds import Column, Number, Setting, Table, grouped


def settings() -> list[Setting]:
    return grouped(
        Group.TOWERS,
        Number(
            "MIN_SPAN",
            tr("Shortest span"),
            tr("The fewest metres between two towers."),
            SpanRules.min_span,
            unit="m",
        ),
        Number(
            "MAX_SPAN",
            tr("Longest span"),
            tr("The most metres between two towers, and so across no-tower ground."),
            SpanRules.max_span,
            unit="m",
            low=10,
        ),
        Number(
            "MAX_WEIGHT_SPAN",
            tr("Longest weight span"),
            tr(
                "A suspension tower that would carry more metres of cold conductor becomes a "
                "strain tower. 0 sets no limit, whatever the preset says."
            ),
            unit="m",
            high=100_000,
        ),
        Number(
            "MAX_RUN",
            tr("Longest run between strain towers"),
            tr("The most metres between strain towers. 0 sets no limit, whatever the preset says."),
            unit="m",
            high=1_000_000,
        ),
        Table(
            "TOWER_HEIGHTS",
            tr("Tower heights"),
            tr(
                "Heights in metres of the lowest conductor's attachment, each with what it adds "
                "to a tower's price. The defaults are planning placeholders for 500 kV."
            ),
            SpanRules.heights,
            sheet="tower_heights",
            columns=(Column("height_m", tr("Height"), "m"), Column("extra_cost", tr("Extra cost"))),
        ),
        Number(
            "CLEARANCE",
            tr("Ground clearance"),
            tr("The lowest conductor stays this many metres above the ground."),
            SpanRules.clearance,
            unit="m",
        ),
        Number(
            "PHASE_OFFSET",
            tr("Offset of the outer conductors"),
            tr("Metres from the centre line to each outer conductor, which must clear too."),
            SpanRules.phase_offset,
            unit="m",
            high=100,
        ),
    )
