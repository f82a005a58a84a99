"""Reads the tower types, with the role and limits of each."""

from __future__ import annotations

import math
from typing import Any

from ...core.common.errors import RoutingError, not_one_of
from ...core.common.language import quoted, tr
from ...core.costs.turns import STRAIN, SUSPENSION, TowerTable, TowerType
from ...gis.sources.paths import folded
from ...gis.tables.cells import text_of
from .declared import tables
from .precedence import Rank
from .presets import preset_figures
from .values import Values

_Limits = tuple[str, float, float]  # a role, a wind span and a weight span


def read_tower_types(values: Values) -> tuple[TowerType, ...]:
    """A preset's limits go only with its own types, at any prices. Given ones replace them."""
    rows = values.table("TOWER_TYPES")
    names, limits = [name for name, *_ in rows], _presets_limits(values)
    if list(map(folded, names)) != list(limits):
        limits = {}
    is_read = limits or values.rank("TOWER_LIMITS") > Rank.PRESET
    given = values.table("TOWER_LIMITS") if is_read else []
    if given == [tables()["TOWER_LIMITS"].off_row]:
        # A preset's type that adds no angle is there for its limits alone.
        plain = [row for at, row in enumerate(rows) if not at or row[1] > rows[at - 1][1]]
        return TowerTable(plain if limits else rows).types
    own = _by_name(given, names, values.where("TOWER_LIMITS"))
    if kept := [name for name in names if folded(name) in limits.keys() - own.keys()]:
        said = "; ".join(", ".join(map(text_of, (name, *limits[folded(name)]))) for name in kept)
        values.record.append(["TOWER_LIMITS", said, _presets_origin(values)])
    for name, (role, *spans) in own.items():
        limits[name] = role or limits.get(name, ("",))[0], spans[0], spans[1]
    return TowerTable((*row, *limits.get(folded(row[0]), ())) for row in rows).types


def _presets_limits(values: Values) -> dict[str, _Limits]:
    preset = values.text("PRESET")
    rows, _ = (preset_figures(preset) if preset else {}).get("TOWER_LIMITS", ([], ""))
    return {folded(name): (role, wind, weight) for name, role, wind, weight in rows}


def _presets_origin(values: Values) -> str:
    preset = values.text("PRESET")
    _, source = preset_figures(preset)["TOWER_LIMITS"]
    return tr("preset {name}: {source}", name=preset, source=source)


def _by_name(rows: list[tuple[Any, ...]], names: list[str], table: str) -> dict[str, _Limits]:
    limits: dict[str, _Limits] = {}
    known = list(map(folded, names))
    for name, role, *spans in rows:
        where = f"{table}, “{name}”"
        if known.count(folded(name)) != 1 or folded(name) in limits:
            raise RoutingError(
                tr(
                    "{where}: each row must name one tower type, and no other row the same. The "
                    "types are {names}.",
                    where=where,
                    names=quoted(names),
                )
            )
        if any(span and span < 0 for span in spans):
            raise RoutingError(tr("{where}: give spans in metres, or 0 for no limit.", where=where))
        limits[folded(name)] = _role(role, where), spans[0] or math.inf, spans[1] or math.inf
    return limits


def _role(text: str, where: str) -> str:
    if (role := folded(text)) not in ("", SUSPENSION, STRAIN):
        raise not_one_of(where, text, (SUSPENSION, STRAIN))
    return role
