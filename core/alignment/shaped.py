"""What true shapes add to the price and the rules of candidate sections."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..common.arrays import Floats, Mask
from ..costs.land import banned_by
from ..costs.model import CostModel
from ..costs.shapes import Region
from ..costs.zones import ClaimedZone
from ..engines.engine import engine

_ROOM = 0.05  # metres kept from bans and no-tower ground, so that a rounded file keeps off too
_DOT = 1e-4  # cells: the length of a leg that stands for a point


class ShapedLand:
    def __init__(
        self, model: CostModel, zones: Sequence[ClaimedZone], towerless: Sequence[ClaimedZone]
    ) -> None:
        """Of the zones, those that have no shapes are passed over."""
        self._model, room = model, _ROOM / model.cell_size
        rated = [(zone.rate, zone.region) for zone in zones if zone.region and zone.rate]
        self._bans = [region.grown(room) for rate, region in rated if rate == np.inf]
        self._priced = [(rate, region) for rate, region in rated if rate < np.inf]
        self._towerless: list[Region] = [z.region.grown(room) for z in towerless if z.region]
        self._standoff = model.crossings.standoff(model.cell_size)
        self.least_rate = sum(min(rate, 0.0) for rate, _ in self._priced)  # per km

    @property
    def is_empty(self) -> bool:
        return not (self._bans or self._priced or self._towerless or self._standoff)

    def takes_tower(self, points: Floats) -> Mask:
        fit, measure = np.ones(len(points), np.bool_), engine().within
        for region in self._bans:
            fit[banned_by(self._model, region, points, points + _DOT, measure).leg] = False
        for region in filter(None, [*self._towerless, self._standoff]):
            fit &= ~region.contains(points, measure)
        return fit

    def costs(self, tails: Floats, heads: Floats, longest_towerless: float) -> Floats:
        """Infinite over a ban, or over more than so many cells of one row's no-tower ground."""
        measure, lengths = engine().within, np.hypot(*(heads - tails).T)
        costs, legs = np.full(len(tails), np.inf), np.arange(len(tails))
        for region in self._bans:
            banned = banned_by(self._model, region, tails[legs], heads[legs], measure)
            legs = np.delete(legs, banned.leg)
        for region in self._towerless:
            leg, start, end = region.along(tails[legs], heads[legs], measure)
            legs = np.delete(legs, leg[(end - start) * lengths[legs][leg] > longest_towerless])
        rates, tails, heads = np.zeros(len(legs)), tails[legs], heads[legs]
        for rate, region in self._priced:
            rates += rate * region.along(tails, heads, measure).shares(len(legs))
        costs[legs] = rates * lengths[legs] * (self._model.cell_size / 1000)
        return costs
