"""Writes an OpenStreetMap extract's themes as a GeoPackage and a constraints table."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from osgeo import gdal, ogr, osr

from ....core.common.language import quoted, tr
from ....core.common.progress import Progress
from ...common.gdal_calls import gdal_errors
from ...sources.constraints import write_constraints
from ...sources.osm import CREDIT, Found, field_names, read_extract
from ...sources.osm_outlines import Flaw
from ...sources.osm_stream import Extract, UnsortedError
from ...sources.osm_tags import AREAS, LINES, Theme
from .staging import unwritable

LAYERS, TABLE = "layers.gpkg", "constraints.csv"
_TYPES = {AREAS: ogr.wkbMultiPolygon, LINES: ogr.wkbMultiLineString}
_MOST_NAMED = 20

Flawed = dict[tuple[str, Flaw], list[str]]  # the names of features, by their layer's and flaw


def write_layers(
    extract: Path,
    themes: Sequence[Theme],
    path: Path,
    warn: Callable[[str], None],
    progress: Progress,
) -> Counter[str]:
    """Returns how many features each layer has."""
    try:
        written, flawed = _copy(Extract(extract, is_sorted=True), themes, path, progress)
    except UnsortedError:  # as an editor saves it
        path.unlink()
        written, flawed = _copy(Extract(extract, is_sorted=False), themes, path, progress)
    for (layer, flaw), names in flawed.items():
        warn(_describe(flaw, layer, names))
    return written


def _describe(flaw: Flaw, layer: str, names: list[str]) -> str:
    listed = quoted(names[:_MOST_NAMED])
    if len(names) > _MOST_NAMED:
        listed = tr("{names} and {count:,} more", names=listed, count=len(names) - _MOST_NAMED)
    if flaw is Flaw.BRIDGED:
        return tr(
            "{layer}: the extract lacks part of the outline of {names}. The gap was closed with a "
            "straight line: check it on the map, or take a larger extract.",
            layer=layer,
            names=listed,
        )
    if flaw is Flaw.OPEN:
        return tr(
            "{layer}: an outline of {names} cannot be closed, and was left out. If the extract's "
            "edge cuts it, take a larger one.",
            layer=layer,
            names=listed,
        )
    return tr(
        "{layer}: part of the coastline is broken or reversed, so the sea beside it was left out. "
        "Check it on the map, and draw what is missing.",
        layer=layer,
    )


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
    extract: Extract, themes: Sequence[Theme], path: Path, progress: Progress
) -> tuple[Counter[str], Flawed]:
    written: Counter[str] = Counter()
    flawed: Flawed = {}
    layers: dict[str, Any] = {}

    def writing() -> Any:
        return gdal_errors(lambda reason: str(unwritable("OUTPUT", LAYERS, reason)))

    def take(found: Found) -> None:
        row = found.theme.row
        for flaw in found.flaws:
            name = found.values.get("name") or found.values.get("osm_id", "")
            flawed.setdefault((row.name, flaw), []).append(name)
        if found.shape is None:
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
            read_extract(extract, themes, take, progress)
            package.CommitTransaction()
        finally:
            layers.clear()
            package = None  # which closes it
    return written, flawed


def _new_layer(package: Any, theme: Theme) -> Any:
    degrees = osr.SpatialReference()
    degrees.ImportFromEPSG(4326)
    kind = _TYPES.get(theme.shape, ogr.wkbPoint)
    layer = package.CreateLayer(theme.row.layer, degrees, kind, [f"DESCRIPTION={CREDIT}"])
    for name in field_names(theme):
        layer.CreateField(ogr.FieldDefn(name, ogr.OFTString))
    return layer
