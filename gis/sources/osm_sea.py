"""The sea, which OpenStreetMap gives only as coastlines that have the land on their left."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
from qgis.core import QgsGeometry, QgsPoint, QgsPointXY, QgsRectangle

from ...core.common.arrays import Floats, pairwise
from ...core.common.progress import Progress
from .osm_outlines import Flaw, Point, Way, as_multipolygon
from .vectors import simple_parts

_OFFSHORE = 0.25  # degrees that the sea reaches beyond the coast's and the roads' bounds
_WIDEST_BRIDGE = 0.05  # degrees
_AGREEING = 0.9  # the share of a sea's shore that must face it


def sea_off(coast: Sequence[Way], roads: Floats, progress: Progress) -> tuple[Any, set[Flaw]]:
    """An OGR multipolygon, or None. `roads` are points spread over the land that has some."""
    coast = [*coast, *_bridges(coast)]
    shore = {step for way in coast for step in pairwise(way)}
    seas, flaws = [], set()
    faces = _faces(coast, roads)
    for done, face in enumerate(faces):
        progress(done / len(faces))
        # With the face on the right of every step.
        rings = [[(p.x(), p.y()) for p in ring] for ring in face.forceRHR().asPolygon()]
        steps = [step for ring in rings for step in pairwise(ring)]
        wet, dry = sum(s in shore for s in steps), sum(s[::-1] in shore for s in steps)
        if wet > _AGREEING * (wet + dry) and not _holds_most(face, roads):
            seas.append(face)
        elif wet > (1 - _AGREEING) * (wet + dry):
            flaws.add(Flaw.COAST)
    return as_multipolygon(QgsGeometry.unaryUnion(seas)), flaws


def _bridges(coast: Sequence[Way]) -> Iterator[Way]:
    """Across a tidal river that the extract's edge cuts, or a small gap in the coast."""
    firsts, lasts = {way[0] for way in coast}, {way[-1] for way in coast}
    loose = firsts - lasts
    # The two ends of a short stretch of open coast are near each other too.
    widest = min(_WIDEST_BRIDGE, sum(math.dist(way[0], way[-1]) for way in coast) / 5)
    for last in sorted(lasts - firsts):
        first = min(loose, key=partial(math.dist, last), default=None)
        if first and math.dist(last, first) < widest:
            loose.remove(first)
            yield [last, first]


def _faces(coast: Sequence[Way], roads: Floats) -> list[QgsGeometry]:
    """What the coast parts a frame into."""
    points = np.concatenate([roads, *map(np.array, coast)])
    low, high = points.min(axis=0) - _OFFSHORE, points.max(axis=0) + _OFFSHORE
    frame = QgsGeometry.fromRect(QgsRectangle(*low, *high))
    middle = np.median(roads if len(roads) else points, axis=0)
    # A loose end lies at the extract's edge, so going on outwards from it crosses no mapped land.
    ends = Counter(end for way in coast for end in (way[0], way[-1]))
    onward = [_ray(end, middle, np.sum(high - low)) for end, count in ends.items() if count % 2]
    lines = [QgsGeometry.fromPolylineXY([QgsPointXY(*p) for p in way]) for way in (*coast, *onward)]
    noded = QgsGeometry.unaryUnion([QgsGeometry(frame.constGet().boundary()), *lines])
    return list(simple_parts(QgsGeometry.polygonize([noded])))


def _ray(end: Point, middle: Floats, length: float) -> Way:
    bearing = np.arctan2(end[1] - middle[1], end[0] - middle[0])
    return [end, (end[0] + length * np.cos(bearing), end[1] + length * np.sin(bearing))]


def _holds_most(face: QgsGeometry, roads: Floats) -> bool:
    """Then a stray or reversed coastline would flood the study."""
    engine = QgsGeometry.createGeometryEngine(face.constGet())
    engine.prepareGeometry()
    sample = roads[:: len(roads) // 1000 + 1].tolist()
    return sum(engine.intersects(QgsPoint(*point)) for point in sample) > len(sample) / 2
