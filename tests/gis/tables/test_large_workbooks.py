"""Only our own sheets are read, and empty cells cost nothing, wherever they are."""

import tracemalloc
import zipfile

import pytest
from qgis.core import QgsProcessingException

from powerline_router.core.common.errors import RoutingError
from powerline_router.gis.sources.constraints import LAYOUT, read_constraints
from powerline_router.gis.sources.study_file import read_study_file
from powerline_router.gis.tables.records import read_records
from powerline_router.gis.tables.workbooks import read_workbook
from support.maps import cost

TABLE = [["layer", "filter", "cost_per_km"], ["slope", "0..", 1000.0]]
SETTINGS = [["name", "value"], ["BASE_COST", 5.0]]
LEDGER = [[f"item {number}", float(number), "paid"] for number in range(10_000)]


def xlsx(path, sheets, far=False, encoding="utf-8"):
    """With shared strings, as Excel writes it. `far` formats the last column and the last row."""
    strings = {}

    def cell(value, place):
        if isinstance(value, str):
            return f'<c r="{place}" t="s"><v>{strings.setdefault(value, len(strings))}</v></c>'
        return f'<c r="{place}"><v>{value}</v></c>'

    def row(values, number):
        cells = "".join(cell(v, f"{chr(65 + i)}{number}") for i, v in enumerate(values))
        return f'<row r="{number}">{cells}' + far * f'<c r="XFD{number}" s="1"/>' + "</row>"

    parts = {
        f"{index}.xml": "<worksheet><sheetData>"
        + "".join(row(values, number) for number, values in enumerate(rows, 1))
        + far * row([], 1_048_576)
        + "</sheetData><rowBreaks/></worksheet>"
        for index, rows in enumerate(sheets.values())
    }
    parts["sharedStrings.xml"] = f"<sst>{''.join(f'<si><t>{s}</t></si>' for s in strings)}</sst>"
    links = "".join(f'<Relationship Id="{part}" Target="{part}"/>' for part in parts)
    listed = "".join(f'<sheet name="{name}" r:id="{i}.xml"/>' for i, name in enumerate(sheets))
    parts["_rels/workbook.xml.rels"] = f"<Relationships>{links}</Relationships>"
    parts["workbook.xml"] = f'<workbook xmlns:r="r"><sheets>{listed}</sheets></workbook>'
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in parts.items():
            archive.writestr(f"xl/{name}", text.encode(encoding))
    return path


def ods(path, sheets, far=False, encoding="utf-8"):
    def cell(value):
        kind = '"string"' if isinstance(value, str) else f'"float" o:value="{value}"'
        return f"<t:table-cell o:value-type={kind}><x:p>{value}</x:p></t:table-cell>"

    def row(values, repeats=1):
        padding = far * '<t:table-cell t:number-columns-repeated="16000"/><t:table-cell/>'
        cells = "".join(map(cell, values)) + padding
        return f'<t:table-row t:number-rows-repeated="{repeats}">{cells}</t:table-row>'

    tables = "".join(
        f'<t:table t:name="{name}">{"".join(map(row, rows))}{far * row([], 10**6)}</t:table>'
        for name, rows in sheets.items()
    )
    text = f'<o:document xmlns:o="o" xmlns:t="t" xmlns:x="x">{tables}</o:document>'
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("content.xml", text.encode(encoding))
    return path


@pytest.fixture(params=[xlsx, ods])
def book(request, tmp_path):
    path = tmp_path / f"book.{request.param.__name__}"
    return lambda sheets, **options: request.param(path, sheets, **options)


def measured(read, path):
    """What is read, and the most megabytes that it took beyond the file's own."""
    tracemalloc.start()
    try:
        found = read(path, pytest.fail)
        return found, (tracemalloc.get_traced_memory()[1] - path.stat().st_size) / 1e6
    finally:
        tracemalloc.stop()


def test_another_sheet_is_not_read(book):
    path = book({"ledger": LEDGER, "settings": SETTINGS, "constraints": TABLE})
    rows, megabytes = measured(read_constraints, path)
    assert [row.cost_per_km for row in rows] == [1000]
    assert megabytes < 5
    study, megabytes = measured(lambda path, warn: read_study_file(path, {}, warn), path)
    assert (len(study.constraints), study.entries[0].value) == (1, 5)
    assert megabytes < 5


def test_far_off_empty_cells_cost_nothing(book):
    rows, megabytes = measured(read_constraints, book({"t": TABLE + TABLE[1:] * 299}, far=True))
    assert len(rows) == 300
    assert megabytes < 2


def test_a_renamed_sheet_is_still_noticed(book):
    with pytest.raises(RoutingError, match="“prices” is not read"):
        read_study_file(book({"settings": SETTINGS, "prices": [["Title"], [], *TABLE]}), {}, print)


def test_rows_keep_their_numbers(book):
    (row,) = read_constraints(book({"t": [*[[]] * 1500, *TABLE]}), print)
    assert row.where.endswith("row 1502")


def test_the_limit_is_stated(book, flat):
    path = book({"prices": [TABLE[0], *[[]] * 50_000, TABLE[1]]})
    with pytest.raises(QgsProcessingException, match=r"book.*“prices”.*row 50,002.* 50,000 rows"):
        cost(DEM=flat, CONSTRAINTS_FILE=path)


def test_utf_16(book):
    assert read_workbook(book({"año": TABLE}, encoding="utf-16")) == {"año": TABLE}


def test_a_sheet_that_stops_between_two_rows_is_refused(book):
    path = book({"t": TABLE + TABLE[1:]})
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    first = next(iter(parts))
    parts[first] = b"row>".join(parts[first].split(b"row>")[:2]) + b"row>"
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in parts.items():
            archive.writestr(name, data)
    with pytest.raises(RoutingError, match="could not be read"):
        read_constraints(path, print)


def test_the_sheet_that_is_asked_for_is_read_if_it_is_there(book):
    path = book({"old": TABLE + TABLE[1:], "New": TABLE})
    assert len(read_records(path, LAYOUT, print, sheet="new")) == 1
    with pytest.raises(RoutingError, match="several sheets"):
        read_records(path, LAYOUT, print, sheet="other")
