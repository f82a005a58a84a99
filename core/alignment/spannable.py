"""A model that steers the wide search round ground that no span can cross."""

from __future__ import annotations

import numpy as np

from ..common.arrays import row_bands
from ..common.distances import squared_depths
from ..common.progress import Progress
from ..costs.model import CostModel
from ..costs.moves import typical_move_cost
from ..costs.zones import RasterZone

_NO_TOWER_TOLL = 20  # times the usual rate, at a depth of one span


def spannable(model: CostModel, max_span: float, progress: Progress) -> CostModel:
    """With no-tower ground dear, and forbidden where it is too deep for any span to cross."""
    if model.no_tower is None or model.no_tower.all():
        return model
    deepest = max_span / 2 + model.cell_size / 2
    toll = typical_move_cost(model.terrain) / model.cell_size * 1000 * _NO_TOWER_TOLL
    rates = squared_depths(model.no_tower, deepest / model.cell_size + 1, progress)
    for rows in row_bands(model.shape):  # in place, to spare a grid
        depth = np.sqrt(rates[rows]) * model.cell_size
        rates[rows] = np.where(depth > deepest, np.inf, toll * depth / max_span)
        progress(1)
    return model.with_terms(RasterZone.of("", rates, "no-tower toll", billed=False))
