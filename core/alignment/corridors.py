"""Chains along each of the corridors that are nearly cheapest by true shapes.

The grid closes every cell that a row touches, and with it any narrow gap. Here the searches see
only the cells that a row covers all round, so they lead through such gaps, and the sections
between the points that they suggest are priced on the shapes.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..common.arrays import (
    Floats,
    Mask,
    distances_to,
    pairwise,
    points_along,
    row_bands,
    stations_of,
)
from ..common.errors import NoRouteError
from ..common.progress import Progress, nth, part
from ..costs.model import CostModel
from ..costs.shapes import Region
from ..engines.engine import engine
from ..search.searcher import Searcher
from .network import Chain, Network, cheapest_chain
from .polish import polished
from .scatter import scattered_network
from .sections import Sections

_MARGIN = 0.04  # over the least cost: the land that gets points. The work follows it
_FULL_WORK = 1000  # cells: a longer line is searched less closely
_SLACK = 0.08  # of the line's cost: what a chain may pay in cells that are only partly covered
_TOLL = 0.1  # of a section's cost, where it follows a chain that was found before
_POLISHED_TO = 0.15  # of the first radius


def corridor_chains(
    sections: Sections, stops: Sequence[Floats], count: int, apart: float, progress: Progress
) -> list[Chain]:
    """Up to `count`, each of which strays `apart` cells from those before it somewhere.

    `sections` go by shapes.
    """
    length = stations_of(np.array(stops))[-1]
    margin = _MARGIN * min((_FULL_WORK / length) ** 0.5, 1)
    searcher = Searcher(_hopeful(sections.model, part(progress, 0, 0.1)))
    try:
        network, spacing = scattered_network(
            sections, searcher, stops, margin, part(progress, 0.1, 0.3), {}
        )
    except NoRouteError:
        return []
    slack = _SLACK * network.budgets[np.isfinite(network.budgets)].max(initial=0)
    network = network._replace(budgets=network.budgets + slack)
    radius, chains = max(2 * spacing, 4), list[Chain]()
    for index, chain in enumerate(
        _in_turn(sections, network, count, apart, part(progress, 0.3, 0.3))
    ):
        step = nth(part(progress, 0.3, 1), index, count)
        chain = polished(
            sections, chain._replace(score=np.inf), radius, step, radius * _POLISHED_TO
        )
        if chain.score < np.inf and all(strays(chain.vertices, c.vertices, apart) for c in chains):
            chains.append(chain)
    return chains


def strays(line: Floats, other: Floats, distance: float) -> bool:
    """Whether some part of a line is that far from the other."""
    points = points_along(line, np.linspace(0, stations_of(line)[-1], 400))
    return not _are_near(points, other, distance).all()


def _in_turn(
    sections: Sections, network: Network, count: int, apart: float, progress: Progress
) -> Iterator[Chain]:
    """The cheapest chain, and then the cheapest with a toll on the land near each one so far."""
    tolled, found = _Tolled(sections), list[Floats]()
    while len(found) < count and (chain := cheapest_chain(tolled, network, progress)):
        if not all(strays(chain.vertices, other, apart) for other in found):
            return
        yield chain
        found.append(chain.vertices)
        tolled.near = (found, apart)


class _Tolled(Sections):
    """For one network, whose sections are priced only once."""

    def __init__(self, sections: Sections) -> None:
        vars(self).update(vars(sections))
        self.near: tuple[list[Floats], float] = [], 0.0
        self._costs: Floats | None = None

    def costs(
        self, tails: Floats, heads: Floats, fixed: Mask, budgets: Floats, progress: Progress
    ) -> Floats:
        if self._costs is None:
            self._costs = super().costs(tails, heads, fixed, budgets, progress)
        (lines, distance), costs = self.near, self._costs.copy()
        legs = np.flatnonzero(costs < np.inf)
        for share in (1 / 6, 1 / 2, 5 / 6) if lines else ():
            points = tails[legs] + share * (heads - tails)[legs]
            near = np.any([_are_near(points, line, distance) for line in lines], axis=0)
            costs[legs] += self._costs[legs] * near * (_TOLL / 3)
            progress(1)
        return costs


def _are_near(points: Floats, line: Floats, distance: float) -> Mask:
    near = np.zeros(len(points), np.bool_)
    for tail, head in pairwise(line):
        near |= distances_to(points[:, 0], points[:, 1], tail, head) < distance
    return near


def _hopeful(model: CostModel, progress: Progress) -> CostModel:
    """With the prices and bans of vector rows only in the cells that they cover all round."""
    zones = []
    for zone in model.shaped_zones:
        if zone.region and zone.rate > 0:
            covered = _covered_all_round(zone.region, model.shape, progress)
            zones.append(replace(zone, bits=np.packbits(covered, axis=1)))
        elif zone.rate:
            zones.append(zone)
    return model.without_shapes().with_terms(*zones).ready(progress) if zones else model


def _covered_all_round(region: Region, shape: tuple[int, int], progress: Progress) -> Mask:
    """Any way from cell to cell crosses a border, so the other cells connect as the gaps do."""
    covered = np.ones(shape, np.bool_)
    for axis, view in enumerate((covered, covered.T)):
        count, width = view.shape
        for band in row_bands(view.shape, 1_000_000):
            at = np.arange(band.start, band.stop + 1) - 0.5
            tails, heads = (np.insert(at[:, None], 1 - axis, by - 0.5, axis=1) for by in (0, width))
            leg, start, end = region.along(tails, heads, engine().within)
            first, stop = np.ceil(start * width - 1e-6), np.floor(end * width + 1e-6)
            kept = first < stop
            toggles = np.zeros((len(at), width + 1), np.bool_)
            toggles[leg[kept], first[kept].astype(np.int64)] = True
            toggles[leg[kept], stop[kept].astype(np.int64)] ^= True
            borders = np.logical_xor.accumulate(toggles, axis=1)[:, :-1]
            view[band] &= borders[1:] & borders[:-1]
            progress(band.stop / count / 2 + axis / 2)
    return covered
