"""A file's bytes, on a disk or in an archive."""

from __future__ import annotations

import os
import re
import struct
from collections.abc import Callable
from typing import Any

from osgeo import gdal

_AT_ONCE = 2**16


class CutShort(Exception):
    """Its argument is the path of the file that is."""


class StoredFile:
    def __init__(self, path: str) -> None:
        self.path = path
        self.size = int(found.size) if (found := gdal.VSIStatL(path)) else 0

    def read(self, start: int = 0, count: int | None = None) -> bytes:
        """As many of those bytes as there are."""
        count = min(self.size - start, self.size if count is None else count)
        if count <= 0 or not (handle := gdal.VSIFOpenL(self.path, "rb")):
            return b""
        try:  # never left open, which would lock it on Windows
            gdal.VSIFSeekL(handle, start, os.SEEK_SET)
            return bytes(gdal.VSIFReadL(1, count, handle) or b"")
        finally:
            gdal.VSIFCloseL(handle)

    def tail(self, count: int = _AT_ONCE) -> bytes:
        return self.read(max(self.size - count, 0))

    def last_record(self, separator: bytes) -> bytes:
        """What follows the last match of that pattern, however far back it is."""
        count = _AT_ONCE
        while len(records := re.split(separator, self.tail(count))) == 1 and count < self.size:
            count *= 8
        return bytes(records[-1])

    def numbers(self, layout: str, start: int) -> tuple[Any, ...]:
        """`layout` is one of `struct`'s."""
        data = self.read(start, struct.calcsize(layout))
        self.require(len(data) == struct.calcsize(layout))
        return struct.unpack(layout, data)

    def require(self, sign_of_being_whole: object) -> None:
        if not sign_of_being_whole:
            raise CutShort(self.path)

    def require_records(self, start: int, header: int, length: Callable[[bytes, int], int]) -> int:
        """Count records that each begin with their length. One of 0 marks the end."""
        count = 0
        while start < self.size:
            data, at = self.read(start, _AT_ONCE), 0
            self.require(len(data) >= header)
            while at + header <= len(data):
                if not (step := length(data, at)):
                    return count
                at, count = at + step, count + 1
            start += at
        self.require(start == self.size)
        return count

    def beside(self, suffix: str) -> StoredFile | None:
        """The file of the same name with that suffix, in either case."""
        stem = re.sub(r"\.\w+$", "", self.path)
        paths = (f"{stem}.{one}" for one in (suffix, suffix.upper()))
        return next((StoredFile(path) for path in paths if gdal.VSIStatL(path)), None)
