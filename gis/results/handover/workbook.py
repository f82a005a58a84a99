"""The estimate and the schedules as a workbook. Columns are named as the layers' fields."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from ....core.common.arrays import Floats
from ....core.common.language import tr
from ...common.crs import label_of
from ...tables.xlsx import write_workbook
from ..schemas.routes import Table
from ..schemas.towers import finding_table, span_table, tower_table
from .placed import HandedLine, Handover

_PLACE = ["x", "y", "longitude", "latitude"]
_CROSSING = ["station_m", "name", "angle", "min_angle", "clearance_m", "required_m", "from_tower"]
_Rows = list[list[Any]]


def write_schedules(
    path: Path, handover: Handover, currency: str, about: Sequence[Sequence[str]]
) -> None:
    """`about` has further rows of a name, a value and its origin."""
    grid, lines = handover.study.grid, handover.lines
    named = [(line.name, line.spotting) for line in lines]
    header, *towers = _sheet(tower_table(grid, named), "built_cost", "label", "locked")
    places = (
        [label, *place]
        for line in lines
        for label, place in zip(line.labels, _places(line.feet, handover))
    )
    crossings = [
        [line.name, *_rounded(crossing), *place, line.spotting.labels[crossing.span], label]
        for line in lines
        for crossing, label, place in zip(
            line.spotting.crossings, line.crossed, _places(line.crossings.points, handover)
        )
    ]
    sheets: dict[str, _Rows] = {
        "estimate": [
            ["line", "item", "quantity", "unit", "cost", "currency"],
            *([line.name, *_rounded(row), currency] for line in lines for row in _estimate(line)),
        ],
        "towers": [[*header, "label", *_PLACE], *(a + b for a, b in zip(towers, places))],
        "spans": _sheet(span_table(grid, named)),
        "crossings": [["line", *_CROSSING, *_PLACE, "from_label", "feature"], *crossings],
        "findings": _sheet(finding_table(grid, named)),
        "about": [
            ["name", "value", "origin"],
            ["x, y", label_of(grid.crs)],
            ["longitude, latitude", "EPSG:4326"],
            *([tr("Note"), remark] for remark in handover.remarks()),
            *map(list, about),
        ],
    }
    write_workbook(path, sheets)


def _rounded(values: Iterable[Any]) -> list[Any]:
    """A cable has no clearance, which is NaN and becomes an empty cell."""
    rounded = (round(value, 3) if isinstance(value, float) else value for value in values)
    return [None if isinstance(value, float) and math.isnan(value) else value for value in rounded]


def _sheet(table: Table, *left_out: str) -> _Rows:
    names = dict.fromkeys(["line", *(f.name() for f in table.fields if f.name() not in left_out)])
    return [list(names), *(_rounded(values[name] for name in names) for _, values in table.rows)]


def _places(points: Floats, handover: Handover) -> _Rows:
    degrees = handover.in_degrees(points)[:, :2].round(9).tolist()
    return [own + more for own, more in zip(points[:, :2].round(3).tolist(), degrees)]


def _estimate(line: HandedLine) -> Iterator[list[Any]]:
    estimate, route = line.spotting.estimate, line.spotting.line
    if estimate is None:
        yield [line.spotting.no_estimate, None, None, None]
        return
    yield from ([c.name, c.amount, c.unit or None, c.cost] for c in estimate.charges if c.cost)
    yield [tr("Total"), route.length_km, "km", estimate.total]
