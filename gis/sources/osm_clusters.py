"""The land among features that lie close together, such as a town that is mapped as streets."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
from osgeo import gdal, ogr

from ...core.common.arrays import Mask, grown_by_one
from ...core.common.distances import grown_by
from ...core.common.progress import Progress, unreported
from ..common.gdal_calls import dataset_over

METRES_PER_DEGREE = 111_320
_CELLS_PER_GAP = 6
_TILE, _HALO = 256, 12  # cells. Only tiles that hold something take memory.


class Cluster:
    """Fills gaps of up to `gap` metres between the shapes added, and drops those that lie alone."""

    def __init__(self, gap: float) -> None:
        self._height = gap / _CELLS_PER_GAP / METRES_PER_DEGREE
        self._width = 0.0  # of a cell, in degrees, once the latitude is known
        self._tiles: dict[tuple[int, int], Mask] = defaultdict(
            lambda: np.zeros((_TILE, _TILE), np.bool_)
        )

    def add(self, shape: Any) -> None:
        """An OGR shape in degrees. An area counts by its outline."""
        if shape.GetGeometryCount():
            for part in shape:
                self.add(part)
            return
        self._width = self._width or self._height / math.cos(math.radians(shape.GetY()))
        dense = shape.Clone()
        dense.Segmentize(self._height)
        for row, column in {(y // self._height, x // self._width) for x, y in dense.GetPoints()}:
            (north, down), (east, across) = divmod(int(row), _TILE), divmod(int(column), _TILE)
            self._tiles[north, east][down, across] = True

    def areas(self, progress: Progress) -> Iterator[Any]:
        """As OGR multipolygons, cut at the tiles' borders."""
        around = list(product((-1, 0, 1), repeat=2))
        tiles = sorted({(n + dn, e + de) for n, e in self._tiles for dn, de in around})
        empty, kept = np.zeros((_TILE, _TILE), np.bool_), slice(_TILE - _HALO, 2 * _TILE + _HALO)
        for done, (north, east) in enumerate(tiles):
            progress(done / len(tiles))
            nine = [self._tiles.get((north + dn, east + de), empty) for dn, de in around]
            marked = np.block([nine[:3], nine[3:6], nine[6:]])[kept, kept]
            if marked.any():
                yield from self._outlines(_among(marked)[_HALO:-_HALO, _HALO:-_HALO], north, east)

    def _outlines(self, cells: Mask, north: int, east: int) -> Iterator[Any]:
        width, height = self._width, self._height
        place = east * _TILE * width, width, 0, north * _TILE * height, 0, height
        raster = dataset_over(cells.astype(np.uint8), place)
        store = ogr.GetDriverByName("Memory").CreateDataSource("")
        layer, band = store.CreateLayer("outlines"), raster.GetRasterBand(1)
        gdal.Polygonize(band, band, layer, -1)
        for feature in layer:
            yield ogr.ForceToMultiPolygon(feature.GetGeometryRef())


def _among(marked: Mask) -> Mask:
    reach = _CELLS_PER_GAP / 2 - 0.5  # `grown_by` measures from edge to edge
    filled = ~grown_by(~grown_by(marked, reach, unreported), reach, unreported)
    # What is thinner than five cells is a lone road, or the corners of a crossroads.
    return grown_by_one(grown_by_one(~grown_by_one(grown_by_one(~filled))))
