"""The vertices of many geometries as arrays, read from their WKB."""

from __future__ import annotations

import struct
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from qgis.core import QgsCoordinateTransform, QgsGeometry

from ...core.common.arrays import Floats, Ints, Mask
from .vectors import coordinates_of, simple_parts

# What a chain is. A loop is a line that ends where it began.
SHELL, HOLE, LOOP, OPEN_LINE, POINT = range(5)
_HEADER, _COUNT = struct.Struct("=xI"), struct.Struct("=I")
_WKB_POINT, _WKB_LINE, _WKB_POLYGON, _LAST_PLAIN_TYPE = 1, 2, 3, 6


class Chains(NamedTuple):
    """Rings, lines and points. All but `vertices` are by chain, and no chain is empty."""

    vertices: Floats  # (x, y)
    counts: Ints
    kinds: Ints
    owners: Ints  # the number of its geometry

    @classmethod
    def of(cls, geometries: Sequence[QgsGeometry]) -> Chains:
        """Curves are cut into straight edges, and heights are dropped."""
        found: list[tuple[int, int, bytes]] = []
        for owner, geometry in enumerate(geometries):
            wkb = geometry.asWkb().data()
            if wkb and _HEADER.unpack_from(wkb)[0] <= _LAST_PLAIN_TYPE:
                _read(wkb, 0, owner, found)
            else:
                for shape in simple_parts(geometry):
                    _read(shape.asWkb().data(), 0, owner, found)
        owners, kinds, blobs = zip(*found) if found else ((), (), ())
        return cls(
            np.frombuffer(b"".join(blobs), np.float64).reshape(-1, 2),
            np.fromiter(map(len, blobs), np.int64, len(blobs)) // 16,
            np.array(kinds, np.int64),
            np.array(owners, np.int64),
        )

    @property
    def firsts(self) -> Ints:
        firsts: Ints = np.cumsum(self.counts) - self.counts
        return firsts

    def any_of(self, marked: Mask) -> Mask:
        """By chain: whether it has a marked vertex."""
        found: Mask = np.logical_or.reduceat(marked, self.firsts)
        return found

    def moved(self, transform: QgsCoordinateTransform) -> Chains:
        """All vertices at once, as one line. May raise `QgsCsException`."""
        if transform.isShortCircuited():
            return self
        line, head = QgsGeometry(), struct.pack("=BII", 1, _WKB_LINE, len(self.vertices))
        line.fromWkb(head + self.vertices.tobytes())
        line.transform(transform)
        return self._replace(vertices=coordinates_of(line))

    def turns_left(self) -> Mask:
        """By chain: whether a closed one runs anticlockwise."""
        left: Mask = np.add.reduceat(self._sweeps()[0], self.firsts) > 0
        return left

    def is_plainly_simple(self) -> Mask:
        """By chain: whether it goes once round its own middle, and never turns back."""
        sweeps, northings = self._sweeps()
        rises = (northings <= 0) & (np.roll(northings, -1) > 0) & (sweeps != 0)
        once = np.add.reduceat(rises, self.firsts, dtype=np.int64) == 1
        edges = np.abs(np.add.reduceat(np.sign(sweeps), self.firsts))
        simple: Mask = once & (edges == self.counts - 1)
        return simple

    def _sweeps(self) -> tuple[Floats, Floats]:
        """By vertex: twice the area that its edge sweeps round the middle, and its own y there."""
        firsts = self.firsts
        middles = np.add.reduceat(self.vertices, firsts) / self.counts[:, None]
        x, y = (self.vertices - np.repeat(middles, self.counts, axis=0)).T
        sweeps = x * np.roll(y, -1) - y * np.roll(x, -1)
        sweeps[firsts + self.counts - 1] = 0
        return sweeps, y


def _read(wkb: bytes, at: int, owner: int, found: list[tuple[int, int, bytes]]) -> int:
    """Adds the chains of the flat geometry that begins at `at`, and gives where it ends."""
    (kind,) = _HEADER.unpack_from(wkb, at)
    if kind == _WKB_POINT:
        if not np.isnan(struct.unpack_from("=d", wkb, at + 5)[0]):  # or else it is empty
            found.append((owner, POINT, wkb[at + 5 : at + 21] * 2))
        return at + 21
    (count,), at = _COUNT.unpack_from(wkb, at + 5), at + 9
    if kind == _WKB_LINE:
        line = wkb[at : at + 16 * count]
        if count:
            is_loop = count > 3 and line[:16] == line[-16:]
            found.append((owner, LOOP if is_loop else OPEN_LINE, line if count > 1 else line * 2))
        return at + 16 * count
    for number in range(count):
        if kind == _WKB_POLYGON:
            start, at = at + 4, at + 4 + 16 * _COUNT.unpack_from(wkb, at)[0]
            if ring := wkb[start:at]:
                closed = ring if ring[:16] == ring[-16:] and len(ring) > 16 else ring + ring[:16]
                found.append((owner, HOLE if number else SHELL, closed))
        else:
            at = _read(wkb, at, owner, found)
    return at
