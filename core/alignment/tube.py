"""A close network along the grid route, for land where scattered points cannot see one another.

Among many small bans, such as buildings, hardly any long section is clear.
"""

from __future__ import annotations

import numpy as np

from ..common.arrays import expand, points_along, stations_of
from ..common.progress import Progress
from .network import Chain, Network, cheapest_chain
from .polish import disc
from .sections import Sections

_DENSITIES = 16, 40  # points along the shortest section, to be tried in turn
_MOST_SECTIONS = 1000  # on a longer line, the points lie further apart
_REACH = 6  # shortest sections: how far ahead a point is joined
_CLOUD = 13  # offsets, which the points take in turn


def chain_beside(sections: Sections, chain: Chain, progress: Progress) -> Chain | None:
    """One that keeps the rules, close to a `chain` that need not."""
    for density in _DENSITIES:
        if found := cheapest_chain(sections, _tube(chain, sections.shortest, density), progress):
            return found
    return None


def _tube(chain: Chain, shortest: float, density: int) -> Network:
    bends = stations_of(chain.vertices)
    radius = max(shortest, bends[-1] / _MOST_SECTIONS, 4)
    spacing = radius / density
    added = np.arange(spacing / 2, bends[-1], spacing)
    offsets = disc(_CLOUD, radius, 0)[np.arange(len(added)) * 5 % _CLOUD]
    order = np.argsort(np.concatenate([bends, added]), kind="stable")
    points = np.concatenate([chain.vertices, points_along(chain.vertices, added) + offsets])[order]
    is_stop = np.pad(chain.is_stop, (0, len(added)))[order]
    stops, numbers = np.flatnonzero(is_stop), np.arange(len(points))
    next_stop = stops.take(np.searchsorted(stops, numbers, side="right"), mode="clip")
    tails, ahead = expand(np.minimum(next_stop - numbers, _REACH * density))
    return Network(points, is_stop, tails, tails + 1 + ahead, np.full(len(tails), np.inf))
