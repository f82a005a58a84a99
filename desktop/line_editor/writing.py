"""Puts an edited line into its layer's edit buffer. What did not change is not touched."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from qgis.core import QgsFeature, QgsGeometry, QgsVectorLayer, QgsVectorLayerUtils

from ...core.design.edited import Respotted, labels_after
from ...core.spotting import Spotting
from ...core.spotting.assessment import kinds_by_angle
from ...core.spotting.pinning import NEW
from ...gis.results.display import styles
from ...gis.results.schemas.routes import fields_of
from ...gis.results.schemas.towers import tower_table
from ...gis.sources.towers import KINDS, LABELS
from ...gis.study.study import Study
from .reading import Line
from .undo_step import unchangeable

_NOT_MEASURED = {"number", "height_m", "type", "line", "locked", "label"}
_SAME_PLACE = 1e-3  # metres
_AS_IT_IS = object()
Columns = dict[str, Sequence[Any]]  # a value for each tower, by field


class Writer:
    """Writes one edit of `line`, which is among the layer's `lines`."""

    def __init__(
        self, layer: QgsVectorLayer, study: Study, lines: Sequence[Line], line: Line
    ) -> None:
        self._layer, self._study, self._lines, self._line = layer, study, lines, line
        self._columns = line.given.columns
        self._is_ours = self._own_name("strain_reason") != ""

    def write(self, edit: Respotted, spotting: Spotting) -> None:
        """`spotting` is the check of the edited towers."""
        known = self._layer.fields().count()
        columns = self._measured(spotting) | self._locks(edit) | self._kinds(edit, spotting)
        columns |= self._names(edit)
        layer, rows, old = self._layer, self._line.given.rows, self._line.towers
        features = {one.id(): one for one in layer.getFeatures([row.id for row in rows])}
        kept = edit.origins[edit.origins != NEW]
        for gone in set(range(len(rows))) - set(kept.tolist()):
            self._require(layer.deleteFeature(rows[gone].id))
        model = int(kept[0])  # the tower whose kind of shape a new one takes
        for index, origin in enumerate(edit.origins.tolist()):
            model = origin if origin != NEW else model
            feature = features[rows[model].id]
            cells = {
                name: own[index] for name, own in columns.items() if own[index] is not _AS_IT_IS
            }
            shift = math.dist(edit.towers.points[index], old.points[model])
            has_moved = origin == NEW or shift * self._study.grid.cell_size > _SAME_PLACE
            if is_refitted := origin == NEW or edit.towers.heights[index] != old.heights[model]:
                cells[self._columns.height] = self._height(float(edit.towers.heights[index]))
            if has_moved or is_refitted:
                shape = self._shape(feature.geometry(), model, spotting, index, has_moved)
            if origin == NEW:
                self._add(shape, cells, feature)
                continue
            if has_moved or is_refitted:
                self._require(layer.changeGeometry(feature.id(), shape))
            self._change(feature, cells)
        if layer.fields().count() > known:
            self._renew_unsaved()

    def _measured(self, spotting: Spotting) -> Columns:
        """Stations, spans and costs, in a layer that this plugin made."""
        if not self._is_ours:
            return {}
        rows = [cells for _, cells in tower_table(self._study.grid, [("", spotting)]).rows]
        names = {self._own_name(name): name for name in rows[0].keys() - _NOT_MEASURED}
        return {own: [cells[name] for cells in rows] for own, name in names.items() if own}

    def _locks(self, edit: Respotted) -> Columns:
        if not (field := self._columns.locked) and edit.towers.locked.any():
            field = self._new_field(["locked"], int, lambda line: line.towers.locked.tolist())
        if not field:
            return {}
        return {field: self._spelt(field, edit, "locked", edit.towers.locked.tolist())}

    def _kinds(self, edit: Respotted, spotting: Spotting) -> Columns:
        field = self._columns.kind
        by_angle = kinds_by_angle(spotting.tower_types, edit.towers.points)
        if not field and (edit.towers.kinds == by_angle).all():
            return {}
        field = field or self._new_field(KINDS, str, lambda line: _kind_names(line.design.spotting))
        return {field: self._spelt(field, edit, "kinds", _kind_names(spotting))}

    def _spelt(self, field: str, edit: Respotted, what: str, values: list[Any]) -> list[Any]:
        """The owner's own spelling stays, wherever that part of the `TowerList` is as it was."""
        if field in self._columns:
            before, after = (getattr(one, what) for one in (self._line.towers, edit.towers))
            for index in np.flatnonzero((edit.origins != NEW) & (after == before[edit.origins])):
                values[index] = _AS_IT_IS
        return values

    def _names(self, edit: Respotted) -> Columns:
        """Each tower keeps its name. An owner's numbers stay too, and a new tower has none."""
        given, order, label = self._line.given, self._columns.order, self._columns.label
        count, new = len(edit.origins), int((edit.origins == NEW).sum())
        if not new and (count == len(given.rows) or (order and not self._is_ours)):
            return {}
        if not label or self._layer.fields().field(label).isNumeric():
            label = self._new_field(LABELS, str, lambda line: line.given.labels)
            styles.label_by_name(self._layer, label)
        columns: Columns = {label: labels_after(edit.origins, given.labels)}
        # The reader finds the place of towers with no number only while they are the fewer.
        blanks = new + sum(not row.text(order) for row in given.rows)
        if order != label and (self._is_ours or 2 * blanks >= count):
            order = order or self._new_field(["number"], int, lambda line: line.given.numbers)
            columns[order] = range(1, count + 1)
        return columns

    def _new_field(
        self, names: Sequence[str], kind: type, values: Callable[[Line], Sequence[Any]]
    ) -> str:
        """Under the first name that holds nothing, and filled in for the other lines."""
        name = next((one for one in names if self._is_free(one, kind)), names[-1])
        if not self._own_name(name):
            self._require(self._layer.addAttribute(*fields_of({name: kind})))
        name = self._own_name(name)
        at = self._layer.fields().lookupField(name)
        for line in (other for other in self._lines if other is not self._line):
            for row, value in zip(line.given.rows, values(line)):
                self._require(self._layer.changeAttributeValue(row.id, at, value))
        return name

    def _is_free(self, name: str, kind: type) -> bool:
        if not (own := self._own_name(name)):
            return True
        is_filled = any(row.text(own) for line in self._lines for row in line.given.rows)
        return not (is_filled or (kind is str and self._layer.fields().field(own).isNumeric()))

    def _own_name(self, name: str) -> str:
        """A shapefile cuts names to ten letters."""
        names = self._layer.fields().names()
        return str(next((one for one in names if one.lower() in (name, name[:10])), ""))

    def _height(self, metres: float) -> float | str:
        """In the field's unit. Rounding never lowers a tower."""
        field = self._layer.fields().field(self._columns.height)
        value = metres / self._columns.height_unit
        if not field.isNumeric():
            return f"{metres:g} m"
        decimals = field.precision() or (
            9 if isinstance(field.convertCompatible(0.5), float) else 0
        )
        return round(math.ceil(value * 10**decimals - 1e-3) / 10**decimals, decimals or None)

    def _shape(
        self, like: QgsGeometry, model: int, spotting: Spotting, index: int, has_moved: bool
    ) -> QgsGeometry:
        """A Z at the attachment stays there, and one at the foot stays there. Others are kept."""
        shape, study, before = QgsGeometry(like), self._study, self._line.design.spotting
        point, old, new = shape.vertexAt(0), before.towers[model], spotting.towers[index]
        if has_moved:
            on_map = study.grid.to_map(spotting.points[index : index + 1])
            ((x, y),) = study.inputs.projector.points(on_map, study.grid.crs, self._line.given.crs)
            point.setX(float(x))
            point.setY(float(y))
        if point.is3D() and abs(point.z() - old.ground) < 2 * old.height + 1:
            is_top = point.z() - old.ground >= old.height / 2
            point.setZ(point.z() + new.ground - old.ground + is_top * (new.height - old.height))
        shape.moveVertex(point, 0)
        return shape

    def _add(self, shape: QgsGeometry, cells: dict[str, Any], neighbour: QgsFeature) -> None:
        if line := self._columns.line:
            cells = cells | {line: neighbour[line]}
        by_index = {self._layer.fields().lookupField(name): cell for name, cell in cells.items()}
        made = QgsVectorLayerUtils.createFeature(self._layer, shape, by_index)
        self._require(self._layer.addFeature(made))

    def _renew_unsaved(self) -> None:
        """On saving, QGIS 3.22 empties each field that is younger than an unsaved feature."""
        for feature in [one for one in self._layer.getFeatures() if one.id() < 0]:
            self._require(self._layer.deleteFeature(feature.id()))
            feature.setFields(self._layer.fields(), False)
            self._require(self._layer.addFeature(feature))

    def _change(self, feature: QgsFeature, cells: dict[str, Any]) -> None:
        for name, new in cells.items():
            at = feature.fields().lookupField(name)
            if not _is_same(old := feature[at], new):
                self._require(self._layer.changeAttributeValue(feature.id(), at, new, old))

    def _require(self, succeeded: bool) -> None:
        if not succeeded:
            raise unchangeable(self._layer)


def _kind_names(spotting: Spotting) -> list[Any]:
    return [tower.kind for tower in spotting.towers]


def _is_same(old: Any, new: Any) -> bool:
    if isinstance(old, float) and isinstance(new, float):
        return math.isclose(old, new, rel_tol=1e-12, abs_tol=1e-6)
    return bool(old == new) or (new in (None, "") and not old)
