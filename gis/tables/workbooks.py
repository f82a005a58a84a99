"""XLSX and ODS workbooks.

GDAL reads them too, but hides whether 60.000 is a number or text, and reads a formula that was
never calculated as an empty cell. Either would change a cost silently.
"""

from __future__ import annotations

import posixpath
import re
from collections.abc import Collection, Iterator
from datetime import datetime, timedelta
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple
from zipfile import ZipFile

from ...core.common.errors import RoutingError
from ...core.common.language import tr
from .cells import Rows, Value, text_of
from .xml_pieces import PREFIX, Node, elements, parsed, pieces

_MOST_ROWS, _MOST_CELLS = 50_000, 1_000_000
_TOP_ROWS, _TOP_CELLS = 100, 50_000  # enough to find a header under any title
_DATE_FORMATS = (*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59))
_BUILT_IN_FORMATS = {9: "%", 10: "%"} | dict.fromkeys(_DATE_FORMATS, "d")
_DAY_ZERO, _LAST_DAY = datetime(1899, 12, 30), 2_958_465


_XLSX_CONTENT = re.compile(rf"<{PREFIX}(?:v|f|is)[\s>]")
_XLSX_EMPTY = re.compile(rf"<{PREFIX}c\s[^>]*(?:/>|></{PREFIX}c>)")
_XLSX_UNPLACED = re.compile(rf"<{PREFIX}c(?=[\s/>])(?![^>]*\sr=)")
_ODS_CONTENT = re.compile(rf"<{PREFIX}p[\s>]|value-type|formula")


class _Shared(NamedTuple):
    """Stands for one of the texts that an XLSX keeps for all its sheets together."""

    place: int


# A row's number, counted from 1, and its cells by their column, counted from 0.
_Filled = Iterator[tuple[int, dict[int, Any]]]


def read_workbook(path: Path, sheets: Collection[str] | None = None) -> dict[str, Rows]:
    """The rows of these sheets, or of all, by their name. A row ends at its last value."""
    return _read(path, sheets, only_tops=False)


def sheet_tops(path: Path) -> dict[str, Rows]:
    """Each sheet's first rows, which show whether it is worth reading."""
    return _read(path, None, only_tops=True)


def _read(path: Path, names: Collection[str] | None, only_tops: bool) -> dict[str, Rows]:
    found = {}
    with ZipFile(path) as archive:
        parts = {} if "content.xml" in archive.namelist() else _xlsx_parts(archive)
        for name, filled in _xlsx_sheets(archive, parts) if parts else _ods_sheets(archive):
            if names is None or name in names:
                found[name] = _laid_out(filled, path.name, name, only_tops)
        _fetch_texts(archive, parts, [row for rows in found.values() for row in rows if row])
    return found


def _laid_out(filled: _Filled, book: str, sheet: str, only_top: bool) -> Rows:
    rows: Rows = []
    cells = 0
    for count, (number, values) in enumerate(filled):
        width = max(values) + 1
        if only_top and (count == _TOP_ROWS or cells > _TOP_CELLS or number > _MOST_ROWS):
            break
        cells += width
        if number > _MOST_ROWS or cells > _MOST_CELLS:
            raise RoutingError(
                tr(
                    "“{name}”: the sheet “{sheet}” passes the limit at row {row:,}. A sheet's "
                    "values must lie within {rows:,} rows and {cells:,} cells. Move what is not "
                    "part of the table to another sheet.",
                    name=book,
                    sheet=sheet,
                    row=number,
                    rows=_MOST_ROWS,
                    cells=_MOST_CELLS,
                )
            )
        rows += [[] for _ in range(number - 1 - len(rows))]
        rows.append([values.get(column, "") for column in range(width)])
    return rows


def _is_filled(value: Value | _Shared) -> bool:
    return not isinstance(value, str) or bool(text_of(value))


def _xlsx_parts(archive: ZipFile) -> dict[str, str]:
    """Their paths, by their id."""
    return {
        link.attributes["Id"]: posixpath.join("xl", link.attributes["Target"]).lstrip("/")
        for link in elements(archive, "xl/_rels/workbook.xml.rels", "Relationship")
    }


def _xlsx_sheets(archive: ZipFile, parts: dict[str, str]) -> Iterator[tuple[str, _Filled]]:
    styles = [part for part in parts.values() if part.lower().endswith("styles.xml")]
    formats = [code for part in styles for code in _number_formats(archive, part)]
    for sheet in elements(archive, "xl/workbook.xml", "sheet"):
        yield sheet.attributes["name"], _xlsx_rows(archive, parts[sheet.attributes["id"]], formats)


def _fetch_texts(archive: ZipFile, parts: dict[str, str], rows: list[list[Any]]) -> None:
    """In place of each `_Shared`. Those of other sheets are passed over."""
    needed = {cell.place for row in rows for cell in row if isinstance(cell, _Shared)}
    texts = {}
    for part in (part for part in parts.values() if "sharedstrings" in part.lower()):
        for place, (_, text) in enumerate(pieces(archive, part, "si")):
            if place in needed:
                texts[place] = _joined(parsed(text))
            if len(texts) == len(needed):
                break
    for row in rows:
        row[:] = [texts[cell.place] if isinstance(cell, _Shared) else cell for cell in row]
        while row and not _is_filled(row[-1]):
            row.pop()


def _joined(item: Node) -> str:
    text = "".join(run.text() for run in item.find("t", "rPh"))
    return re.sub(r"_x([0-9A-F]{4})_", lambda escape: chr(int(escape[1], 16)), text)


def _number_formats(archive: ZipFile, part: str) -> list[str]:
    """Each style's format code, without the text that it only shows."""
    codes = _BUILT_IN_FORMATS | {
        int(one.attributes["numFmtId"]): one.attributes.get("formatCode", "")
        for listed in elements(archive, part, "numFmts")
        for one in listed.find("numFmt")
    }
    used = [one for listed in elements(archive, part, "cellXfs") for one in listed.find("xf")]
    found = [codes.get(int(one.attributes.get("numFmtId", 0)), "") for one in used]
    return [re.sub(r'"[^"]*"|\[[^]]*]|[\\_*].|General|Standard', "", code) for code in found]


def _as_shown(number: float, code: str) -> Value:
    """A spreadsheet may turn a typed 1.5 into the first of May, and keeps 5% as 0.05."""
    if "%" in code:
        return f"{number * 100:.12g}%"
    if re.search("[dmyhs]", code, re.IGNORECASE) and 0 <= number < _LAST_DAY:
        return str(_DAY_ZERO + timedelta(number)).removesuffix(" 00:00:00")
    return number


def _xlsx_rows(archive: ZipFile, part: str, formats: list[str]) -> _Filled:
    number, numbered = 0, re.compile(r"""<[^>]*?\sr=["'](\d+)""")
    for _, text in pieces(archive, part, "row"):
        number = int(own[1]) if (own := numbered.match(text)) else number + 1
        if not _XLSX_CONTENT.search(text):
            continue
        row = parsed(text if _XLSX_UNPLACED.search(text) else _XLSX_EMPTY.sub("", text))
        values, column = {}, 0
        for cell in row.find("c"):
            column = _column_of(cell.attributes.get("r", "")) or column + 1
            value, style = _xlsx_value(cell), int(cell.attributes.get("s", 0))
            if isinstance(value, float) and style < len(formats):
                value = _as_shown(value, formats[style])
            if _is_filled(value):
                values[column - 1] = value
        if values:
            yield number, values


def _column_of(reference: str) -> int:
    column = 0
    for letter in reference.rstrip("0123456789"):
        column = column * 26 + ord(letter) - ord("A") + 1
    return column


def _xlsx_value(cell: Node) -> Value | _Shared:
    kind, stored = cell.attributes.get("t", "n"), "".join(v.text() for v in cell.find("v"))
    if kind == "inlineStr":
        return _joined(cell)
    if not stored:
        return "" if kind == "str" else "".join("=" + f.text() for f in cell.find("f"))
    if kind == "s":
        return _Shared(int(stored))
    if kind == "b":
        return "true" if stored == "1" else "false"
    return float(stored) if kind == "n" else stored


def _ods_sheets(archive: ZipFile) -> Iterator[tuple[str, _Filled]]:
    """All are in one file, so a sheet's rows must be taken before the next is asked for."""
    name = ""

    def sheet_of(piece: tuple[str, str]) -> str:
        nonlocal name
        if piece[0] == "table":
            name = parsed(piece[1], with_content=False).attributes.get("name", "")
        return name

    for sheet, own in groupby(pieces(archive, "content.xml", "table", "table-row"), sheet_of):
        if sheet:  # a link's stored copy has no name
            yield sheet, _ods_rows(text for tag, text in own if tag == "table-row")


def _ods_rows(texts: Iterator[str]) -> _Filled:
    number = 1
    for text in texts:
        row = parsed(text, with_content=bool(_ODS_CONTENT.search(text)))
        values: dict[int, Value] = {}
        column = 0
        for cell in row.find("table-cell", "covered-table-cell"):
            width = int(cell.attributes.get("number-columns-repeated", 1))
            if _is_filled(value := _ods_value(cell)):
                values.update(dict.fromkeys(range(column, column + width), value))
            column += width
        height = int(row.attributes.get("number-rows-repeated", 1))
        if values:
            yield from ((repeat, values) for repeat in range(number, number + height))
        number += height


def _ods_value(cell: Node) -> Value:
    if cell.attributes.get("value-type") in ("float", "currency", "percentage"):
        code = "%" * (cell.attributes["value-type"] == "percentage")
        return _as_shown(float(cell.attributes["value"]), code)
    text = "".join(part.text() for part in cell.find("p", "annotation")).strip()
    unworked = "" if "value-type" in cell.attributes else cell.attributes.get("formula", "")
    return cell.attributes.get("boolean-value") or text or unworked
