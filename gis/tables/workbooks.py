"""XLSX and ODS workbooks.

GDAL reads them too, but hides whether 60.000 is a number or text, and reads a formula that was
never calculated as an empty cell. Either would change a cost silently.
"""

from __future__ import annotations

import posixpath
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from pathlib import Path
from zipfile import ZipFile

from qgis.PyQt.QtCore import QXmlStreamReader

from .cells import Rows, Value

_MOST_REPEATS = 1000  # ODS pads a sheet to its full size with repeated empty rows and cells
_DATE_FORMATS = (*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59))
_BUILT_IN_FORMATS = {9: "%", 10: "%"} | dict.fromkeys(_DATE_FORMATS, "d")
_DAY_ZERO, _LAST_DAY = datetime(1899, 12, 30), 2_958_465


@dataclass
class _Node:
    tag: str
    attributes: dict[str, str] = field(default_factory=dict)
    content: list[_Node | str] = field(default_factory=list)

    def find(self, *tags: str) -> Iterator[_Node]:
        for child in self.content:
            if isinstance(child, _Node):
                yield from [child] if child.tag in tags else child.find(*tags)

    def text(self) -> str:
        if self.tag in ("annotation", "rPh"):  # comments and phonetic guides
            return ""
        if self.tag == "s":
            return " " * int(self.attributes.get("c", 1))
        inner = "".join(part if isinstance(part, str) else part.text() for part in self.content)
        return inner + "\n" if self.tag == "p" else inner


def read_workbook(path: Path) -> dict[str, Rows]:
    """Each sheet's rows, by its name."""
    with ZipFile(path) as archive:
        if "content.xml" in archive.namelist():
            tables = _parse(archive, "content.xml").find("table")
            return {table.attributes["name"]: _ods_rows(table) for table in tables}
        links = list(_parse(archive, "xl/_rels/workbook.xml.rels").find("Relationship"))
        parts = {
            link.attributes["Id"]: posixpath.join("xl", link.attributes["Target"]).lstrip("/")
            for link in links
        }
        shared = [part for part in parts.values() if "sharedstrings" in part.lower()]
        strings = [_joined(item) for part in shared for item in _parse(archive, part).find("si")]
        styles = [part for part in parts.values() if part.lower().endswith("styles.xml")]
        formats = [code for part in styles for code in _number_formats(_parse(archive, part))]
        return {
            sheet.attributes["name"]: _xlsx_rows(
                _parse(archive, parts[sheet.attributes["id"]]), strings, formats
            )
            for sheet in _parse(archive, "xl/workbook.xml").find("sheet")
        }


def _parse(archive: ZipFile, member: str) -> _Node:
    reader, open_nodes = QXmlStreamReader(archive.read(member)), [_Node("")]
    while not reader.atEnd():
        reader.readNext()
        if reader.isStartElement():
            attributes: dict[str, str] = {}
            for attribute in reader.attributes():
                attributes.setdefault(str(attribute.name()), str(attribute.value()))
            node = _Node(str(reader.name()), attributes)
            open_nodes[-1].content.append(node)
            open_nodes.append(node)
        elif reader.isEndElement():
            open_nodes.pop()
        elif reader.isCharacters():
            open_nodes[-1].content.append(str(reader.text()))
    if reader.hasError():
        raise ValueError(reader.errorString())
    return open_nodes[0]


def _joined(item: _Node) -> str:
    text = "".join(run.text() for run in item.find("t", "rPh"))
    return re.sub(r"_x([0-9A-F]{4})_", lambda escape: chr(int(escape[1], 16)), text)


def _number_formats(styles: _Node) -> list[str]:
    """Each style's format code, without the text that it only shows."""
    codes = _BUILT_IN_FORMATS | {
        int(one.attributes["numFmtId"]): one.attributes.get("formatCode", "")
        for listed in styles.find("numFmts")
        for one in listed.find("numFmt")
    }
    used = [one for listed in styles.find("cellXfs") for one in listed.find("xf")]
    found = [codes.get(int(one.attributes.get("numFmtId", 0)), "") for one in used]
    return [re.sub(r'"[^"]*"|\[[^]]*]|[\\_*].|General|Standard', "", code) for code in found]


def _as_shown(number: float, code: str) -> Value:
    """A spreadsheet may turn a typed 1.5 into the first of May, and keeps 5% as 0.05."""
    if "%" in code:
        return f"{number * 100:.12g}%"
    if re.search("[dmyhs]", code, re.IGNORECASE) and 0 <= number < _LAST_DAY:
        return str(_DAY_ZERO + timedelta(number)).removesuffix(" 00:00:00")
    return number


def _xlsx_rows(sheet: _Node, strings: list[str], formats: list[str]) -> Rows:
    rows: Rows = []
    for row in sheet.find("row"):
        rows += [[] for _ in range(int(row.attributes.get("r", len(rows) + 1)) - len(rows))]
        for cell in row.find("c"):
            column = 0
            for letter in cell.attributes.get("r", "").rstrip("0123456789"):
                column = column * 26 + ord(letter) - ord("A") + 1
            value, style = _xlsx_value(cell, strings), int(cell.attributes.get("s", 0))
            if isinstance(value, float) and style < len(formats):
                value = _as_shown(value, formats[style])
            rows[-1] += [""] * (column - 1 - len(rows[-1])) + [value]
    return rows


def _xlsx_value(cell: _Node, strings: list[str]) -> Value:
    kind, stored = cell.attributes.get("t", "n"), "".join(v.text() for v in cell.find("v"))
    if kind == "inlineStr":
        return _joined(cell)
    if not stored:
        return "" if kind == "str" else "".join("=" + f.text() for f in cell.find("f"))
    if kind == "s":
        return strings[int(stored)]
    if kind == "b":
        return "true" if stored == "1" else "false"
    return float(stored) if kind == "n" else stored


def _ods_rows(table: _Node) -> Rows:
    rows: Rows = []
    for row in table.find("table-row"):
        values: list[Value] = []
        for cell in row.find("table-cell", "covered-table-cell"):
            values += [_ods_value(cell)] * _repeats(cell, "number-columns-repeated")
        rows += [values if any(v != "" for v in values) else []] * _repeats(
            row, "number-rows-repeated"
        )
    return rows


def _repeats(node: _Node, attribute: str) -> int:
    return min(int(node.attributes.get(attribute, 1)), _MOST_REPEATS)


def _ods_value(cell: _Node) -> Value:
    if cell.attributes.get("value-type") in ("float", "currency", "percentage"):
        code = "%" * (cell.attributes["value-type"] == "percentage")
        return _as_shown(float(cell.attributes["value"]), code)
    text = "".join(part.text() for part in cell.find("p", "annotation")).strip()
    unworked = "" if "value-type" in cell.attributes else cell.attributes.get("formula", "")
    return cell.attributes.get("boolean-value") or text or unworked
