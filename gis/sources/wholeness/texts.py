"""Text formats, which show at their end whether they are whole."""

from __future__ import annotations

import json
import re

from .stored_file import StoredFile


def require_xml(file: StoredFile) -> None:
    head, tail = (
        re.sub(rb"(?s)<!--.*?-->|<\?.*?\?>", b"", data.replace(b"\0", b""))  # UTF-16 too
        for data in (file.read(0, 2**16), file.tail())
    )
    root = re.search(rb"<([\w.:-]+)[^>]*?(/?)>", head)
    if root and not root[2]:
        file.require(re.search(rb"</" + re.escape(root[1]) + rb"\s*>[^<]*$", tail))


def require_json_sequence(file: StoredFile) -> None:
    last = file.last_record(rb"\x1e(?=\s*\S)" if file.read(0, 1) == b"\x1e" else rb"\n(?=\s*\{)")
    try:
        json.loads(last.rstrip(b"\x1a\x1e \r\n").decode("utf-8-sig", "replace"), strict=False)
    except ValueError:
        file.require(False)


def require_dxf(file: StoredFile) -> None:
    """Some programs leave out the last mark, but none stops within a section."""
    file.require(re.search(rb"(?i)[\n\0] *(EOF\b|ENDSEC[\s\0]*$)", file.tail(1024)))


def require_closed_row(file: StoredFile) -> None:
    """Of a CSV file, which must not stop within quotes or within a shape's WKT."""
    row = file.last_record(rb"[\r\n]")
    file.require(row.count(b'"') % 2 == 0 or not re.search(rb'(^|[,;\t])"\w[^"]*$', row))
    shape = rb"(?i)(POINT|STRING|POLYGON|COLLECTION|CURVE|SURFACE)[ ZM]*(\([-+\d.,()eE ]*)$"
    if last := re.search(shape, row):
        file.require(last[2].count(b"(") == last[2].count(b")"))


def require_last_line(file: StoredFile) -> None:
    """Of a list of numbers. A last line with no line break must look like one of the others."""
    *others, last = re.sub(rb"\d", b"0", file.tail()).replace(b"\r", b"").split(b"\n")
    file.require(not last.strip() or len(others) < 100 or last in others)
