"""Formats of rasters whose missing end GDAL reads as zeros, and two that hold vectors too."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator

from osgeo import gdal

from ....core.common.errors import RoutingError
from ...common.gdal_calls import gdal_errors
from .stored_file import StoredFile

_NETCDF_SIZES = dict(enumerate((1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8), 1))


def require_envi(file: StoredFile) -> None:
    if not (dataset := gdal.OpenEx(file.path, gdal.OF_RASTER)):
        return
    header = dataset.GetMetadata("ENVI")
    start = int(re.sub(r"\D", "", header.get("header_offset", "")) or 0)
    bits = gdal.GetDataTypeSize(dataset.GetRasterBand(1).DataType)
    length = start + dataset.RasterXSize * dataset.RasterYSize * dataset.RasterCount * bits // 8
    is_packed = header.get("file_compression", "0").strip() != "0"
    file.require((StoredFile(f"/vsigzip/{file.path}") if is_packed else file).size >= length)


def require_outer_rows(file: StoredFile) -> None:
    """Of raw pixels. GDAL finds a row missing if it reads the whole row, but not a part of it."""
    if dataset := gdal.OpenEx(file.path, gdal.OF_RASTER):
        try:
            with gdal_errors(str):
                for number in {1, dataset.RasterCount} if dataset.RasterCount else ():
                    band = dataset.GetRasterBand(number)
                    for row in (0, (band.YSize - 1) // band.GetBlockSize()[1]):
                        band.ReadBlock(0, row)
        except RoutingError:
            file.require(False)


def require_pcraster(file: StoredFile) -> None:
    order = "<" if file.numbers("<I", 46)[0] == 1 else ">"
    kind, rows, columns = file.numbers(f"{order}H32xII", 66)
    file.require(file.size >= 256 + (rows * columns << (kind & 3)))


def require_jpeg(file: StoredFile) -> None:
    tail = file.tail()
    if b"\xff\xd9" not in tail:  # GDAL may put a mask after the end
        tail = file.read()
    file.require(tail.rfind(b"\xff\xd9") > tail.rfind(b"\xff\xda") or _has_mask(file))


def _has_mask(file: StoredFile) -> bool:
    (end,) = file.numbers("<I", file.size - 4)
    return bool(end >= 2 and file.read(end - 2, 2) == b"\xff\xd9")


def require_sqlite(file: StoredFile) -> None:
    if file.read(0, 6) == b"SQLite" and not StoredFile(f"{file.path}-wal").size:
        page, changes, pages, counted_at = file.numbers(">H6xII60xI", 16)
        file.require(changes != counted_at or file.size >= pages * (2**16 if page == 1 else page))


def require_netcdf(file: StoredFile) -> None:
    """The classic forms. The HDF5 library checks the newer one itself."""
    if file.read(0, 3) != b"CDF":
        return
    header = _NetcdfHeader(file)
    records, sides = header.count(), []
    for _ in header.named_items():
        sides.append(header.count())
    header.skip_attributes()
    fixed: list[tuple[int, int]] = []  # each variable's start and length
    growing: list[tuple[int, int]] = []  # the same of its first record
    for _ in header.named_items():
        shape = [sides[header.count()] for _ in range(header.count())]
        header.skip_attributes()
        length = _NETCDF_SIZES[header.number(4)] * math.prod(side or 1 for side in shape)
        header.count()
        start = header.number(4 if header.version == 1 else 8)
        (growing if 0 in shape else fixed).append((start, length))
    stride = sum(-(-length // 4) * 4 if len(growing) > 1 else length for _, length in growing)
    fixed += [(start + (records - 1) * stride, length) for start, length in growing if records > 0]
    file.require(all(start + length <= file.size for start, length in fixed))


class _NetcdfHeader:
    def __init__(self, file: StoredFile) -> None:
        self._file, self._at, self.version = file, 4, file.numbers("B", 3)[0]

    def number(self, size: int) -> int:
        self._at += size
        return int(self._file.numbers(">q" if size == 8 else ">I", self._at - size)[0])

    def count(self) -> int:
        found = self.number(8 if self.version == 5 else 4)
        return -1 if found == 2**32 - 1 else found  # not yet known

    def named_items(self) -> Iterator[None]:
        self.number(4)
        for _ in range(self.count()):
            self._skip(self.count())
            yield

    def skip_attributes(self) -> None:
        for _ in self.named_items():
            self._skip(_NETCDF_SIZES[self.number(4)] * self.count())

    def _skip(self, size: int) -> None:
        self._at += -(-size // 4) * 4
