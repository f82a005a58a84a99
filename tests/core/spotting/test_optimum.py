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
PLAIN = [
    ("Tangent", 2, 176_600, "suspension", math.inf, math.inf),
    ("Strain", 45, 385_400, "strain", math.inf, math.inf),
    ("Dead-end", 180, 551_600, "strain", math.inf, math.inf),
]
FAMILY = [
    ("Tangent", 2, 176_600, "suspension", 160, 200),
    ("Strain", 45, 385_400, "strain", 200, 300),
    ("Dead-end", 180, 551_600, "strain", 260, 600),
    ("Long-span", 2, 230_000, "suspension", 230, 400),
]
RULES = SpanRules(120, 300, 7, CONSTANT, tuple(PRICES.items()), None, 15, 290, 520)


def brute_force(heights, types):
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
    def onward(tower, behind, lowest_behind, last_strain):
        place, best = tower[0], math.inf
        if place - last_strain > 520:
            return best
        for other, lowest in ahead_of(tower) if place < LENGTH else [(tower, place)]:
            wind, weight = (other[0] - behind) / 2, lowest - lowest_behind
            for name, _, price, role, most_wind, most_weight in types:
                is_end = place in (0, LENGTH)
                if wind > most_wind or weight > most_weight or (is_end and name != "Dead-end"):
                    continue
                if role == "strain" or 0 <= weight <= 290:
                    strain = place if role == "strain" else last_strain
                    rest = 0 if other == tower else onward(other, place, lowest, strain)
                    best = min(best, price + rest)
        return PRICES[tower[1]] + best

    return min(onward((0, height), 0, 0, 0) for height in PRICES)


@pytest.mark.parametrize(("seed", "types"), [(0, PLAIN), (1, PLAIN), (2, FAMILY), (3, FAMILY)])
def test_spotting_under_every_rule_equals_brute_force(seed, types, monkeypatch):
    heights = gaussian_filter(np.random.default_rng(seed).normal(0, 60, (7, 21)), 1.2)
    column = 1 + WIRE_AT / CELL
    wire = CrossedLines("Wire", 0, np.array([[-1, column, 8, column]]), clearance=24, buffer=10)
    surface = CostSurface(heights, None, CELL, tower_types=types).with_terms(wire)
    line = np.array([(ROW, 1), (ROW, 1 + LENGTH / CELL)])
    least = brute_force(heights, types)
    for engine in ("compiled", "portable"):
        monkeypatch.setenv("POWERLINE_ENGINE", engine)
        assert spot_towers(surface, line, RULES).cost == least < math.inf
