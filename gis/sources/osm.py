"""Streams the features of an OpenStreetMap extract that belong to some theme."""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from osgeo import gdal, ogr

from ...core.common.errors import RoutingError
from ...core.common.language import tr
from ...core.common.progress import Progress
from ..common.gdal_calls import gdal_errors
from .osm_tags import ANY, AREAS, CENTRES, LINES, POINTS, Theme

CREDIT = "© OpenStreetMap contributors, ODbL."
_KEPT = ("name", "ref", "operator", "voltage")
_READ = ("points", "lines", "multipolygons")  # GDAL's names


class Found(NamedTuple):
    theme: Theme
    shape: Any  # in degrees; None for an area whose outline is not closed
    values: dict[str, str]


class UnsortedError(RoutingError):
    """The nodes are not in the order that GDAL's fast index needs."""


def field_names(theme: Theme) -> list[str]:
    return list(dict.fromkeys(["osm_id", *_KEPT, *theme.tags]))


def read_extract(
    path: Path,
    themes: Sequence[Theme],
    is_sorted: bool,
    take: Callable[[Found], None],
    progress: Progress,
) -> None:
    def unreadable(reason: str) -> str:
        if "OSM_USE_CUSTOM_INDEXING" in reason:
            raise UnsortedError(reason)
        return tr(
            "INPUT: “{name}” cannot be read as an OpenStreetMap extract ({reason}). Choose a "
            "whole .osm.pbf or .osm file.",
            name=path.name,
            reason=reason.strip(),
        )

    keys = sorted({"area", *_KEPT, *(key for t in themes for key in (*t.tags, *t.unless))})
    with _frugal_gdal() as scratch, gdal_errors(unreadable, progress) as callback:
        settings = scratch / "osmconf.ini"
        settings.write_text(_settings(keys), encoding="utf-8")
        # GDAL's index of nodes goes to disk at once, which keeps memory flat.
        options = [f"CONFIG_FILE={settings}", "MAX_TMPFILE_SIZE=0"]
        options.append(f"USE_CUSTOM_INDEXING={'YES' if is_sorted else 'NO'}")
        extract = gdal.OpenEx(str(path), gdal.OF_VECTOR | gdal.OF_VERBOSE_ERROR, ["OSM"], options)
        try:
            extract.ExecuteSQL(f"SET interest_layers = {','.join(_READ)}")
            for name in _READ:
                extract.GetLayerByName(name).SetAttributeFilter(_filter(themes))
            while True:
                feature, layer, share = extract.GetNextFeature(include_pct=True, callback=callback)
                progress(max(share, 0))
                if feature is None:
                    break
                for found in _sorted_into(themes, feature, layer.GetName(), keys):
                    take(found)
        finally:
            extract = feature = layer = None  # Windows cannot remove files that are open


@contextmanager
def _frugal_gdal() -> Iterator[Path]:
    """Yields a folder for GDAL's index, which it would otherwise put in the working folder."""
    with tempfile.TemporaryDirectory(prefix="powerline-") as folder:
        # With more threads it unpacks some 100 MB ahead.
        options = {"CPL_TMPDIR": folder, "GDAL_NUM_THREADS": "1"}
        before = {name: gdal.GetThreadLocalConfigOption(name, None) for name in options}
        try:
            for name, value in options.items():
                gdal.SetThreadLocalConfigOption(name, value)
            yield Path(folder)
        finally:
            for name, value in before.items():
                gdal.SetThreadLocalConfigOption(name, value)


def _settings(keys: Sequence[str]) -> str:
    # Closed ways stay lines, since one way may be both a ring road and the edge of a town.
    lines = ["closed_ways_are_polygons=none", "attribute_name_laundering=no"]
    for name in (*_READ, "multilinestrings", "other_relations"):
        lines += [f"[{name}]", "osm_id=yes", "other_tags=no", f"attributes={','.join(keys)}"]
    return "\n".join(lines) + "\n"


def _filter(themes: Sequence[Theme]) -> str:
    """Spares Python the features that no theme wants."""
    terms = []
    for key, values in (pair for theme in themes for pair in theme.tags.items()):
        listed = ", ".join("'" + value.replace("'", "''") + "'" for value in sorted(values))
        terms.append(f'"{key}" IS NOT NULL' if ANY in values else f'"{key}" IN ({listed})')
    return " OR ".join(dict.fromkeys(terms))


def _sorted_into(
    themes: Sequence[Theme], feature: Any, kind: str, keys: Sequence[str]
) -> Iterator[Found]:
    tags = {key: value for key in keys if (value := feature.GetField(key))}
    shape, own_id = feature.GetGeometryRef(), feature.GetField("osm_id")
    element = {"points": "node", "lines": "way"}.get(kind, "relation" if own_id else "way")
    values = tags | {"osm_id": f"{element}/{own_id or feature.GetField('osm_way_id')}"}
    for theme in themes:
        if not theme.takes(tags):
            continue
        if kind == "points":
            if theme.shape in (POINTS, CENTRES):
                yield Found(theme, shape, values)
        elif theme.shape == LINES:
            yield Found(theme, ogr.ForceToMultiLineString(shape), values)
        elif theme.shape == CENTRES:
            yield Found(theme, _centre(_as_area(shape) or shape), values)
        elif theme.shape == AREAS and tags.get("area") != "no":
            area = _as_area(shape)
            if area or not any(t.shape == LINES and t.takes(tags) for t in themes):
                yield Found(theme, area, values)


def _as_area(shape: Any) -> Any:
    if shape.GetDimension() == 2:
        return shape
    last = shape.GetPointCount() - 1
    if last < 3 or shape.GetPoint_2D(0) != shape.GetPoint_2D(last):
        return None
    return ogr.ForceToMultiPolygon(ogr.ForceToPolygon(shape))


def _centre(shape: Any) -> Any:
    return shape.PointOnSurface() if shape.IsValid() else shape.Centroid()
