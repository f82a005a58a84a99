"""From an alignment to a line that can be built: its towers, or another line that takes them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..alignment import align
from ..common.arrays import Floats, Mask, points_along
from ..common.errors import RulesError
from ..common.language import tr
from ..common.progress import Progress, nth, part
from ..costs.model import CostModel
from ..costs.pricing import Route
from ..costs.zones import ClaimedZone
from ..spotting import Spotting
from ..spotting.program import NoFitError
from ..spotting.spotter import spot_off_bans
from .brief import Brief
from .refine import refined
from .separation import cells_near

_DETOURS = 8
_DETOURS_SEARCHED = (2, _DETOURS - 1)  # these are also moved about, if they take no towers
_WIDENING = 1.6  # of the taxed radius, from one detour to the next
_TAX = 30.0  # times the alignment's cost per km, on ground near a failure


class Built(NamedTuple):
    line: Route
    towers: Spotting
    notes: tuple[str, ...] = ()  # what the user should know


def build(brief: Brief, alignment: Route, refine: bool, progress: Progress) -> Built:
    """Raises the alignment's own `RulesError` if no line is found that takes towers."""
    spotting, rest = part(progress, 0, 0.1 if refine else 0.9), part(progress, 0.1, 1)
    try:
        towers = _along(brief, alignment.vertices, spotting)
    except NoFitError as failure:
        other = _another(brief, alignment, failure, refine, rest)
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
    best = refined(brief, alignment.vertices, towers, rest) or towers
    return Built(alignment if best is towers else best.line, best)


def _along(brief: Brief, vertices: Floats, progress: Progress) -> Spotting:
    return spot_off_bans(brief.model, vertices, brief.spans, progress)


def _another(
    brief: Brief, alignment: Route, failure: NoFitError, refine: bool, progress: Progress
) -> Spotting | None:
    """A line that takes towers: near the alignment if it can be, or else round what failed."""
    if max(brief.spans.heights)[0] <= brief.spans.clearance:
        return None  # no tower would do anywhere
    near = refined(brief, alignment.vertices, None, nth(progress, 0, 2))
    return near or _by_detour(brief, alignment, failure, refine, nth(progress, 1, 2))


def _by_detour(
    brief: Brief, alignment: Route, failure: NoFitError, refine: bool, progress: Progress
) -> Spotting | None:
    """Taxes the land round each failure, ever more widely, and aligns again."""
    taxed, vertices = brief.model, alignment.vertices
    rate = _TAX * (alignment.score / alignment.length_km or 1.0)
    for detour in range(_DETOURS):
        aligning, spotting, refining = (
            nth(nth(progress, detour, _DETOURS), i, 3) for i in range(3)
        )
        radius = brief.spans.max_span / 2 * _WIDENING**detour
        near = _cells_near_failure(brief.model, vertices, failure, radius)
        tax = ClaimedZone.from_mask("", rate, near, f"detour {detour}", billed=False)
        taxed = taxed.with_terms(tax)
        try:
            vertices = align(taxed, brief.stops, None, brief.sections, aligning).vertices
        except RulesError:
            return None
        try:
            towers = _along(brief, vertices, spotting)
        except NoFitError as later:
            failure = later
            if detour in _DETOURS_SEARCHED and (moved := refined(brief, vertices, None, refining)):
                return moved
        else:
            return refined(brief, vertices, towers, refining) if refine else towers
    return None


def _cells_near_failure(
    model: CostModel, vertices: Floats, failure: NoFitError, metres: float
) -> Mask:
    stations = np.linspace(failure.start - 1, failure.end + 1, 5)
    stretch = points_along(vertices, stations / model.cell_size)
    return cells_near([stretch], metres / model.cell_size, model.shape)
