"""Seeded random studies for the core."""

import numpy as np
from scipy.ndimage import gaussian_filter

from powerline_router.core import CostSurface
from powerline_router.core.costs.crossings import CrossedLines

from .solvers import TABLE_I, Case

TOWER_TABLES = [
    TABLE_I,
    [("Tangent", 2, 1000), ("Strain", 45, 9000), ("Dead-end", 180, 14_000)],
    [("Tangent", 2, 0), ("Dear", 45, 90_000), ("Cheap", 90, 4000), ("Cheaper", 180, 100)],
    [("Tangent", 2, 1000), ("Only 45", 45, 6000)],
    [("Free", 180, 500)],
    [("Wide", 45, 100), ("Sharp", 135, 700_000)],
]


def random_case(seed, shape, barriers=0.15):
    """Hills, barriers, free and dear cells, crossed lines and one of the odd tower tables."""
    random = np.random.default_rng(seed)
    base = 0.0 if seed % 4 == 3 else 1_230_000.0
    rates = random.choice([0, 0, 0, 4e5, 9e6], shape) * random.random(shape)
    rates[random.random(shape) < 0.05] = -base
    rates[random.random(shape) < barriers] = np.inf
    lines = [
        (random.uniform(0, 2e5), tuple(random.uniform(-1, np.tile(shape, 2))))
        for _ in range(seed % 3 * 3)
    ]
    heights = gaussian_filter(random.normal(0, 150, shape), 1.5)
    return Case(heights, rates, 30.0, base, TOWER_TABLES[seed % len(TOWER_TABLES)], lines)


def open_cells(case, seed, count):
    cells = np.argwhere(np.isfinite(case.rates))
    chosen = np.random.default_rng(seed).choice(len(cells), count, replace=False)
    return [tuple(map(int, cell)) for cell in cells[chosen]]


def surface_of(case):
    lines = [
        CrossedLines(f"Line {at}", cost, np.array([ends], float))
        for at, (cost, ends) in enumerate(case.lines)
    ]
    surface = CostSurface(case.heights, case.rates, case.size, case.base, case.towers)
    return surface.with_terms(*lines)


def rolling_case(seed, shape=(70, 90), size=100.0):
    """Smooth country with a few towns and parks, where long straight legs pay."""
    random = np.random.default_rng(seed)
    blobs = gaussian_filter(random.normal(size=shape), 4)
    rates = np.where(blobs > np.quantile(blobs, 0.8), 5e6, 0.0)
    rates[blobs < np.quantile(blobs, 0.1)] = np.inf
    return Case(gaussian_filter(random.normal(0, 900, shape), 5), rates, size)


def flat_surface(shape, size=100.0, **options):
    return CostSurface(np.zeros(shape), np.zeros(shape), size, **options)
