"""Finds an alignment: a wide search, the grid route as a second start, and polishing."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..common.arrays import Floats, cell_of, ends_and_bends, leg_lengths
from ..common.errors import NoRouteError, RulesError
from ..common.language import tr
from ..common.progress import Progress, nth, part, unreported
from ..costs.land import bars_tower
from ..costs.mixed import price_mixed
from ..costs.model import CostModel
from ..costs.pricing import Route
from ..search.routes import KeptBounds
from ..search.searcher import Searcher
from .cables import MixedSections
from .network import Chain, Network, cheapest_chain
from .polish import polished
from .scatter import MARGINS, scattered_network
from .sections import SectionRules, Sections
from .spannable import spannable
from .tube import chain_beside

_TRIAL_RADIUS = 0.1  # of the first: how far every start is polished before the best goes on
_POOR = 1.05  # times the grid route's score: if no start does better, one is sought close beside it


def align(
    model: CostModel,
    stops: Sequence[Floats],
    aqspp: Route | None,
    rules: SectionRules,
    progress: Progress = unreported,
    names: Sequence[str] = (),
    kept: KeptBounds | None = None,
    mixed: bool = False,
) -> Route:
    """Through the exact (row, column) `stops`. No dearer than `aqspp`, if that obeys the rules.

    `kept` is from the search for `aqspp` on this same model. It saves time, and is emptied.
    Only with `mixed` may it use the model's cable.
    """
    sections = (MixedSections if mixed else Sections)(model, rules, part(progress, 0, 0))
    for index in np.flatnonzero(bars_tower(model, np.array(stops))[1:-1] & (not mixed)) + 1:
        name = names[index] if names else tr("Waypoint {number}", number=index)
        raise RulesError(tr("{name} is on ground where no tower may stand. Move it.", name=name))
    wide, spacing = _wide_search(sections, stops, rules, part(progress, 0, 0.6), kept or {})
    from_grid = _from_grid_route(sections, aqspp, stops) if aqspp else None
    starts, radius = [chain for chain in (wide, from_grid) if chain], max(2 * spacing, 4)
    if aqspp and from_grid and all(chain.score > aqspp.score * _POOR for chain in starts):
        starts += filter(None, [chain_beside(sections, from_grid, part(progress, 0.6, 0.6))])
    trials = part(progress, 0.6, 0.85)
    chains = [
        polished(sections, chain, radius, nth(trials, index, len(starts)), radius * _TRIAL_RADIUS)
        for index, chain in enumerate(starts)
    ]
    chains = [chain for chain in chains if chain.score < np.inf]
    if not chains:
        raise _none_found(model, rules)
    best = min(chains, key=lambda chain: chain.score)
    finalists = [polished(sections, best, radius / 2, part(progress, 0.85, 1)), from_grid]
    chains = [chain for chain in finalists if chain and chain.score < np.inf]
    lines = (price_mixed(model, chain.vertices, chain.buried, "Alignment") for chain in chains)
    return min(lines, key=lambda line: line.score)


def _none_found(model: CostModel, rules: SectionRules) -> RulesError:
    message = tr(
        "No alignment was found that keeps angle points {section:g} m apart and spans at "
        "most {span:g} m of no-tower ground. Lower MIN_SECTION, raise MAX_SPAN, or add "
        "WAYPOINTS.",
        section=rules.min_section,
        span=rules.max_span,
    )
    if model.cable and model.cable.shortest:
        message += " " + tr("For a way by cable, lower MIN_CABLE.")
    limits = [
        f"“{lines.name}” ({lines.min_angle:g}°)"
        for lines in model.crossings.lines
        if lines.min_angle > 0 and len(lines.segments)
    ]
    if limits:
        message += " " + tr(
            "The cause may also be the min_angle of {rows}: lower it in the constraints table.",
            rows=", ".join(limits),
        )
    return RulesError(message)


def _wide_search(
    sections: Sections,
    stops: Sequence[Floats],
    rules: SectionRules,
    progress: Progress,
    kept: KeptBounds,
) -> tuple[Chain | None, float]:
    model, mixed, spacing = sections.model, isinstance(sections, MixedSections), 1.0
    for attempt, margin in enumerate(MARGINS):
        if attempt == 0:
            searcher, step = Searcher(model, mixed=mixed), progress
        elif attempt == 1:
            step = part(progress, 1, 1)
            tolled = spannable(model, rules.max_span, step).with_cable(model.cable)
            searcher = Searcher(tolled, mixed=mixed)
        try:
            network, spacing = scattered_network(
                sections, searcher, stops, margin, nth(step, 0, 3), kept
            )
        except NoRouteError:
            break
        finally:
            kept.clear()  # later attempts search another model
        if chain := cheapest_chain(sections, network, part(step, 1 / 3, 1)):
            return chain, spacing
    return None, spacing


def _from_grid_route(sections: Sections, route: Route, stops: Sequence[Floats]) -> Chain | None:
    """The route's bends and transitions, with the exact stops in place of their cells' centres."""
    cells = route.cells
    points, is_stop, at = cells.astype(np.float64), np.zeros(len(cells), np.bool_), -1
    for stop in stops[:-1]:
        visits = np.flatnonzero((cells[at + 1 : -1] == cell_of(stop)).all(axis=1))
        if not len(visits):
            return None  # two stops share a cell
        at += 1 + visits[0]
        points[at], is_stop[at] = stop, True
    points[-1], is_stop[-1] = stops[-1], True
    kept = is_stop | ends_and_bends(cells)
    kept[np.cumsum([len(stretch.cells) - 1 for stretch in route.stretches])] = True
    points, is_stop, legs = points[kept], is_stop[kept], np.arange(kept.sum() - 1)
    if not leg_lengths(points).all():
        return None
    network = Network(points, is_stop, legs, legs + 1, np.full(len(legs), np.inf))
    return cheapest_chain(sections, network, unreported) or Chain(points, is_stop, np.inf)
