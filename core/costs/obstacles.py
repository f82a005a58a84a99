"""Where straight legs pass over something that asks for a clearance of its own.

Vector rows go by their true shapes, and rasters by their cells.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats, Ints
from .model import CostModel
from .shapes import Region, Within, within
from .stretches import gathered


class Passes(NamedTuple):
    """Stretches of legs, as shares from their tails. They may overlap."""

    leg: Ints
    start: Floats
    end: Floats
    owner: Ints  # an index into `obstacles_of`


class Obstacle(NamedTuple):
    name: str
    clearance: float


def obstacles_of(model: CostModel) -> list[Obstacle]:
    lines = [Obstacle(lines.name, lines.clearance) for lines in model.crossings.lines]
    return lines + [Obstacle(tall.cells.name, tall.clearance) for tall in model.tall]


def passes_over(model: CostModel, tails: Floats, heads: Floats, measure: Within = within) -> Passes:
    """`measure` may be an engine's twin of `within`."""
    lines, found = model.crossings.lines, {}
    for owner, shapes in model.crossings.tall_shapes.items():
        region = Region(shapes, lines[owner].buffer / model.cell_size)
        found[owner] = region.along(tails, heads, measure)
    for owner, tall in enumerate(model.tall, len(lines)):
        found[owner] = tall.cells.along(tails, heads, measure)
    counts = np.array([len(each.leg) for each in found.values()], np.int64)
    return Passes(*gathered(found.values()), np.repeat(np.array([*found], np.int64), counts))
