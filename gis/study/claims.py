"""What each row of the constraints table claims on the grid."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
from qgis.core import QgsMapLayer, QgsProcessingContext, QgsRasterLayer

from ...core.common.arrays import Floats, Mask, grown_by_one, row_bands
from ...core.common.errors import RoutingError
from ...core.common.language import tr
from ...core.common.progress import Progress
from ...core.costs.slope import gradients
from ..common.crs import Projector
from ..common.grid import Grid
from ..sources.constraints import SLOPE, Constraint
from ..sources.layer_lookup import find_layer, split_band
from ..sources.rasters import Raster
from ..sources.vectors import LINE, Vector, coordinates_of
from .burning import cells_touched, segments_of
from .sampling import cells_touching


@dataclass(frozen=True)
class Ground:
    grid: Grid
    heights: Floats | None
    projector: Projector


class Claim:
    """A row paired with its layer. Made on the main thread; `on` may run on another."""

    def __init__(self, row: Constraint, layer: QgsMapLayer | None, band: int = 1) -> None:
        self.row = row
        self.source: Vector | Raster | None = None
        if isinstance(layer, QgsRasterLayer):
            self.source = Raster(layer, band)
        elif layer is not None:
            self.source = Vector(layer, row.filter)
        self.name = row.name or (self.source.name if self.source else SLOPE)
        if not isinstance(self.source, Vector):
            self._chosen = _value_filter(row.filter)
            if row.crossing_cost:
                raise _needs_lines(self.name)

    @classmethod
    def of_row(cls, row: Constraint, context: QgsProcessingContext) -> Claim:
        with _blamed_on(row):
            if not row.layer:
                raise RoutingError(tr("It has no layer. Choose one, or remove the row."))
            if row.layer.lower() != SLOPE:
                reference, band = split_band(row.layer)
                return cls(row, find_layer(reference, row.folder, context), band)
            if not row.filter:
                raise RoutingError(tr("A slope row needs degrees in its filter, such as 35.."))
            return cls(row, None)

    @property
    def sources(self) -> list[str]:
        return self.source.sources if self.source else []

    def on(self, ground: Ground, progress: Progress) -> tuple[Mask, Floats]:
        """The cells claimed, and the segments that are charged per crossing."""
        reach = math.ceil(self.row.buffer_m / ground.grid.cell_size)
        with _blamed_on(self.row):
            if isinstance(self.source, Vector):
                return self._of_features(self.source, ground, reach, progress)
            if self.source is None:
                cells = np.pad(self._of_slopes(ground, progress), reach)
            else:
                around = ground.grid.padded(reach)
                cells = cells_touching(
                    self.source, self._chosen, around, ground.projector, progress
                )
        if reach:
            cells = _grown(cells, self.row.buffer_m / ground.grid.cell_size, progress)
            cells = cells[reach:-reach, reach:-reach]
        return cells, np.empty((0, 4))

    def _of_features(
        self, vector: Vector, ground: Ground, reach: int, progress: Progress
    ) -> tuple[Mask, Floats]:
        shapes = vector.shapes_in(ground.grid.padded(reach + 1), ground.projector, progress)
        crossed = shapes if self.row.crossing_cost else []
        if any(shape.type() != LINE for shape in crossed):
            raise _needs_lines(self.name)
        cells = cells_touched(shapes, self.row.buffer_m, ground.grid, progress)
        return cells, segments_of(list(map(coordinates_of, crossed)), ground.grid)

    def _of_slopes(self, ground: Ground, progress: Progress) -> Mask:
        if ground.heights is None:
            raise RoutingError(tr("A slope row needs a DEM. Give one, or remove the row."))
        cells = ~np.isnan(ground.heights)
        for rows, gradient in gradients(ground.heights, ground.grid.cell_size):
            cells[rows] &= self._chosen(np.round(np.degrees(np.arctan(gradient)), 9))
            progress(rows.stop / len(cells))
        return cells


@contextmanager
def _blamed_on(row: Constraint) -> Iterator[None]:
    try:
        yield
    except RoutingError as error:
        raise RoutingError(f"{row.where}: {error}") from None


def _needs_lines(name: str) -> RoutingError:
    return RoutingError(
        tr(
            "crossing_cost needs lines, and “{name}” holds something else. Use cost_per_km, or "
            "convert it to lines.",
            name=name,
        )
    )


def _value_filter(text: str) -> Callable[[Floats], Mask]:
    """`41 42 90..95 35..` as a test. With no filter, every value but zero passes."""
    number, spans = r"-?\d+(?:\.\d+)?", list[tuple[float, float]]()
    text = re.sub(r"(^|\s+)\.\.(\s+|$)", "..", text.replace("…", ".."))
    for term in filter(None, re.split(r"[\s;]+|,\s|,$", text)):
        match = re.fullmatch(rf"(?!\.\.$)({number})?\.\.({number})?|({number})", term)
        low = float(match[1] or match[3] or "-inf") if match else math.inf
        high = float(match[2] or match[3] or "inf") if match else -math.inf
        # In "35.. 45" one term holds the other, so a single range was probably meant.
        nested = any(low <= a <= b <= high or a <= low <= high <= b for a, b in spans[-1:])
        if low > high or (nested and math.isinf(high - low + spans[-1][1] - spans[-1][0])):
            raise RoutingError(
                tr(
                    "“{term}” in the filter is not a value or a range. Separate them by spaces and "
                    "use a point for decimals, as in 41 42 90..95 or 35.5..",
                    term=term,
                )
            )
        # A file in single precision holds 0.1 only nearly.
        spans.append((min(low, _single(low)), max(high, _single(high))))

    def chosen(values: Floats) -> Mask:
        passed: Mask = np.zeros(values.shape, np.bool_) if spans else np.abs(values) > 0
        for low, high in spans:
            passed |= (values >= low) & (values <= high)
        return passed

    return chosen


def _single(value: float) -> float:
    return float(np.float32(value)) if value % 1 > 0 else value


def _grown(cells: Mask, distance: float, progress: Progress) -> Mask:
    """The cells that come closer to a marked cell than `distance` cells, edge to edge."""
    from scipy import ndimage

    touching, reach = grown_by_one(cells), math.ceil(distance)
    grown = np.zeros_like(cells)
    for rows in row_bands(cells.shape, max(1_000_000, 2 * reach * cells.shape[1])):
        top = max(rows.start - reach, 0)
        if (around := touching[top : rows.stop + reach]).any():
            near = ndimage.distance_transform_edt(~around) < distance
            grown[rows] = near[rows.start - top : rows.stop - top]
        progress(1)
    return grown
