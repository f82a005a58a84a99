"""Streams the elements of an OpenStreetMap extract through GDAL, in flat memory."""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from osgeo import gdal

from ...core.common.errors import RoutingError
from ...core.common.language import tr
from ...core.common.progress import Progress
from ..common.gdal_calls import gdal_errors

_READ = ("points", "lines", "multipolygons")  # GDAL's names

Visit = Callable[[str, Any], None]  # takes an id, such as "way/7", and GDAL's feature


class UnsortedError(RoutingError):
    """The nodes are not in the order that GDAL's fast index needs."""


class Extract(NamedTuple):
    path: Path
    is_sorted: bool

    def visit(self, keys: Sequence[str], where: str, visit: Visit, progress: Progress) -> None:
        """The elements that pass the SQL `where`, with a field for each key.

        With no `where`, ways come even if they have no tags. Relations with a member missing
        never come.
        """
        with _frugal_gdal() as scratch, gdal_errors(self._refusal, progress) as callback:
            settings = scratch / "osmconf.ini"
            settings.write_text(_settings(keys, all_ways=not where), encoding="utf-8")
            # GDAL's index of nodes goes to disk at once, which keeps memory flat.
            options = [f"CONFIG_FILE={settings}", "MAX_TMPFILE_SIZE=0"]
            options.append(f"USE_CUSTOM_INDEXING={'YES' if self.is_sorted else 'NO'}")
            flags = gdal.OF_VECTOR | gdal.OF_VERBOSE_ERROR
            source = gdal.OpenEx(str(self.path), flags, ["OSM"], options)
            try:
                source.ExecuteSQL(f"SET interest_layers = {','.join(_READ)}")
                for name in _READ if where else ():
                    source.GetLayerByName(name).SetAttributeFilter(where)
                while True:
                    feature, layer, share = source.GetNextFeature(
                        include_pct=True, callback=callback
                    )
                    progress(max(share, 0))
                    if feature is None:
                        break
                    visit(_id_of(feature, layer.GetName()), feature)
            finally:
                source = feature = layer = None  # Windows cannot remove files that are open

    def _refusal(self, reason: str) -> str:
        if "OSM_USE_CUSTOM_INDEXING" in reason:
            raise UnsortedError(reason)
        return unreadable(self.path, reason)


def unreadable(path: Path, reason: str) -> str:
    return tr(
        "INPUT: “{name}” cannot be read as an OpenStreetMap extract ({reason}). Choose a "
        "whole .osm.pbf or .osm file.",
        name=path.name,
        reason=reason.strip(),
    )


def _id_of(feature: Any, layer: str) -> str:
    own = feature.GetFieldAsString("osm_id")
    element = {"points": "node", "lines": "way"}.get(layer, "relation" if own else "way")
    return f"{element}/{own or feature.GetFieldAsString('osm_way_id')}"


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


def _settings(keys: Sequence[str], all_ways: bool) -> str:
    # Closed ways stay lines, since one way may be both a ring road and the edge of a town.
    lines = ["closed_ways_are_polygons=none", "attribute_name_laundering=no"]
    lines += ["report_all_ways=yes"] * all_ways
    for name in (*_READ, "multilinestrings", "other_relations"):
        lines += [f"[{name}]", "osm_id=yes", "other_tags=no", f"attributes={','.join(keys)}"]
    return "\n".join(lines) + "\n"
