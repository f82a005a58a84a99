"""Finds a table in a file by its header, and reads its rows by column name."""

from __future__ import annotations

import csv
import difflib
import re
import unicodedata
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path
from zipfile import BadZipFile

from ...core.common.arrays import pairwise
from ...core.common.errors import RoutingError
from ...core.common.language import tr
from .cells import Rows, Value, text_of
from .delimited import decoded, splittings
from .workbooks import read_workbook


@dataclass(frozen=True)
class Record:
    where: str  # as the user would find it: the file and the row
    values: dict[str, Value]  # empty cells are left out


@dataclass(frozen=True)
class Layout:
    columns: Sequence[str]
    required: str
    others: str  # a pattern for the names of further columns that may be there
    has_numbers: bool = True

    def column_named(self, heading: Value, where: str) -> str:
        name = normalised(heading)
        if name not in self.columns and not re.fullmatch(self.others, name):
            raise RoutingError(
                tr(
                    "{where}: there is no column “{name}”. Did you mean “{nearest}”? The columns "
                    "are {columns}.",
                    where=where,
                    name=text_of(heading),
                    nearest=difflib.get_close_matches(name, self.columns, 1, 0)[0],
                    columns=", ".join(self.columns),
                )
            )
        return name

    def header_row(self, rows: Rows) -> int | None:
        """The first row that names several columns, or else the required one alone."""
        known = [set(map(normalised, row)) & set(self.columns) for row in rows]
        found = [i for i, names in enumerate(known) if len(names) > 1]
        found = found or [i for i, names in enumerate(known) if self.required in names]
        return found[0] if found else None


def normalised(heading: Value) -> str:
    text = unicodedata.normalize("NFKC", text_of(heading))
    return re.sub(r"[\W_]+", "_", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).lower()).strip("_")


def read_records(path: Path, layout: Layout, warn: Callable[[str], None]) -> list[Record]:
    try:
        rows, header = _table_in(path, layout, warn)
    except RoutingError:
        raise
    except (OSError, ValueError, LookupError, BadZipFile, csv.Error, zlib.error) as error:
        raise RoutingError(
            tr(
                "“{name}” could not be read ({reason}). Save it as CSV, XLSX or ODS.",
                name=path.name,
                reason=error,
            )
        ) from None

    def where(index: int) -> str:
        return tr("{table}, row {row}", table=path.name, row=index + 1)

    columns = {
        index: layout.column_named(heading, where(header))
        for index, heading in enumerate(rows[header])
        if text_of(heading)
    }
    if len(set(columns.values())) < len(columns):
        raise RoutingError(tr("{where}: a column appears twice. Remove one.", where=where(header)))
    records = []
    for index, row in enumerate(rows[header + 1 :], header + 1):
        filled = {column: value for column, value in enumerate(row) if text_of(value)}
        _require_fit(row, rows[header], layout.has_numbers, where(index))
        if filled and row != rows[header]:
            records.append(Record(where(index), {columns[i]: v for i, v in filled.items()}))
    return records


def _require_fit(row: list[Value], header: list[Value], has_numbers: bool, where: str) -> None:
    for value, heading in zip_longest(row, header, fillvalue=""):
        if not text_of(value) or text_of(heading):
            continue
        raise RoutingError(
            tr(
                "{where}: “{value}” is under no heading. Name its column, or put quotes round "
                "a value that holds the separator.",
                where=where,
                value=text_of(value),
            )
        )
    # An unquoted 400,000 makes the row too long, or leaves a cell that starts with a zero.
    pattern = r"-?\d+,\d+" if len(row) > len(header) else r"-?[1-9]\d{0,2},0\d\d"
    for one, other in pairwise(row) if has_numbers else ():
        if re.fullmatch(pattern, split := f"{one},{other}"):
            raise RoutingError(
                tr(
                    "{where}: “{value}” may be one number or two. Write a number with no comma.",
                    where=where,
                    value=split,
                )
            )


def _table_in(path: Path, layout: Layout, warn: Callable[[str], None]) -> tuple[Rows, int]:
    data = path.read_bytes()
    if data.startswith(b"PK\x03\x04"):
        sheets = read_workbook(path)
        tables = {
            name: rows for name, rows in sheets.items() if layout.header_row(rows) is not None
        }
        if len(tables) > 1:
            raise RoutingError(
                tr(
                    "“{name}” has a table on several sheets ({sheets}). Keep one.",
                    name=path.name,
                    sheets=", ".join(tables),
                )
            )
        candidates = list(tables.values())
    elif data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError(tr("it is an old or password-protected Excel file"))
    else:
        text, assumed = decoded(data)
        candidates = list(splittings(text))
        if assumed:
            warn(tr("“{name}” is not UTF-8, so it was read as Windows-1252.", name=path.name))
    for rows in candidates:
        if (header := layout.header_row(rows)) is not None:
            return rows, header
    raise RoutingError(
        tr(
            "“{name}” has no header row. Start the table with the columns {columns}.",
            name=path.name,
            columns=", ".join(layout.columns),
        )
    )
