"""Writes a tiny stand-in for an output, to learn before the work what GDAL will make of it."""

from __future__ import annotations

import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal
from qgis.core import QgsCoordinateTransformContext, QgsGeometry, QgsProcessing, QgsWkbTypes

from ....core.common.errors import RoutingError
from ....core.common.language import tr
from ....core.common.progress import unreported
from ...common.crs import Crs
from ...common.gdal_calls import gdal_errors
from ...common.grid import Grid
from ..schemas.routes import Table, fields_of
from .destinations import RASTER, Destination, vector_driver
from .rasters_out import write_raster
from .staging import unwritable, writing
from .tables_out import write_table

_STEM = "rehearsal"
_ROOM = 1 << 19  # bytes, which any format's stand-in fits in
_SHAPES = {
    QgsProcessing.SourceType.TypeVector: "None",
    QgsProcessing.SourceType.TypeVectorLine: "LineStringZ(5e5 5e6 1, 5.1e5 5e6 2)",
    QgsProcessing.SourceType.TypeVectorPolygon: "MultiPolygon(((5e5 0, 6e5 0, 6e5 9, 5e5 0)))",
}
_known: dict[tuple[str, str], list[str]] = {}


def files_of(to: Destination, path: Path, shape_kind: Any) -> list[Path]:
    """All that writing `path` makes. Fails if its format cannot hold the output."""
    shape = "" if to.kind == RASTER else _SHAPES.get(shape_kind, "PointZ(5e5 5e6 1)")
    if (path.suffix, shape) not in _known:
        with tempfile.TemporaryDirectory() as folder:
            with writing(
                to.name, Path(folder).parent
            ):  # or a full disk would be blamed on a format
                Path(folder, _STEM).write_bytes(bytes(_ROOM))
            Path(folder, _STEM).unlink()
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
    kind = QgsWkbTypes.Type.NoGeometry if shape.isNull() else shape.wkbType()
    table = Table(fields, kind, Crs("EPSG:32631"), [(shape, values)])
    write_table(table, path, to, QgsCoordinateTransformContext(), lambda warning: None)
    driver = vector_driver(path)
    if driver in ("PGDUMP", "KML"):  # GDAL reads no script, and without LIBKML no field of KML
        return
    with gdal_errors(str):
        store = gdal.OpenEx(str(path), gdal.OF_VECTOR | gdal.OF_VERBOSE_ERROR)
        read = [row.items() for i in range(store.GetLayerCount()) for row in store.GetLayer(i)]
        del store  # Windows cannot remove a file that is open
    if not read or (driver not in ("DXF", "GPX") and float(read[0].get("cost") or 0) != 0.5):
        raise RoutingError(path.name)


def _try_raster(path: Path) -> None:
    values = np.arange(1_230_000, 1_230_012, dtype=np.float32).reshape(3, 4)
    grid = Grid(Crs("EPSG:32631"), 1.0, 5e5, 5e6, 50.0, (3, 4))
    write_raster(path, "", values, grid, unreported)
    with gdal_errors(str):
        store = gdal.Open(str(path))
        read, placed = store.ReadAsArray(), store.GetGeoTransform()
        del store
    if not (np.array_equal(read, values) and np.allclose(placed, grid.geotransform, 0, 0.01)):
        raise RoutingError(path.name)
