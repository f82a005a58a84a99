"""Writes a tiny stand-in for an output, to learn before the work what GDAL will make of it."""

from __future__ import annotations

import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal
from qgis.core import QgsCoordinateTransformContext, QgsGeometry, QgsProcessing

from ...core.common.errors import RoutingError
from ...core.common.language import tr
from ...core.common.progress import unreported
from ..common.crs import Crs
from ..common.gdal_calls import gdal_errors
from ..common.grid import Grid
from .destinations import RASTER, Destination
from .layers_out import Table, fields_of
from .rasters_out import write_raster
from .staging import unwritable
from .tables_out import write_table

_STEM = "rehearsal"
_SHAPES = {
    QgsProcessing.SourceType.TypeVectorLine: "LineStringZ(5e5 5e6 1, 5.1e5 5e6 2)",
    QgsProcessing.SourceType.TypeVectorPolygon: "MultiPolygon(((5e5 0, 6e5 0, 6e5 9, 5e5 0)))",
}
_known: dict[tuple[str, str], list[str]] = {}


def files_of(to: Destination, path: Path, shape_kind: Any) -> list[Path]:
    """All that writing `path` makes. Fails if its format cannot hold the output."""
    shape = "" if to.kind == RASTER else _SHAPES.get(shape_kind, "PointZ(5e5 5e6 1)")
    if (path.suffix, shape) not in _known:
        with tempfile.TemporaryDirectory() as folder:
            trial = Path(folder, _STEM + path.suffix)
            try:
                if shape:
                    _try_layer(trial, replace(to, table=""), shape)
                else:
                    _try_raster(trial)
                trial.stat()
            except (RoutingError, OSError):
                reason = tr("that format cannot hold this layer; use .gpkg")
                if not shape:
                    reason = tr("that format cannot hold costs; use .tif")
                raise unwritable(to.name, path.name, reason) from None
            names = [file.name for file in Path(folder).iterdir()]
        _known[path.suffix, shape] = sorted(names, key=lambda name: name != trial.name)
    return [path.with_name(name.replace(_STEM, path.stem)) for name in _known[path.suffix, shape]]


def _try_layer(path: Path, to: Destination, wkt: str) -> None:
    shape, values = QgsGeometry.fromWkt(wkt), {"number": 1, "type": "a", "cost": 0.5}
    fields = fields_of({name: type(value) for name, value in values.items()})
    table = Table(fields, shape.wkbType(), Crs("EPSG:32631"), [(shape, values)])
    write_table(table, path, to, QgsCoordinateTransformContext(), lambda warning: None)


def _try_raster(path: Path) -> None:
    values = np.arange(1_230_000, 1_230_012, dtype=np.float32).reshape(3, 4)
    grid = Grid(Crs("EPSG:32631"), 1.0, 5e5, 5e6, 50.0, (3, 4))
    write_raster(path, "", values, grid, unreported)
    with gdal_errors(str):
        read = gdal.Open(str(path)).ReadAsArray()
    if not np.array_equal(read, values):
        raise RoutingError(path.name)
