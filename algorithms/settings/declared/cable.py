"""Where the line may go underground."""

from __future__ import annotations

from ....core.common.language import tr
from ..groups import Group
from ..kinds import Number, Setting, grouped


def settings() -> list[Setting]:
    return grouped(
        Group.CABLE,
        Number(
            "CABLE_COST",
            tr("Cable cost per km"),
            tr(
                "Lets the line go underground at this price. Empty or 0 keeps it overhead. Cable "
                "costs about 4.5 times as much as overhead line (IET, 2025). Double circuits, in "
                "millions of euros per km: 1.87 at 110 to 150 kV and 3.28 at 220 kV (ACER, 2026), "
                "and 11.5 at 380 kV (Germany's grid plan, 2021)."
            ),
        ),
        Number(
            "TRANSITION_COST",
            tr("Transition cost"),
            tr(
                "Paid for each change between overhead line and cable, beside its terminal tower. "
                "No published price was found, so give your own."
            ),
        ),
        Number(
            "MIN_CABLE",
            tr("Shortest cable"),
            tr("The alignment has no shorter stretch of cable. SPP and AQSPP may."),
            unit="m",
            high=1_000_000,
        ),
    )
