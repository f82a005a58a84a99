"""What each tower type may carry under a line's rules, and why a tower is of its type."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats, Ints
from ..costs.turns import TowerTable
from .hanging import Hanging
from .records import Tower
from .rules import SpanRules


def weight_limits(table: TowerTable, rules: SpanRules) -> Floats:
    """By kind, in metres. The rules' own limit binds suspension types, if there are others."""
    shared = np.where(table.is_strain | (not table.has_strain), np.inf, rules.max_weight_span)
    limits: Floats = np.minimum(table.weight_spans, shared)
    return limits


class Load(NamedTuple):
    """A tower's wind span or weight span, and its limit, in metres."""

    rule: str
    tower: Tower
    span: float
    limit: float
    whose: str  # the type's name, if the limit is its own


def loads_on(
    towers: Sequence[Tower], kinds: Ints, table: TowerTable, rules: SpanRules
) -> Iterator[Load]:
    """Those that have a limit."""
    heaviest = weight_limits(table, rules).tolist()
    for tower, kind in zip(towers, kinds.tolist()):
        own = table.types[kind]
        if own.wind_span < math.inf:
            yield Load("wind_span", tower, tower.wind_span, own.wind_span, own.name)
        if heaviest[kind] < math.inf:
            whose = own.name if heaviest[kind] == own.weight_span else ""
            yield Load("weight_span", tower, tower.weight_span, heaviest[kind], whose)


def strain_reasons(
    hanging: Hanging, table: TowerTable, angles: Floats, kinds: Ints, rules: SpanRules
) -> list[str]:
    """By tower: why no suspension type would do for the money. `Tower` lists the reasons."""
    wind_spans, weight_spans = hanging.wind_spans(), hanging.weight_spans()
    run_without, runs = np.zeros(len(kinds)), np.pad(hanging.runs(), 1)
    run_without[hanging.is_strain] = runs[1:] + runs[:-1]
    # By [tower, kind]: the suspension types that are left after each test.
    turning = ~table.is_strain & (table.prices <= table.prices[kinds, None]) & table.takes(angles)
    in_wind = turning & (wind_spans[:, None] <= table.wind_spans)
    bearing = in_wind & (weight_spans[:, None] <= weight_limits(table, rules))
    reasons = {
        "": ~table.is_strain[kinds],
        "end": np.pad(np.zeros(len(kinds) - 2, np.bool_), 1, constant_values=True),
        "angle": ~turning.any(axis=1),
        "uplift": weight_spans < 0,
        "wind_span": ~in_wind.any(axis=1),
        "weight_span": ~bearing.any(axis=1),
        "run": run_without > rules.max_run,
    }
    return [str(each) for each in np.select(list(reasons.values()), list(reasons), "given")]
