"""The constraints table's columns of amounts and words, declared once.

Files, the editor and `addconstraint` all follow from these. `Constraint` has a field for each.
"""

from __future__ import annotations

from typing import NamedTuple

from ...core.common.language import tr
from ...core.costs.model import DEAREST

FARTHEST = 100_000.0  # metres


class Column(NamedTuple):
    name: str
    title: str
    tip: str
    kind: str = "number"  # or "price", which may be the word forbidden; "distances"; "text"
    unit: str = ""  # that a cell may carry
    low: float = 0.0
    high: float = DEAREST
    is_usual: bool = False  # the editor shows it even when no row fills it

    @property
    def is_numeric(self) -> bool:
        return self.kind in ("number", "price")


def amount_columns() -> list[Column]:
    """In the editor's order."""
    return [
        Column(
            "cost_per_km",
            tr("Cost per km"),
            tr("Added to the base cost; negative for a discount."),
            "price",
            low=-DEAREST,
            is_usual=True,
        ),
        Column(
            "weight_pct",
            tr("Weight (%)"),
            tr(
                "Steers the line and is never billed: per cent of the base cost, per km. -20 "
                "draws a route, and 300 repels it."
            ),
            unit="%",
            low=-100,
            high=1e6,
            is_usual=True,
        ),
        Column(
            "buffer_m",
            tr("Buffer (m)"),
            tr("Grows each feature, in metres."),
            unit="m",
            high=FARTHEST,
            is_usual=True,
        ),
        Column(
            "beyond_m",
            tr("Beyond (m)"),
            tr(
                "Leaves out the land within this many metres of the features. With a buffer the "
                "row is a ring; with none, all the remaining land."
            ),
            unit="m",
            high=FARTHEST,
        ),
        Column(
            "crossing_cost",
            tr("Cost per crossing"),
            tr("Paid each time a line is crossed."),
            is_usual=True,
        ),
        Column(
            "tower_cost",
            tr("Cost per tower"),
            tr("Paid for each tower that stands on this ground."),
        ),
        Column(
            "cable_cost_per_km",
            tr("Cable: cost per km"),
            tr(
                "What cable pays here, beside CABLE_COST. The row's own cost, ban and weight then "
                "bind only the overhead line, so 0 lets cable through."
            ),
            "price",
            low=-DEAREST,
        ),
        Column(
            "cable_crossing_cost",
            tr("Cable: cost per crossing"),
            tr("What cable pays to cross a line, as by drilling. If empty, the cost per crossing."),
            "price",
        ),
        Column(
            "clearance_m",
            tr("Clearance (m)"),
            tr("The conductor's least height above the ground, over the buffered features."),
            unit="m",
            high=200,
            is_usual=True,
        ),
        Column(
            "min_angle",
            tr("Least crossing angle (°)"),
            tr("The alignment crosses the layer's lines no more obliquely than this."),
            unit="°",
            high=90,
        ),
        Column(
            "label",
            tr("Label"),
            tr("A field or an expression that names each feature in schedules."),
            "text",
        ),
        Column(
            "count_within_m",
            tr("Count within (m)"),
            tr("Reports count the features within each of these distances, such as 50 100 200."),
            "distances",
            unit="m",
            high=10_000,
        ),
    ]
