"""CSV files, in any of the encodings and dialects that spreadsheets write."""

from __future__ import annotations

import codecs
import csv
import io
from collections.abc import Iterator

from ...core.common.language import tr
from .cells import Rows

_END = "\x1f"

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def decoded(data: bytes) -> tuple[str, bool]:
    """The text, and whether its encoding had to be assumed."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding), False
    if 0 in data[:2]:
        return data.decode("utf-16-be" if data[0] == 0 else "utf-16-le"), False
    try:
        return data.decode("utf-8-sig"), False
    except UnicodeDecodeError:
        return data.decode("cp1252"), True


def splittings(text: str) -> Iterator[Rows]:
    """The rows under each delimiter. The one that gives a header is the right one."""
    for delimiter in ",;\t|":
        lines = io.StringIO(text.rstrip("\0") + "\n" + _END, newline=None)
        *rows, last = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        if last != [_END]:
            raise csv.Error(tr("a quote in row {row} is never closed", row=len(rows) + 1))
        yield [list(row) for row in rows]
