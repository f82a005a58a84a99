"""Tells the planner which towers an edit has changed, since their landowners must hear of it."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import numpy as np

from ..common.language import figure, tr
from ..costs.model import CostModel
from ..spotting.pinning import NEW, TowerList
from ..spotting.records import Finding
from .edited import OF_THE_LINE, Respotted, labels_after

_MOST_NAMED = 6
_SAME_PLACE = 0.01  # metres


def describe_changes(
    model: CostModel, before: TowerList, labels: Sequence[str], after: Respotted
) -> list[str]:
    """A sentence for each kind of change. `labels` are those of the towers before."""
    towers, origins, names = after.towers, after.origins, labels_after(after.origins, labels)
    moved, refitted, added = [], [], []
    shifts = np.hypot(*(towers.points - before.points[origins]).T) * model.cell_size
    for at, (name, origin) in enumerate(zip(names, origins.tolist())):
        if origin == NEW:
            added.append(name)
            continue
        if shifts[at] > _SAME_PLACE:
            moved.append(f"{name} ({figure(shifts[at], int(shifts[at] < 10))} m)")
        own = [f"{towers.heights[at]:g} m"] * bool(towers.heights[at] != before.heights[origin])
        if towers.kinds[at] != before.kinds[origin]:
            own.append(model.towers.types[towers.kinds[at]].name)
        if own:
            refitted.append(f"{name} ({', '.join(own)})")
    removed = [labels[at] for at in sorted({*range(len(labels))} - {*origins.tolist()})]
    sentences = (
        moved and tr("Moved: {towers}.", towers=_listed(moved)),
        refitted and tr("New height or type: {towers}.", towers=_listed(refitted)),
        added and tr("Added: {towers}.", towers=_listed(added)),
        removed and tr("Removed: {towers}.", towers=_listed(removed)),
    )
    return [sentence for sentence in sentences if sentence]


def advice_on(findings: Sequence[Finding]) -> list[str]:
    """What is left to the planner, because mending never moves the line."""
    if not any(finding.rule in OF_THE_LINE for finding in findings):
        return []
    return [tr("To take the line itself elsewhere, drag an angle point, or a tower with Shift.")]


def _listed(names: Collection[str]) -> str:
    if len(names) > _MOST_NAMED:
        return tr("{count:,} towers", count=len(names))
    return ", ".join(names)
