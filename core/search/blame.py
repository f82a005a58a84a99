"""Which bans keep a route from a cell."""

from __future__ import annotations

import numpy as np

from ..common.arrays import Cell, Ints, Mask, grown_by_one
from ..common.language import tr
from ..common.regions import Regions
from ..costs.model import CostModel


def bans_at(model: CostModel, cell: Cell) -> list[str]:
    rows, columns = np.array(cell[:1]), np.array(cell[1:])
    names = (name for mode in model.modes for name, _ in _bans(mode, rows, columns))
    return list(dict.fromkeys(names))


def bans_between(model: CostModel, start: Cell, end: Cell) -> list[str]:
    """The bans that would each open a way if lifted; failing that, all that close in on an end."""
    names = (name for mode in model.modes for name in _bans_between(mode, start, end))
    return list(dict.fromkeys(names))


def _bans_between(model: CostModel, start: Cell, end: Cell) -> list[str]:
    # Since no move squeezes between two forbidden cells, only cells that share a side connect.
    passable = np.isfinite(model.additional_cost)
    if closed := [cell for cell in (start, end) if not passable[cell]]:  # to this mode only
        return [name for name, _ in _bans(model, *np.array(closed).T)]
    inside = min(map(Regions(passable, diagonal=False).around, (start, end)), key=np.count_nonzero)
    rim = [name for name, _ in _bans(model, *np.nonzero(grown_by_one(inside) & ~passable))]
    rows, columns = np.nonzero(~passable)
    bans, keys = _bans(model, rows, columns), []
    layers = np.sum([covered for _, covered in bans], axis=0, dtype=np.int16)
    for name, covered in bans:
        if name in rim:
            opened, alone = passable.copy(), covered & (layers == 1)
            opened[rows[alone], columns[alone]] = True
            regions = Regions(opened, diagonal=False)
            keys += [name] if regions.label_at(start) == regions.label_at(end) else []
    return keys or rim


def _bans(model: CostModel, rows: Ints, columns: Ints) -> list[tuple[str, Mask]]:
    bans = [(zone.name, np.isinf(zone.rates(rows, columns))) for zone in model.zones]
    bans.append((tr("missing data in the DEM"), np.isnan(model.elevation[rows, columns])))
    return [(name, covered) for name, covered in bans if covered.any()]
