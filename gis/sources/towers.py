"""Towers read from a layer: ours, ours after editing, or another firm's."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from qgis.core import QgsFeature, QgsProcessingFeatureSource

from ...core.common.arrays import Floats, Ints, leg_lengths, pairwise
from ...core.common.errors import RoutingError
from ...core.common.language import quoted, tr
from ...core.spotting.rules import TALLEST
from ..common.crs import Crs, Projector, required_crs
from ..common.grid import Grid
from ..common.places import Area
from ..tables.numbers import NumberReader
from .features import as_text, cells_near_grid, features_of, natural, points_of, require_field
from .paths import folded

_LINE_FIELD = "line"
_SAME_PLACE = 0.1


class TowerFields(NamedTuple):
    height: str
    order: str  # empty for the layer's own order
    kind: str  # empty if the layer does not say


@dataclass(frozen=True, eq=False)
class GivenTowers:
    """Those of one line, in order."""

    name: str
    points: Floats  # (x, y)
    crs: Crs
    heights: Floats
    kinds: Ints | None  # rows of the tower table
    labels: list[str]  # each tower's value in the order field; empty if there is none
    earlier_costs: Sequence[float] = ()  # what the layer says that its lines cost

    @property
    def area(self) -> Area:
        return Area(self.points, self.crs)

    @property
    def numbers(self) -> list[int]:
        """The labels, if they are all whole numbers that a layer's field can hold."""
        whole = all(label.isdecimal() and len(label) < 10 for label in self.labels)
        return [int(label) for label in self.labels] if whole else []

    def on_grid(self, grid: Grid, projector: Projector) -> Floats:
        cells = cells_near_grid(self.name, self.points, self.crs, grid, projector)
        for index in np.flatnonzero(leg_lengths(cells) * grid.cell_size < _SAME_PLACE):
            raise RoutingError(
                tr(
                    "{label}: towers {one} and {other} stand in one place. Remove or move one.",
                    label=self.name,
                    one=self.labels[index] or index + 1,
                    other=self.labels[index + 1] or index + 2,
                )
            )
        return cells


def read_towers(
    source: QgsProcessingFeatureSource, fields: TowerFields, type_names: Sequence[str]
) -> list[GivenTowers]:
    """A field named `line` parts the towers of several lines."""
    for field in fields:
        require_field(source, field)
    crs, named = required_crs(source.sourceCrs(), source.sourceName()), dict[str, list[Any]]()
    has_lines = source.fields().lookupField(_LINE_FIELD) >= 0
    for feature in features_of(source):
        named.setdefault(as_text(feature[_LINE_FIELD]) if has_lines else "", []).append(feature)
    if len(named) == 2 and "" in named:  # a tower added by hand to the only line
        unnamed = named.pop("")
        named = {name: features + unnamed for name, features in named.items()}
    elif len(named) > 2 and "" in named:
        problem = tr("“line” is empty. Say which line it belongs to.")
        raise RoutingError(f"{_where(source, named[''][0])}: {problem}")
    lines = []
    for name, group in (named or {"": []}).items():
        for features in _in_order(source, group, fields.order):
            points = np.array([_point_of(source, feature) for feature in features])
            heights = _heights(source, features, fields.height)
            kinds = _kinds(source, features, fields.kind, type_names) if fields.kind else None
            labels = _labels(features, fields.order)
            label = name or source.sourceName()
            lines.append(GivenTowers(label, points, crs, heights, kinds, labels))
    return lines


def _where(source: QgsProcessingFeatureSource, feature: QgsFeature) -> str:
    return tr("“{layer}”, feature {id}", layer=source.sourceName(), id=feature.id())


def _in_order(
    source: QgsProcessingFeatureSource, features: list[QgsFeature], field: str
) -> list[list[QgsFeature]]:
    """More than one list where two lines share a name, and each is numbered from 1."""
    if len(features) < 2:
        raise RoutingError(
            tr("“{name}” must hold at least two towers for each line.", name=source.sourceName())
        )
    if not field:
        return [features]
    keys = [as_text(feature[field]) for feature in features]
    edges = [*(at for at, key in enumerate(keys) if key == "1"), len(keys)]
    if keys == [str(at + 1) for a, b in pairwise(edges) if b > a + 1 for at in range(b - a)]:
        return [features[first:last] for first, last in pairwise(edges)]
    numbered = [feature for feature, key in zip(features, keys) if key]
    added = [feature for feature, key in zip(features, keys) if not key]
    seen = set() if len(added) < len(numbered) else {""}
    for feature, key in zip(features, keys):
        if key in seen:
            raise RoutingError(
                tr(
                    "{where}: “{field}” is empty or repeated, so the order is unclear. Give each "
                    "tower its own value, or choose another ORDER_FIELD.",
                    where=_where(source, feature),
                    field=field,
                )
            )
        seen |= {key} - {""}
    try:
        line = sorted(numbered, key=lambda feature: float(as_text(feature[field])))
    except ValueError:
        line = sorted(numbered, key=lambda feature: natural(as_text(feature[field])))
    return [_with_added(source, line, added)]


def _with_added(
    source: QgsProcessingFeatureSource, line: list[QgsFeature], added: list[QgsFeature]
) -> list[QgsFeature]:
    """A tower with no number goes where it lengthens the line least."""
    points = [_point_of(source, feature) for feature in line]
    for feature in added:
        point, known = _point_of(source, feature), np.array(points)
        away = np.hypot(*(known - point).T)
        at = int(np.r_[away[0], away[:-1] + away[1:] - leg_lengths(known), away[-1]].argmin())
        line, points = [*line[:at], feature, *line[at:]], [*points[:at], point, *points[at:]]
    return line


def _labels(features: list[QgsFeature], field: str) -> list[str]:
    """A tower with no number that follows 7 is 7a."""
    if not field:
        return [""] * len(features)
    labels = ["0"]
    for feature in features:
        labels.append(as_text(feature[field]) or f"{labels[-1]}a")
    return labels[1:]


def _point_of(source: QgsProcessingFeatureSource, feature: QgsFeature) -> list[float]:
    points = points_of(feature, source)
    if len(points) != 1:
        problem = tr("a tower must be one point. Draw it again, or remove it.")
        raise RoutingError(f"{_where(source, feature)}: {problem}")
    return points[0]


def _heights(source: QgsProcessingFeatureSource, features: list[QgsFeature], field: str) -> Floats:
    values = [feature[field] for feature in features]
    values = [value if isinstance(value, float) else as_text(value) for value in values]
    reader, heights = NumberReader(values), []
    for feature, value in zip(features, values):
        where = f"{_where(source, feature)}, “{field}”"
        heights.append(reader.read(value, where) if value != "" else 0.0)
        if not 0 < heights[-1] <= TALLEST:
            raise RoutingError(
                tr(
                    "{where}: give the conductor's height above the ground at this tower, in "
                    "metres, above 0 and up to {limit:,.0f}.",
                    where=where,
                    limit=TALLEST,
                )
            )
    return np.array(heights)


def _kinds(
    source: QgsProcessingFeatureSource, features: list[QgsFeature], field: str, names: Sequence[str]
) -> Ints:
    loose, kinds = list(map(folded, names)), []
    for feature in features:
        given = as_text(feature[field])
        if folded(given) not in loose:
            raise RoutingError(
                tr(
                    "{where}: the type “{given}” is not one of {names}. Correct it, or give the "
                    "TOWER_TYPES or PRESET that the towers were made with.",
                    where=_where(source, feature),
                    given=given,
                    names=quoted(names),
                )
            )
        kinds.append(names.index(given) if given in names else loose.index(folded(given)))
    return np.array(kinds, np.int64)
