"""The workbook's sheets for the declared tables: their layouts, and their rows both ways."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from ...core.common.errors import RoutingError
from ...core.common.language import tr
from ...gis.sources.study_file import REMARKS
from ...gis.tables.cells import Value, as_name, text_of
from ...gis.tables.numbers import NumberReader, without_unit
from ...gis.tables.records import Layout, Record
from .declared import tables
from .kinds import Column, Table

Rows = Sequence[Sequence[Value]]


def sheet_layouts() -> dict[str, Layout]:
    """By sheet. Its first column of numbers is the one that it must have."""
    layouts = {}
    for sheet, sharing in _by_sheet().items():
        columns = [column for table in sharing for column in table.columns]
        required = next(column.name for column in columns if not column.is_text)
        names = tuple(dict.fromkeys(column.name for column in columns))
        layouts[sheet] = Layout(names, required, REMARKS)
    return layouts


def tables_on(sheets: Mapping[str, Sequence[Record]]) -> dict[str, Rows]:
    """The rows of each declared table, by its id."""
    found: dict[str, Rows] = {}
    for sheet, sharing in _by_sheet().items():
        records = sheets[sheet]
        numeric = {c.name for table in sharing for c in table.columns if not c.is_text}
        numbers = NumberReader(row.values.get(name, "") for row in records for name in numeric)
        for table in sharing:
            own = [record for record in records if table in _owners(record, sharing)]
            found[table.id] = [_row(record, table, numbers) for record in own]
    return found


def sheets_of(given: Mapping[str, Rows]) -> dict[str, Rows]:
    """Each sheet with its headings, from the rows of those tables that are `given`, by id."""
    sheets: dict[str, Rows] = {}
    for sheet, sharing in _by_sheet().items():
        joined: list[dict[str, Value]] = []
        for table in sharing:
            earlier = list(joined)
            for row in given.get(table.id, ()):
                cells = {column.name: cell for column, cell in zip(table.columns, row)}
                if match := next((one for one in earlier if _joins(one, cells)), None):
                    earlier.remove(match)
                    match.update(cells)
                else:
                    joined.append(cells)
        headings = sheet_layouts()[sheet].columns
        sheets[sheet] = [headings, *([row.get(name, "") for name in headings] for row in joined)]
    return sheets


def read_cell(cell: Value, column: Column, numbers: NumberReader, where: str) -> Value:
    """A number in the column's unit, or a text."""
    if column.is_text or (column.optional and not text_of(cell)):
        return as_name(cell)
    return numbers.read(without_unit(cell, column.unit or column.may_carry), where)


def _by_sheet() -> dict[str, list[Table]]:
    sheets: dict[str, list[Table]] = {}
    for table in tables().values():
        sheets.setdefault(table.sheet, []).append(table)
    return sheets


def _owners(record: Record, sharing: Sequence[Table]) -> list[Table]:
    """Those of which it fills a column that no other has. A bare name falls to the first."""
    users = [
        [table for table in sharing if any(column.name == name for column in table.columns)]
        for name in record.values
    ]
    sole = [found[0] for found in users if len(found) == 1]
    return sole or [found[0] for found in users if found]


def _joins(row: Mapping[str, Value], cells: Mapping[str, Value]) -> bool:
    return all(row[name] == cells[name] for name in row.keys() & cells.keys())


def _row(record: Record, table: Table, numbers: NumberReader) -> list[Value]:
    needed = [column.name for column in table.columns if not column.optional]
    if not record.values.keys() >= {*needed}:
        raise RoutingError(
            tr(
                "{where}: give one value for each of {columns}.",
                where=record.where,
                columns=", ".join(needed),
            )
        )
    return [
        read_cell(record.values.get(one.name, ""), one, numbers, f"{record.where}, {one.name}")
        for one in table.columns
    ]
