"""From terrain to towers, against trying every choice under rules that are written out here."""

import math
from functools import cache

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter, map_coordinates

from powerline_router.core import CostSurface
from powerline_router.core.costs.crossings import CrossedLines
from powerline_router.core.spotting import SpanRules, spot_towers
from support.spans import hang

CELL, ROW, LENGTH, WIRE_AT, CONSTANT = 50, 3, 900, 430, 900
PRICES = {16.0: 0, 26.0: 17_000, 42.0: 55_000}
TANGENT, STRAIN, DEAD_END = 176_600, 385_400, 551_600
RULES = SpanRules(120, 300, 7, CONSTANT, tuple(PRICES.items()), None, 15, 290, 520)


def brute_force(heights):
    def ground(along, aside=0):
        cells = [np.full(np.shape(along), ROW + aside / CELL), 1 + np.divide(along, CELL)]
        return map_coordinates(heights, np.reshape(cells, (2, -1)), order=1)

    metres = np.arange(LENGTH + 1)
    floor = np.max([ground(metres, aside) for aside in (-15, 0, 15)], axis=0)
    floor += np.where(abs(metres - WIRE_AT) <= 10, 24, 7)
    level = ground(metres)

    @cache
    def low_point(one, other):
        curve, lowest = hang(*(v for x, h in (one, other) for v in (x, level[x] + h)), CONSTANT)
        under = slice(one[0], other[0] + 1)
        return lowest if (curve(metres[under]) >= floor[under]).all() else None

    @cache
    def ahead_of(tower):
        places = range(tower[0] + 120, min(tower[0] + 300, LENGTH) + 1, 10)
        found = (((x, h), low_point(tower, (x, h))) for x in places for h in PRICES)
        return [(other, lowest) for other, lowest in found if lowest is not None]

    @cache
    def as_strain(tower):
        return min((onward(*each, tower[0]) for each in ahead_of(tower)), default=math.inf)

    @cache
    def onward(tower, lowest_behind, last_strain):
        if tower[0] - last_strain > 520:
            return math.inf
        if tower[0] == LENGTH:
            return DEAD_END + PRICES[tower[1]]
        hanging = (
            TANGENT + onward(other, lowest, last_strain)
            for other, lowest in ahead_of(tower)
            if 0 <= lowest - lowest_behind <= 290
        )
        return PRICES[tower[1]] + min([STRAIN + as_strain(tower), *hanging])

    return min(DEAD_END + PRICES[height] + as_strain((0, height)) for height in PRICES)


@pytest.mark.parametrize("seed", range(4))
def test_spotting_under_every_rule_equals_brute_force(seed):
    heights = gaussian_filter(np.random.default_rng(seed).normal(0, 60, (7, 21)), 1.2)
    column = 1 + WIRE_AT / CELL
    wire = CrossedLines("Wire", 0, np.array([[-1, column, 8, column]]), clearance=24, buffer=10)
    surface = CostSurface(heights, None, CELL).with_terms(wire)
    line = np.array([(ROW, 1), (ROW, 1 + LENGTH / CELL)])
    assert spot_towers(surface, line, RULES).cost == brute_force(heights) < math.inf
