"""The study workbook's sheets, read and written. What each setting means is not known here."""

from __future__ import annotations

import difflib
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from ...core.common.errors import RoutingError
from ...core.common.language import tr
from ..tables.cells import Rows, Value, as_name, text_of
from ..tables.numbers import NumberReader, without_unit
from ..tables.records import Layout, Record, is_workbook, normalised, reading, records_in
from ..tables.workbooks import read_workbook, sheet_tops
from ..tables.xlsx import Sheet, write_workbook
from .constraints import LAYOUT, Constraint, constraints_from

FORMAT = 1
_REMARKS = f"notes|{LAYOUT.others}"
_LAYOUTS = {
    "settings": Layout(("name", "value", "notes"), "value", _REMARKS, has_numbers=False),
    "constraints": LAYOUT,
    "tower_types": Layout(("name", "max_angle", "cost"), "max_angle", _REMARKS),
    "tower_heights": Layout(("height_m", "extra_cost"), "height_m", _REMARKS),
}
_UNITS = {"max_angle": "°", "height_m": "m"}
TABLES = ("TOWER_TYPES", "TOWER_HEIGHTS")  # each has the sheet of its name


class Entry(NamedTuple):
    name: str  # as it was typed
    value: Value  # "" for an empty cell
    where: str


class StudyFile(NamedTuple):
    entries: list[Entry]
    constraints: list[Constraint]
    tables: dict[str, list[list[Value]]]  # those of TABLES that have rows


def read_study_file(path: Path, warn: Callable[[str], None]) -> StudyFile:
    with reading(path):
        sheets = sheet_tops(path) if is_workbook(path.read_bytes()) else {}
        found = _known_sheets(sheets)
        if "settings" in found:
            sheets |= read_workbook(path, found.values())
    if "settings" not in found:
        raise RoutingError(
            tr(
                "“{name}” is not a study workbook: it has no sheet called settings. Write one "
                "with Save a study. A constraints table goes in CONSTRAINTS_FILE.",
                name=path.name,
            )
        )

    def records(sheet: str) -> list[Record]:
        rows = sheets[found[sheet]] if sheet in found else []
        return records_in(rows, _LAYOUTS[sheet], f"{path.name}, {sheet}") if _filled(rows) else []

    entries = _entries(records("settings"))
    for name, rows in sheets.items():
        if name not in found.values() and _filled(rows):
            _pass_over(path, name, rows, found, warn)
    tables = {name: _table(records(name.lower()), _LAYOUTS[name.lower()]) for name in TABLES}
    return StudyFile(
        entries,
        constraints_from(records("constraints"), path.parent),
        {name: rows for name, rows in tables.items() if rows},
    )


def write_study_file(
    path: Path,
    settings: Sheet,
    constraints: Sequence[Constraint],
    tables: Mapping[str, Sheet],
) -> None:
    """`settings` are rows of a name, a value and a note."""
    note = tr("The layout of this workbook. Leave it as it is.")
    cells = [row.cells() for row in constraints]
    bodies: dict[str, Sheet] = {
        "settings": [["format", FORMAT, note], *settings],
        "constraints": [[row.get(column) for column in LAYOUT.columns] for row in cells],
        **{name.lower(): tables.get(name, []) for name in TABLES},
    }
    write_workbook(path, {name: [_LAYOUTS[name].columns, *rows] for name, rows in bodies.items()})


def _filled(rows: Rows) -> bool:
    return any(text_of(cell) for row in rows for cell in row)


def _known_sheets(sheets: Mapping[str, Rows]) -> dict[str, str]:
    """Their names as typed, by ours."""
    return {normalised(name): name for name in reversed([*sheets]) if normalised(name) in _LAYOUTS}


def _pass_over(
    path: Path, sheet: str, rows: Rows, found: Mapping[str, str], warn: Callable[[str], None]
) -> None:
    """A user's own sheets are welcome, but a renamed one must not drop its prices in silence."""
    headings = [set(map(normalised, row)) for row in rows]
    alike = difflib.get_close_matches(normalised(sheet), _LAYOUTS, 1, 0.8) or [
        name
        for name, layout in _LAYOUTS.items()
        if any(layout.required in row and len(row & {*layout.columns}) > 1 for row in headings)
    ]
    if alike:
        message = tr(
            "“{name}”: the sheet “{sheet}” is not read. Only the one called “{nearest}” is.",
            name=path.name,
            sheet=sheet,
            nearest=alike[0],
        )
        if alike[0] not in found:
            raise RoutingError(f"{message} {tr('Rename it, or remove it.')}")
        warn(message)


def _entries(records: Sequence[Record]) -> list[Entry]:
    entries = []
    for record in records:
        entry = Entry(
            text_of(record.values.get("name", "")), record.values.get("value", ""), record.where
        )
        if normalised(entry.name) == "format":
            _require_known_format(entry)
        elif entry.name:
            entries.append(entry)
        elif text_of(entry.value):
            raise RoutingError(tr("{where}: this value has no name. Give one.", where=entry.where))
    return entries


def _require_known_format(entry: Entry) -> None:
    if text_of(entry.value) and NumberReader([]).read(entry.value, entry.where) != FORMAT:
        raise RoutingError(
            tr(
                "{where}: the format is {found}, and this version reads format {known}. Update "
                "Powerline Router.",
                where=entry.where,
                found=text_of(entry.value),
                known=FORMAT,
            )
        )


def _table(records: Sequence[Record], layout: Layout) -> list[list[Value]]:
    numeric = [column for column in layout.columns if column != "name"]
    numbers = NumberReader(row.values.get(column, "") for row in records for column in numeric)

    def cell(record: Record, column: str) -> Value:
        if column not in record.values:
            raise RoutingError(
                tr(
                    "{where}: give one value for each of {columns}.",
                    where=record.where,
                    columns=", ".join(layout.columns),
                )
            )
        value, where = record.values[column], f"{record.where}, {column}"
        if column not in numeric:
            return as_name(value)
        return numbers.read(without_unit(value, _UNITS.get(column, "")), where)

    rows = [record for record in records if record.values.keys() & {*layout.columns}]
    return [[cell(record, column) for column in layout.columns] for record in rows]
