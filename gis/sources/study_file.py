"""The study workbook's sheets, as they are read. What each setting means is not known here."""

from __future__ import annotations

import difflib
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from ...core.common.errors import RoutingError
from ...core.common.language import tr
from ..tables.cells import Rows, Value, text_of
from ..tables.numbers import NumberReader
from ..tables.records import Layout, Record, is_workbook, normalised, reading, records_in
from ..tables.workbooks import read_workbook, sheet_tops
from .constraints import LAYOUT, Constraint, constraints_from

FORMAT = 1
REMARKS = f"notes|{LAYOUT.others}"  # columns that any sheet may have
SETTINGS = Layout(("name", "value", "notes"), "value", REMARKS, has_numbers=False)


class Entry(NamedTuple):
    name: str  # as it was typed
    value: Value  # "" for an empty cell
    where: str


class StudyFile(NamedTuple):
    entries: list[Entry]
    constraints: list[Constraint]
    tables: dict[str, list[Record]]  # by sheet; empty where it is missing


def read_study_file(
    path: Path, tables: Mapping[str, Layout], warn: Callable[[str], None]
) -> StudyFile:
    """`tables` has the layout of each sheet other than settings and constraints."""
    layouts = {"settings": SETTINGS, "constraints": LAYOUT, **tables}
    with reading(path):
        sheets = sheet_tops(path) if is_workbook(path.read_bytes()) else {}
        found = _known_sheets(sheets, layouts)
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
        return records_in(rows, layouts[sheet], f"{path.name}, {sheet}") if _filled(rows) else []

    entries = _entries(records("settings"))
    for name, rows in sheets.items():
        if name not in found.values() and _filled(rows):
            _pass_over(path, name, rows, found, layouts, warn)
    return StudyFile(
        entries,
        constraints_from(records("constraints"), path.parent),
        {sheet: records(sheet) for sheet in tables},
    )


def _filled(rows: Rows) -> bool:
    return any(text_of(cell) for row in rows for cell in row)


def _known_sheets(sheets: Mapping[str, Rows], layouts: Mapping[str, Layout]) -> dict[str, str]:
    """Their names as typed, by ours."""
    return {normalised(name): name for name in reversed([*sheets]) if normalised(name) in layouts}


def _pass_over(
    path: Path,
    sheet: str,
    rows: Rows,
    found: Mapping[str, str],
    layouts: Mapping[str, Layout],
    warn: Callable[[str], None],
) -> None:
    """A user's own sheets are welcome, but a renamed one must not drop its prices in silence."""
    headings = [set(map(normalised, row)) for row in rows]
    alike = difflib.get_close_matches(normalised(sheet), layouts, 1, 0.8) or [
        name
        for name, layout in layouts.items()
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
