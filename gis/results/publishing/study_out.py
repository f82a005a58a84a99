"""Writes what a later run reads as its study."""

from __future__ import annotations

import csv
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from osgeo import gdal

from ....core.common.arrays import row_bands
from ....core.common.language import tr
from ....core.common.progress import Progress
from ...common.crs import wkt_of
from ...common.gdal_calls import gdal_errors
from ...sources.bands import unheeded
from ...sources.constraints import LAYOUT, Constraint, columns_used
from ...sources.rasters import Raster, Window
from ...sources.study_file import FORMAT, SETTINGS
from ...tables.cells import shielded
from ...tables.numbers import unambiguous
from ...tables.xlsx import Sheet, write_workbook


def write_constraints(path: Path, constraints: Sequence[Constraint]) -> None:
    """As CSV, with the columns that some row fills."""
    # The byte-order mark tells Excel that the file is UTF-8.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.DictWriter(file, columns_used(constraints))
        writer.writeheader()
        for row in constraints:
            writer.writerow(
                {
                    name: shielded(value) if isinstance(value, str) else unambiguous(value)
                    for name, value in row.cells().items()
                }
            )


def write_study_file(
    path: Path, settings: Sheet, constraints: Sequence[Constraint], tables: Mapping[str, Sheet]
) -> None:
    """`settings` are rows of a name, a value and a note. `tables` are whole sheets, by name."""
    note = tr("The layout of this workbook. Leave it as it is.")
    cells = [row.cells() for row in constraints]
    sheets: dict[str, Sheet] = {
        "settings": [SETTINGS.columns, ["format", FORMAT, note], *settings],
        "constraints": [LAYOUT.columns, *([*map(row.get, LAYOUT.columns)] for row in cells)],
    }
    write_workbook(path, {**sheets, **tables})


def save_raster(raster: Raster, path: Path, progress: Progress, unit: str = "") -> None:
    """As a GeoTIFF that reads the same with no settings from a project."""
    (width, height), origin = raster.size.tolist(), np.zeros(2, np.int64)
    options = ["COMPRESS=DEFLATE", "BIGTIFF=IF_SAFER"]
    with gdal_errors(lambda why: f"{path.name}: {why}"):
        driver = gdal.GetDriverByName("GTiff")
        copy = driver.Create(str(path), width, height, 1, gdal.GDT_Float64, options)
        try:
            copy.SetGeoTransform(
                raster.geotransform_of(Window(origin, raster.size), (height, width))
            )
            copy.SetProjection(wkt_of(raster.crs))
            copy.GetRasterBand(1).SetNoDataValue(np.nan)
            copy.GetRasterBand(1).SetUnitType(unit)
            for rows in row_bands((height, width)):
                window = Window(np.array([0, rows.start]), np.array([width, rows.stop]))
                copy.GetRasterBand(1).WriteArray(raster.read(window, unheeded), 0, rows.start)
                progress(rows.stop / height)
        finally:
            del copy  # which closes it
