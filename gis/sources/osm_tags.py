"""The table that says which OpenStreetMap tags make which layer, and what each layer costs."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from ...core.common.errors import RoutingError, out_of_range
from ...core.common.language import tr
from ..tables.cells import text_of
from ..tables.numbers import NumberReader, without_unit
from ..tables.records import Record, read_records
from .constraints import LAYOUT, Constraint, constraints_from
from .osm_names import translated_names

USUAL_TAGS = Path(__file__).resolve().parents[2] / "resources" / "openstreetmap.csv"
# "points" are nodes alone, while "centres" are one point for a node, a way or an area. "sites"
# are areas or nodes that lie in no other, and "clusters" the land among features near each other.
SHAPES = AREAS, LINES, POINTS, CENTRES, SITES, CLUSTERS = (
    "areas",
    "lines",
    "points",
    "centres",
    "sites",
    "clusters",
)
ANY = "*"
_GREY = "#808080"
_GAPS = 50, 50_000  # metres
_OWN_COLUMNS = ("shape", "tags", "unless", "gap_m", "colour")
_LAYOUT = replace(LAYOUT, columns=(*LAYOUT.columns, *_OWN_COLUMNS))

Tags = list[dict[str, set[str]]]  # one term is enough; it needs one value for each of its keys


@dataclass(frozen=True, eq=False)
class Theme:
    """A layer to make, and the rows of the constraints table that use it."""

    rows: list[Constraint]
    shape: str
    tags: Tags
    unless: Tags
    gap: float  # metres, for clusters
    colour: str

    @property
    def layer(self) -> str:
        return self.rows[0].layer

    @property
    def name(self) -> str:
        return self.rows[0].name

    def takes(self, tags: Mapping[str, str]) -> bool:
        return _has_any(tags, self.tags) and not _has_any(tags, self.unless)


def read_themes(path: Path, warn: Callable[[str], None]) -> list[Theme]:
    """From the bottom of the map up."""
    records, names = read_records(path, _LAYOUT, warn), translated_names()
    themes: dict[str, Theme] = {}
    for record, given in zip(records, constraints_from(records, None)):
        row = replace(given, name=names.get(given.name, given.name) or given.layer)
        earlier = themes.get(row.layer.lower())
        if earlier and not any(_text(record, column) for column in _OWN_COLUMNS):
            earlier.rows.append(row)
        elif earlier or not re.fullmatch(r"[A-Za-z]\w*", row.layer):
            raise RoutingError(
                tr(
                    "{where}: give the layer a name of its own, in letters, digits and _.",
                    where=record.where,
                )
            )
        else:
            themes[row.layer.lower()] = _theme(record, row, themes)
    if not themes:
        raise RoutingError(
            tr("“{name}” has no rows. Add one, or leave TAGS empty.", name=path.name)
        )
    return list(themes.values())


def _theme(record: Record, row: Constraint, earlier: Mapping[str, Theme]) -> Theme:
    if (shape := _text(record, "shape").lower()) not in SHAPES:
        raise RoutingError(
            tr(
                "{where}: shape must be one of {shapes}.",
                where=record.where,
                shapes=", ".join(SHAPES),
            )
        )
    tags, unless = _tags(record, "tags", earlier), _tags(record, "unless", earlier)
    colour = re.fullmatch("#[0-9a-fA-F]{6}", _text(record, "colour"))
    gap = _gap(record) if shape == CLUSTERS else 0.0
    return Theme([row], shape, tags, unless, gap, colour[0] if colour else _GREY)


def _text(record: Record, column: str) -> str:
    return text_of(record.values.get(column, ""))


def _gap(record: Record) -> float:
    value = without_unit(record.values.get("gap_m", 0.0), "m")
    where, (low, high) = f"{record.where}, gap_m", _GAPS
    if not low <= (gap := NumberReader([value]).read(value, where)) <= high:
        raise out_of_range(where, low, high)
    return gap


def _has_any(tags: Mapping[str, str], wanted: Tags) -> bool:
    for term in wanted:
        for key, values in term.items():
            if key not in tags or not (
                tags[key] in values or (ANY in values and tags[key] != "no")
            ):
                break
        else:
            return True
    return False


def _tags(record: Record, column: str, earlier: Mapping[str, Theme]) -> Tags:
    def pair(text: str) -> tuple[str, set[str]]:
        key, _, listed = (part.strip() for part in text.partition("="))
        values = {value.strip() for value in listed.split("|")}
        if not (re.fullmatch(r"[\w:-]+", key) and all(re.fullmatch("[^=,]+", v) for v in values)):
            raise RoutingError(
                tr(
                    "{where}: write {column} like landuse=forest|orchard; natural=wood.",
                    where=record.where,
                    column=column,
                )
            )
        return key, values

    text, tags = _text(record, column).strip("; "), Tags()
    for term in map(str.strip, text.split(";")) if text or column == "tags" else ():
        if term.startswith("@") and term[1:].lower() in earlier:
            tags += earlier[term[1:].lower()].tags
        else:  # an & that no key follows is part of a value, such as a company's name
            tags.append(dict(map(pair, re.split(r"&(?=\s*[\w:-]+\s*=)", term))))
    return tags
