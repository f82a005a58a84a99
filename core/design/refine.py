"""Moves, adds and drops angle points so that the line costs less with its towers. A heuristic.

The alignment, and each other corridor that is nearly as cheap by true shapes, is given a few
rounds. The one that does best gets the rest. Its cheapest lines are then spotted in earnest, so
what comes out keeps every rule and is never dearer than what went in.

The work is fixed by the line's length, never by the clock, so every machine gives the same line.
"""

from __future__ import annotations

from ..alignment.corridors import corridor_chains
from ..alignment.sections import Sections
from ..common.arrays import Floats, stations_of
from ..common.progress import Progress, nth, part
from ..spotting import Spotting
from .brief import Brief
from .refine_search import ROUNDS, Pricing, Search

_TRIAL_ROUNDS = 4
_MOST_CORRIDORS, _CORRIDOR_KM = 3, 150.0  # beside the alignment: how many, and how long in all
_APART = 1.5  # longest spans: a search finds by itself what is nearer than this
_NEARLY = 1.03  # times the cheapest corridor's score
_FINALISTS = 2


def refined(
    brief: Brief, vertices: Floats, towers: Spotting | None, progress: Progress
) -> Spotting | None:
    """`towers` are those along the alignment `vertices`. If it takes none, it is only moved."""
    sections = Sections(brief.model, brief.sections, part(progress, 0, 0), by_shapes=True)
    pricing = Pricing.of(brief, sections, towers)
    others = _corridors(brief, sections, vertices, part(progress, 0, 0.15)) if towers else []
    searches = [Search(brief, pricing, vertices, towers)]
    searches += [Search(brief, pricing, other, None) for other in others]
    for index, search in enumerate(searches):
        search.run(_TRIAL_ROUNDS, nth(part(progress, 0.15, 0.35), index, len(searches)))
    best = min(searches, key=lambda search: search.cost)
    best.run(ROUNDS, part(progress, 0.35, 0.9))
    for index in range(_FINALISTS):
        towers = better(towers, best.spot_best(nth(part(progress, 0.9, 1), index, _FINALISTS)))
    return towers


def better(one: Spotting | None, other: Spotting | None) -> Spotting | None:
    """That of the lower score. Towers with an estimate beat those with none."""
    found = [towers for towers in (one, other) if towers]
    return min(found, key=lambda towers: (towers.estimate is None, towers.score), default=None)


def _corridors(
    brief: Brief, sections: Sections, vertices: Floats, progress: Progress
) -> list[Floats]:
    size = brief.model.cell_size
    count = min(int(_CORRIDOR_KM * 1000 / (stations_of(vertices)[-1] * size)), _MOST_CORRIDORS)
    if not (count and brief.may_roam):
        return []
    apart = _APART * brief.spans.max_span / size
    chains = corridor_chains(sections, brief.stops, count, apart, progress)
    least = min((chain.score for chain in chains), default=0.0)
    return [chain.vertices for chain in chains if chain.score <= least * _NEARLY]
