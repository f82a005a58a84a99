"""Finds a table in a file by its header, and reads its rows by column name."""

from __future__ import annotations

import csv
import difflib
import re
import unicodedata
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path
from zipfile import BadZipFile

from ...core.common.arrays import pairwise
from ...core.common.errors import RoutingError
from ...core.common.language import tr
from .cells import Rows, Value, text_of
from .delimited import decodings, splittings
from .workbooks import read_workbook, sheet_tops


class NoHeaderError(RoutingError):
    """No row names the columns that were looked for."""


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
                    nearest=nearest(name, self.columns),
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

    def required_cells(self, rows: Rows) -> list[str]:
        header = self.header_row(rows) or 0
        return [
            text_of(cell)
            for row in rows[header + 1 :]
            for cell, heading in zip(row, rows[header])
            if normalised(heading) == self.required
        ]


def normalised(heading: Value) -> str:
    text = unicodedata.normalize("NFKC", text_of(heading))
    return re.sub(r"[\W_]+", "_", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).lower()).strip("_")


def nearest(name: str, known: Iterable[str]) -> str:
    return difflib.get_close_matches(name, list(known), 1, 0)[0]


def read_records(
    path: Path,
    layout: Layout,
    warn: Callable[[str], None],
    resolves: Callable[[str], bool] = lambda text: False,
    sheet: str = "",
) -> list[Record]:
    """`resolves` says if a cell of the required column names a thing, which shows the encoding.

    Of a workbook, `sheet` is read if it is there, and else the only one that has such a table.
    """
    with reading(path):
        data = path.read_bytes()
        if is_workbook(data):
            name = _sole_sheet(path, layout, sheet)
            return records_in(read_workbook(path, [name]).get(name, []), layout, path.name)
        assumed, rows = _text_table(data, layout, resolves)
    if assumed == "UTF-8":
        warn(tr("“{name}” has bytes that are not UTF-8. Check its accents.", name=path.name))
    elif assumed:
        warn(
            tr(
                "“{name}” is not UTF-8, so it was read as {encoding}. If its names or filters "
                "look wrong, save it as CSV UTF-8.",
                name=path.name,
                encoding=assumed,
            )
        )
    return records_in(rows, layout, path.name)


@contextmanager
def reading(path: Path) -> Iterator[None]:
    try:
        yield
    except RoutingError:
        raise
    except FileNotFoundError:
        raise RoutingError(
            tr(
                "“{name}” could not be read: it is not in “{folder}”. Check its path.",
                name=path.name,
                folder=path.parent,
            )
        ) from None
    except (OSError, ValueError, LookupError, BadZipFile, csv.Error, zlib.error) as error:
        raise RoutingError(
            tr(
                "“{name}” could not be read ({reason}). Save it as CSV, XLSX or ODS.",
                name=path.name,
                reason=error,
            )
        ) from None


def is_workbook(data: bytes) -> bool:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError(tr("it is an old or password-protected Excel file"))
    return data.startswith(b"PK\x03\x04")


def records_in(rows: Rows, layout: Layout, table: str) -> list[Record]:
    def where(index: int) -> str:
        return tr("{table}, row {row}", table=table, row=index + 1)

    if (header := layout.header_row(rows)) is None:
        raise NoHeaderError(
            tr(
                "“{name}” has no header row. Start the table with the columns {columns}.",
                name=table,
                columns=", ".join(layout.columns),
            )
        )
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


def _sole_sheet(path: Path, layout: Layout, preferred: str) -> str:
    headed, complete = [], []
    for name, rows in sheet_tops(path).items():
        if preferred and name.casefold() == preferred.casefold():
            return name
        if (header := layout.header_row(rows)) is not None:
            headed.append(name)
            if layout.required in map(normalised, rows[header]):
                complete.append(name)
    # A study's other sheets have columns called name and notes too.
    tables = complete if "settings" in headed and complete else headed
    if len(tables) > 1:
        raise RoutingError(
            tr(
                "“{name}” has a table on several sheets ({sheets}). Keep one.",
                name=path.name,
                sheets=", ".join(tables),
            )
        )
    return tables[0] if tables else ""


def _text_table(data: bytes, layout: Layout, resolves: Callable[[str], bool]) -> tuple[str, Rows]:
    """Under the encoding in which the most cells resolve; that encoding too, if it is assumed."""
    best: tuple[int, str, Rows] | None = None
    for text, assumed, needs_proof in decodings(data):
        tables = list(splittings(text))
        rows = next((rows for rows in tables if layout.header_row(rows) is not None), [])
        names = {name for name in layout.required_cells(rows) if assumed and not name.isascii()}
        proof = sum(map(resolves, names))
        if proof > (best[0] if best else 0 if needs_proof else -1):
            best = proof, assumed, rows
            if proof == len(names):
                break
    if best is None:
        raise ValueError(tr("its encoding is unknown; CSV UTF-8 is safe"))
    return best[1:]
