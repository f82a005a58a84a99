"""PLS-CADD's terrain files: XYZ by coordinates, and PFL by station and offset."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import repeat
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...common.crs import label_of
from .placed import GroundPoints, HandedLine, Handover

# Every point is on the ground. A height would make an obstacle of it.
_CODE_AND_HEIGHT = "200 0"


class _Point(NamedTuple):
    """In the map's units."""

    station: float
    offset: float  # to the right
    description: str
    turn: float  # seconds of arc, clockwise
    x: float
    y: float
    z: float


def write_xyz(path: Path, handover: Handover) -> None:
    records = (
        f"{_quoted(p.description)} {p.x:.3f} {p.y:.3f} {p.z:.3f}"
        for line in handover.lines
        for p in _points(line, handover)
    )
    _write(path, "XYZ", handover, records)


def write_pfl(path: Path, handover: Handover) -> None:
    [line] = handover.lines
    records = (
        f"{_quoted(p.description)} {p.station:.3f} {p.offset:.3f} {p.z:.3f} {p.turn:.3f}"
        for p in _points(line, handover)
    )
    _write(path, "PFL", handover, records)


def _write(path: Path, kind: str, handover: Handover, records: Iterable[str]) -> None:
    units = "SI" if handover.unit == "meter" else "US"
    source = _quoted(f"{handover.product}, {label_of(handover.study.grid.crs)}")
    with path.open("w", encoding="utf-8", errors="replace", newline="\r\n") as file:
        file.write(f"TYPE='{kind} FILE' VERSION='4' UNITS='{units}' SOURCE={source}\n")
        file.writelines(f"{record} {_CODE_AND_HEIGHT}\n" for record in records)


def _quoted(text: str) -> str:
    """The format has no way to escape a quote or a line break."""
    return "'" + re.sub(r"[\s\x00-\x1f]+", " ", text).replace("'", "’") + "'"


def _points(line: HandedLine, handover: Handover) -> list[_Point]:
    unit, side = handover.metres_per_unit, handover.side_offset
    centre, left, right = line.grounds(side)

    def listed(ground: GroundPoints, offset: float, names: Iterable[str]) -> Iterator[_Point]:
        places = handover.in_map_units(ground.points).tolist()
        for station, name, place in zip(ground.stations.tolist(), names, places):
            yield _Point(station / unit, offset / unit, name, 0.0, *place)

    points = list(listed(centre, 0, repeat("CL")))
    rows = np.searchsorted(centre.stations, line.spotting.stations).tolist()
    for row, label, turn in zip(rows, line.labels, _turns(line)):
        points[row] = points[row]._replace(description=handover.name_of(line, label), turn=turn)
    points += listed(line.crossings, 0, line.crossing_names)
    points += [*listed(left, -side, repeat("L")), *listed(right, side, repeat("R"))]
    # Side points come before the tower that turns the line, since they lie beside the span behind.
    return sorted(points, key=lambda point: (point.station, bool(point.turn)))


def _turns(line: HandedLine) -> list[float]:
    bearings = np.degrees(np.arctan2(*np.diff(line.feet[:, :2], axis=0).T))
    seconds = 3600 * ((np.diff(bearings) + 180) % 360 - 180)
    return [0.0, *(np.round(seconds, 3) + 0.0).tolist(), 0.0]
