"""The areas that an extract holds as relations, read here since GDAL drops those that it cuts."""

from __future__ import annotations

import zlib
from collections.abc import Iterator
from itertools import accumulate
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple
from xml.parsers import expat

from ...core.common.errors import RoutingError
from ...core.common.progress import Progress
from .osm_stream import unreadable

_PBF_START = b"\n\tOSMHeader"
# Field numbers, from OpenStreetMap's fileformat.proto and osmformat.proto.
_BLOB_TYPE, _BLOB_SIZE = 1, 3
_RAW, _ZLIB = 1, 3
_STRINGS, _GROUP, _RELATION = 1, 2, 4
_ID, _KEYS, _VALUES, _ROLES, _MEMBERS, _TYPES = 1, 2, 3, 8, 9, 10
_WAY = 1


class Relation(NamedTuple):
    id: str  # such as "relation/9"
    tags: dict[str, str]
    roles: dict[str, str]  # of its ways, by their ids


def area_relations(path: Path, progress: Progress) -> Iterator[Relation]:
    size = path.stat().st_size
    with path.open("rb") as file:
        is_pbf = file.read(4 + len(_PBF_START)).endswith(_PBF_START)
        file.seek(0)
        try:
            for batch in _in_pbf(file) if is_pbf else _in_xml(file):
                progress(file.tell() / size)
                yield from (r for r in batch if r.tags.get("type") in ("multipolygon", "boundary"))
        except (expat.ExpatError, zlib.error, LookupError) as error:
            raise RoutingError(unreadable(path, str(error))) from None


def _in_xml(file: BinaryIO) -> Iterator[list[Relation]]:
    found: list[Relation] = []
    begun: list[Relation] = []

    def start(element: str, given: dict[str, str]) -> None:
        if element == "relation":
            begun.append(Relation(f"relation/{given.get('id')}", {}, {}))
        elif begun and element == "tag":
            begun[-1].tags[given.get("k", "")] = given.get("v", "")
        elif begun and element == "member" and given.get("type") == "way":
            begun[-1].roles[f"way/{given.get('ref')}"] = given.get("role", "")

    def end(element: str) -> None:
        if element == "relation":
            found.append(begun.pop())

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = start, end
    while chunk := file.read(1 << 20):
        parser.Parse(chunk)
        yield found
        found.clear()


def _in_pbf(file: BinaryIO) -> Iterator[list[Relation]]:
    while length := int.from_bytes(file.read(4), "big"):
        header = dict(_fields(file.read(length)))
        blob = dict(_fields(file.read(header[_BLOB_SIZE])))
        if header[_BLOB_TYPE] == b"OSMData":
            yield _in_block(blob[_RAW] if _RAW in blob else zlib.decompress(blob[_ZLIB]))


def _in_block(block: bytes) -> list[Relation]:
    fields = list(_fields(block))
    # A group holds one kind of element, so its first byte tells nodes and ways from relations.
    groups = [v for number, v in fields if number == _GROUP and v and v[0] >> 3 == _RELATION]
    if not groups:
        return []
    words = [word.decode(errors="replace") for _, word in _fields(dict(fields)[_STRINGS])]
    return [_relation(dict(_fields(one)), words) for group in groups for _, one in _fields(group)]


def _relation(fields: dict[int, Any], words: list[str]) -> Relation:
    keys, values, roles, steps, types = (
        _numbers(fields.get(number, b"")) for number in (_KEYS, _VALUES, _ROLES, _MEMBERS, _TYPES)
    )
    members = accumulate((step >> 1) ^ -(step & 1) for step in steps)
    signed_id = (fields[_ID] + 2**63) % 2**64 - 2**63
    return Relation(
        f"relation/{signed_id}",
        {words[key]: words[value] for key, value in zip(keys, values)},
        {f"way/{m}": words[role] for m, role, kind in zip(members, roles, types) if kind == _WAY},
    )


def _fields(message: bytes) -> Iterator[tuple[int, Any]]:
    """Of a protocol buffer: each field's number, and its integer or its bytes."""
    at = 0
    while at < len(message):
        key, at = _number(message, at)
        value, at = _number(message, at)
        if key & 7:  # the format has no fields of fixed width, so this was a length
            yield key >> 3, message[at : at + value]
            at += value
        else:
            yield key >> 3, value


def _numbers(packed: bytes) -> Iterator[int]:
    at = 0
    while at < len(packed):
        value, at = _number(packed, at)
        yield value


def _number(data: bytes, at: int) -> tuple[int, int]:
    """The integer of variable length that starts here, and where it ends."""
    value = shift = 0
    while data[at] & 0x80:
        value |= (data[at] & 0x7F) << shift
        at, shift = at + 1, shift + 7
    return value | data[at] << shift, at + 1
