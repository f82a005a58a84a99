"""Turns a study workbook's cells into parameters' values."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingContext

from ...core.common.errors import RoutingError, not_one_of
from ...core.common.language import tr
from ...gis.sources.layer_lookup import find_layer
from ...gis.sources.paths import file_source, folded
from ...gis.sources.study_file import Entry, read_study_file
from ...gis.tables.cells import NO, YES, as_name, text_of
from ...gis.tables.numbers import NumberReader, without_unit
from ...gis.tables.records import nearest, normalised
from .declared import by_id, tables
from .fields import Definition
from .kinds import (
    Band,
    Choice,
    CoordinateSystem,
    Extent,
    Features,
    Field,
    File,
    Flag,
    Number,
    Point,
    RasterLayer,
    RasterLayers,
    Setting,
    VectorLayers,
)
from .sheets import sheet_layouts, tables_on

_SEVERAL = RasterLayers, VectorLayers  # each layer has a row
# Stored workbooks name these outputs, and get a warning where a new name would get an error.
_OUTPUTS = {
    *("ALIGNMENT", "AQSPP_ROUTE", "SPP_ROUTE", "TOWERS", "SPANS", "COST_MAP", "REPORT", "OUTPUT"),
    *("EXTRA_COST", "CORRIDOR", "ANGLE_POINTS", "FINDINGS", "FREQUENCY", "STRIP", "AFFECTED"),
    *("KMZ", "DXF", "GPX", "WORKBOOK", "XYZ", "PFL", "LANDXML"),
}


def sheet_names() -> dict[str, str]:
    """For each setting that has a sheet in place of a row."""
    return {"CONSTRAINTS": "constraints"} | {name: one.sheet for name, one in tables().items()}


def stored_values(
    path: Path,
    own: Iterable[Definition],
    context: QgsProcessingContext,
    warn: Callable[[str], None],
) -> dict[str, tuple[Any, str]]:
    """For each of the `own` parameters that the file gives: its value, and where that stands."""
    known, study = by_id(), read_study_file(path, sheet_layouts(), warn)
    on_sheets: dict[str, Any] = {"CONSTRAINTS": study.constraints, **tables_on(study.tables)}
    # A field is that of one layer: ORDER_FIELD orders a study's waypoints, and never towers.
    taken = {
        one.name()
        for one in own
        if one.name() in known
        and "".join(one.dependsOnOtherParameters()) == known[one.name()].parent
    }
    filled = []
    for entry in (entry for entry in study.entries if text_of(entry.value)):
        if (name := normalised(entry.name).upper()) in {"STUDY", *_OUTPUTS}:
            warn(tr("{where}: a study cannot set {name}.", where=entry.where, name=name))
        else:
            filled.append((entry, _setting(entry, known)))
    numbers = NumberReader(
        without_unit(e.value, s.unit) for e, s in filled if isinstance(s, Number)
    )
    found: dict[str, tuple[Any, str]] = {}
    for entry, setting in filled:
        if (name := setting.id) not in taken:
            if name == "CABLE_COST" and "BASE_COST" in taken and text_of(entry.value) != "0":
                warn(tr("The study has a CABLE_COST, but this tool takes only overhead lines."))
            continue
        value = _value(entry, setting, numbers, path.parent, context)
        if isinstance(setting, _SEVERAL):
            earlier = found[name][0] if name in found else []
            found[name] = [*earlier, value], f"{path.name}, settings" if earlier else entry.where
        elif name in found:
            raise RoutingError(
                tr("{where}: {name} is set twice. Remove one.", where=entry.where, name=name)
            )
        else:
            found[name] = value, entry.where
    sheets = sheet_names()
    return found | {
        name: (rows, f"{path.name}, {sheets[name]}") for name, rows in on_sheets.items() if rows
    }


def _setting(entry: Entry, known: Mapping[str, Setting]) -> Setting:
    name = normalised(entry.name).upper()
    if sheet := sheet_names().get(name):
        raise RoutingError(
            tr(
                "{where}: {name} is a table. Put its rows on the sheet {sheet}.",
                where=entry.where,
                name=name,
                sheet=sheet,
            )
        )
    if name not in known:
        spellings = {normalised(one.title).upper(): own for own, one in known.items()}
        spellings |= {own: own for own in known}
        raise RoutingError(
            tr(
                "{where}: there is no setting “{name}”. Did you mean “{nearest}”?",
                where=entry.where,
                name=entry.name,
                nearest=spellings[nearest(name, spellings)],
            )
        )
    return known[name]


def _value(
    entry: Entry,
    setting: Setting,
    numbers: NumberReader,
    folder: Path,
    context: QgsProcessingContext,
) -> Any:
    text, where = text_of(entry.value), f"{entry.where}, {setting.id}"
    if isinstance(setting, (Number, Band)):
        return numbers.read(without_unit(entry.value, setting.unit), where)
    if isinstance(setting, Flag):
        words = dict.fromkeys(YES, True) | dict.fromkeys(NO, False)
        return _chosen(text, words, ["yes", "no"], where)
    if isinstance(setting, Choice):
        options = list(setting.options)
        keys: list[Any] = options if setting.by_name else list(range(len(options)))
        spellings = dict(zip(options, keys)) | {str(key): key for key in keys}
        return _chosen(text, spellings, options, where)
    if isinstance(setting, (File, Features, RasterLayer, *_SEVERAL)):
        return file_source(text, folder) or _project_layer(text, folder, context)
    if isinstance(setting, CoordinateSystem) and text.isdecimal():
        return f"EPSG:{text}"
    if isinstance(setting, (Point, Extent)):
        return as_name(text).replace("−", "-")
    return text if isinstance(setting, Field) else as_name(text)


def _chosen(text: str, spellings: Mapping[str, Any], offered: list[str], where: str) -> Any:
    for spelling, value in spellings.items():
        if normalised(folded(spelling)) == normalised(folded(text)) and text[0] != "-":
            return value
    raise not_one_of(where, text, offered)


def _project_layer(text: str, folder: Path, context: QgsProcessingContext) -> Any:
    """Its id. A missing file is refused only if it is read, as a parameter may replace it."""
    try:
        return find_layer(text, folder, context).id()
    except RoutingError:
        return (folder / text).as_posix()
