"""Improves a chain by trying shrinking clouds of points around its vertices."""

from __future__ import annotations

import math

import numpy as np

from ..common.arrays import Floats, leg_lengths
from ..common.progress import Progress, nth
from .network import Chain, Network, cheapest_chain
from .sections import Sections

_FINEST = 0.08  # the last cloud's radius, in cells
_LONG_CHAIN = 2000  # cells: beyond this, rounds are slow and the last cell hardly matters
_CLOUD, _INSERTED, _SKIPPING = 14, 5, 7  # points: at a vertex, mid-section, and that skip a vertex
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))


def polished(
    sections: Sections, chain: Chain, radius: float, progress: Progress, finest: float = _FINEST
) -> Chain:
    """`chain` may break the rules, with an infinite score; it is then mended if it can be."""
    shrink = 0.75 if leg_lengths(chain.vertices).sum() > _LONG_CHAIN else 0.85
    rounds = max(math.ceil(math.log(finest / radius, shrink)), 1)
    for index in range(rounds):
        network = _clouds(chain, radius * shrink**index, index)
        found = cheapest_chain(sections, network, nth(progress, index, rounds))
        chain = found if found and found.score < chain.score else chain
    return chain


def disc(count: int, radius: float, phase: int) -> Floats:
    """Evenly spread, and turned a new way for each phase."""
    angles = _GOLDEN_ANGLE * np.arange(count) + phase
    reach = radius * np.sqrt((np.arange(count) + 0.5) / count)
    offsets: Floats = reach[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])
    return offsets


def _clouds(chain: Chain, radius: float, phase: int) -> Network:
    vertices, steps = chain.vertices, np.diff(chain.vertices, axis=0)
    directions = steps / np.hypot(*steps.T)[:, None]
    layers = [vertices[:1]]
    for index in range(1, len(vertices)):
        along = 0.15 + 0.7 * ((phase * 0.618034 + np.arange(_INSERTED) / _INSERTED) % 1)
        added = vertices[index - 1] + along[:, None] * steps[index - 1]
        layers.append(added + disc(_INSERTED, radius, phase + index))
        offsets = np.zeros((1, 2))
        if not chain.is_stop[index]:
            # Sliding along a section keeps that section clear of whatever it only just misses.
            slides = radius * directions[index - 1 : index + 1]
            around = disc(_CLOUD - 5, radius, phase + index)[::-1]
            offsets = np.vstack([offsets, slides, -slides, around])
        layers.append(vertices[index] + offsets)

    firsts = np.cumsum([0, *map(len, layers)])
    numbers = [first + np.arange(len(layer)) for first, layer in zip(firsts, layers)]
    links = []
    for at in range(0, len(layers) - 1, 2):
        here, added, following = numbers[at : at + 3]
        links += [(here, following), (here, added), (added, following)]
        if not chain.is_stop[at // 2 + 1]:
            links.append((here[:_SKIPPING], numbers[at + 4][:_SKIPPING]))
            links.append((added, numbers[at + 4][:_SKIPPING]))
    tails = np.concatenate([np.repeat(one, len(other)) for one, other in links])
    heads = np.concatenate([np.tile(other, len(one)) for one, other in links])
    is_stop = np.zeros(firsts[-1], np.bool_)
    is_stop[firsts[:-1:2][chain.is_stop]] = True
    return Network(np.concatenate(layers), is_stop, tails, heads, np.full(len(tails), np.inf))
