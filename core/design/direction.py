"""Lines are worked out from their western end, so that swapping the ends changes nothing."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..common.arrays import Floats
from ..costs.mixed import price_mixed
from ..costs.model import CostModel
from ..costs.pricing import Route
from ..spotting import Spotting
from ..spotting.mixed import assess_mixed
from .line import LineDesign


def runs_backwards(start: Floats, end: Floats) -> bool:
    """Whether a line runs westwards, or else due north. A file's rounding does not count."""
    down, right = np.round(end - start, 3).tolist()
    return bool((right, down) < (0, 0))


def turned(design: LineDesign) -> LineDesign:
    """The same line and towers, from the other end."""
    towers = turned_towers(design.model, design.towers) if design.towers else None
    return replace(design, line=turned_route(design.model, design.line), towers=towers)


def turned_route(model: CostModel, route: Route) -> Route:
    return price_mixed(model, route.vertices[::-1], route.buried[::-1], route.method)


def turned_towers(model: CostModel, spotting: Spotting) -> Spotting:
    """The same towers, numbered from the other end."""
    given = spotting.towers[::-1]
    heights = np.array([tower.height for tower in given])
    points, kinds = spotting.points[::-1].copy(), spotting.kinds[::-1].copy()
    again = assess_mixed(model, points, heights, kinds, spotting.rules)
    towers = (
        tower._replace(strain_reason=own.strain_reason) for tower, own in zip(again.towers, given)
    )
    return replace(again, towers=tuple(towers))
