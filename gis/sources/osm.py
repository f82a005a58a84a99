"""Sorts the features of an OpenStreetMap extract into themes."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from osgeo import ogr

from ...core.common.progress import Progress, part
from .osm_clusters import METRES_PER_DEGREE, Cluster
from .osm_outlines import Flaw, Way, area_within, outermost
from .osm_relations import area_relations
from .osm_sea import sea_off
from .osm_stream import Extract
from .osm_tags import ANY, AREAS, CENTRES, CLUSTERS, LINES, POINTS, SITES, Theme

CREDIT = "© OpenStreetMap contributors, ODbL."
_KEPT = ("name", "ref", "operator", "voltage")
_COAST = {"natural": "coastline"}
_FOOTPRINT, _BUILDING = "footprint", {"building": {"yes"}}  # a tag of our own, and what gets it
_SMALLEST_HOME, _LARGEST_HOME = 25, 1000  # square metres
_CELL = 0.005  # degrees: how finely the land with roads is known
_NODE_RADIUS = 0.0001  # degrees, some 10 m


class Found(NamedTuple):
    theme: Theme
    shape: Any  # in degrees; None for an area of which nothing could be closed
    values: dict[str, str]
    flaws: set[Flaw]


def field_names(theme: Theme) -> list[str]:
    keys = (key for term in (*theme.tags, *theme.unless) for key in term)
    return [] if theme.shape == CLUSTERS else list(dict.fromkeys(["osm_id", *_KEPT, *keys]))


def read_extract(
    extract: Extract, themes: Sequence[Theme], take: Callable[[Found], None], progress: Progress
) -> None:
    """Hands `take` each feature, once for every theme that it belongs to."""
    sorter = _Sorter(themes, take)
    extract.visit(sorter.keys, _filter(themes), sorter.add, part(progress, 0, 0.75))
    sorter.add_cut_relations(extract, part(progress, 0.75, 0.9))
    sorter.add_sea(part(progress, 0.9, 0.95))
    sorter.add_gathered(part(progress, 0.95, 1))


class _Sorter:
    def __init__(self, themes: Sequence[Theme], take: Callable[[Found], None]) -> None:
        self._themes, self._take = themes, take
        terms = [term for theme in themes for term in (*theme.tags, *theme.unless)]
        self.keys = sorted({"area", *_BUILDING, *_KEPT, *(key for term in terms for key in term)})
        self._whole_relations: set[str] = set()
        self._coast: list[Way] = []
        self._road_cells: set[tuple[int, int]] = set()
        self._clusters = {theme: Cluster(theme.gap) for theme in themes if theme.shape == CLUSTERS}
        self._sites: dict[Theme, list[Found]] = {t: [] for t in themes if t.shape == SITES}

    def add(self, osm_id: str, feature: Any) -> None:
        tags = {key: value for key in self.keys if (value := feature.GetFieldAsString(key))}
        shape = feature.GetGeometryRef()
        if tags.get("building") == "yes" and (size := _footprint(shape)):
            tags[_FOOTPRINT] = size
        if osm_id.startswith("relation"):
            self._whole_relations.add(osm_id)
        elif osm_id.startswith("way") and _COAST.items() <= tags.items():
            self._coast.append(_points_of(shape))
        elif "highway" in tags:
            self._road_cells |= {(round(x / _CELL), round(y / _CELL)) for x, y in _points_of(shape)}
        self._sort(shape, tags | {"osm_id": osm_id}, set())

    def add_cut_relations(self, extract: Extract, progress: Progress) -> None:
        cut = [
            relation
            for relation in area_relations(extract.path, part(progress, 0, 0.2))
            if relation.id not in self._whole_relations
            and any(theme.takes(relation.tags) for theme in self._themes)
        ]
        wanted, ways = {way for relation in cut for way in relation.roles}, dict[str, Way]()

        def keep(osm_id: str, feature: Any) -> None:
            if osm_id in wanted:
                ways[osm_id] = _points_of(feature.GetGeometryRef())

        if wanted:
            extract.visit(["name"], "", keep, part(progress, 0.2, 1))
        for relation in cut:
            progress(1)
            outer, inner = list[Way](), list[Way]()
            for way, role in relation.roles.items():
                if way in ways:
                    (inner if role == "inner" else outer).append(ways[way])
            area, flaws = area_within(outer, inner)
            flaws |= set() if area else {Flaw.OPEN}
            self._sort(area, relation.tags | {"osm_id": relation.id}, flaws)

    def add_sea(self, progress: Progress) -> None:
        themes = [t for t in self._themes if t.shape == AREAS and t.takes(_COAST)]
        if themes and self._coast:
            roads = np.array(sorted(self._road_cells)).reshape(-1, 2) * _CELL
            sea, flaws = sea_off(self._coast, roads, progress)
            for theme in themes:
                self._take(Found(theme, sea, _COAST, flaws))

    def add_gathered(self, progress: Progress) -> None:
        """The themes whose shapes depend on all their features."""
        for theme, cluster in self._clusters.items():
            for area in cluster.areas(progress):
                self._take(Found(theme, area, {}, set()))
        for sites in self._sites.values():
            for index in outermost([site.shape for site in sites], progress):
                self._take(sites[index])

    def _sort(self, shape: Any, tags: dict[str, str], flaws: set[Flaw]) -> None:
        themes = [theme for theme in self._themes if theme.takes(tags)]
        for theme in themes:
            if theme.shape == CLUSTERS:
                if shape:
                    self._clusters[theme].add(shape)
            elif found := _shaped(Found(theme, shape, tags, flaws), themes):
                if theme.shape == SITES and found.shape:
                    self._sites[theme].append(found._replace(shape=found.shape.Clone()))
                else:
                    self._take(found)


def _shaped(found: Found, themes: Sequence[Theme]) -> Found | None:
    """With the shape that its theme asks for, if it has one. `themes` are all that take it."""
    theme, shape, tags, _ = found
    if tags["osm_id"].startswith("node"):
        if theme.shape == SITES:
            return found._replace(shape=ogr.ForceToMultiPolygon(shape.Buffer(_NODE_RADIUS, 2)))
        return found if theme.shape in (POINTS, CENTRES) else None
    if theme.shape == LINES and shape:
        return found._replace(shape=ogr.ForceToMultiLineString(shape))
    if theme.shape == CENTRES and shape:
        return found._replace(shape=_centre(_as_area(shape) or shape))
    # A closed coastline bounds the sea, but holds an island.
    is_shore = _COAST.items() <= tags.items() and theme.takes(_COAST)
    if theme.shape not in (AREAS, SITES) or tags.get("area") == "no" or is_shore:
        return None
    if not shape:
        return found
    if area := _as_area(shape):
        return found._replace(shape=area)
    if any(other.shape == LINES for other in themes):
        return None
    area, flaws = area_within([_points_of(shape)])
    return found._replace(shape=area, flaws=flaws)


def _filter(themes: Sequence[Theme]) -> str:
    """Spares Python the features that no theme wants."""

    def test(key: str, values: set[str]) -> str:
        listed = ", ".join("'" + value.replace("'", "''") + "'" for value in sorted(values))
        return f'"{key}" IS NOT NULL' if ANY in values else f'"{key}" IN ({listed})'

    terms = (
        " AND ".join(test(*pair) for pair in (_BUILDING if _FOOTPRINT in term else term).items())
        for theme in themes
        for term in theme.tags
    )
    return " OR ".join(f"({term})" for term in dict.fromkeys(terms))


def _footprint(shape: Any) -> str:
    """For a building of no stated kind, whether it is too small or too large to be a home."""
    if not (area := shape.GetDimension() and _as_area(shape)):
        return ""
    shrinking = math.cos(math.radians(area.GetEnvelope()[2]))
    size = area.GetArea() * METRES_PER_DEGREE**2 * shrinking
    return "small" if size < _SMALLEST_HOME else "large" if size > _LARGEST_HOME else ""


def _points_of(shape: Any) -> Way:
    """Of a node or a way, which GDAL makes a polygon if it is tagged area=yes."""
    while shape.GetGeometryCount():
        shape = shape.GetGeometryRef(0)
    points: Way = shape.GetPoints()
    return points


def _as_area(shape: Any) -> Any:
    if shape.GetDimension() == 2:
        return shape
    last = shape.GetPointCount() - 1
    if last < 3 or shape.GetPoint_2D(0) != shape.GetPoint_2D(last):
        return None
    return ogr.ForceToMultiPolygon(ogr.ForceToPolygon(shape))


def _centre(shape: Any) -> Any:
    return shape.PointOnSurface() if shape.IsValid() else shape.Centroid()
