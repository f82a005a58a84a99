"""Candidate angle points, the sections between them, and the cheapest line through those.

A point's key is roughly its station. Points are kept in the order of their keys, and sections run
from earlier points to later ones, so each question is one pass of dynamic programming.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats, Ints, Mask, order_of, pairwise
from ..costs.turns import TowerTable, angle_between, bearings_of
from ..engines.engine import engine


class Points(NamedTuple):
    places: Floats  # (row, column)
    keys: Floats
    is_stop: Mask


class Legs(NamedTuple):
    """Candidate sections. The last two are by [leg, height of the tower at its head]."""

    tails: Ints
    heads: Ints
    lengths: Floats  # in cells
    wires: Floats  # all but the towers
    stride: Ints  # of the sites on which its towers were spotted; 0 if they were not
    towers: Floats  # those between its ends
    tail_heights: Ints


class Pool:
    def __init__(self, points: Points, table: TowerTable, height_costs: Floats) -> None:
        self.points, self._table, self._height_costs = points, table, height_costs
        no_points = np.empty(0, np.int64)
        self.legs = self._unspotted(no_points, no_points, np.empty(0), np.empty(0))
        self._vertex_price = table.ordinary.cost + table.cheapest_turn
        # Where two sections ask one tower for different heights, the taller serves both.
        heights = np.arange(len(height_costs))
        self._shared_costs = height_costs[np.maximum.outer(heights, heights)]

    def add_points(self, places: Floats, keys: Floats) -> Mask:
        """Gives which of the points, in their new order, are the added ones."""
        added, known = Points(places, keys, np.zeros(len(keys), np.bool_)), len(self.points.keys)
        self.points = Points._make(map(np.concatenate, zip(self.points, added)))
        order = np.argsort(self.points.keys, kind="stable")
        self.keep_points(order)
        return order >= known

    def keep_points(self, kept: Ints) -> None:
        number = np.full(len(self.points.keys), -1, np.int64)
        number[kept] = np.arange(len(kept))
        self.points = Points._make(column[kept] for column in self.points)
        self.legs = self.legs._replace(tails=number[self.legs.tails], heads=number[self.legs.heads])
        self.keep_legs((self.legs.tails >= 0) & (self.legs.heads >= 0))

    def add_legs(self, tails: Ints, heads: Ints, lengths: Floats, wires: Floats) -> None:
        usable = np.isfinite(wires)
        added = self._unspotted(*(column[usable] for column in (tails, heads, lengths, wires)))
        self.legs = Legs._make(map(np.concatenate, zip(self.legs, added)))

    def keep_legs(self, kept: Mask) -> None:
        if not kept.all():
            numbers = np.flatnonzero(kept)
            self.legs = Legs._make(column.take(numbers, axis=0) for column in self.legs)

    def _unspotted(self, tails: Ints, heads: Ints, lengths: Floats, wires: Floats) -> Legs:
        shape = len(tails), len(self._height_costs)
        towers = np.full(shape, np.inf), np.zeros(shape, np.int64)
        return Legs(tails, heads, lengths, wires, np.zeros(len(tails), np.int64), *towers)

    def tower_costs(self, legs: Ints) -> Floats:
        """At each leg's best heights, with half of what the heights at its ends cost."""
        ends = self._height_costs + self._height_costs[self.legs.tail_heights[legs]]
        least: Floats = (self.legs.towers[legs] + ends / 2).min(axis=1)
        return least

    def through_costs(self, towers: Floats) -> Floats:
        """By leg: the cheapest line that uses it, if every angle point costs the same."""
        tails, heads, count = self.legs.tails, self.legs.heads, len(self.points.keys)
        costs = self.legs.wires + towers + self._vertex_price
        before = engine().least_sums(tails, heads, costs, count)
        after = engine().least_sums(count - 1 - heads, count - 1 - tails, costs, count)[::-1]
        through: Floats = before[tails] + costs + after[heads]
        return through

    def least_into(self, costs: Floats) -> Floats:
        """By point: the least of `costs` among the legs that end at it."""
        least = np.full(len(self.points.keys), np.inf)
        np.minimum.at(least, self.legs.heads, costs)
        return least

    def cheapest_line(self, usable: Ints) -> tuple[Ints, float]:
        """Its legs, among the spotted legs `usable`, and its cost. No legs if there is no line."""
        legs, count = Legs._make(column[usable] for column in self.legs), len(self.points.keys)
        bearings = bearings_of(self.points.places[legs.heads] - self.points.places[legs.tails])
        # A state is a leg with the height of the tower at its head. These are by [leg, height].
        own = legs.wires[:, None] + legs.towers
        from_start = own + self._height_costs[legs.tail_heights]
        totals = np.where((legs.tails == 0)[:, None], from_start, np.inf)
        before = np.full(own.shape, -1)  # the state before, as a flat index

        arriving, leaving = _grouped(legs.heads, count), _grouped(legs.tails, count)
        for into, out in zip(arriving, leaving):
            if len(into) and len(out):
                turns = angle_between(bearings[into, None], bearings[out])
                costs, leg, height = self._best_ways_on(totals[into], turns, legs.tail_heights[out])
                totals[out] = costs + own[out]
                before[out] = into[leg] * own.shape[1] + height

        finals = totals[arriving[-1]] + self._height_costs
        if not np.isfinite(finals).any():
            return usable[:0], np.inf
        last, top = np.unravel_index(finals.argmin(), finals.shape)
        state = int(arriving[-1][last] * own.shape[1] + top)
        return usable[_legs_back_from(state, before)], float(finals.min())

    def _best_ways_on(
        self, totals: Floats, turns: Floats, asked: Ints
    ) -> tuple[Floats, Ints, Ints]:
        """Through one angle tower. By [leg out, its head's height]: the cost, leg in and height in.

        `totals` are by [leg in, height], `turns` in degrees by [leg in, leg out], and `asked` is
        the height that each state out needs here.
        """
        table = self._table
        towers = table.ordinary.cost + np.maximum(table.turn_costs(turns), table.cheapest_turn)
        raised = totals[:, :, None] + self._shared_costs  # by [leg in, height in, height asked]
        options = raised.min(axis=1)[:, asked] + towers[:, :, None]
        leg = options.argmin(axis=0)
        return options.min(axis=0), leg, raised.argmin(axis=1)[leg, asked]


def _legs_back_from(state: int, before: Ints) -> list[int]:
    """From the start on."""
    line = []
    while state >= 0:
        line.append(state // before.shape[1])
        state = int(before.flat[state])
    return line[::-1]


def _grouped(points: Ints, count: int) -> list[Ints]:
    """By point: the legs that name it."""
    order = order_of(points, count)
    edges = np.searchsorted(points[order], np.arange(count + 1)).tolist()
    return [order[first:last] for first, last in pairwise(edges)]
