"""Writes an OpenStreetMap extract's themes as a GeoPackage and a constraints table."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from osgeo import gdal, ogr, osr
from qgis.core import QgsExpression, QgsExpressionContext, QgsFeature, QgsField, QgsFields

from ....core.common.language import quoted, tr
from ....core.common.progress import Progress
from ...common.gdal_calls import gdal_errors
from ...sources.constraints import Constraint
from ...sources.osm import CREDIT, Found, field_names, read_extract
from ...sources.osm_outlines import Flaw
from ...sources.osm_stream import Extract, UnsortedError
from ...sources.osm_tags import CENTRES, LINES, POINTS, Theme
from .staging import unwritable
from .study_out import write_constraints

LAYERS, TABLE = "layers.gpkg", "constraints.csv"
_TYPES = {POINTS: ogr.wkbPoint, CENTRES: ogr.wkbPoint, LINES: ogr.wkbMultiLineString}
_MOST_NAMED = 20


class Written:
    """What went into the layers."""

    def __init__(self, themes: Sequence[Theme]) -> None:
        self.counts: Counter[Theme] = Counter()
        self.flawed: dict[tuple[str, Flaw], list[str]] = {}  # features' names, by layer's and flaw
        self._unused = {theme: list(theme.rows) for theme in themes}

    @property
    def rows(self) -> list[Constraint]:
        """Those that do something, and to some feature."""
        return [
            row
            for theme, unused in self._unused.items()
            for row in theme.rows
            if not (row in unused or row.is_idle)
        ]

    def note(self, found: Found) -> None:
        theme = found.theme
        for flaw in found.flaws:
            name = found.values.get("name") or found.values.get("osm_id", "")
            self.flawed.setdefault((theme.name, flaw), []).append(name)
        if found.shape is not None:
            self.counts[theme] += 1
            self._unused[theme] = [row for row in self._unused[theme] if not _chooses(row, found)]


def _chooses(row: Constraint, found: Found) -> bool:
    """A filter that fails is kept too, for the study to refuse by name."""
    if not row.filter:
        return True
    fields, names = QgsFields(), field_names(found.theme)
    for name in names:
        fields.append(QgsField(name))
    feature, context = QgsFeature(fields), QgsExpressionContext()
    feature.setAttributes([found.values.get(name) for name in names])
    context.setFields(fields)
    context.setFeature(feature)
    test = QgsExpression(row.filter)
    return bool(test.evaluate(context)) or test.hasEvalError() or test.needsGeometry()


def write_layers(
    extract: Path,
    themes: Sequence[Theme],
    path: Path,
    warn: Callable[[str], None],
    progress: Progress,
) -> Written:
    try:
        written = _copy(Extract(extract, is_sorted=True), themes, path, progress)
    except UnsortedError:  # as an editor saves it
        path.unlink()
        written = _copy(Extract(extract, is_sorted=False), themes, path, progress)
    for (layer, flaw), names in written.flawed.items():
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


def write_table(rows: Sequence[Constraint], path: Path) -> None:
    placed = [
        replace(
            row,
            layer=f"{LAYERS}|layername={row.layer}",
            notes=f"{row.notes or tr('Placeholder values: replace them.')} {CREDIT}",
        )
        for row in rows
    ]
    write_constraints(path, placed)


def _copy(extract: Extract, themes: Sequence[Theme], path: Path, progress: Progress) -> Written:
    written, fields = Written(themes), {theme: field_names(theme) for theme in themes}
    layers: dict[Theme, Any] = {}

    def writing() -> Any:
        return gdal_errors(lambda reason: str(unwritable("OUTPUT", LAYERS, reason)))

    def take(found: Found) -> None:
        written.note(found)
        if found.shape is None:
            return
        with writing():
            feature = ogr.Feature(layers[found.theme].GetLayerDefn())
            feature.SetGeometry(found.shape)
            for name in found.values.keys() & fields[found.theme]:
                feature.SetField(name, found.values[name])
            layers[found.theme].CreateFeature(feature)

    with writing():
        package = gdal.GetDriverByName("GPKG").Create(str(path), 0, 0, 0, gdal.GDT_Unknown)
        try:
            layers.update((theme, _new_layer(package, theme)) for theme in themes)
            package.StartTransaction()
            read_extract(extract, themes, take, progress)
            package.CommitTransaction()
        finally:
            layers.clear()
            package = None  # which closes it
    return written


def _new_layer(package: Any, theme: Theme) -> Any:
    degrees = osr.SpatialReference()
    degrees.ImportFromEPSG(4326)
    kind = _TYPES.get(theme.shape, ogr.wkbMultiPolygon)
    layer = package.CreateLayer(theme.layer, degrees, kind, [f"DESCRIPTION={CREDIT}"])
    for name in field_names(theme):
        layer.CreateField(ogr.FieldDefn(name, ogr.OFTString))
    return layer
