"""The table that says which OpenStreetMap tags make which layer, and what each layer costs."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from ...core.common.errors import RoutingError
from ...core.common.language import tr
from ..tables.cells import text_of
from ..tables.records import Record, read_records
from .constraints import LAYOUT, Constraint, constraints_from

USUAL_TAGS = Path(__file__).resolve().parents[2] / "resources" / "openstreetmap.csv"
# "points" are nodes alone, while "centres" are one point for a node, a way or an area.
AREAS, LINES, POINTS, CENTRES = SHAPES = "areas", "lines", "points", "centres"
ANY = "*"
_GREY = "#808080"
_LAYOUT = replace(LAYOUT, columns=(*LAYOUT.columns, "shape", "tags", "unless", "colour"))

Tags = list[dict[str, set[str]]]  # one term is enough; it needs one value for each of its keys


@dataclass(frozen=True)
class Theme:
    row: Constraint  # its `layer` is the name of a table
    shape: str
    tags: Tags
    unless: Tags
    colour: str

    def takes(self, tags: Mapping[str, str]) -> bool:
        return _has_any(tags, self.tags) and not _has_any(tags, self.unless)


def read_themes(path: Path, warn: Callable[[str], None]) -> list[Theme]:
    """From the bottom of the map up."""
    records, names = read_records(path, _LAYOUT, warn), _translated_names()
    themes: dict[str, Theme] = {}
    for record, row in zip(records, constraints_from(records, None)):
        shape = text_of(record.values.get("shape", "")).lower()
        if not re.fullmatch(r"[A-Za-z]\w*", row.layer) or row.layer.lower() in themes:
            raise RoutingError(
                tr(
                    "{where}: give the layer a name of its own, in letters, digits and _.",
                    where=record.where,
                )
            )
        if shape not in SHAPES:
            raise RoutingError(
                tr(
                    "{where}: shape must be one of {shapes}.",
                    where=record.where,
                    shapes=", ".join(SHAPES),
                )
            )
        row = replace(row, name=names.get(row.name, row.name) or row.layer)
        tags, unless = _tags(record, "tags", True), _tags(record, "unless", False)
        colour = re.fullmatch("#[0-9a-fA-F]{6}", text_of(record.values.get("colour", "")))
        themes[row.layer.lower()] = Theme(row, shape, tags, unless, colour[0] if colour else _GREY)
    if not themes:
        raise RoutingError(
            tr("“{name}” has no rows. Add one, or leave TAGS empty.", name=path.name)
        )
    return list(themes.values())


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


def _tags(record: Record, column: str, required: bool) -> Tags:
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

    text = text_of(record.values.get(column, "")).strip("; ")
    terms = text.split(";") if text or required else []
    # An & that no key follows is part of a value, such as a company's name.
    return [dict(map(pair, re.split(r"&(?=\s*[\w:-]+\s*=)", term))) for term in terms]


def _translated_names() -> dict[str, str]:
    return {
        "Aerodromes": tr("Aerodromes"),
        "Aerodromes mapped as points": tr("Aerodromes mapped as points"),
        "Forest": tr("Forest"),
        "Indigenous land": tr("Indigenous land"),
        "Lifts": tr("Lifts"),
        "Military areas": tr("Military areas"),
        "Minor power lines": tr("Minor power lines"),
        "Power lines": tr("Power lines"),
        "Protected areas": tr("Protected areas"),
        "Protected landscapes": tr("Protected landscapes"),
        "Railways": tr("Railways"),
        "Rivers": tr("Rivers"),
        "Roads": tr("Roads"),
        "Runways": tr("Runways"),
        "Settlements": tr("Settlements"),
        "Substations": tr("Substations"),
        "Water bodies": tr("Water bodies"),
    }
