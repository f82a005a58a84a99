"""Turns parameters' values into a study workbook's cells."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Union

from qgis.core import (
    QgsFeatureRequest,
    QgsMapLayer,
    QgsProcessingFeatureSourceDefinition,
    QgsRasterLayer,
    QgsVectorLayer,
)

from ...core.common.language import tr
from ...gis.common.crs import Crs
from ...gis.sources.constraints import Constraint
from ...gis.sources.layer_lookup import differs_from_file, find_layer, saved_source
from ...gis.sources.paths import file_source, relative_source, split_band
from ...gis.sources.rasters import Raster
from ...gis.study.claims import Claim
from ...gis.tables.cells import Value, text_of
from ...gis.tables.xlsx import Sheet
from .declared import held
from .fields import LAYER_TYPES, Definition, fallback_of, leave_empty
from .values import Values
from .workbook_reading import sheet_names

Unsaved = Union[QgsVectorLayer, Raster]
_BANDS = {"DEM": "DEM_BAND", "DEM_TILES": "DEM_BAND", "COST_RASTER": "COST_BAND"}


def row_definitions() -> list[Definition]:
    """The parameters that have a row on the sheet of settings."""
    elsewhere = {"STUDY", "CONSTRAINTS_FILE", *sheet_names()}
    definitions = [setting.parameter() for setting in held() if setting.id not in elsewhere]
    for definition in definitions:
        leave_empty(definition)
    return definitions


def setting_rows(cells: Mapping[str, list[Value]]) -> Sheet:
    """Every setting with its note, so that an empty one can be filled in later."""
    return [
        [definition.name(), cell, _note_on(definition)]
        for definition in row_definitions()
        for cell in cells.get(definition.name()) or [""]
    ]


class Storing:
    """Gives each value as the cells of one workbook, with paths that start from its folder."""

    def __init__(self, values: Values, workbook: Path, usual_crs: Crs | None) -> None:
        self._values, self._workbook, self._usual_crs = values, workbook, usual_crs
        self.copies: dict[Path, Unsaved] = {}  # layers that no file holds as they are
        self.outside: list[str] = []  # files that will not move with the workbook's folder
        self._copied_bands: set[str] = set()

    def cells(self, definition: Definition) -> list[Value]:
        """One for each row that the setting takes."""
        values, name, kind = self._values, definition.name(), definition.type()
        if kind in LAYER_TYPES:
            return self._sources(name)
        if kind == "file":
            return [self._relative(Path(values.text(name)).absolute().as_posix())]
        if kind == "number":
            return [values.number(name)]
        if kind == "band":
            return [1.0 if name in self._copied_bands else float(values.band(name))]
        if kind == "boolean":
            return ["yes" if values.flag(name) else "no"]
        if kind == "enum" and not definition.usesStaticStrings():
            return [float(values.choice(name))]
        if kind == "crs":
            return [_crs_text(crs)] if (crs := values.crs(name)) else []
        if kind == "point" and (stop := values.point(name, self._usual_crs)):
            return [_place([stop.x, stop.y], stop.crs)]
        if kind == "extent" and (area := values.extent(name, self._usual_crs)):
            (west, south), (east, north) = area.points.min(0), area.points.max(0)
            return [_place([west, east, south, north], area.crs)]
        return [values.text(name)]

    def constraint(self, claim: Claim) -> Constraint:
        """With a path in place of a name or an id, which mean nothing outside the project."""
        if claim.source is None:
            return claim.row
        reference, band = split_band(claim.row.layer)
        layer = find_layer(reference, claim.row.folder, self._values.context)
        if _needs_copy(layer):
            source = self._copy(layer, "constraint", band)
        else:
            source = self._relative(layer.source()) + f"|band={band}" * (band != 1)
        return replace(claim.row, name=claim.name, layer=source)

    def _sources(self, name: str) -> list[Value]:
        values = self._values
        if isinstance(values.raw(name), QgsProcessingFeatureSourceDefinition):  # a selection
            features = values.features(name)
            layers = [] if features is None else [features.materialize(QgsFeatureRequest())]
        else:
            layers = values.layers(name, QgsRasterLayer if name in _BANDS else QgsVectorLayer)
        if name in _BANDS and any(map(_needs_copy, layers)):
            self._copied_bands.add(_BANDS[name])  # a copy has only the one band
            return [self._copy(tile, name.lower(), values.band(_BANDS[name])) for tile in layers]
        return [
            self._copy(layer, name.lower())
            if _needs_copy(layer)
            else self._relative(layer.source())
            for layer in layers
        ]

    def _copy(self, layer: QgsMapLayer, role: str, band: int = 1) -> str:
        is_vector = isinstance(layer, QgsVectorLayer)
        name = f"{self._workbook.stem}_{role}{len(self.copies) + 1}"
        copy = self._workbook.with_name(name + (".gpkg" if is_vector else ".tif"))
        self.copies[copy] = layer if is_vector else Raster(layer, band)
        return copy.name

    def _relative(self, source: str) -> str:
        whole = file_source(source, Path()) or source
        relative = relative_source(whole, self._workbook.parent)
        if relative == whole:
            self.outside.append(whole.partition("|")[0])
        return relative


def _needs_copy(layer: QgsMapLayer) -> bool:
    return differs_from_file(layer) or not saved_source(layer)


def _note_on(definition: Definition) -> str:
    label, kind = definition.description(), definition.type()
    note = f"{label}. {definition.help()}"
    if kind == "enum":
        named = definition.usesStaticStrings()
        options = [o if named else f"{i} = {o}" for i, o in enumerate(definition.options())]
        return f"{note} {'; '.join(options)}."
    if kind == "multilayer":
        return f"{note} {tr('Give each layer a row of this name.')}"
    if kind == "boolean":
        default = "yes" if fallback_of(definition) else "no"
        return f"{note} {tr('Write yes or no. If empty, it is {value}.', value=default)}"
    return note


def _crs_text(crs: Crs) -> str:
    """A user's own code is known only on their machine."""
    code = str(crs.authid())
    return (
        code
        if code and not code.startswith("USER:")
        else f"WKT:{crs.toWkt(Crs.WktVariant.WKT_PREFERRED)}"
    )


def _place(numbers: list[float], crs: Crs) -> str:
    return f"{','.join(map(text_of, numbers))} [{_crs_text(crs)}]"
