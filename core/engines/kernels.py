"""The contract that the compiled and the portable engine both meet."""

from __future__ import annotations

from typing import NamedTuple, Protocol

import numpy as np

from ..common.arrays import Cell, Floats, Ints, NDArray
from ..common.progress import Progress
from ..costs.crossings import LineIndex
from ..costs.moves import Terrain
from ..costs.shapes import Shapes
from ..costs.stretches import Stretches
from .problems import Choice, Problem, RoughLegs, RoughRules, RoughTowers

# A cell's flags. It is OPEN if it and its neighbours have no rate and no other flag.
NO_TOWER, OPEN = 1, 4


class Labels(Protocol):
    """Least costs from a source: one for each cell, or one for each cell and heading.

    A heading's label is the cost of leaving the cell on that heading, turn included. Labels
    are final where label + bound <= `radius`, and otherwise upper bounds or infinite.

    On a terrain with cable, each cell has one more label, the last: that of leaving it by cable.
    """

    @property
    def radius(self) -> float: ...

    @property
    def quantum(self) -> float: ...

    def at(self, cells: Ints) -> Floats:
        """Labels by [cell, heading]."""

    def band(self, top: int, bottom: int) -> Floats:
        """Labels by [heading, row, column] for rows `top` up to `bottom`."""

    def trace(self, cell: Cell, heading: int) -> Ints:
        """The cells from `cell` back to the source, straight on wherever that is as cheap.

        With cable, a `heading` plus 8 starts at the cable's label, and a third column is 1 where
        the route from the source leaves that cell by cable.
        """


class Query(NamedTuple):
    source: Cell
    seeds: Floats  # the source's labels: one for Dijkstra, eight for aqA*, and one for any cable
    turns: Floats  # by [arriving, leaving] heading, in whole quanta
    quantum: float
    targets: Ints  # stop when these cells are settled; with none, label the whole grid
    every_heading: bool  # settle all of a target's labels, not only its least
    bound: Labels | None  # Dijkstra's labels from the target, in quanta no larger


class LegRules(NamedTuple):
    """What pricing candidate legs needs beyond the terrain."""

    flags: NDArray[np.uint8]
    longest_towerless: float  # in cells
    footing: float  # in cells, under one: a shorter gap in no-tower ground holds no tower
    least_rate: float  # no cell's additional cost is lower
    lines: LineIndex


class Engine(Protocol):
    def search(self, terrain: Terrain, query: Query, threads: int, progress: Progress) -> Labels:
        """Dijkstra or aqA*. May raise MemoryError."""

    def leg_costs(
        self, terrain: Terrain, rules: LegRules, tails: Floats, heads: Floats, budgets: Floats
    ) -> Floats:
        """The line cost of each leg on the grid; infinite if it breaks a rule or its budget."""

    def heights_at(self, elevation: Floats, rows: Floats, columns: Floats) -> Floats:
        """Bilinear heights. A corner with no height takes that of the cell the point is in."""

    def least_sums(self, tails: Ints, heads: Ints, costs: Floats, count: int) -> Floats:
        """By point: the cheapest way from the first, over legs from earlier to later points."""

    def within(self, shapes: Shapes, radius: float, tails: Floats, heads: Floats) -> Stretches:
        """Where legs are inside the shapes or within `radius` cells of them."""

    def spot(self, problem: Problem, progress: Progress) -> Choice | int:
        """The cheapest towers or, if there are none, the furthest site that can be reached."""

    def rough_towers(self, rules: RoughRules, legs: RoughLegs) -> RoughTowers:
        """A quick upper bound on what the towers of each leg cost."""
