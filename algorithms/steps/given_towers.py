"""The user's own towers, measured on a study."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import cast

import numpy as np

from ...core.common.arrays import Floats, Ints
from ...core.common.errors import RoutingError, RulesError
from ...core.common.language import tr
from ...core.costs.turns import TowerTable
from ...core.design import Designer, DesignRules, TowerList
from ...core.spotting import SpanRules, Spotting
from ...core.spotting.assessment import kinds_by_angle
from ...core.spotting.records import buried_spans
from ...gis.sources.point_lists import PointList
from ...gis.sources.towers import UNTYPED, GivenTowers, TowerFields, read_towers
from ...gis.sources.units import FOOT, US_FOOT
from ...gis.study.study import Study, StudyInputs
from ..framework.job import Job
from ..settings.declared.ground import CELL_SIZES
from ..settings.listed import read_points
from ..settings.study import read_study
from ..settings.values import Values


def read_given_towers(
    values: Values, may_be_blank: bool = False
) -> tuple[list[GivenTowers], StudyInputs]:
    """The lines of INPUT, and the study to measure them on."""
    study = read_study(values)
    lines = read_lines(values, study, may_be_blank)
    # With no raster, the cell size would follow the towers' extent, and not be their own.
    sizes = {size for line in lines for size in line.numbers_in("cell_m")}
    if (
        len(sizes) == 1
        and min(sizes) >= CELL_SIZES[0]
        and not (study.raster or study.grid.resolution)
    ):
        study = replace(study, grid=replace(study.grid, resolution=min(sizes)))
    return lines, study


def read_lines(values: Values, study: StudyInputs, may_be_blank: bool = False) -> list[GivenTowers]:
    """Those of INPUT alone."""
    listed = cast(PointList, read_points(values, "INPUT", study))  # INPUT is required
    names = ("HEIGHT_FIELD", "ORDER_FIELD", "TYPE_FIELD", "LINE_FIELD")
    return read_towers(
        listed,
        TowerFields(*map(values.text, names)),
        [kind.name for kind in study.tower_types],
        values.feedback.warn,
        feet_are_likely=study.height_unit in (FOOT, US_FOOT),
        may_be_blank=may_be_blank,
    )


def tower_list(line: GivenTowers, study: Study, locks: Ints | None = None) -> TowerList:
    """On the study's grid, with types from its table."""
    points = line.on_grid(study.grid, study.inputs.projector)
    locks = np.zeros(len(points), np.int64) if locks is None else locks
    return TowerList(points, line.heights, _kinds_of(line, study.model.towers, points), locks)


def assessed(
    lines: Sequence[GivenTowers], study: Study, rules: SpanRules, job: Job, until: int
) -> list[tuple[str, Spotting]]:
    """Each line's name, and its towers measured, priced and checked."""
    step, spottings = job.feedback.step(tr("Checking the towers"), until), []
    designer = Designer(study.model, DesignRules(spans=rules))
    for index, line in enumerate(lines):
        step(index / len(lines))
        points, heights, kinds, _ = tower_list(line, study)
        try:
            spotting = designer.check(points, heights, kinds, line.numbers).spotting
        except RulesError as error:
            raise RoutingError(f"{line.name}: {error}") from None
        spottings.append((line.name, replace(spotting, own_labels=tuple(line.labels))))
        _warn_of_other_cells(line, study.grid.cell_size, job)
        _warn_of_another_cost(line, spotting.built_cost, job)
    return spottings


def _warn_of_other_cells(line: GivenTowers, size: float, job: Job) -> None:
    earlier = line.numbers_in("cell_m")
    if earlier and not any(math.isclose(size, other, rel_tol=0.01) for other in earlier):
        job.feedback.warn(
            tr(
                "{label}: its towers were placed on cells of {earlier:g} m, and these are of "
                "{size:g} m, so the ground differs. Set RESOLUTION to choose.",
                label=line.name,
                earlier=earlier[0],
                size=size,
            )
        )


def _warn_of_another_cost(line: GivenTowers, cost: float | None, job: Job) -> None:
    """The types have the same names in every preset, so nothing else shows a forgotten one."""
    earlier = line.numbers_in("built_cost")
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
    if (names == table.ordinary.name).sum() > 1:  # no angle tells which were made strain
        raise RoutingError(
            tr(
                "TOWER_TYPES: another row has the first row's name, “{name}”. Rename one.",
                name=table.ordinary.name,
            )
        )
    kinds = np.where(line.kinds == UNTYPED, by_angle, line.kinds)
    buried = np.pad(buried_spans(kinds), 1)
    is_free = ~(buried[:-1] | buried[1:])  # a cable's points and its terminal towers stay as given
    return np.where(is_free & (names[by_angle] == names[kinds]), by_angle, kinds)
