"""Towers read from a list: ours, ours after editing, or another firm's."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...core.common.arrays import Floats, Ints, leg_lengths
from ...core.common.errors import RoutingError
from ...core.common.language import quoted, tr
from ...core.common.names import distinct
from ...core.costs.charges import CABLE
from ...core.spotting.pinning import WHOLLY_LOCKED
from ...core.spotting.records import CABLE_POINT
from ..common.crs import Crs, Projector
from ..common.grid import Grid
from ..common.places import Area
from ..tables.cells import NO, YES
from ..tables.records import normalised
from .features import cells_near_grid
from .paths import folded
from .point_lists import PointList, Row, Warn
from .tower_heights import check_heights, height_in, unit_in
from .tower_order import lines_in, too_few

UNTYPED = CABLE_POINT - 1  # among kinds: left for spotting to choose
_SAME_PLACE = 0.1
_HEIGHTS = ("height_m", "height_ft")
_LINES = ("line", "line_name", "line_id", "line_no", "line_route", "linha", "línea")
LABELS = ("label", "tower", "tower_name", "tower_no", "tower_id", "structure", "torre", "name")
KINDS = ("type", "tower_type")
_OURS = ("uplift", "strain_reason")  # fields that show a list to be a result of this plugin


class TowerFields(NamedTuple):
    """The columns that the user chose. For one left empty, the usual names are tried."""

    height: str = ""
    order: str = ""
    kind: str = ""
    line: str = ""


class Columns(NamedTuple):
    """Those that were read. The first is empty only where cells may be blank."""

    height: str
    order: str
    kind: str
    line: str
    label: str
    locked: str
    height_unit: float  # in metres, of a height that states none of its own


@dataclass(frozen=True, eq=False)
class GivenTowers:
    """Those of one line, in order."""

    name: str
    points: Floats  # (x, y)
    crs: Crs
    heights: Floats  # metres, or NaN where left for spotting to choose
    kinds: Ints | None  # rows of the tower table, CABLE_POINT or UNTYPED
    labels: list[str]  # what the owner calls each; no two are alike
    numbers: list[int]  # the owner's, if each has its own whole one; else counted from 1
    rows: list[Row]  # where each came from, with its feature's id and its other cells
    columns: Columns

    @property
    def area(self) -> Area:
        return Area(self.points, self.crs)

    def numbers_in(self, column: str) -> list[float]:
        """Those that the towers have in another column, such as `built_cost`."""
        texts = (
            row.text(name) for row in self.rows for name in row.cells if name.lower() == column
        )
        return [float(text) for text in texts if re.fullmatch(r"-?\d+(\.\d+)?", text)]

    def locks(self) -> Ints:
        """From the column `locked`: 0, 1 (the place is fixed) or 2 (the height and type too)."""
        return np.array([_lock(row, self.columns.locked) for row in self.rows], np.int64)

    def on_grid(self, grid: Grid, projector: Projector) -> Floats:
        cells = cells_near_grid(self.name, self.points, self.crs, grid, projector)
        for index in np.flatnonzero(leg_lengths(cells) * grid.cell_size < _SAME_PLACE):
            raise RoutingError(
                tr(
                    "{label}: towers {one} and {other} stand in one place. Remove or move one.",
                    label=self.name,
                    one=self.labels[index],
                    other=self.labels[index + 1],
                )
            )
        return cells


def read_towers(
    listed: PointList,
    chosen: TowerFields,
    type_names: Sequence[str],
    warn: Warn,
    feet_are_likely: bool = False,
    may_be_blank: bool = False,
) -> list[GivenTowers]:
    """`warn` hears what was assumed. `feet_are_likely` if the study has other heights in feet.

    Heights and types `may_be_blank` where they will be chosen anew, unless a lock fixes them.
    """
    _require_points(listed)
    kind = listed.chosen(chosen.kind) or _usual_kind_field(listed, type_names, warn)
    height = listed.chosen(chosen.height) or listed.column(*_HEIGHTS)
    locked = listed.column("locked")

    def is_left_open(row: Row, field: str) -> bool:
        return may_be_blank and not row.text(field) and _lock(row, locked) != WHOLLY_LOCKED

    def kind_of(row: Row) -> int:
        return UNTYPED if not kind or is_left_open(row, kind) else _kind(row, kind, type_names)

    def height_of(row: Row) -> float:
        if kind_of(row) == CABLE_POINT:
            return 0.0
        return np.nan if is_left_open(row, height) else height_in(row, height)

    towers = [r for r in listed.rows if kind_of(r) != CABLE_POINT and not is_left_open(r, height)]
    if towers:
        check_heights(listed, towers, height, feet_are_likely, warn)
    line, order, label = _ordering_fields(listed, chosen, warn)
    unit = unit_in(listed.rows[0]._replace(cells={}), height) or 1.0
    columns = Columns(height, order, kind, line, label, locked, unit)
    return [
        GivenTowers(
            name,
            np.array([row.points[0] for row in rows]),
            listed.crs,
            np.array([height_of(row) for row in rows]),
            np.array([kind_of(row) for row in rows], np.int64) if kind else None,
            _labels(rows, label or order),
            _numbers(rows, order),
            rows,
            columns,
        )
        for name, rows in lines_in(listed, line, order, label, warn)
    ]


def paths_through(listed: PointList, warn: Warn) -> list[tuple[str, Floats]]:
    """Each line's name and its towers' (x, y), for what needs no heights or types."""
    _require_points(listed)
    lines = lines_in(listed, *_ordering_fields(listed, TowerFields(), warn), warn)
    return [(name, np.array([row.points[0] for row in rows])) for name, rows in lines]


def _require_points(listed: PointList) -> None:
    if not listed.rows:
        raise too_few(listed)
    for row in listed.rows:
        if len(row.points) != 1:
            problem = tr("a tower must be one point. Draw it again, or remove it.")
            raise RoutingError(f"{row.where}: {problem}")


def _ordering_fields(listed: PointList, chosen: TowerFields, warn: Warn) -> tuple[str, str, str]:
    line = listed.chosen(chosen.line) or _usual_line_field(listed, warn)
    label = _label_field(listed, line)
    order = listed.chosen(chosen.order) or listed.column("number")
    if not order:
        warn(tr("With no ORDER_FIELD, towers are taken in the layer's order."))
    return line, order, label


def _lock(row: Row, field: str) -> int:
    text = row.text(field).lower()
    locks = dict.fromkeys([*NO, ""], 0) | dict.fromkeys(YES, 1) | {"0": 0, "1": 1, "2": 2}
    if text not in locks:
        raise RoutingError(
            tr(
                "{where}: locked is “{value}”. Write 0, 1 to fix its place, or 2 to fix its "
                "height and type too.",
                where=row.where,
                value=text,
            )
        )
    return locks[text]


def _usual_line_field(listed: PointList, warn: Warn) -> str:
    field = listed.column(*_LINES)
    if normalised(field) != "line" and len({row.text(field) for row in listed.rows}) > 1:
        warn(tr("With no LINE_FIELD, “{field}” was taken to name each tower's line.", field=field))
    return field


def _label_field(listed: PointList, line_field: str) -> str:
    """One that names most towers, and no two of a line alike."""
    for field in filter(None, map(listed.column, LABELS)):
        names = [(row.text(line_field), row.text(field)) for row in listed.rows if row.text(field)]
        if 2 * len(set(names)) > len(listed.rows) and len(set(names)) == len(names):
            return field
    return ""


def _labels(rows: Sequence[Row], field: str) -> list[str]:
    """A tower with no name that follows 7 is 7a."""
    if not field:
        return [str(number) for number in range(1, len(rows) + 1)]
    labels = ["0"]
    for row in rows:
        labels.append(row.text(field) or f"{labels[-1]}a")
    return distinct(labels[1:])


def _numbers(rows: Sequence[Row], field: str) -> list[int]:
    texts = [row.text(field) for row in rows]
    own = [int(text) for text in texts if text.isdecimal() and len(text) < 10]  # as a field holds
    return own if len(set(own)) == len(rows) else list(range(1, len(rows) + 1))


def _usual_kind_field(listed: PointList, names: Sequence[str], warn: Warn) -> str:
    """Others' column of that name may hold the material or the design."""
    for field in filter(None, map(listed.column, KINDS)):
        given = {folded(row.text(field)) for row in listed.rows}
        if listed.column(*_OURS) or given & set(map(folded, names)):
            return field
    if field := listed.column("type"):
        warn(tr("“{field}” names none of TOWER_TYPES, so it was passed over.", field=field))
    warn(tr("With no TYPE_FIELD, each tower is given the lightest type for its angle."))
    return ""


def _kind(row: Row, field: str, names: Sequence[str]) -> int:
    given, loose = row.text(field), list(map(folded, names))
    if folded(given) == CABLE and CABLE not in loose:
        return CABLE_POINT
    if folded(given) not in loose:
        raise RoutingError(
            tr(
                "{where}: the type “{given}” is not one of {names}. Correct it, or give the "
                "TOWER_TYPES or PRESET that the towers were made with.",
                where=row.where,
                given=given,
                names=quoted(names),
            )
        )
    return names.index(given) if given in names else loose.index(folded(given))
