"""The heights in a list of towers, in metres or in feet."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ...core.common.errors import RoutingError
from ...core.common.language import tr
from ...core.spotting.rules import TALLEST
from ..common.crs import metres_per_unit
from ..tables.records import normalised
from .paths import folded
from .point_lists import PointList, Row, Warn
from .units import FOOT

_FEET, _METRES = r"ft|feet|foot|p[eé]s|pies|['′’]", r"m|met(?:er|re|ro)s?"
_LIKE_FEET = 70.0  # few conductors hang this many metres high


def check_heights(
    listed: PointList, rows: Sequence[Row], field: str, feet_are_likely: bool, warn: Warn
) -> None:
    """That the field exists, and which unit it is read in."""
    if not field:
        raise RoutingError(
            tr(
                "“{name}” has no field height_m. Choose the one with the towers' heights as "
                "HEIGHT_FIELD.",
                name=listed.name,
            )
        )
    units = {unit_in(row, field) for row in rows}
    if FOOT in units:
        warn(tr("The heights in “{field}” were read as feet. Results are in metres.", field=field))
    if None in units and (
        feet_are_likely
        or (not listed.crs.isGeographic() and metres_per_unit(listed.crs) != 1)
        or np.median([height_in(row, field) for row in rows]) > _LIKE_FEET
    ):
        warn(
            tr(
                "The heights in “{field}” were read as metres. If they are feet, end the field's "
                "name in _ft.",
                field=field,
            )
        )


def unit_in(row: Row, field: str) -> float | None:
    """In metres, if the cell or else the field's name states it."""
    for text in (row.text(field).lower(), normalised(field)):
        for words, unit in ((_FEET, FOOT), (_METRES, 1.0)):
            if re.search(rf"(?:^|[\d\s_])(?:{words})(?:$|[_.\d])", text):
                return unit
    return FOOT if re.search(r"(?i)(height|hgt|ht)(ft|feet)$", field) else None


def height_in(row: Row, field: str) -> float:
    """In metres."""
    # No tower is a thousand of anything high, so a comma is a decimal mark.
    pattern = rf"\+?(\d*\.?\d+(?:e[-+]?\d+)?)\.?\s*(?:{_FEET}|{_METRES})?\.?"
    found = re.fullmatch(pattern, folded(row.text(field)).replace(",", ".").removeprefix("'"))
    height = float(found[1]) * (unit_in(row, field) or 1.0) if found else 0.0
    if not 0 < height <= TALLEST:
        raise RoutingError(
            tr(
                "{where}: give the conductor's height above the ground at this tower, in "
                "metres, above 0 and up to {limit:,.0f}.",
                where=f"{row.where}, “{field}”",
                limit=TALLEST,
            )
        )
    return height
