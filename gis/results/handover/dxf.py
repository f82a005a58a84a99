"""DXF in three dimensions, with a layer for each kind of thing."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from osgeo import gdal, ogr

from ....core.common.arrays import Floats
from ....core.common.language import tr
from ...common.crs import label_of
from ...common.gdal_calls import gdal_errors
from ..publishing.drafts import drafted
from ..publishing.dxf_header import correct_header
from ..publishing.staging import unwritable
from .placed import HandedLine, Handover

_COLOURS = {"TOWERS": "#ff0000", "CONDUCTORS": "#0000ff", "GROUND": "#00a500", "CABLE": "#ff00ff"}
_TEXT_HEIGHT = 8.0  # metres
# GDAL would let these act as formatting, so they pass through it as private-use characters.
_ESCAPES = {"\\": "\\\\", "{": "\\{", "}": "\\}", '"': '"', "%": "%{}", " ": " "}
_PRIVATE = 0xE000


class _Entity(NamedTuple):
    layer: str
    points: Floats  # one for a point or a text
    text: str = ""


def write_dxf(path: Path, handover: Handover) -> None:
    failures = gdal_errors(lambda reason: str(unwritable("DXF", path.name, reason)))
    with drafted(path, "DXF") as draft, failures:
        drawing = gdal.GetDriverByName("DXF").Create(draft, 0, 0, 0, gdal.GDT_Unknown)
        try:
            sheet = drawing.CreateLayer("entities")
            for number, line in enumerate(handover.lines, 1):
                for entity in _entities(line, handover):
                    suffix = f"_{number}" * (len(handover.lines) > 1)
                    sheet.CreateFeature(_feature(sheet, entity, suffix, handover))
        finally:
            drawing = sheet = None  # which closes it
    path.write_bytes(re.sub(rb"\\U\+([0-9a-fA-F]{4})", _unshielded, path.read_bytes()))
    correct_header(path, handover.study.grid.crs)


def _entities(line: HandedLine, handover: Handover) -> Iterator[_Entity]:
    towers, run_ends = line.spotting.towers, np.append(line.spotting.buried, True)
    for at in line.standing:
        label, foot, top = line.labels[at], line.feet[at], line.tops[at]
        yield _Entity("TOWERS", np.array([foot, top]))
        yield _Entity("TOWER_POINTS", foot)
        yield _Entity("TOWER_NUMBERS", top, label)
    yield from (_Entity("CABLE", course) for course in line.cables)
    yield from (_Entity("TRANSITIONS", foot) for foot in line.feet[line.spotting.is_transition])
    for phases, ahead in zip(line.conductors, line.strung + 1):
        yield from (_Entity("CONDUCTORS", phase) for phase in phases)
        if len(phases) > 1:
            ends = (0, -1) if towers[ahead].angle > 0.01 or run_ends[ahead] else (0,)
            yield from (_Entity("CROSS_ARMS", phases[1:, end]) for end in ends)
    yield _Entity("CENTRE_LINE", line.feet)
    yield _Entity("GROUND", line.grounds()[0].points)
    for name, place in zip(line.crossing_names, line.crossings.points):
        yield _Entity("CROSSINGS", place)
        yield _Entity("CROSSINGS", place, name)
    system = tr(
        "Coordinates and heights are in the unit of {crs} ({unit}).",
        crs=label_of(handover.study.grid.crs),
        unit=handover.unit,
    )
    for row, text in enumerate([line.name, system, *handover.remarks()], 4):
        below = np.array([0, 2 * row * _TEXT_HEIGHT / handover.metres_per_unit, 0])
        yield _Entity("NOTES", line.feet[line.feet[:, 1].argmin()] - below, text)


def _feature(sheet: ogr.Layer, entity: _Entity, suffix: str, handover: Handover) -> ogr.Feature:
    shape = ogr.Geometry(ogr.wkbPoint25D if entity.points.ndim == 1 else ogr.wkbLineString25D)
    for point in handover.in_map_units(entity.points).reshape(-1, 3).tolist():
        shape.AddPoint(*point)
    feature = ogr.Feature(sheet.GetLayerDefn())
    feature.SetGeometry(shape)
    feature.SetField("Layer", entity.layer + suffix)
    if entity.text:
        size = _TEXT_HEIGHT / handover.metres_per_unit
        feature.SetStyleString(f'LABEL(t:"{_shielded(entity.text)}",s:{size:.3f}g,p:1)')
    elif entity.layer in _COLOURS:
        feature.SetStyleString(f"PEN(c:{_COLOURS[entity.layer]})")
    return feature


def _shielded(text: str) -> str:
    """The format holds no control character, and none beyond the first 65,536."""
    plain = re.sub("[^\n -\ud7ff\ue100-\uffff]", " ", text.replace("\r\n", "\n"))
    special = [one for one in _ESCAPES if one != "%" or "%%" in plain]
    return plain.translate({ord(one): _PRIVATE + ord(one) for one in special})


def _unshielded(found: re.Match[bytes]) -> bytes:
    code = int(found[1], 16)
    return _ESCAPES.get(chr(max(code - _PRIVATE, 0)), f"\\U+{code:04X}").encode()
