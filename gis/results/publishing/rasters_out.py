"""Results as rasters, and polygons drawn from them."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from osgeo import gdal, ogr
from qgis.core import QgsGeometry, QgsRasterFileWriter

from ....core.common.arrays import Mask, NDArray
from ....core.common.language import tr
from ....core.common.progress import Progress
from ....core.costs.model import CostModel
from ....core.costs.slope import gradients
from ...common.gdal_calls import dataset_over, gdal_errors
from ...common.grid import Grid
from .drafts import can_draft, drafted
from .staging import unwritable, writing

NODATA = -9999.0
_GEOTIFF = ["TILED=YES", "COMPRESS=DEFLATE", "ZLEVEL=1", "BIGTIFF=IF_SAFER", "NUM_THREADS=ALL_CPUS"]


def total_rates(model: CostModel, progress: Progress) -> NDArray[np.float32]:
    """Cost per km up the steepest slope of each cell; infinite where forbidden."""
    rates = np.empty(model.shape, np.float32)
    for rows, gradient in gradients(model.elevation, model.cell_size):
        rates[rows] = model.base_cost * np.hypot(1, gradient) + model.additional_cost[rows]
        progress(rows.stop / len(rates))
    return rates


def raster_driver(path: Path, label: str) -> str:
    name = QgsRasterFileWriter.driverForExtension(path.suffix)
    driver = gdal.GetDriverByName(name) if name and name != "VRT" else None
    if not (driver and "Float32" in (driver.GetMetadataItem("DMD_CREATIONDATATYPES") or "Float32")):
        raise unwritable(label, path.name, tr("that format cannot hold costs; use .tif"))
    return str(name)


def write_raster(
    path: Path, label: str, values: NDArray[np.float32], grid: Grid, progress: Progress
) -> None:
    """Cells that are not finite become nodata."""
    cells = np.where(np.isfinite(values), values, np.float32(NODATA))
    source = grid.dataset_over(cells)
    source.GetRasterBand(1).SetNoDataValue(NODATA)
    driver = raster_driver(path, label)
    failures = gdal_errors(lambda why: str(unwritable(label, path.name, why)), progress)
    with writing(label, path.name), drafted(path, driver) as draft, failures as callback:
        options = _GEOTIFF if driver == "GTiff" else []
        gdal.GetDriverByName(driver).CreateCopy(draft, source, 0, options, callback)
        if not can_draft(driver) and not np.array_equal(gdal.Open(draft).ReadAsArray(), cells):
            raise unwritable(label, path.name, tr("it does not read back as it was written"))


def polygon_of(cells: Mask, grid: Grid, progress: Progress) -> QgsGeometry:
    in_memory = "MEM" if int(gdal.VersionInfo()) >= 3_110_000 else "Memory"
    store = ogr.GetDriverByName(in_memory).CreateDataSource("")
    layer, source = (
        store.CreateLayer("cells"),
        dataset_over(cells.view(np.uint8), grid.geotransform),
    )
    with gdal_errors(str, progress) as callback:
        gdal.Polygonize(source.GetRasterBand(1), source.GetRasterBand(1), layer, -1, [], callback)
    whole = ogr.Geometry(ogr.wkbMultiPolygon)
    for feature in layer:
        whole.AddGeometry(feature.GetGeometryRef())
    polygon = QgsGeometry()
    polygon.fromWkb(bytes(whole.ExportToIsoWkb()))
    return polygon
