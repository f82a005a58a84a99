"""Tells a workbook that may take a sheet from one that would be harmed by it.

GDAL adds a sheet by writing the whole workbook anew, with nothing in it but its cells' values.
"""

from __future__ import annotations

import re
from functools import cache
from io import BytesIO
from pathlib import Path
from zipfile import BadZipFile, ZipFile, is_zipfile

from osgeo import gdal, ogr

from ....core.common.errors import RoutingError
from ....core.common.language import quoted, tr
from ...common.gdal_calls import gdal_errors
from ...tables.records import normalised, reading
from ...tables.workbooks import sheet_tops
from ...tables.xlsx import is_as_written
from .destinations import vector_driver
from .drafts import Draft
from .staging import unwritable, writing

SPREADSHEETS = ("XLSX", "ODS")
# The parts that differ among GDAL's own workbooks.
_OF_CELLS = re.compile(
    r"xl/worksheets/sheet\d+\.xml|xl/(workbook|sharedStrings)\.xml|xl/_rels/workbook\.xml\.rels"
    r"|\[Content_Types\]\.xml|(content|settings)\.xml"
)


def require_plain(path: Path, label: str) -> None:
    """Fails if any program but GDAL saved the workbook last."""
    if not _is_plain(path, label):
        reason = tr("adding a sheet would lose the workbook's formulas, charts and formats")
        raise unwritable(label, path, reason)


def require_expendable(path: Path, label: str) -> None:
    """Before one table replaces a whole file: fails if that is a user's own, of many sheets."""
    if is_zipfile(path) and not _is_plain(path, label):
        with gdal_errors(lambda why: str(unwritable(label, path, why))):
            book = gdal.OpenEx(str(path), gdal.OF_VECTOR)
        if book and book.GetLayerCount() > 1:
            raise unwritable(
                label, path, tr("it would replace all the sheets of your own workbook")
            )


def require_no_sheet_lost(path: Path, new: Path, label: str) -> None:
    """Before a new workbook replaces one that a user has saved, perhaps with sheets added."""
    try:
        with reading(path):
            sheets = [] if is_as_written(path) else [*sheet_tops(path)]
    except RoutingError:  # there is none, or no workbook
        return
    kept = set(map(normalised, sheet_tops(new)))
    if lost := [name for name in sheets if normalised(name) not in kept]:
        raise unwritable(label, path, tr("your sheets {names} would be lost", names=quoted(lost)))


def _is_plain(path: Path, label: str) -> bool:
    with writing(label, path):
        try:
            with ZipFile(path) as archive:
                return _fixed_parts(archive) == _plain_parts(path.suffix.lower())
        except BadZipFile:
            return False


def _fixed_parts(archive: ZipFile) -> dict[str, int]:
    parts = archive.infolist()
    return {part.filename: part.CRC for part in parts if not _OF_CELLS.fullmatch(part.filename)}


@cache
def _plain_parts(suffix: str) -> dict[str, int]:
    name = f"plain{suffix}"
    with Draft() as draft:
        driver = gdal.GetDriverByName(vector_driver(Path(name)))
        book = driver.Create(draft.path(name), 0, 0, 0, gdal.GDT_Unknown)
        book.CreateLayer("sheet").CreateField(ogr.FieldDefn("cell"))
        del book  # which writes it
        with ZipFile(BytesIO(b"".join(draft.chunks(name)))) as archive:
            return _fixed_parts(archive)
