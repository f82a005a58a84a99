"""How far bans must be lifted for a line to leave its substations."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..common.arrays import Floats, cell_of
from ..common.regions import Regions
from ..costs.model import CostModel

_RADII = (50, 100, 150, 200, 300, 500, 750, 1000, 1500, 2000, 3000, 5000, 7500, 10_000, 20_000)
_ROOM = 1.5  # cells beyond what just opens a way, since straight sections need more than one


def opening_radius(model: CostModel, ends: Sequence[Floats]) -> float | None:
    """The least round `terminal_radius`, in metres, that opens a way between the `ends`.

    For one end alone, a way to land that is open already. None if no lifting would do.
    """
    tight = [radius - _ROOM * model.cell_size for radius in _RADII]
    low, high = 0, len(_RADII)
    while low < high:
        middle = (low + high) // 2
        if _RADII[middle] > model.terminal_radius and _opens(model, ends, tight[middle]):
            high = middle
        else:
            low = middle + 1
    return float(_RADII[low]) if low < len(_RADII) else None


def _opens(model: CostModel, ends: Sequence[Floats], radius: float) -> bool:
    before, wider = np.isfinite(model.additional_cost), model.with_terminal_radius(radius)
    passable, cells = before.copy(), [cell_of(end) for end in ends]
    for end in ends:
        if lift := wider.lift_at(end):
            passable[lift.rows, lift.columns] = True
    if not all(passable[cell] for cell in cells):
        return False
    regions = Regions(passable, diagonal=False)
    if len(cells) == 1:
        return bool((regions.around(cells[0]) & before).any())
    return len({regions.label_at(cell) for cell in cells}) == 1
