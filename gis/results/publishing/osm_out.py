"""Writes an OpenStreetMap extract's themes as a GeoPackage and a constraints table."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from osgeo import gdal, ogr, osr

from ....core.common.language import tr
from ....core.common.progress import Progress
from ...common.gdal_calls import gdal_errors
from ...sources.constraints import write_constraints
from ...sources.osm import CREDIT, Found, UnsortedError, field_names, read_extract
from ...sources.osm_tags import AREAS, LINES, Theme
from .staging import unwritable

LAYERS, TABLE = "layers.gpkg", "constraints.csv"
_TYPES = {AREAS: ogr.wkbMultiPolygon, LINES: ogr.wkbMultiLineString}


def write_layers(
    extract: Path,
    themes: Sequence[Theme],
    path: Path,
    warn: Callable[[str], None],
    progress: Progress,
) -> Counter[str]:
    """Returns how many features each layer has."""
    try:
        written, unclosed = _copy(extract, themes, path, True, progress)
    except UnsortedError:  # as an editor saves it
        path.unlink()
        written, unclosed = _copy(extract, themes, path, False, progress)
    for name, ways in unclosed.items():
        warn(
            tr(
                "{name}: {count:,} outlines, such as {way}, are not closed and were left out. If "
                "the extract's edge cuts them, take a larger one.",
                name=name,
                count=len(ways),
                way=ways[0],
            )
        )
    return written


def write_table(themes: Sequence[Theme], path: Path) -> None:
    rows = [
        replace(
            theme.row,
            layer=f"{LAYERS}|layername={theme.row.layer}",
            notes=f"{theme.row.notes or tr('Placeholder values: replace them.')} {CREDIT}",
        )
        for theme in themes
        if not theme.row.is_idle
    ]
    write_constraints(path, rows)


def _copy(
    extract: Path, themes: Sequence[Theme], path: Path, is_sorted: bool, progress: Progress
) -> tuple[Counter[str], dict[str, list[str]]]:
    written: Counter[str] = Counter()
    unclosed: dict[str, list[str]] = {}
    layers: dict[str, Any] = {}

    def writing() -> Any:
        return gdal_errors(lambda reason: str(unwritable("OUTPUT", LAYERS, reason)))

    def take(found: Found) -> None:
        row = found.theme.row
        if found.shape is None:
            unclosed.setdefault(row.name, []).append(found.values["osm_id"])
            return
        with writing():
            feature = ogr.Feature(layers[row.layer].GetLayerDefn())
            feature.SetGeometry(found.shape)
            for name in found.values.keys() & field_names(found.theme):
                feature.SetField(name, found.values[name])
            layers[row.layer].CreateFeature(feature)
        written[row.layer] += 1

    with writing():
        package = gdal.GetDriverByName("GPKG").Create(str(path), 0, 0, 0, gdal.GDT_Unknown)
        try:
            layers.update((theme.row.layer, _new_layer(package, theme)) for theme in themes)
            package.StartTransaction()
            read_extract(extract, themes, is_sorted, take, progress)
            package.CommitTransaction()
        finally:
            layers.clear()
            package = None  # which closes it
    return written, unclosed


def _new_layer(package: Any, theme: Theme) -> Any:
    degrees = osr.SpatialReference()
    degrees.ImportFromEPSG(4326)
    kind = _TYPES.get(theme.shape, ogr.wkbPoint)
    layer = package.CreateLayer(theme.row.layer, degrees, kind, [f"DESCRIPTION={CREDIT}"])
    for name in field_names(theme):
        layer.CreateField(ogr.FieldDefn(name, ogr.OFTString))
    return layer
