"""One tiny study with known answers. A binary must find them before it is trusted with a line.

It is made by arithmetic alone, so that every platform is asked the same.
"""

from __future__ import annotations

import numpy as np

from ..common.arrays import Floats
from ..common.progress import unreported
from ..costs.crossings import CrossedLines
from ..costs.model import CostModel
from ..costs.moves import Terrain, Underground
from ..costs.shapes import Outlines, Shapes
from ..costs.surface import CostSurface
from .kernels import Engine, LegRules, Query
from .problems import Choice, Problem, RoughLegs, RoughRules

# Each step's figures, as the portable engine finds them.
KNOWN_ANSWERS: dict[str, list[float]] = {
    "search": [2468571.5513451695, 1164, 788, 2844485.905514002, 1183, 802],
    "mixed search": [2297718.316254914, 735, 880, 2, 2458468.3981529474, 683, 738, 2],
    "legs": [1612921.13902306, 1739088.8022635186, np.inf],
    "heights": [10.276, 0.7000000000000006],
    "sums": [0, 4, 6, np.inf, 7],
    "shapes": [0, 0.6293064416973575, 0.21642217329532826, 0.7261138863442563],
    "towers": [0, 6, 17, 28, 35, 40, 0, 0, 1, 0, 0, 0],
    "rough towers": [830, 830, 830],
}
_SHAPE = 37, 41  # four tiles, and no whole number of vectors
_START, _END = (2, 3), (35, 38)
_QUANTUM = 2.0**-24
_TURNS = np.array([0, 2e4, 5e4, 5e4, np.inf, 5e4, 5e4, 2e4])
_SITES, _SPACING = 41, 50.0
_HEIGHTS, _HEIGHT_COSTS = np.array([20.0, 30.0, 45.0]), np.array([0.0, 30.0, 90.0])
_HOLDS_STRAIN = np.array([False, True])  # by tower type
_WIND_SPANS, _WEIGHT_SPANS = np.array([550.0, np.inf]), np.array([1140.0, np.inf])


def wrong_answers(kernels: Engine) -> list[str]:
    """The steps that an engine gets wrong."""
    return [
        step
        for step, found in answers_of(kernels).items()
        if len(found) != len(KNOWN_ANSWERS[step])
        or not np.allclose(found, KNOWN_ANSWERS[step], rtol=1e-12, atol=0)
    ]


def answers_of(kernels: Engine) -> dict[str, list[float]]:
    model, stations = _model(), _SPACING * np.arange(_SITES)
    ground = np.abs(stations % 900 - 400) / 9
    return {
        "search": _routes(kernels, model.terrain),
        "mixed search": _routes(kernels, _with_cable(model.terrain)),
        "legs": _legs(kernels, model),
        "heights": list(kernels.heights_at(model.elevation, *np.array([[3.3, 40], [7.6, 2.2]]))),
        "sums": _sums(kernels),
        "shapes": _shapes(kernels),
        "towers": _towers(kernels, stations, ground),
        "rough towers": _rough_towers(kernels, stations, ground),
    }


def _model() -> CostModel:
    rows, columns = np.indices(_SHAPE)
    heights = (rows * rows + 3 * columns * columns + rows * columns) % 23 * 0.7
    rates = (7 * rows + 11 * columns) % 13 * 1e5
    rates[20, 6:] = np.inf
    road = CrossedLines("Road", 40_000.0, np.array([[-1.0, 30.2, 40.0, 12.6]]))
    return CostSurface(heights, rates, 30.0, 1e6).with_terms(road)


def _with_cable(terrain: Terrain) -> Terrain:
    """It may pass under the ban."""
    cable = terrain._replace(additional_cost=np.zeros(_SHAPE), base_cost=2.2e6)
    sites = np.isfinite(terrain.additional_cost) & (np.indices(_SHAPE).sum(axis=0) % 3 > 0)
    return terrain._replace(cable=Underground(cable, sites, 9000.0))


def _routes(kernels: Engine, terrain: Terrain) -> list[float]:
    """The cost of each route, and the sums of its rows, its columns and any moves by cable."""
    cables = int(terrain.cable is not None)
    start, end, headings = np.array([_START], np.int64), np.array([_END], np.int64), np.arange(8)
    back = Query(_END, np.zeros(1 + cables), np.zeros((8, 8)), _QUANTUM, start, False, None)
    plain = kernels.search(terrain, back, 1, unreported)
    turns = _TURNS[(headings[:, None] - headings) % 8]
    forth = Query(_START, np.zeros(8 + cables), turns, _QUANTUM, end, False, plain)
    turning = kernels.search(terrain, forth, 2, unreported)
    costs = turning.at(end)[0]
    spp, aqspp = plain.trace(_START, 0), turning.trace(_END, int(costs.argmin()))
    return [plain.at(start)[0, 0], *spp.sum(axis=0), costs.min(), *aqspp.sum(axis=0)]


def _legs(kernels: Engine, model: CostModel) -> list[float]:
    """A plain leg, one over the road, and one over forbidden ground."""
    flags, lines = np.zeros(_SHAPE, np.uint8), model.crossings.index
    tails = np.array([[1.3, 2.1], [3.2, 4.4], [10.0, 10.0]])
    heads = np.array([[33.6, 4.2], [15.7, 37.1], [30.0, 12.0]])
    rules = LegRules(flags, 20.0, 0.3, 0.0, lines)
    return list(kernels.leg_costs(model.terrain, rules, tails, heads, np.full(3, np.inf)))


def _sums(kernels: Engine) -> list[float]:
    """The fourth point is not reached."""
    tails, heads = np.array([[2, 0, 1, 0, 3], [4, 2, 2, 1, 4]], np.int64)
    return list(kernels.least_sums(tails, heads, np.array([1.0, 9, 2, 4, 0]), 5))


def _shapes(kernels: Engine) -> list[float]:
    """Where a leg from inside a buffered triangle leaves it, and passes over a line."""
    edges = np.array([[2.0, 2, 20, 5], [20, 5, 9, 17], [9, 17, 2, 2], [30, 10, 24, 38]])
    shapes = Shapes.of(Outlines(edges, 3), _SHAPE)
    found = kernels.within(shapes, 1.5, np.array([[9.1, 7.3]]), np.array([[35.2, 33.4]]))
    return [*found.start, *found.end]


def _towers(kernels: Engine, stations: Floats, ground: Floats) -> list[float]:
    """The towers' sites, then their heights."""
    sites, each = np.arange(_SITES, dtype=np.int64), np.ones(_SITES)
    problem = Problem(
        stations=stations,
        attachments=ground[:, None] + _HEIGHTS,
        costs=(200 + sites * sites % 17)[:, None] + _HEIGHT_COSTS,
        extras=np.where((sites % (_SITES - 1) == 0)[:, None], [np.inf, 0], [0, 150]),
        holds_strain=np.tile(_HOLDS_STRAIN, (_SITES, 1)),
        wind_spans=np.outer(each, _WIND_SPANS),
        weight_spans=np.outer(each, _WEIGHT_SPANS),
        first_next=sites + 2,
        last_next=np.minimum(sites + 11, _SITES - 1),
        deadlines=np.full(_SITES, _SITES - 1, np.int64),
        hot=1500 * each,
        cold=1900 * each,
        floor_stations=stations,
        floor=ground + 9,
        thorough=True,
    )
    choice = kernels.spot(problem, unreported)
    return [*choice.sites, *choice.heights] if isinstance(choice, Choice) else []


def _rough_towers(kernels: Engine, stations: Floats, ground: Floats) -> list[float]:
    types = np.array([200.0, 350]), _HOLDS_STRAIN, _WIND_SPANS, -_WEIGHT_SPANS / 1900
    rules = RoughRules(_SPACING, 1, _HEIGHTS, _HEIGHT_COSTS, *types, 100, 550, 5000, 1500, 1900)
    firsts, free = np.array([0, _SITES], np.int64), np.ones(_SITES, np.bool_)
    legs = RoughLegs(stations[-1:], firsts, ground, ground + 9, free)
    return list(kernels.rough_towers(rules, legs).costs[0])
