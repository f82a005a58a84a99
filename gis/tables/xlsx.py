"""Writes XLSX workbooks. Numbers stay numbers, and text never becomes a formula."""

from __future__ import annotations

import html
import math
import re
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

Sheet = Sequence[Sequence[object]]

_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f'xmlns="{_SCHEMAS}/spreadsheetml/2006/main"'
_LINKS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml"
_MOST_CHARACTERS, _WIDEST = 32_767, 70
_LINE, _TALLEST = 15, 409  # points
# What XML cannot hold, and text that would be taken for the escape of such a character.
_UNWRITABLE = re.compile(
    r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)",
)
_NUMBER, _TEXT, _HEADING, _LARGE_NUMBER = range(4)  # places in cellXfs
_STYLES = (
    f"<styleSheet {_MAIN}><fonts>"
    '<font><sz val="11"/><name val="Calibri"/></font>'
    '<font><b/><sz val="11"/><name val="Calibri"/></font></fonts>'
    '<fills><fill><patternFill patternType="none"/></fill>'
    '<fill><patternFill patternType="gray125"/></fill></fills>'
    "<borders><border/></borders><cellStyleXfs><xf/></cellStyleXfs><cellXfs>"
    + "".join(
        f'<xf numFmtId="{code}" fontId="{bold}" xfId="0" applyNumberFormat="1" applyFont="1" '
        f'applyAlignment="1"><alignment vertical="top" wrapText="{wraps}"/></xf>'
        for code, bold, wraps in ((0, 0, 0), (0, 0, 1), (0, 1, 0), (3, 0, 0))
    )
    + '</cellXfs><cellStyles><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>'
    "</styleSheet>"
)


def write_workbook(path: Path, sheets: Mapping[str, Sheet]) -> None:
    """Each sheet's first row is its header. None and NaN leave a cell empty."""
    parts = [f"worksheets/sheet{number}.xml" for number in range(1, len(sheets) + 1)]
    kinds = dict.fromkeys(parts, "worksheet") | {"styles.xml": "styles"}
    listed = "".join(
        f'<sheet name="{html.escape(_sheet_name(name))}" sheetId="{number}" r:id="rId{number}"/>'
        for number, name in enumerate(sheets, 1)
    )
    members = {
        "[Content_Types].xml": _content_types(kinds | {"workbook.xml": "sheet.main"}),
        "_rels/.rels": _links({"xl/workbook.xml": "officeDocument"}),
        "xl/workbook.xml": f'<workbook {_MAIN} xmlns:r="{_LINKS}">'
        f"<bookViews><workbookView/></bookViews><sheets>{listed}</sheets></workbook>",
        "xl/_rels/workbook.xml.rels": _links(kinds),
        "xl/styles.xml": _STYLES,
    } | {f"xl/{part}": _sheet(rows) for part, rows in zip(parts, sheets.values())}
    with ZipFile(path, "w") as archive:
        for name, xml in members.items():  # undated, so that the same cells give the same bytes
            declaration = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
            archive.writestr(ZipInfo(name), declaration + xml, ZIP_DEFLATED)


def is_as_written(path: Path) -> bool:
    """Whether `write_workbook` saved this workbook last. Every other program has its own styles."""
    with ZipFile(path) as archive:
        has_styles = "xl/styles.xml" in archive.namelist()
        return has_styles and archive.read("xl/styles.xml").endswith(_STYLES.encode())


def _sheet_name(name: str) -> str:
    return re.sub(r"[\[\]:*?/\\\x00-\x1f]", " ", name)[:31].strip("'")


def _content_types(kinds: Mapping[str, str]) -> str:
    return (
        f'<Types xmlns="{_SCHEMAS}/package/2006/content-types"><Default Extension="rels" '
        'ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        '<Default Extension="xml" ContentType="application/xml"/>'
        + "".join(
            f'<Override PartName="/xl/{part}" ContentType="{_TYPE}.{kind}+xml"/>'
            for part, kind in kinds.items()
        )
        + "</Types>"
    )


def _links(kinds: Mapping[str, str]) -> str:
    links = "".join(
        f'<Relationship Id="rId{number}" Type="{_LINKS}/{kind}" Target="{part}"/>'
        for number, (part, kind) in enumerate(kinds.items(), 1)
    )
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{links}</Relationships>'


def _sheet(rows: Sheet) -> str:
    columns = "".join(
        f'<col min="{number}" max="{number}" width="{width}" customWidth="1"/>'
        for number, width in enumerate(_widths(rows), 1)
    )
    data = "".join(
        f'<row r="{number}"{_height(row)}>{"".join(_cells(row, number))}</row>'
        for number, row in enumerate(rows, 1)
    )
    return (
        f'<worksheet {_MAIN}><sheetViews><sheetView workbookViewId="0">'
        '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/>'
        f"</sheetView></sheetViews>{columns and f'<cols>{columns}</cols>'}"
        f"<sheetData>{data}</sheetData></worksheet>"
    )


def _height(row: Sequence[object]) -> str:
    """LibreOffice does not always fit a row to its wrapped text."""
    texts = [value for value in row if isinstance(value, str) and len(value) > _WIDEST]
    lines = max((len(textwrap.wrap(text, _WIDEST)) for text in texts), default=1)
    return f' ht="{min(lines * _LINE, _TALLEST)}" customHeight="1"' if lines > 1 else ""


def _widths(rows: Sheet) -> list[int]:
    widths = [10] * max(map(len, rows), default=0)
    for row in rows:
        for column, value in enumerate(row):
            length = len(f"{float(value):,.1f}" if isinstance(value, Real) else str(value))
            widths[column] = max(widths[column], min(length + 3, _WIDEST))
    return widths


def _cells(row: Sequence[object], number: int) -> Iterable[str]:
    for column, given in enumerate(row):
        place = f"{_letters(column)}{number}"
        value = given.item() if hasattr(given, "item") else given  # NumPy's numbers and truths
        if value is None or value == "" or (isinstance(value, float) and math.isnan(value)):
            continue
        if isinstance(value, bool):
            yield f'<c r="{place}" t="b"><v>{value:d}</v></c>'
        elif isinstance(value, (int, float)) and math.isfinite(value):
            style = _LARGE_NUMBER if abs(value) >= 10_000 and value % 1 == 0 else _NUMBER
            yield f'<c r="{place}" s="{style}"><v>{value!r}</v></c>'
        else:
            text = str(value).replace("inf", "∞") if isinstance(value, float) else str(value)
            text = _UNWRITABLE.sub(lambda found: f"_x{ord(found[0]):04X}_", text[:_MOST_CHARACTERS])
            yield (
                f'<c r="{place}" s="{_HEADING if number == 1 else _TEXT}" t="inlineStr">'
                f'<is><t xml:space="preserve">{html.escape(text, False)}</t></is></c>'
            )


def _letters(column: int) -> str:
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)
