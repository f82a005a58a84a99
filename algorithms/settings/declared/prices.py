"""What a line costs."""

from __future__ import annotations

from ....core.common.language import tr
from ....core.costs.model import DEFAULT_BASE_COST
from ....core.costs.turns import PAPER_TOWER_TYPES
from ....core.spotting import SpanRules
from ..groups import Group
from ..kinds import Band, Column, Number, RasterLayer, Setting, Table, Text, grouped


def settings() -> list[Setting]:
    return grouped(
        Group.PRICES,
        Text(
            "CURRENCY",
            tr("Currency"),
            tr("A label for reports, such as EUR. Nothing is converted."),
            on_top=True,
        ),
        Number(
            "BASE_COST",
            tr("Base cost per km"),
            tr("The cost of 1 km of line with its tangent towers, in your currency."),
            DEFAULT_BASE_COST,
            on_top=True,
        ),
        Number(
            "TYPICAL_SPAN",
            tr("Typical span"),
            tr("The span in metres at which the base cost includes tangent towers."),
            SpanRules.typical_span,
            unit="m",
            low=10,
            high=5000,
        ),
        Table(
            "COST_ITEMS",
            tr("Cost items"),
            tr(
                "Land, access, losses and mark-ups, as parts of the estimate. The basis is km, "
                "hectare (of right of way), tower, lump, or percent of all that stands above it."
            ),
            sheet="cost_items",
            most_rows=100,
            columns=(
                Column("name", tr("Name"), is_text=True),
                Column("basis", tr("Basis"), is_text=True),
                Column("rate", tr("Rate"), may_carry="%"),
            ),
        ),
        Table(
            "TOWER_TYPES",
            tr("Tower types"),
            tr(
                "By rising angle, in degrees. A turn costs its type's price less the first "
                "row's. A turn sharper than the last row is forbidden."
            ),
            [kind[:3] for kind in PAPER_TOWER_TYPES],
            sheet="tower_types",
            most_rows=200,
            columns=(
                Column("name", tr("Name"), is_text=True),
                Column("max_angle", tr("Largest deflection"), "°"),
                Column("cost", tr("Cost")),
            ),
        ),
        Table(
            "TOWER_LIMITS",
            tr("Tower limits"),
            tr(
                "For a tower type: suspension or strain, and the longest wind span and weight span "
                "that it carries. 0 sets no limit. Each tower is of the cheapest type that carries "
                "it. Write none to switch off a preset's limits."
            ),
            sheet="tower_types",
            columns=(
                Column("name", tr("Name"), is_text=True, optional=True),
                Column("role", tr("Role"), is_text=True, optional=True),
                Column("wind_span_m", tr("Wind span"), "m", optional=True),
                Column("weight_span_m", tr("Weight span"), "m", optional=True),
            ),
            off_row=("", "none", "", ""),
        ),
        RasterLayer(
            "COST_RASTER",
            tr("Cost raster"),
            tr(
                "Your own cost per km; cells with no data are forbidden. With a DEM it adds to "
                "the base cost. Without one it is the whole rate."
            ),
        ),
        Band(
            "COST_BAND",
            tr("Cost raster band"),
            tr("Which band to read, counted from 1."),
            1,
            parent="COST_RASTER",
        ),
    )
