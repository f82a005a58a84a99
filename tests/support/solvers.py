"""Independent solvers, written from the paper and sharing no code with the plugin."""

import math
from dataclasses import dataclass, field
from itertools import pairwise, product

import numpy as np
from scipy import optimize, sparse
from scipy.sparse.csgraph import dijkstra

STEPS = [step for step in product((-1, 0, 1), repeat=2) if step != (0, 0)]
TABLE_I = [("Tangent", 2, 176_600), ("Strain", 45, 385_400), ("Dead-end", 180, 551_600)]


@dataclass
class Case:
    heights: np.ndarray
    rates: np.ndarray
    size: float = 30.0
    base: float = 1_230_000.0
    towers: list = field(default_factory=lambda: TABLE_I)
    lines: list = field(default_factory=list)  # (cost, (row, column, row, column))

    def turn(self, one, other):
        cosine = np.dot(one, other) / math.hypot(*one) / math.hypot(*other)
        angle = round(math.degrees(math.acos(max(-1, min(1, cosine)))), 4)
        prices = [cost for _, limit, cost in self.towers if angle <= limit and angle < 180]
        return prices[0] - self.towers[0][2] if prices else math.inf

    def crossing_costs(self, tails, step):
        total = np.zeros(len(tails))
        for cost, (r0, c0, r1, c1) in self.lines:
            system = np.array([[step[0], r0 - r1], [step[1], c0 - c1]], float)
            if abs(np.linalg.det(system)) > 1e-12:
                shares = np.linalg.solve(system, (np.array([r0, c0]) - tails).T)
                total += cost * ((shares > 0) & (shares < 1)).all(axis=0)
        return total

    def arcs(self):
        """Tail cell, head cell, index into STEPS and cost of every allowed move."""
        rows, columns = self.rates.shape
        cells, found = np.argwhere(np.isfinite(self.rates)), []
        for index, step in enumerate(STEPS):
            tails = cells[((cells + step >= 0) & (cells + step < (rows, columns))).all(axis=1)]
            (r0, c0), (r1, c1) = tails.T, (tails + step).T
            length = self.size * math.hypot(*step)
            cost = self.base * np.hypot(length, self.heights[r1, c1] - self.heights[r0, c0])
            cost = (cost + length * (self.rates[r0, c0] + self.rates[r1, c1]) / 2) / 1000
            cost = cost + self.crossing_costs(tails, step)
            allowed = np.isfinite(cost)
            allowed &= np.isfinite(self.rates[r0, c1]) | np.isfinite(self.rates[r1, c0])
            arcs = r0 * columns + c0, r1 * columns + c1, np.full(len(r0), index), cost
            found.append([part[allowed] for part in arcs])
        return [np.concatenate(part) for part in zip(*found, strict=True)]

    def flat(self, cell):
        return cell[0] * self.rates.shape[1] + cell[1]

    def plain_cost(self, stops):
        tails, heads, _, costs = self.arcs()
        graph = _graph(tails, heads, costs, self.rates.size)
        return sum(dijkstra(graph, indices=self.flat(a))[self.flat(b)] for a, b in pairwise(stops))

    def turning_cost(self, stops):
        """Dijkstra on (stops passed, cell, heading of arrival), with one more node to start at."""
        tails, heads, steps, costs = self.arcs()
        turns = np.array([[self.turn(a, b) for b in STEPS] for a in STEPS])
        layer = self.rates.size * 8
        origin, edges = layer * len(stops), []
        for leg, stop in enumerate(stops[1:]):
            targets = (leg + (heads == self.flat(stop))) * layer + heads * 8 + steps
            for came in range(8):
                edges.append((leg * layer + tails * 8 + came, targets, costs + turns[came, steps]))
            if leg == 0:
                first = tails == self.flat(stops[0])
                edges.append((np.full(first.sum(), origin), targets[first], costs[first]))
        graph = _graph(*map(np.concatenate, zip(*edges, strict=True)), origin + 1)
        return dijkstra(graph, indices=origin)[origin - layer : origin].min()

    def miqp_cost(self, start, end, seconds=60):
        """The paper's (2)-(4). Each product of two arcs' variables gets its own variable.

        Returns None if the solver does not finish in time.
        """
        tails, heads, steps, costs = self.arcs()
        keep = (heads != self.flat(start)) & (tails != self.flat(end))
        tails, heads, steps, costs = tails[keep], heads[keep], steps[keep], costs[keep]
        count, cells = len(costs), self.rates.size
        leaving, entering = _incidence(tails, cells), _incidence(heads, cells)
        pairs = (entering.T @ leaving).tocoo()
        turns = np.array([[self.turn(a, b) for b in STEPS] for a in STEPS])
        pair_costs = turns[steps[pairs.row], steps[pairs.col]]
        first, second, pair_costs = (
            part[np.isfinite(pair_costs)] for part in (pairs.row, pairs.col, pair_costs)
        )
        supply = np.zeros(cells)
        supply[self.flat(start)], supply[self.flat(end)] = 1, -1
        arcs = sparse.identity(count, format="csr")
        inward, outward = heads != self.flat(end), tails != self.flat(start)
        # An arc in use pairs with exactly one arc after it, and with one before it.
        matrix = sparse.bmat(
            [
                [leaving - entering, None],
                [arcs[inward], -_incidence(first, count)[inward]],
                [arcs[outward], -_incidence(second, count)[outward]],
            ]
        )
        sides = np.concatenate([supply, np.zeros(matrix.shape[0] - cells)])
        result = optimize.milp(
            np.concatenate([costs, pair_costs]),
            constraints=optimize.LinearConstraint(_with_32_bit_indices(matrix), sides, sides),
            integrality=np.arange(matrix.shape[1]) < count,
            bounds=optimize.Bounds(0, 1),
            options={"mip_rel_gap": 0, "time_limit": seconds},
        )
        return {0: result.fun, 2: math.inf}.get(result.status)


@dataclass
class MixedCase:
    """Overhead line and cable, each a `Case`. A mode is 0 to 7, a step overhead, or 8, cable."""

    overhead: Case
    cable: Case
    transition: float
    no_tower: np.ndarray

    def cost(self, stops, turning):
        """Dijkstra on (stops passed, cell, mode of arrival), with one more node to start at."""
        above, below = self.overhead.arcs(), self.cable.arcs()
        below[2] = np.full(len(below[2]), 8)
        tails, heads, modes, costs = map(np.concatenate, zip(above, below, strict=True))
        changes = np.full((9, 9), self.transition)
        changes[8, 8] = 0
        changes[:8, :8] = [
            [self.overhead.turn(a, b) if turning else 0 for b in STEPS] for a in STEPS
        ]
        sites = (np.isfinite(self.overhead.rates + self.cable.rates) & ~self.no_tower).ravel()
        layer, flat = sites.size * 9, self.overhead.flat
        origin, edges = layer * len(stops), []
        for leg, stop in enumerate(stops[1:]):
            targets = (leg + (heads == flat(stop))) * layer + heads * 9 + modes
            for came in range(9):
                allowed = sites[tails] | ((modes == 8) == (came == 8))
                prices = np.where(allowed, costs + changes[came, modes], np.inf)
                edges.append((leg * layer + tails * 9 + came, targets, prices))
            if leg == 0:
                first = tails == flat(stops[0])
                edges.append((np.full(first.sum(), origin), targets[first], costs[first]))
        graph = _graph(*map(np.concatenate, zip(*edges, strict=True)), origin + 1)
        return dijkstra(graph, indices=origin)[origin - layer : origin].min()


def _incidence(rows, count):
    return sparse.csr_matrix((np.ones(len(rows)), (rows, np.arange(len(rows)))), (count, len(rows)))


def _with_32_bit_indices(matrix):
    matrix = matrix.tocsc()
    matrix.indices, matrix.indptr = matrix.indices.astype("i4"), matrix.indptr.astype("i4")
    return matrix


def _graph(tails, heads, costs, nodes):
    usable = np.isfinite(costs)
    weights = np.maximum(costs[usable], 1e-300)  # SciPy reads zero as no edge
    return sparse.csr_matrix((weights, (tails[usable], heads[usable])), (nodes, nodes))
