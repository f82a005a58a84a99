"""Lines that are partly cable: their alignment, and the towers of each overhead stretch."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from ..alignment import SectionRules, align
from ..alignment.cables import MixedSections
from ..alignment.network import Chain
from ..alignment.polish import polished
from ..common.arrays import Floats, Mask
from ..common.errors import RulesError
from ..common.progress import Progress, part
from ..costs.charges import CABLE
from ..costs.mixed import price_mixed
from ..costs.model import CostModel
from ..costs.pricing import Route
from ..search.routes import KeptBounds
from ..spotting import SpanRules, Spotting
from ..spotting.mixed import Stretch, joined
from ..spotting.program import NoFitError
from ..spotting.records import Finding
from ..spotting.spotter import refuse, spot_off_bans
from .brief import Brief
from .building import Built, build
from .refine import better

_REACH = 4.0  # cells: how far the true shapes may at first move a transition
_AT_STOP = 1e-6  # cells

Spot = Callable[[CostModel, Floats, SpanRules, Progress], Spotting]


def align_either_way(
    model: CostModel,
    stops: Sequence[Floats],
    grid_route: Route,
    rules: SectionRules,
    progress: Progress,
    names: Sequence[str],
    kept: KeptBounds,
) -> Route:
    """With cable or wholly overhead, as the grid route is. If that does badly, the other too.

    The grid route heeds neither MIN_CABLE nor MAX_SPAN, so it may mislead either way.
    """
    found, failures, likely = list[Route](), list[RulesError](), bool(grid_route.cable_km)
    aqspp = grid_route if grid_route.method == "AQSPP" else None
    for mixed, start, step in ((likely, aqspp, progress), (not likely, None, part(progress, 1, 1))):
        try:
            line = align(model, stops, start, rules, step, names, kept, mixed)
        except RulesError as error:
            kept.clear()
            failures.append(error)
            continue
        found += [line] if likely or line.cable_km or not mixed else []
        if line.score <= grid_route.score * (1 + 1e-9):
            break
    if not found:
        raise failures[0]
    return min(found, key=lambda line: line.score)


def spot_stretches(
    model: CostModel, line: Route, rules: SpanRules, progress: Progress, spot: Spot = spot_off_bans
) -> Spotting:
    """The cheapest towers along a line that stays where it is, or a `NoFitError`."""
    if not line.cable_km:
        return spot(model, line.vertices, rules, progress)
    stretches = _by_stretch(
        line, lambda own, step: spot(model, own.vertices, rules, step), progress
    )
    towers = joined(model, stretches, rules)
    refuse(one for one in faults_of(towers) if one.rule != "forbidden" or spot is spot_off_bans)
    return towers


def faults_of(towers: Spotting) -> list[Finding]:
    """Its stretches know nothing of the cable's rules, or of the ground under its transitions.

    A cable that is too short is the drawer's choice, and is only warned of.
    """
    return [finding for finding in towers.findings if finding.rule != "min_cable"]


def build_mixed(brief: Brief, alignment: Route, refine: bool, progress: Progress) -> Built:
    """As `build`. Refining first moves the cable and its transitions, by the rows' true shapes."""
    if not alignment.cable_km:
        return build(brief, alignment, refine, progress)
    first = _built(brief, alignment, False, part(progress, 0, 0.1 if refine else 1))
    if not refine:
        return first
    moved = _by_shapes(brief, first.line, part(progress, 0.1, 0.2))
    for line in [moved, first.line] if moved else [first.line]:
        try:
            second = _built(brief, line, True, part(progress, 0.2, 1))
        except RulesError:
            continue
        if not second.towers.findings and better(first.towers, second.towers) is second.towers:
            return second._replace(notes=tuple(dict.fromkeys([*first.notes, *second.notes])))
    return first


def _built(brief: Brief, line: Route, refine: bool, progress: Progress) -> Built:
    notes, moved = list[str](), list[bool]()

    def towers_along(own: Route, step: Progress) -> Spotting:
        stops = list(own.vertices[_are_stops(own.vertices, brief.stops)])
        built = build(brief._replace(stops=stops), own, refine, step)
        notes.extend(built.notes)
        moved.append(built.line is not own)
        return built.towers

    if not line.cable_km:  # the true shapes left a way for overhead line
        return build(brief, line, refine, progress)
    towers = joined(brief.model, _by_stretch(line, towers_along, progress), brief.spans)
    return Built(towers.line if any(moved) else line, towers, tuple(notes))


def _by_stretch(
    line: Route, towers_along: Callable[[Route, Progress], Spotting], progress: Progress
) -> list[Stretch]:
    stretches, km = list[Stretch](), 0.0
    for own in line.stretches:
        step = part(progress, km / line.length_km, (km + own.length_km) / line.length_km)
        with _stationed_from(1000 * km):
            stretches.append(own.vertices if own.mode == CABLE else towers_along(own, step))
        km += own.length_km
    return stretches


@contextmanager
def _stationed_from(station: float) -> Iterator[None]:
    try:
        yield
    except NoFitError as error:
        raise NoFitError(station + error.start, station + error.end, error.rule) from None


def _by_shapes(brief: Brief, line: Route, progress: Progress) -> Route | None:
    sections = MixedSections(brief.model, brief.sections, part(progress, 0, 0), by_shapes=True)
    chain = Chain(line.vertices, _are_stops(line.vertices, brief.stops), np.inf)
    chain = polished(sections, chain, _REACH, progress, min(0.5 / brief.model.cell_size, 0.08))
    if chain.score == np.inf:
        return None
    return price_mixed(brief.model, chain.vertices, chain.buried, line.method)


def _are_stops(vertices: Floats, stops: Sequence[Floats]) -> Mask:
    """The two ends, and the waypoints among the rest."""
    apart = np.abs(vertices[1:-1, None] - np.array(stops)).max(axis=2).min(axis=1)
    return np.pad(apart < _AT_STOP, 1, constant_values=True)
