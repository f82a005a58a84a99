"""Turns a study workbook's cells into parameters' values."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingContext

from ...core.common.errors import RoutingError
from ...core.common.language import tr
from ...gis.sources.layer_lookup import find_layer
from ...gis.sources.paths import file_source, folded
from ...gis.sources.study_file import TABLES, Entry, read_study_file
from ...gis.tables.cells import NO, YES, Value, as_name, text_of
from ...gis.tables.numbers import NumberReader, without_unit
from ...gis.tables.records import nearest, normalised
from .fields import LAYER_TYPES, Definition

ON_SHEETS = ("CONSTRAINTS", *TABLES)


def stored_values(
    path: Path,
    known: Mapping[str, Definition],
    own: Iterable[Definition],
    context: QgsProcessingContext,
    warn: Callable[[str], None],
) -> dict[str, tuple[Any, str]]:
    """For each of the `own` parameters that the file gives: its value, and where that stands."""
    # A field is that of one layer: ORDER_FIELD orders a study's waypoints, and never towers.
    taken = {
        one.name()
        for one in own
        if one.name() in known
        and one.dependsOnOtherParameters() == known[one.name()].dependsOnOtherParameters()
    }
    study = read_study_file(path, warn)
    filled = [(entry, _definition(entry, known)) for entry in study.entries if text_of(entry.value)]
    numbers = NumberReader(_without_unit(e.value, d) for e, d in filled if d.type() == "number")
    found: dict[str, tuple[Any, str]] = {}
    for entry, definition in filled:
        name = definition.name()
        if definition.isDestination() or name == "STUDY":
            warn(tr("{where}: a study cannot set {name}.", where=entry.where, name=name))
        elif name in taken:
            value = _value(entry, definition, numbers, path.parent, context)
            if definition.type() == "multilayer":
                earlier = found[name][0] if name in found else []
                found[name] = (
                    [*earlier, value],
                    f"{path.name}, settings" if earlier else entry.where,
                )
            elif name in found:
                raise RoutingError(
                    tr("{where}: {name} is set twice. Remove one.", where=entry.where, name=name)
                )
            else:
                found[name] = value, entry.where
    sheets: dict[str, list[Any]] = {"CONSTRAINTS": study.constraints, **study.tables}
    return found | {
        name: (rows, f"{path.name}, {name.lower()}") for name, rows in sheets.items() if rows
    }


def _definition(entry: Entry, known: Mapping[str, Definition]) -> Definition:
    name = normalised(entry.name).upper()
    if name in ON_SHEETS:
        raise RoutingError(
            tr(
                "{where}: {name} is a table. Put its rows on the sheet {sheet}.",
                where=entry.where,
                name=name,
                sheet=name.lower(),
            )
        )
    if name not in known:
        inputs = {own: one for own, one in known.items() if not one.isDestination()}
        spellings = {normalised(one.description()).upper(): own for own, one in inputs.items()}
        spellings |= {own: own for own in inputs}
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
    definition: Definition,
    numbers: NumberReader,
    folder: Path,
    context: QgsProcessingContext,
) -> Any:
    kind, text = definition.type(), text_of(entry.value)
    where = f"{entry.where}, {definition.name()}"
    if kind in ("number", "band"):
        return numbers.read(_without_unit(entry.value, definition), where)
    if kind == "boolean":
        words = dict.fromkeys(YES, True) | dict.fromkeys(NO, False)
        return _chosen(text, words, ["yes", "no"], where)
    if kind == "enum":
        options = definition.options()
        keys = options if definition.usesStaticStrings() else list(range(len(options)))
        spellings = dict(zip(options, keys)) | {str(key): key for key in keys}
        return _chosen(text, spellings, options, where)
    if kind == "file" or kind in LAYER_TYPES:
        return file_source(text, folder) or _project_layer(text, folder, context)
    if kind == "crs" and text.isdecimal():
        return f"EPSG:{text}"
    if kind in ("point", "extent"):
        return as_name(text).replace("−", "-")
    return text if kind == "field" else as_name(text)


def _without_unit(value: Value, definition: Definition) -> Value:
    unit = re.search(r"\(([^()]+)\)$", definition.description())
    return without_unit(value, unit[1] if unit else "")


def _chosen(text: str, spellings: Mapping[str, Any], offered: list[str], where: str) -> Any:
    for spelling, value in spellings.items():
        if normalised(folded(spelling)) == normalised(folded(text)) and text[0] != "-":
            return value
    raise RoutingError(
        tr(
            "{name}: “{given}” is not one of {options}.",
            name=where,
            given=text,
            options=", ".join(offered),
        )
    )


def _project_layer(text: str, folder: Path, context: QgsProcessingContext) -> Any:
    """Its id. A missing file is refused only if it is read, as a parameter may replace it."""
    try:
        return find_layer(text, folder, context).id()
    except RoutingError:
        return (folder / text).as_posix()
