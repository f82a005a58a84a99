"""Improves a chain by trying shrinking clouds of points around its vertices."""

from __future__ import annotations

import math

import numpy as np

from ..common.arrays import Floats, Ints, Mask, leg_lengths
from ..common.progress import Progress, nth
from .network import Chain, Network, cheapest_chain
from .sections import Sections

_FINEST = 0.08  # the last cloud's radius, in cells
_LONG_CHAIN = 2000  # cells: beyond this, rounds are slow and the last cell hardly matters
_CLOUD, _INSERTED, _SKIPPING = 14, 5, 7  # points: at a vertex, mid-section, and that skip a vertex
_SLOTS = _CLOUD + _INSERTED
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


def disc(count: int, radius: float, phases: int | Ints) -> Floats:
    """Evenly spread, and turned a new way for each phase. By [phase if several, point, axis]."""
    angles = np.add.outer(phases, _GOLDEN_ANGLE * np.arange(count))
    reach = radius * np.sqrt((np.arange(count) + 0.5) / count)
    offsets: Floats = reach[:, None] * np.stack([np.cos(angles), np.sin(angles)], axis=-1)
    return offsets


def _clouds(chain: Chain, radius: float, phase: int) -> Network:
    """Each vertex has slots for its own cloud, and for the points along the section after it."""
    vertices, steps = chain.vertices[:, None], np.diff(chain.vertices, axis=0)[:, None]
    count, slides = len(vertices), radius * (steps / np.hypot(steps[..., :1], steps[..., 1:]))
    phases, places = phase + np.arange(count), np.repeat(vertices, _SLOTS, axis=1)
    # Sliding along a section keeps that section clear of whatever it only just misses.
    slides = np.hstack([slides[:-1], slides[1:]])
    around = disc(_CLOUD - 5, radius, phases[1:-1])[:, ::-1]
    places[1:-1, 1:_CLOUD] += np.hstack([slides, -slides, around])
    along = 0.15 + 0.7 * ((phase * 0.618034 + np.arange(_INSERTED) / _INSERTED) % 1)
    places[:-1, _CLOUD:] += along[:, None] * steps
    places[:-1, _CLOUD:] += disc(_INSERTED, radius, phases[1:])

    used, is_stop = np.ones((count, _SLOTS), np.bool_), np.zeros((count, _SLOTS), np.bool_)
    used[chain.is_stop, 1:_CLOUD] = used[-1, _CLOUD:] = False
    is_stop[:, 0] = chain.is_stop
    tails, heads = _links(used, chain.is_stop)
    return Network(places[used], is_stop[used], tails, heads, np.full(len(tails), np.inf))


def _links(used: Mask, is_stop: Mask) -> tuple[Ints, Ints]:
    """Tails and heads, as numbers among the slots that are `used`. None passes a stop."""
    here, added = np.split(np.arange(_SLOTS), [_CLOUD])
    following, beyond = here + _SLOTS, here[:_SKIPPING] + 2 * _SLOTS
    groups = [(here, following), (here, added), (added, following)]
    groups += [(here[:_SKIPPING], beyond), (added, beyond)]
    own_tails = np.concatenate([np.repeat(one, len(other)) for one, other in groups])
    own_heads = np.concatenate([np.tile(other, len(one)) for one, other in groups])

    # By [section, link].
    firsts = _SLOTS * np.arange(len(used) - 1)[:, None]
    numbers = np.where(used.ravel(), np.cumsum(used) - 1, -1)
    tails, heads = (numbers.take(firsts + own, mode="clip") for own in (own_tails, own_heads))
    kept = (tails >= 0) & (heads >= 0) & ~(is_stop[1:, None] & (own_heads >= beyond[0]))
    return tails[kept], heads[kept]
