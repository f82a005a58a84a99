"""Areas from outlines that an extract's edge has cut, and areas within others."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from enum import Enum
from typing import Any

from osgeo import ogr
from qgis.core import QgsGeometry, QgsPointXY, QgsSpatialIndex

from ...core.common.arrays import pairwise
from ...core.common.progress import Progress
from .vectors import POLYGON, simple_parts

Point = tuple[float, float]  # longitude, latitude
Way = Sequence[Point]
# Of an open outline's length. With a wider gap, nothing shows which side is the inside.
_WIDEST_GAP = 0.5


class Flaw(Enum):
    BRIDGED = "an outline was closed with a straight line"
    OPEN = "an outline was left out"
    COAST = "a stretch of coast gave no sea"


def area_within(outer: Sequence[Way], inner: Sequence[Way] = ()) -> tuple[Any, set[Flaw]]:
    """An OGR multipolygon, or None, from ways in any order and direction."""
    rings, flaws = [], set()
    for is_outer, ways in ((True, outer), (False, inner)):
        for chain in _chains(ways):
            gap = math.dist(chain[0], chain[-1])
            if gap > _WIDEST_GAP * sum(math.dist(*step) for step in pairwise(chain)):
                flaws |= {Flaw.OPEN} if is_outer else set()
            elif len(set(chain)) > 2:
                flaws |= {Flaw.BRIDGED} if gap else set()
                ring = QgsGeometry.fromPolygonXY([[QgsPointXY(*point) for point in chain]])
                rings.append((_polygons_of(ring.makeValid()), is_outer))
    area = QgsGeometry.fromWkt("MULTIPOLYGON EMPTY")
    for ring, is_outer in sorted(rings, key=lambda pair: -pair[0].area()):  # islands after holes
        if not ring.isEmpty():
            area = area.combine(ring) if is_outer else area.difference(ring)
    return as_multipolygon(area), flaws


def outermost(areas: Sequence[Any], progress: Progress) -> list[int]:
    """Which OGR areas have their middles in no larger one, as a school's buildings have."""
    index, kept = QgsSpatialIndex(), dict[int, QgsGeometry]()
    for number in sorted(range(len(areas)), key=lambda number: -areas[number].GetArea()):
        progress(1)
        area = as_geometry(areas[number]).makeValid()
        middle = area.centroid()
        if not any(kept[near].contains(middle) for near in index.intersects(area.boundingBox())):
            kept[number] = area
            index.addFeature(number, area.boundingBox())
    return sorted(kept)


def as_geometry(shape: Any) -> QgsGeometry:
    """From OGR's."""
    geometry = QgsGeometry()
    geometry.fromWkb(bytes(shape.ExportToWkb()))
    return geometry


def as_multipolygon(shape: QgsGeometry) -> Any:
    """For OGR; None if it has no area."""
    polygons = _polygons_of(shape)
    if polygons.isEmpty():
        return None
    return ogr.ForceToMultiPolygon(ogr.CreateGeometryFromWkb(bytes(polygons.asWkb())))


def _polygons_of(shape: QgsGeometry) -> QgsGeometry:
    return QgsGeometry.collectGeometry([p for p in simple_parts(shape) if p.type() == POLYGON])


def _chains(ways: Sequence[Way]) -> Iterator[list[Point]]:
    """The ways joined end to end, as far as they go."""
    unused, meeting = dict(enumerate(ways)), defaultdict(list)
    for index, way in unused.items():
        meeting[way[0]].append(index)
        meeting[way[-1]].append(index)
    while unused:
        chain = list(unused.popitem()[1])
        for _ in range(2):
            while chain[0] != chain[-1] and (
                onward := [index for index in meeting[chain[-1]] if index in unused]
            ):
                way = unused.pop(onward[0])
                chain += way[1:] if way[0] == chain[-1] else way[-2::-1]
            chain.reverse()
        yield chain
