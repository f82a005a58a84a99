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
    separator, count = b"\x1e" if file.read(0, 1) == b"\x1e" else b"\n", 2**16
    while separator not in (tail := file.tail(count).rstrip(b"\x1a\x1e \t\r\n")):
        if count >= file.size:
            break
        count *= 8
    try:
        json.loads(tail.rpartition(separator)[2].decode("utf-8-sig", "replace"), strict=False)
    except ValueError:
        file.require(False)


def require_dxf(file: StoredFile) -> None:
    """Some programs leave out the last mark, but none stops within a section."""
    file.require(re.search(rb"(?i)[\n\0] *(EOF\b|ENDSEC[\s\0]*$)", file.tail(1024)))


def require_closed_shape(file: StoredFile) -> None:
    """Of a table whose shapes are WKT."""
    count = 2**16
    while b"\n" not in (tail := file.tail(count)) and count < file.size:
        count *= 8
    shape = rb"(?i)(POINT|STRING|POLYGON|COLLECTION|CURVE|SURFACE)[ ZM]*(\([-+\d.,()eE ]*)$"
    if last := re.search(shape, tail.rpartition(b"\n")[2]):
        file.require(last[2].count(b"(") == last[2].count(b")"))


def require_last_line(file: StoredFile) -> None:
    """Of a list of numbers. A last line with no line break must look like one of the others."""
    *others, last = re.sub(rb"\d", b"0", file.tail()).replace(b"\r", b"").split(b"\n")
    file.require(not last.strip() or len(others) < 100 or last in others)
