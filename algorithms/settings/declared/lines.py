"""The user's own lines and towers."""

from __future__ import annotations

from ....core.common.language import tr
from ..fields import LINES, POINTS
from ..groups import Group
from ..kinds import Features, Field, Setting, grouped


def settings() -> list[Setting]:
    return [*_towers(), *_lines()]


def _lines() -> list[Setting]:
    return grouped(
        Group.LINES,
        Features(
            "INPUT",
            tr("Lines"),
            tr("Your own drawing, an official route or a built line, in any coordinate system."),
            shapes=(LINES,),
            required=True,
            on_top=True,
        ),
    )


def _towers() -> list[Setting]:
    return grouped(
        Group.GIVEN_TOWERS,
        Features(
            "INPUT",
            tr("Towers"),
            tr("Points, or a CSV or workbook with coordinates: our towers, or anyone else's."),
            shapes=(POINTS,),
            required=True,
            on_top=True,
        ),
        Field(
            "HEIGHT_FIELD",
            tr("Height field"),
            tr("From the ground to the lowest conductor. If empty, height_m or height_ft."),
            parent="INPUT",
        ),
        Field(
            "ORDER_FIELD",
            tr("Order field"),
            tr("Sorts the towers along the line. If empty, number, or the layer's order."),
            parent="INPUT",
        ),
        Field(
            "TYPE_FIELD",
            tr("Type field"),
            tr("Names from the tower types. If empty, type, or what each angle asks for."),
            parent="INPUT",
        ),
        Field(
            "LINE_FIELD",
            tr("Line field"),
            tr("Tells the towers of several lines apart. If empty, line."),
            parent="INPUT",
        ),
    )
