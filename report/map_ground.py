"""The map's background: constraints as one picture, and the relief's shading as another."""

from __future__ import annotations

import numpy as np

from ..core.common.arrays import Floats, cells_of, expand, on_grid
from ..core.costs.model import CostModel
from .legend import Classes, Legend, codes_in, hatched
from .markup import Markup
from .picture import image, shading
from .view import View

_SHARPNESS = 1.5  # pixels of the picture to each unit of the map


def ground(model: CostModel, legend: Legend, view: View) -> tuple[list[Markup], list[int]]:
    """Its pictures, and the legend's classes that they show."""
    edges = view.of(np.array([(0, 0), model.shape]) - 0.5).clip(0, view.size)
    first, last = np.round(edges * _SHARPNESS)
    if (last <= first).any():
        return [], []
    corner, size = view.cells_at(first / _SHARPNESS), (last - first) / _SHARPNESS
    per_cell = view.scale * _SHARPNESS
    (down, each_row), (across, each_column) = (
        np.unique(cells_of(start + (np.arange(count) + 0.5) / per_cell), return_inverse=True)
        for start, count in zip(corner, last - first)
    )
    found, banned = legend.classes_at(down[:, None], across[None, :])
    classes = hatched(found[:, each_column][each_row], banned[:, each_column][each_row])
    for lines in model.crossings.lines:
        pixels = (lines.segments - np.tile(corner, 2)) * per_cell
        _draw_segments(classes, pixels, legend.code_of(lines.name))
    place = dict(zip(("y", "x", "height", "width"), (*(first / _SHARPNESS), *size)))
    shown = corner, view.cells_at(last / _SHARPNESS)
    pictures = [image(classes, legend.colours, **place), *_relief(model, view, *shown)]
    return pictures, codes_in(classes)


def _draw_segments(classes: Classes, segments: Floats, code: int) -> None:
    """A region's roads would be megabytes as vectors."""
    tails, heads = segments[:, :2], segments[:, 2:]
    near = (np.maximum(tails, heads) >= 0) & (np.minimum(tails, heads) < classes.shape)
    tails, steps = tails[near.all(axis=1)], (heads - tails)[near.all(axis=1)]
    counts = np.abs(steps).max(axis=1).clip(0, 20 * max(classes.shape)).astype(np.int64) + 1
    segment, place = expand(counts)
    pixels = np.floor(tails[segment] + steps[segment] * (place / counts[segment])[:, None])
    for beside in ((0, 0), (0, 1), (1, 0)):
        marked = pixels.astype(np.int64) + beside
        classes[tuple(marked[on_grid(marked, (classes.shape[0], classes.shape[1]))].T)] = code


def _relief(model: CostModel, view: View, first: Floats, last: Floats) -> list[Markup]:
    """As if lit from the north-west. It is coarse, and the browser smooths it."""
    step = max(round(1.5 / view.scale), 1)
    (top, left), (bottom, right) = cells_of(np.array([first, last])).clip(0).tolist()
    heights = model.elevation[top : bottom + 1 : step, left : right + 1 : step].astype(np.float32)
    if not heights.size:
        return []
    around = np.pad(heights, 1, mode="edge")
    facing = np.nan_to_num(around[2:, 2:] - around[:-2, :-2]) / (3 * step * model.cell_size)
    if not facing.any():
        return []
    y, x = view.of(np.array([top, left]) - 0.5).tolist()
    height, width = (np.array(heights.shape) * step * view.scale).tolist()
    return [shading(facing / max(float(facing.std()), 0.03), x=x, y=y, width=width, height=height)]
