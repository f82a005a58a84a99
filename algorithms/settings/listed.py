"""Reads a parameter that takes points, as a layer or as a table with coordinates."""

from __future__ import annotations

from pathlib import Path

from ...gis.sources.paths import file_source
from ...gis.sources.point_lists import (
    TABLE_SUFFIXES,
    Placing,
    PointList,
    points_in_layer,
    points_in_table,
)
from ...gis.study.study import StudyInputs
from .values import Values


def read_points(values: Values, name: str, study: StudyInputs) -> PointList | None:
    """None if the parameter is empty. A table's x and y are in CRS, or else in the raster's."""
    given, warn = values.raw(name), values.feedback.warn
    if given is None:
        return None
    placing = Placing(study.grid.crs, study.raster.crs if study.raster else None)
    source = file_source(given, Path()) if isinstance(given, str) else None
    path, _, sheet = (source or "").partition("|layername=")
    # QGIS would take a title for the header, and a workbook's first sheet for the only one.
    is_table = path.lower().endswith(TABLE_SUFFIXES) and "|" not in sheet and Path(path).is_file()
    if is_table and sheet:
        values.features(name)  # which refuses a sheet that is not there
    if is_table and (listed := points_in_table(Path(path), sheet, placing, warn)):
        values.sources.append(path)
        values.note(name, source)
        return listed
    return points_in_layer(values.features(name), placing, warn)
