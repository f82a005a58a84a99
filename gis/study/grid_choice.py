"""Chooses the study's grid: a raster's own where that is fit for measuring, else a local one."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...core.common.arrays import Floats
from ...core.common.errors import RoutingError
from ...core.common.language import tr
from ...core.engines.capacity import cell_limit
from ..common.crs import SCALE_TOLERANCE, Crs, Projector, finite, label_of, lattice, metres_per_unit
from ..common.feedback import Feedback
from ..common.grid import Grid
from ..common.places import Area
from ..sources.rasters import Raster

_WORST_SCALE_ERROR = 0.05
_CELLS_ACROSS_BARE_GROUND = 1000
_SNAP = 1e-6  # cells: an edge this close to a cell's border is on it


@dataclass(frozen=True)
class GridRequest:
    resolution: float | None
    crs: Crs | None
    extent: Area | None
    bytes_per_cell: int


def choose_grid(
    request: GridRequest,
    raster: Raster | None,
    focus: list[Area],
    projector: Projector,
    feedback: Feedback,
) -> Grid:
    """With no raster and no extent, the grid surrounds the `focus` areas."""
    whole = Area(raster.footprint(), raster.crs) if raster else None
    area = request.extent or whole or _joined(focus, projector)
    if raster and request.extent:
        area = _shared_with(raster, request.extent, projector)
    crs = _metric_crs(area, request.crs, raster.crs if raster else area.crs, projector, feedback)
    unit, points = metres_per_unit(crs), finite(projector.points(area.points, area.crs, crs))
    low, high = points.min(axis=0), points.max(axis=0)
    if not (raster or request.extent):
        margin = max(math.dist(low, high) / 2, 1000 / unit)
        low, high = low - margin, high + margin
    if raster:
        size = request.resolution or _native_size(raster, area, crs, projector)
    else:
        size = request.resolution or _rounded(max(high - low) * unit / _CELLS_ACROSS_BARE_GROUND)
    step, origin = size / unit, np.zeros(2)
    if raster and raster.crs == crs and (own := raster.square_step):
        origin = raster.to_map(np.zeros((1, 2)))[0]
        step = own if math.isclose(own, step, rel_tol=1e-9) else step
    if request.extent and request.extent.crs == crs and not (raster and step == raster.square_step):
        origin = np.array([request.extent.points[:, 0].min(), request.extent.points[:, 1].max()])
    _require_room((high - low) * unit, size, cell_limit(request.bytes_per_cell))
    first, last = np.floor((low - origin) / step + _SNAP), np.ceil((high - origin) / step - _SNAP)
    columns, rows = np.maximum(last - first, 1).astype(int).tolist()
    left, top = origin[0] + first[0] * step, origin[1] + last[1] * step
    return Grid(crs, unit, float(left), float(top), step, (rows, columns))


def _joined(areas: list[Area], projector: Projector) -> Area:
    parts = [finite(projector.points(area.points, area.crs, areas[0].crs)) for area in areas]
    if not any(map(len, parts)):
        raise RoutingError(tr("Nothing says where the study is. Give a DEM, or an EXTENT."))
    return Area(np.concatenate(parts), areas[0].crs)


def _shared_with(raster: Raster, extent: Area, projector: Projector) -> Area:
    """The extent, cut back to the raster's bounds."""
    pixels = finite(raster.pixels_of(extent.points, extent.crs, projector))
    if len(pixels):
        low, high = np.maximum(pixels.min(axis=0), 0), np.minimum(pixels.max(axis=0), raster.size)
        if (low == pixels.min(axis=0)).all() and (high == pixels.max(axis=0)).all():
            return extent
        shared = finite(projector.points(raster.to_map(lattice(low, high)), raster.crs, extent.crs))
        if (low < high).all() and len(shared):
            if extent.crs.isGeographic():
                shared[:, 0] += 360 * np.round((extent.points[:, 0].mean() - shared[:, 0]) / 360)
            shared = np.clip(shared, extent.points.min(axis=0), extent.points.max(axis=0))
            return Area(shared, extent.crs)
    raise RoutingError(
        tr(
            "EXTENT does not overlap “{name}”. It was read as xmin,xmax,ymin,ymax in {crs}: "
            "check both.",
            name=raster.name,
            crs=label_of(extent.crs),
        )
    )


def _metric_crs(
    area: Area, asked: Crs | None, own: Crs, projector: Projector, feedback: Feedback
) -> Crs:
    def error_of(crs: Crs) -> float:
        return projector.scale_error(finite(projector.points(area.points, area.crs, crs)), crs)

    if asked:
        if error_of(asked) > SCALE_TOLERANCE:
            raise RoutingError(
                tr(
                    "CRS: {crs} is not true to scale within 0.5 % here, so lengths and costs "
                    "would be wrong. Leave CRS empty, or choose a local projected system.",
                    crs=label_of(asked),
                )
            )
        return asked
    error = math.inf
    for crs in [own, *projector.local_systems(area.points, area.crs)]:
        if (error := error_of(crs)) <= SCALE_TOLERANCE:
            return crs
    if error > _WORST_SCALE_ERROR:
        raise RoutingError(
            tr(
                "The study cannot be drawn true to scale. Check that its coordinates really are "
                "in {crs}, or set a smaller EXTENT.",
                crs=label_of(area.crs),
            )
        )
    feedback.warn(
        tr(
            "The study is so wide that lengths at its sides are up to {percent:.1f} % too long. "
            "Set a smaller EXTENT.",
            percent=100 * error,
        )
    )
    return crs


def _native_size(raster: Raster, area: Area, crs: Crs, projector: Projector) -> float:
    """The side in metres of a square as large as the raster's cells."""
    if raster.crs == crs:
        side = raster.square_step or math.sqrt(abs(np.linalg.det(raster.axes)))
        return side * metres_per_unit(crs)
    middle = projector.points(area.points[[len(area.points) // 2]], area.crs, raster.crs)
    ground = projector.ground_steps(middle, raster.axes, raster.crs)[0]
    return _rounded(math.sqrt(abs(np.linalg.det(ground))))


def _rounded(size: float) -> float:
    return float(f"{size:.2g}")


def _require_room(sides: Floats, size: float, limit: int) -> None:
    def cells_at(size: float) -> float:
        return float(np.prod(np.ceil(sides / size) + 1))

    if cells_at(size) > limit:
        # With some room to spare, since the next run may start with a little less memory.
        spare = max(0.9 * limit, 16)
        fitting = _rounded(math.sqrt(np.prod(sides) / spare)) or size
        while cells_at(fitting) > spare:
            fitting = _rounded(fitting * 1.06)
        raise RoutingError(
            tr(
                "The grid would have {cells:,.1f} million cells, and this computer's memory holds "
                "{limit:,.1f} million. Set RESOLUTION to {fitting:g} or more, or a smaller EXTENT.",
                cells=cells_at(size) / 1e6,
                limit=limit / 1e6,
                fitting=fitting,
            )
        )
