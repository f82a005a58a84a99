"""Tells a workbook that may take a sheet from one that would be harmed by it.

GDAL adds a sheet by writing the whole workbook anew, with nothing in it but its cells' values.
"""

from __future__ import annotations

import re
from functools import cache
from io import BytesIO
from pathlib import Path
from zipfile import BadZipFile, ZipFile

from osgeo import gdal, ogr

from ....core.common.language import tr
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
    with writing(label, path):
        try:
            with ZipFile(path) as archive:
                is_plain = _fixed_parts(archive) == _plain_parts(path.suffix.lower())
        except BadZipFile:
            is_plain = False
    if not is_plain:
        reason = tr("adding a sheet would lose the workbook's formulas, charts and formats")
        raise unwritable(label, path, reason)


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
