"""What lies round a finished line, measured on true shapes for reports and exports."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats, leg_lengths
from ..costs.model import CostModel
from ..costs.shapes import Region
from ..costs.stretches import Stretches, union

PARALLEL = 20.0  # degrees: the most by which a line may turn from what it runs beside
_COMPLEX = np.array([1, 1j])


class Neighbour(NamedTuple):
    """A feature near the centre line. In metres."""

    row: str  # its constraint's name
    label: str
    station: float
    distance: float
    length: float  # of the centre line over it


@dataclass(frozen=True)
class Surroundings:
    """Rows of one name count together. All the lines of a study have the same keys."""

    counts: Mapping[tuple[str, float], int]  # by row, and metres from the centre line
    beside: Mapping[str, float]  # km, by row
    beside_any: float
    neighbours: Sequence[Neighbour]  # by station: those with a label, and all counted
    crossed: Sequence[str]  # the label of each crossing, in order along the line


def km_beside(model: CostModel, vertices: Floats) -> tuple[dict[str, float], float]:
    """How far a line runs beside the lines of each row that draws it, and beside any of them.

    That is parallel to them and within the row's buffer, so that a crossing does not count.
    """
    tails, heads = vertices[:-1], vertices[1:]
    found: dict[str, list[Stretches]] = {}
    for zone in (*model.shaped_zones, *(weight.cells for weight in model.weights)):
        region = zone.region
        if zone.rate < 0 and region and 0 < region.radius < math.inf and not region.shapes.of_areas:
            segments = region.shapes.index.segments
            if (segments[:, :2] != segments[:, 2:]).any():  # or else they are points
                found.setdefault(zone.name, []).append(_beside(region, tails, heads))

    def km(parts: Iterable[Stretches]) -> float:
        cells = union(parts).shares(len(tails)) @ leg_lengths(vertices)
        return float(cells) * model.cell_size / 1000

    return {name: km(parts) for name, parts in found.items()}, km(chain(*found.values()))


def _beside(region: Region, tails: Floats, heads: Floats) -> Stretches:
    """They may overlap."""
    leg, edge = region.shapes.index.beside(tails, heads, region.radius)
    # As complex numbers, each segment is turned so that its leg runs along the real axis.
    origins, steps = tails[leg] @ _COMPLEX, (heads - tails)[leg] @ _COMPLEX
    ends = region.shapes.index.segments[edge].reshape(-1, 2, 2) @ _COMPLEX
    start, end = (ends.T - origins) * np.abs(steps) / steps
    run = end - start
    edges = np.array([[-region.radius], [region.radius]])
    shares = ((edges - start.imag) / np.where(run.imag == 0, 1e-100, run.imag)).clip(0, 1)
    first, last = np.sort(((start.real + run.real * shares) / np.abs(steps)).clip(0, 1), axis=0)
    kept = (last > first) & (np.abs(run.real) > np.abs(run) * math.cos(math.radians(PARALLEL)))
    return Stretches(leg[kept], first[kept], last[kept])
