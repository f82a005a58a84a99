"""The user's own towers, measured on a study."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from qgis.core import QgsProcessingFeatureSource

from ...core.common.arrays import Floats, Ints
from ...core.common.errors import RoutingError, RulesError
from ...core.common.language import tr
from ...core.costs.turns import TowerTable
from ...core.design import Designer, DesignRules
from ...core.spotting import SpanRules, Spotting
from ...core.spotting.assessment import kinds_by_angle
from ...gis.sources.towers import GivenTowers, TowerFields, read_towers
from ...gis.study.study import Study, StudyInputs
from ..framework.job import Job
from ..settings.declared.ground import CELL_SIZES
from ..settings.study import read_study
from ..settings.values import Values


def numbers_in(values: Values, field: str) -> list[float]:
    layer: QgsProcessingFeatureSource = values.features("INPUT")
    index = layer.fields().lookupField(field)
    found = layer.uniqueValues(index) if index >= 0 else ()
    return [value for value in found if isinstance(value, (int, float))]


def read_towers_study(values: Values) -> StudyInputs:
    """With no raster, the cell size would follow the towers' extent, and not be their own."""
    study, sizes = read_study(values), numbers_in(values, "cell_m")
    if study.raster or study.grid.resolution or len(sizes) != 1 or not sizes[0] >= CELL_SIZES[0]:
        return study
    return replace(study, grid=replace(study.grid, resolution=sizes[0]))


def read_given_towers(values: Values, study: StudyInputs) -> list[GivenTowers]:
    layer: QgsProcessingFeatureSource = values.features("INPUT")

    def chosen(name: str, usual: str) -> str:
        return values.text(name) or (usual if layer.fields().lookupField(usual) >= 0 else "")

    fields = TowerFields(
        chosen("HEIGHT_FIELD", "height_m"),
        chosen("ORDER_FIELD", "number"),
        chosen("TYPE_FIELD", "type"),
    )
    if not fields.height:
        raise RoutingError(
            tr(
                "“{name}” has no field height_m. Choose the one with the towers' heights as "
                "HEIGHT_FIELD.",
                name=layer.sourceName(),
            )
        )
    if not fields.order:
        values.feedback.warn(tr("With no ORDER_FIELD, towers are taken in the layer's order."))
    if not fields.kind:
        values.feedback.warn(
            tr("With no TYPE_FIELD, each tower is given the lightest type for its angle.")
        )
    lines = read_towers(layer, fields, [kind.name for kind in study.tower_types])
    earlier = numbers_in(values, "built_cost")
    return [replace(line, earlier_costs=earlier) for line in lines]


def assessed(
    lines: Sequence[GivenTowers], study: Study, rules: SpanRules, job: Job, until: int
) -> list[tuple[str, Spotting]]:
    """Each line's name, and its towers measured, priced and checked."""
    step, spottings = job.feedback.step(tr("Checking the towers"), until), []
    designer = Designer(study.model, DesignRules(spans=rules))
    for index, line in enumerate(lines):
        step(index / len(lines))
        points = line.on_grid(study.grid, study.inputs.projector)
        kinds = _kinds_of(line, study.model.towers, points)
        try:
            spotting = designer.check(points, line.heights, kinds, line.numbers).spotting
        except RulesError as error:
            raise RoutingError(f"{line.name}: {error}") from None
        spottings.append((line.name, spotting))
        _warn_of_another_cost(line, spotting.built_cost, job)
        if any(line.labels) and not line.numbers:
            job.feedback.warn(
                tr(
                    "{label}: ORDER_FIELD does not hold whole numbers, so the results count the "
                    "towers from 1 along the line.",
                    label=line.name,
                )
            )
    return spottings


def _warn_of_another_cost(line: GivenTowers, cost: float | None, job: Job) -> None:
    """The types have the same names in every preset, so nothing else shows a forgotten one."""
    earlier = line.earlier_costs
    if cost and earlier and not any(math.isclose(cost, e, rel_tol=1e-4) for e in earlier):
        job.feedback.warn(
            tr(
                "{label}: the estimate is {cost:,.0f}, and the layer's built_cost is "
                "{earlier:,.0f}. Unless you edited the towers, they were placed with another "
                "study or preset.",
                label=line.name,
                cost=cost,
                earlier=min(earlier, key=lambda other: abs(other - cost)),
            )
        )


def _kinds_of(line: GivenTowers, table: TowerTable, points: Floats) -> Ints:
    """Of types that share a name, a tower is the one that its angle asks for."""
    by_angle, names = kinds_by_angle(table, points), np.array([kind.name for kind in table.types])
    if line.kinds is None:
        return by_angle
    if names[0] in names[1:]:  # no angle tells which towers were made strain for another reason
        raise RoutingError(
            tr(
                "TOWER_TYPES: another row has the first row's name, “{name}”. Rename one.",
                name=names[0],
            )
        )
    return np.where(names[by_angle] == names[line.kinds], by_angle, line.kinds)
