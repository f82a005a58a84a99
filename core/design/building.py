"""From an alignment to a line that can be built: its towers, or another line that takes them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..alignment import align
from ..common.arrays import Floats, points_along
from ..common.errors import RulesError
from ..common.language import tr
from ..common.progress import Progress, nth, part
from ..costs.pricing import Route
from ..costs.surface import CostSurface
from ..spotting import Spotting
from ..spotting.program import NoFitError
from ..spotting.spotter import spot_off_bans
from .refine import Ground, refined
from .separation import cells_near

_DETOURS = 8
_DETOURS_SEARCHED = (2, _DETOURS - 1)  # these are also moved about, if they take no towers
_TAX = 30.0  # times the alignment's cost per km, on ground near a failure


class Built(NamedTuple):
    line: Route
    towers: Spotting
    notes: tuple[str, ...] = ()  # what the user should know


def build(ground: Ground, alignment: Route, refine: bool, progress: Progress) -> Built:
    """Raises the alignment's own `RulesError` if no line is found that takes towers."""
    spotting, rest = part(progress, 0, 0.1 if refine else 0.9), part(progress, 0.1, 1)
    try:
        towers = _along(ground, alignment.vertices, spotting)
    except NoFitError as failure:
        other = _another(ground, alignment, failure, refine, rest)
        if other is None:
            raise
        note = tr(
            "The cheapest alignment takes no towers, so a dearer one is given. {why}", why=failure
        )
        return Built(other.line, other, (note,))
    if not refine:
        return Built(alignment, towers)
    if towers.estimate is None:
        return Built(alignment, towers, (tr("REFINE is passed over: it needs an estimate."),))
    best = refined(ground, alignment.vertices, towers, rest) or towers
    return Built(alignment if best is towers else best.line, best)


def _along(ground: Ground, vertices: Floats, progress: Progress) -> Spotting:
    return spot_off_bans(ground.surface, vertices, ground.spans, progress)


def _another(
    ground: Ground, alignment: Route, failure: NoFitError, refine: bool, progress: Progress
) -> Spotting | None:
    """Near the alignment if it can be, or else along ever wider detours round what failed."""
    surface, rules = ground.surface, ground.spans
    if max(rules.heights)[0] <= rules.clearance:
        return None
    towers = refined(ground, alignment.vertices, None, nth(progress, 0, 2))
    taxed, vertices = surface.with_rates(surface.additional_cost.copy()), alignment.vertices
    tax = _TAX * (alignment.cost / alignment.length_km or 1.0)
    for detour in range(0 if towers else _DETOURS):
        step = nth(part(progress, 0.5, 1), detour, _DETOURS)
        _tax_near(taxed, vertices, failure, rules.max_span / 2 * 1.6**detour, tax)
        try:
            vertices = align(taxed, ground.stops, None, ground.sections, nth(step, 0, 3)).vertices
        except RulesError:
            break
        try:
            towers = _along(ground, vertices, nth(step, 1, 3))
        except NoFitError as later:
            failure = later
        if refine if towers else detour in _DETOURS_SEARCHED:
            towers = refined(ground, vertices, towers, nth(step, 2, 3))
        if towers:
            break
    return towers


def _tax_near(
    surface: CostSurface, vertices: Floats, failure: NoFitError, metres: float, tax: float
) -> None:
    stations = np.linspace(failure.start - 1, failure.end + 1, 5)
    stretch = points_along(vertices, stations / surface.cell_size)
    surface.additional_cost[cells_near([stretch], metres / surface.cell_size, surface.shape)] += tax
