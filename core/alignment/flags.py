"""One byte for each cell, which tells the pricing of sections where it must look closely."""

from __future__ import annotations

import numpy as np

from ..common.arrays import Mask, NDArray, grown_by_one, row_bands
from ..common.progress import Progress
from ..costs.legs import WIDE_OPEN, WIDE_REACH
from ..costs.model import CostModel
from ..engines.kernels import NO_TOWER, OPEN

_BLOCK = (WIDE_REACH + 1) // 2  # cells: open country is measured two blocks out


def cell_flags(model: CostModel, progress: Progress) -> NDArray[np.uint8]:
    flags = np.zeros(model.shape, np.uint8)
    # Whole blocks, with at least one cell beyond the grid's last row and column.
    block_rows, block_columns = (side // _BLOCK + 1 for side in model.shape)
    busy = np.ones((block_rows * _BLOCK, block_columns * _BLOCK), np.bool_)
    bands, width = row_bands(model.shape), model.shape[1]
    for rows in bands:
        if model.no_tower is not None:
            flags[rows] |= model.no_tower[rows] * np.uint8(NO_TOWER)
        busy[rows, :width] = (flags[rows] > 0) | (model.additional_cost[rows] != 0)
        progress(0)
    busy = grown_by_one(busy)
    busy[0] = busy[:, 0] = True
    wide = _wide_open_blocks(busy).repeat(_BLOCK, axis=1)[:, :width] * np.uint8(WIDE_OPEN)
    for rows in bands:
        flags[rows] |= ~busy[rows, :width] * np.uint8(OPEN)
        flags[rows] |= wide[np.arange(rows.start, rows.stop) // _BLOCK]
        progress(0)
    return flags


def _wide_open_blocks(busy: Mask) -> Mask:
    """By [block row, block column]."""
    in_block_rows = busy.reshape(-1, _BLOCK, busy.shape[1]).any(axis=1)
    blocks = np.asarray(in_block_rows.reshape(len(in_block_rows), -1, _BLOCK).any(axis=2))
    return ~grown_by_one(grown_by_one(blocks))
