"""What a first run needs: the workbook, terrain, ends, preset and constraints."""

from __future__ import annotations

from ....core.common.language import tr
from ..fields import POINTS, table_filter
from ..groups import Group
from ..kinds import Choice, Features, Field, File, Point, RasterLayer, Setting, Text, grouped
from ..presets import FIRST_PRESET, preset_names


def settings() -> list[Setting]:
    return [*_study(), *_ends()]


def _study() -> list[Setting]:
    return grouped(
        Group.STUDY,
        File(
            "STUDY",
            tr("Study workbook"),
            tr("A workbook from Save a study. It gives every parameter that you leave empty."),
            filter="XLSX, ODS (*.xlsx *.ods);;* (*.*)",
            on_top=True,
        ),
        RasterLayer(
            "DEM",
            tr("Terrain model (DEM)"),
            tr("Ground heights, in any coordinate system. Without one the ground is flat."),
            on_top=True,
        ),
        Choice(
            "PRESET",
            tr("Preset"),
            tr(
                "Prices, spans, heights, conductor and rules for a line of that many kV. paper-500 "
                "has the prices of the method's paper, and the miso presets have MISO's, in 2024 "
                "US dollars. The lattice presets are double circuit, in euros. Many figures are "
                "placeholders, and the log says which."
            ),
            options=tuple(preset_names()),
            by_name=True,
            dialog_start=FIRST_PRESET,
            on_top=True,
        ),
        Text(
            "CONSTRAINTS",
            tr("Constraints"),
            tr(
                "A row for each layer that costs more per km, is forbidden, or is charged per "
                "crossing. In a script, give JSON with the columns of a constraints file."
            ),
            on_top=True,
        ),
        File(
            "CONSTRAINTS_FILE",
            tr("Constraints file"),
            tr("A constraints table as CSV, XLSX or ODS. Its paths start from its folder."),
            filter=table_filter(),
            on_top=True,
        ),
    )


def _ends() -> list[Setting]:
    substation = tr("A substation: click it on the map, or write x,y [EPSG:code].")
    return grouped(
        Group.ENDS,
        Point("START", tr("Start"), substation, on_top=True),
        Point("END", tr("End"), substation, on_top=True),
        Features(
            "WAYPOINTS",
            tr("Waypoints, or both ends from a layer"),
            tr("Points to pass in order. With no start and end, the first and last are the ends."),
            shapes=(POINTS,),
            on_top=True,
        ),
        Field(
            "ORDER_FIELD",
            tr("Order waypoints by"),
            tr("A field that gives their order. By default, feature order."),
            parent="WAYPOINTS",
        ),
    )
