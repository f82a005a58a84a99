"""The cells that shapes touch."""

from __future__ import annotations

import numpy as np
from osgeo import gdal, ogr
from qgis.core import QgsGeometry

from ...core.common.arrays import Floats, Mask, batches, cells_of, on_grid
from ...core.common.progress import Progress
from ...core.costs.legs import pieces_on_grid, step_counts
from ..common.gdal_calls import dataset_over, gdal_errors
from ..common.grid import Grid
from ..sources.vectors import POLYGON, coordinates_of, simple_parts

_ON_BORDER = 1e-6  # cells


def segments_of(lines: list[Floats], grid: Grid) -> Floats:
    """As (row, column, row, column)."""
    ends = np.concatenate([np.empty((0, 4)), *(np.hstack([xy[:-1], xy[1:]]) for xy in lines)])
    return np.hstack([grid.to_cells(ends[:, :2]), grid.to_cells(ends[:, 2:])])


def cells_touched(shapes: list[QgsGeometry], buffer: float, grid: Grid, progress: Progress) -> Mask:
    """Once grown by `buffer` metres.

    GDAL fills the polygons. Outlines are traced here, because its ALL_TOUCHED option loses a
    thin shape that runs along a cell border.
    """
    store = ogr.GetDriverByName("Memory").CreateDataSource("")
    polygons, rings, lines = store.CreateLayer("polygons"), list[Floats](), list[Floats]()
    for done, shape in enumerate(shapes):
        progress(0.5 * done / len(shapes))
        grown = shape.buffer(buffer / grid.metres_per_unit, 24) if buffer else shape
        if grown.type() == POLYGON and not grown.isEmpty():
            feature = ogr.Feature(polygons.GetLayerDefn())
            feature.SetGeometryDirectly(ogr.CreateGeometryFromWkb(bytes(grown.asWkb())))
            polygons.CreateFeature(feature)
            rings += map(coordinates_of, simple_parts(QgsGeometry(grown.constGet().boundary())))
        if shape.type() != POLYGON:
            lines.append(coordinates_of(shape))
    filled = np.zeros(grid.shape, np.uint8)
    target = dataset_over(filled, grid.geotransform)
    with gdal_errors(str, lambda share: progress(0.5 + share / 4)) as callback:
        gdal.RasterizeLayer(target, [1], polygons, burn_values=[1], callback=callback)
        target.FlushCache()
    touched: Mask = filled.view(np.bool_)
    edges = np.vstack([_off_borders(segments_of(rings, grid)), segments_of(lines, grid)])
    _trace(edges, touched, progress)
    starts = cells_of(grid.to_cells(np.array([xy[0] for xy in lines]).reshape(-1, 2)))
    touched[tuple(starts[on_grid(starts, grid.shape)].T)] = True
    return touched


def _off_borders(edges: Floats) -> Floats:
    """A polygon that ends exactly at a cell's border does not claim the cell beyond."""
    border = np.round(edges[:, :2] + 0.5) - 0.5
    on_it = np.maximum(np.abs(edges[:, :2] - border), np.abs(edges[:, 2:] - border)) < _ON_BORDER
    kept: Floats = edges[~on_it.any(axis=1)]
    return kept


def _trace(edges: Floats, touched: Mask, progress: Progress) -> None:
    low, high = np.minimum(edges[:, :2], edges[:, 2:]), np.maximum(edges[:, :2], edges[:, 2:])
    near = ((high >= -1) & (low <= touched.shape)).all(axis=1)
    edges = edges[near & (low != high).any(axis=1)]
    for batch in batches(step_counts(edges[:, :2], edges[:, 2:]) + 1.0, 200_000):
        pieces, _ = pieces_on_grid(touched.shape, edges[batch, :2], edges[batch, 2:])
        touched[pieces.row, pieces.column] = True
        progress(0.75 + batch.stop / len(edges) / 4)
