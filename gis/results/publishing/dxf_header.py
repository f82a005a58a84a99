"""Corrects what GDAL writes at the head of every DXF file."""

from __future__ import annotations

import re
from pathlib import Path

from ...common.crs import Crs, metres_per_unit
from ...sources.units import FOOT

_UNITS = {1.0: 6, FOOT: 2}  # DXF's codes, by metres. This version has none for the survey foot.
_CORNER = rb"\$EXTM(?:IN|AX)\s+10\s+(\S+)\s+20\s+(\S+)"


def correct_header(path: Path, crs: Crs) -> None:
    """Or CAD programs would scale the drawing as inches, and open it on an empty view."""
    metres = 0 if crs.isGeographic() else metres_per_unit(crs)
    code = _UNITS.get(round(metres, 5), 0)
    text = re.sub(rb"(\$INSUNITS\s+70\s+)\d+", rb"\g<1>%d" % code, path.read_bytes(), count=1)
    west, south, east, north = (float(n) for pair in re.findall(_CORNER, text)[:2] for n in pair)
    view = {12: (west + east) / 2, 22: (south + north) / 2}
    view[40] = 1.2 * max(east - west, north - south) or 100  # its height
    for group, value in view.items():
        place = rb"(\*Active\r?\n(?:.*\n.*\n)*? *%d\r?\n)\S+" % group
        text = re.sub(place, rb"\g<1>%f" % value, text, count=1)
    path.write_bytes(text)
