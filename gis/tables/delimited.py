"""CSV files, in any of the encodings and dialects that spreadsheets write."""

from __future__ import annotations

import codecs
import csv
import ctypes
import io
import locale
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from ...core.common.language import tr
from .cells import Rows

_END = "\x1f"

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_FOREIGN = ("cp1251", "gbk", "cp932", "cp949", "cp950", "cp1250", "cp1253", "cp1254", "cp1256")
_NAMES = {"cp932": "Shift-JIS", "cp949": "EUC-KR", "cp950": "Big5"}
_STRAY = re.compile("[\udc80-\udcff]+")


class Decoding(NamedTuple):
    text: str
    assumed: str = ""  # the encoding's name, unless the file left no doubt of it
    needs_proof: bool = False


def decodings(data: bytes) -> Iterator[Decoding]:
    """The texts that the bytes may stand for, the likeliest first."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            yield Decoding(data.decode(encoding))
            return
    if 0 in data[:2]:
        yield Decoding(data.decode("utf-16-be" if data[0] == 0 else "utf-16-le"))
        return
    text = data.decode("utf-8-sig", "surrogateescape")
    strays = len("".join(_STRAY.findall(text)))
    if not strays:
        yield Decoding(text)
        return
    # Text in a code page is seldom sound UTF-8 by chance, so this is UTF-8 with a pasted byte.
    is_utf8 = data.startswith(codecs.BOM_UTF8) or 2 * strays <= sum(c > "\x7f" for c in text)
    mended = _STRAY.sub(
        lambda stray: stray[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace"), text
    )
    if is_utf8:
        yield Decoding(mended, "UTF-8")
    usual = system_code_page(), "cp1252"
    for encoding in dict.fromkeys((*usual, *_FOREIGN)):
        with suppress(UnicodeDecodeError, LookupError):
            name = _NAMES.get(encoding, encoding.upper().replace("CP", "Windows-"))
            yield Decoding(data.decode(encoding), name, encoding not in usual)
    yield Decoding(mended, "UTF-8", needs_proof=True)


def system_code_page() -> str:
    """What a spreadsheet on this machine saves a plain CSV file in."""
    if sys.platform == "win32":  # Python's own answer is UTF-8 when QGIS runs it in that mode
        return f"cp{ctypes.windll.kernel32.GetACP()}"
    return locale.getpreferredencoding(False)


def splittings(text: str) -> Iterator[Rows]:
    """The rows under each delimiter. The one that gives a header is the right one."""
    for delimiter in ",;\t|":
        lines = io.StringIO(text.rstrip("\0") + "\n" + _END, newline=None)
        *rows, last = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        if last != [_END]:
            raise csv.Error(tr("a quote in row {row} is never closed", row=len(rows) + 1))
        yield [list(row) for row in rows]
