"""The rules for an alignment's straight sections."""

from __future__ import annotations

from ....core.alignment import SectionRules
from ....core.common.language import tr
from ..groups import Group
from ..kinds import Flag, Number, Setting, grouped


def settings() -> list[Setting]:
    return grouped(
        Group.ALIGNMENT,
        Flag(
            "REFINE",
            tr("Refine the alignment and its towers together"),
            tr("Moves, adds and drops angle points and towers to lower the estimate. Slower."),
            False,
            dialog_start=True,
        ),
        Number(
            "MIN_SECTION",
            tr("Shortest section"),
            tr("The alignment's angle points are at least this many metres apart."),
            SectionRules.min_section,
            unit="m",
        ),
    )
