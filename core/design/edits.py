"""What a planner does to a line by hand, before anything is mended. Points are (row, column)."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..common.arrays import Floats, Ints, Mask, NDArray, stations_of
from ..common.errors import RulesError
from ..common.language import tr
from ..common.progress import Progress, unreported
from ..costs.model import CostModel
from ..costs.turns import deflections_of
from ..spotting.assessment import kinds_by_angle
from ..spotting.pinning import FREE, NEW, PLACE_LOCKED, WHOLLY_LOCKED, TowerList
from ..spotting.records import CABLE_POINT
from .designer import Designer
from .edited import Respotted, labels_after

_STRAIGHT = 0.1  # degrees: a slighter bend comes of rounded coordinates
_NEAREST = 2.0  # metres to which a tower may be slid up to its neighbour
_SAME_SITE = 25.0  # metres: a new tower as near as this to a deleted one only renames it


class Edit(NamedTuple):
    """The towers afterwards."""

    towers: TowerList
    origins: Ints  # by tower: its index before, or NEW
    changed: Sequence[int] = ()  # those round which the line may need mending
    carried: bool = False  # whether they are whole sections, which have moved with a corner
    vacated: Floats | None = None  # where a straight tower was deleted


def unedited(towers: TowerList) -> Edit:
    return Edit(towers, np.arange(len(towers.points)))


def corners(towers: TowerList) -> Mask:
    """The ends and the angle points, and all that bounds or bends a cable."""
    turning: Mask = np.pad(deflections_of(towers.points) > _STRAIGHT, 1, constant_values=True)
    return turning | by_cable(towers)


def dragged(
    model: CostModel, towers: TowerList, index: int, point: Floats, freely: bool = False
) -> Edit:
    """A corner goes to the point. Any other tower slides along the line, unless `freely`."""
    if freely or corners(towers)[index]:
        points = _carried(towers, index, point)
    else:
        points = towers.points.copy()
        points[index] = _on_span(model, points[index - 1], points[index + 1], point)
    moved = _at(model, towers, points)
    locked = _with(towers.locked, index, max(towers.locked[index], PLACE_LOCKED))
    changed = np.flatnonzero((points != towers.points).any(axis=1)).tolist()
    return Edit(
        moved._replace(locked=locked),
        unedited(towers).origins,
        changed or [index],
        len(changed) > 1,
    )


def added(model: CostModel, towers: TowerList, point: Floats) -> Edit:
    """A locked tower, at the place on the line that is nearest. On a cable, a point of that."""
    span = nearest_span(towers.points, point)[0]
    place = _on_span(model, towers.points[span], towers.points[span + 1], point)
    own: tuple[Any, ...] = place, towers.heights[span : span + 2].min(), 0, PLACE_LOCKED
    if CABLE_POINT in towers.kinds[span : span + 2]:
        own = place, 0.0, CABLE_POINT, PLACE_LOCKED
    longer = TowerList._make(np.insert(old, span + 1, new, axis=0) for old, new in zip(towers, own))
    return Edit(longer, np.insert(unedited(towers).origins, span + 1, NEW), [span + 1])


def removed(model: CostModel, towers: TowerList, index: int) -> Edit:
    """Without an inner tower. If that was an angle point, its two sections become one."""
    moved, changed, is_corner = towers, range(0), corners(towers)[index]
    if is_corner:
        before, after = _anchors(towers, index)
        stations = stations_of(towers.points[before : after + 1])
        share = stations[index - before] / stations[-1]
        straight = towers.points[before] * (1 - share) + towers.points[after] * share
        moved = _at(model, towers, _carried(towers, index, straight))
        changed = range(before + 1, after - 1)
    shorter = TowerList._make(np.delete(values, index, axis=0) for values in moved)
    origins = np.delete(unedited(towers).origins, index)
    vacated = None if is_corner else towers.points[index]
    return Edit(shorter, origins, changed or [index - 1, index], bool(changed), vacated)


def refitted(towers: TowerList, index: int, height: float, kind: int) -> Edit:
    """With another height in metres, or another row of the tower table. Both are then locked."""
    own = _with(towers.heights, index, height), _with(towers.kinds, index, kind)
    changed = TowerList(towers.points, *own, _with(towers.locked, index, WHOLLY_LOCKED))
    return unedited(changed)._replace(changed=[index])


def relocked(towers: TowerList, index: int, lock: int) -> Edit:
    return unedited(towers._replace(locked=_with(towers.locked, index, lock)))


def nearest_span(points: Floats, point: Floats) -> tuple[int, float]:
    """Its index, and how far away it is."""
    tails, steps = points[:-1], np.diff(points, axis=0)
    shares = ((point - tails) * steps).sum(axis=1) / np.maximum((steps**2).sum(axis=1), 1e-18)
    away = np.hypot(*(tails + steps * np.clip(shares, 0, 1)[:, None] - point).T)
    return int(away.argmin()), float(away.min())


def mended(
    designer: Designer, edit: Edit, labels: Sequence[str], progress: Progress = unreported
) -> Respotted:
    """`labels` and the origins are of the towers before the edit.

    Where the locks leave no answer, the edit stands as it is, and a note says why. Deleting a
    tower is refused if mending would put it back.
    """
    if not len(edit.changed):
        return Respotted(edit.towers, edit.origins)
    names = labels_after(edit.origins, labels)
    try:
        found = designer.mend(edit.towers, progress, edit.changed, names, edit.carried)
    except RulesError as error:
        return Respotted(edit.towers, edit.origins, (str(error),))
    if edit.vacated is not None:
        away = np.hypot(*(found.towers.points[found.origins == NEW] - edit.vacated).T)
        if (away * designer.model.cell_size < _SAME_SITE).any():
            raise RulesError(
                tr(
                    "The rules need a tower here, so it stays. To clear the place, drag the tower, "
                    "or press No towers and draw round it."
                )
            )
    return found._replace(origins=np.where(found.origins == NEW, NEW, edit.origins[found.origins]))


def _with(values: NDArray[Any], index: int, value: float) -> NDArray[Any]:
    changed = values.copy()
    changed[index] = value
    return changed


def by_cable(towers: TowerList) -> Mask:
    """The points of a cable, and the towers at its transitions."""
    buried = np.pad(towers.kinds == CABLE_POINT, 1)
    near: Mask = buried[:-2] | buried[1:-1] | buried[2:]
    return near


def _on_span(model: CostModel, tail: Floats, head: Floats, point: Floats) -> Floats:
    step = head - tail
    room = min(_NEAREST / model.cell_size / float(np.hypot(*step)), 0.5)
    place: Floats = tail + step * np.clip((point - tail) @ step / (step @ step), room, 1 - room)
    return place


def _anchors(towers: TowerList, index: int) -> tuple[int, int]:
    """The nearest corner or locked tower to each side. Beyond an end, the end itself."""
    held = np.flatnonzero(corners(towers) | (towers.locked > FREE))
    return int(held[held < index].max(initial=0)), int(held[held > index].min(initial=held[-1]))


def _carried(towers: TowerList, index: int, point: Floats) -> Floats:
    """The straight towers to both sides keep their share of their section."""
    points, stations = towers.points.copy(), stations_of(towers.points)
    for anchor in set(_anchors(towers, index)) - {index}:
        between = np.arange(min(anchor, index) + 1, max(anchor, index))
        shares = (stations[between] - stations[anchor]) / (stations[index] - stations[anchor])
        points[between] = points[anchor] + np.outer(shares, point - points[anchor])
    points[index] = point
    return points


def _at(model: CostModel, towers: TowerList, points: Floats) -> TowerList:
    """A type that only its angle asked for follows the new angle, as does one too light for it."""
    table = model.towers
    before, after = kinds_by_angle(table, towers.points), kinds_by_angle(table, points)
    angles = np.pad(deflections_of(points), 1)
    too_light = ~table.takes(angles)[np.arange(len(points)), towers.kinds]
    follows = (before != after) & ((towers.kinds == before) | too_light)
    follows &= (towers.locked < WHOLLY_LOCKED) & ~by_cable(towers)
    return towers._replace(points=points, kinds=np.where(follows, after, towers.kinds))
