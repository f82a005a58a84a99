"""Binary vector formats, whose headers and indexes say how much must follow."""

from __future__ import annotations

import math
import re
import struct

import numpy as np
from osgeo import gdal

from ....core.common.errors import RoutingError
from ...common.gdal_calls import gdal_errors
from .stored_file import StoredFile

_PROBED = 2000  # of a MapInfo table's features


def require_shapefile(file: StoredFile) -> None:
    shapes, index, table = (file.beside(suffix) for suffix in ("shp", "shx", "dbf"))
    count = 0
    if shapes and index:
        count = min((2 * index.numbers(">i", 24)[0] - 100) // 8, (index.size - 100) // 8)
        # The length in a header is not trusted alone, since some programs get it wrong.
        overstated = 2 * shapes.numbers(">i", 24)[0] > shapes.size
        if count > 0:
            records = 2 * np.frombuffer(index.read(100, 8 * count), ">u4").astype(np.int64)
            start, length = records.reshape(-1, 2)[records[::2].argmax()].tolist()
            shapes.require(not overstated or start + 8 + length <= shapes.size)
            shapes.require(not start or any(shapes.read(start, 12)))
    if table:
        _require_dbase(table)
    if (tree := file.beside("qix")) and tree.read(0, 3) == b"SQT":
        order = ">" if tree.read(3, 1) == b"\2" else "<"
        below, own = tree.numbers(f"{order}I32xI", 16)
        tree.require(tree.size >= 60 + 4 * own + below)


def _require_dbase(table: StoredFile) -> int:
    count, header, record = table.numbers("<IHH", 4)
    table.require(table.size >= header + count * record)
    table.require(not count or not record or any(table.read(header + (count - 1) * record)))
    return int(count)


def require_mapinfo(file: StoredFile) -> None:
    if file.path.lower().endswith((".mif", ".mid")):
        _require_interchange(file)
    elif re.search(rb"(?i)type\s+(native|linked|\"?dbf)", file.read(0, 4096)):
        _require_native(file)


def _require_native(file: StoredFile) -> None:
    table = file.beside("dat") or file.beside("dbf")
    index, shapes = file.beside("id"), file.beside("map")
    count = table.numbers("<I", 4)[0] if table else 0
    if table:
        header, record = table.numbers("<HH", 8)
        table.require(table.size >= header + count * record)
    if index:
        index.require(index.size >= 4 * count)
        (shapes or StoredFile(file.path[:-3] + "map")).require(shapes)
    if index and shapes and count:
        places = np.frombuffer(index.read(0, 4 * count), "<u4")
        shapes.require(places.max() < shapes.size)
        # Nothing gives the length, so read the shapes that lie last, and those written last.
        placed = np.flatnonzero(places)
        last = np.union1d(placed[np.argsort(places[placed])[-_PROBED:]], placed[-_PROBED:])
        try:
            with gdal_errors(str):
                store = gdal.OpenEx(file.path, gdal.OF_VECTOR | gdal.OF_VERBOSE_ERROR)
                for number in last.tolist():
                    store.GetLayer(0).GetFeature(number + 1)
        except RoutingError as error:
            shapes.require(not re.search("ReadBytes|ReadFromFile|block|Failed reading", str(error)))


def _require_interchange(file: StoredFile) -> None:
    """The shapes are in one file and their rows in another, so each proves the other."""
    shapes, table = file.beside("mif") or file, file.beside("mid")
    _require_last_outline(shapes)
    store = gdal.OpenEx(shapes.path, gdal.OF_VECTOR)
    if not (store and table and store.GetLayer(0).GetLayerDefn().GetFieldCount()):
        return
    layer, text = store.GetLayer(0), table.read().replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    count, rows = layer.GetFeatureCount(), len(text.splitlines())
    if count != rows:  # as with collections, empty lines and values of several lines too
        count = 0
        try:
            with gdal_errors(str):
                for _ in layer:
                    count += 1
        except RoutingError:
            (table if count >= rows else shapes).require(False)
        unquoted = re.sub(rb'"[^"]*"', b"-", text)
        shapes.require(count >= len(unquoted.rstrip(b"\x1a \n").splitlines()))
    table.require(text.endswith(b"\n") or text.count(b'"') % 2 == 0)


def _require_last_outline(shapes: StoredFile) -> None:
    """Each part of a line or a region begins with the count of its points."""
    last = shapes.last_record(rb"(?i)[\r\n]\s*(?=pline\s|region\s)")
    if not (found := re.match(rb"(?i)(pline\s+multiple|region|pline)([-+\d.e\s]*)$", last)):
        return  # a style or another shape follows it
    numbers = found[2].split()
    parts, at = (1, 0) if found[1].lower() == b"pline" else (int(b"".join(numbers[:1]) or 1), 1)
    for _ in range(parts):
        shapes.require(at < len(numbers))
        at += 1 + 2 * int(numbers[at])
    shapes.require(at <= len(numbers))


def require_flatgeobuf(file: StoredFile) -> None:
    length, root = file.numbers("<II", 8)
    places = 12 + root - file.numbers("<i", 12 + root)[0]

    def header_field(number: int, layout: str, default: int) -> int:
        is_listed = 4 + 2 * number < file.numbers("<H", places)[0]
        place = file.numbers("<H", places + 4 + 2 * number)[0] if is_listed else 0
        return int(file.numbers(layout, 12 + root + place)[0]) if place else default

    count, branches, start = header_field(8, "<Q", 0), header_field(9, "<H", 16), 12 + length
    if count and branches > 1:  # the index's last leaf leads straight to the last feature
        nodes = level = count
        while nodes == count or level > 1:
            level = math.ceil(level / branches)
            nodes += level
        start += 40 * nodes
        start, count = start + file.numbers("<Q", start - 8)[0], 1
    size_at = struct.Struct("<I").unpack_from

    def feature_length(data: bytes, at: int) -> int:
        size: int = size_at(data, at)[0]
        return size and size + 4

    file.require(file.require_records(start, 4, feature_length) >= count)


def require_geodatabase(folder: StoredFile) -> None:
    names = gdal.ReadDir(folder.path) or []
    for name in (name for name in names if name.endswith(".gdbtable")):
        table = StoredFile(f"{folder.path}/{name}")
        version, length = table.numbers("<I20xQ", 0)
        table.require(version not in (3, 4) or table.size >= length)
        if version == 3 and (index := table.beside("gdbtablx")):
            blocks, width = index.numbers("<I4xI", 4)
            index.require(index.size >= 16 + blocks * 1024 * width + 16 * bool(blocks))


def require_dgn(file: StoredFile) -> None:
    def element_length(data: bytes, at: int) -> int:
        is_end = data[at : at + 2] == b"\xff\xff"
        return 0 if is_end else 4 + 2 * int.from_bytes(data[at + 2 : at + 4], "little")

    if file.tail(2) != b"\xff\xff":
        file.require_records(0, 4, element_length)
