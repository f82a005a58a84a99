"""Coordinate systems: moving points between them, and judging how true to scale they are."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from osgeo import osr
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsPointXY,
    QgsRectangle,
    QgsVectorLayer,
)

from ...core.common.arrays import Floats
from ...core.common.errors import RoutingError
from ...core.common.language import tr
from .gdal_calls import gdal_errors

if TYPE_CHECKING:
    from typing import TypeAlias

Crs: TypeAlias = QgsCoordinateReferenceSystem
SCALE_TOLERANCE = 0.005
_EQUATOR_RADIUS, _ECCENTRICITY_SQUARED = 6_378_137.0, 0.00669438


def required_crs(crs: Crs, name: str) -> Crs:
    if not crs.isValid():
        raise RoutingError(
            tr(
                "“{name}” has no coordinate system. Give it one with Assign projection, or under "
                "Layer properties.",
                name=name,
            )
        )
    return crs


def crs_of(layer: QgsVectorLayer) -> Crs:
    """QGIS 3.22 takes a layer of geometry collections for a table, and gives it no system."""
    return layer.crs() if layer.isSpatial() or layer.crs().isValid() else layer.dataProvider().crs()


def misplaced(name: str) -> RoutingError:
    return RoutingError(
        tr("“{name}” cannot be placed on the map. Check its coordinate system.", name=name)
    )


def _reference(crs: Crs) -> osr.SpatialReference:
    reference = osr.SpatialReference(crs.toWkt(Crs.WktVariant.WKT_PREFERRED))
    if reference.IsCompound():
        reference.DemoteTo2D()  # or GDAL would convert the heights as well
    return reference


def wkt_of(crs: Crs) -> str:
    return str(_reference(crs).ExportToWkt(["FORMAT=WKT2_2018"]))


def label_of(crs: Crs) -> str:
    return str(crs.authid() or crs.toProj())


def metres_per_unit(crs: Crs) -> float:
    return float(_reference(crs).GetLinearUnits())


def lattice(low: Floats, high: Floats, count: int = 21) -> Floats:
    """Points all over a box, which follow its shape into any other coordinate system."""
    xs, ys = np.meshgrid(*(np.linspace(low[i], high[i], count) for i in (0, 1)))
    return np.column_stack([xs.ravel(), ys.ravel()])


def lattice_over(box: QgsRectangle) -> Floats:
    low, high = (box.xMinimum(), box.yMinimum()), (box.xMaximum(), box.yMaximum())
    return lattice(np.array(low), np.array(high))


def finite(points: Floats) -> Floats:
    kept: Floats = points[np.isfinite(points).all(axis=1)]
    return kept


def unwrapped(longitudes: Floats, around: float) -> Floats:
    near: Floats = (longitudes - around + 180) % 360 - 180 + around
    return near


def _axis_swap(crs: Crs) -> list[list[str]]:
    """QGIS's operations take the easting first, and GDAL's take the system's own order."""
    reference = _reference(crs)
    reference.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    is_swapped = reference.GetDataAxisToSRSAxisMapping()[0] == 2
    return [["+proj=axisswap", "+order=2,1"]] if is_swapped else []


def _can_run(operation: str) -> bool:
    options = osr.CoordinateTransformationOptions()
    options.SetOperation(operation)
    try:
        with gdal_errors(str):
            return osr.CreateCoordinateTransformation(None, None, options) is not None
    except RoutingError:
        return False


class Projector:
    """Transforms with the datum choices of the user's project."""

    def __init__(self, context: QgsCoordinateTransformContext) -> None:
        self._context = context

    def transform(self, source: Crs, target: Crs) -> QgsCoordinateTransform:
        return QgsCoordinateTransform(source, target, self._context)

    def chosen_operation(self, source: Crs, target: Crs) -> str | None:
        """The project's own choice for this pair, as GDAL takes it."""
        chosen = self._context.calculateCoordinateOperation(source, target)
        # QGIS falls back on its default where it cannot run the choice, as for want of a grid file.
        if not chosen or not _can_run(chosen):
            return None
        steps = [step.split() for step in chosen.replace("+proj=pipeline", "").split("+step")]
        steps = [step for step in steps if step]
        if self._context.mustReverseCoordinateOperation(source, target):
            steps = [
                [word for word in step if word != "+inv"] if "+inv" in step else ["+inv", *step]
                for step in reversed(steps)
            ]
        steps = [*_axis_swap(source), *steps, *_axis_swap(target)]
        return "+proj=pipeline " + " ".join(" ".join(["+step", *step]) for step in steps)

    def points(self, points: Floats, source: Crs, target: Crs) -> Floats:
        """(x, y) rows in the target system; NaN where a point has no place in it."""
        if source == target:
            return points.astype(np.float64)
        transform, moved = self.transform(source, target), np.full(points.shape, np.nan)
        for index, (x, y) in enumerate(points.tolist() if transform.isValid() else ()):
            try:
                point = transform.transform(QgsPointXY(x, y))
            except QgsCsException:
                continue
            moved[index] = point.x(), point.y()
        return np.where(np.isfinite(moved), moved, np.nan)

    def ground_steps(self, points: Floats, steps: Floats, crs: Crs) -> Floats:
        """Metres (east, north) on the ground by [point, step], for small steps on the map."""
        here = np.radians(self.points(points, crs, Crs("EPSG:4326")))
        moved = [np.radians(self.points(points + step, crs, Crs("EPSG:4326"))) for step in steps]
        angles = (np.stack(moved, axis=1) - here[:, None] + np.pi) % (2 * np.pi) - np.pi
        flattening = 1 - _ECCENTRICITY_SQUARED * np.sin(here[:, 1]) ** 2
        radii = [
            np.cos(here[:, 1]) / flattening**0.5,
            (1 - _ECCENTRICITY_SQUARED) / flattening**1.5,
        ]
        metres: Floats = angles * _EQUATOR_RADIUS * np.column_stack(radii)[:, None]
        return metres

    def scale_error(self, points: Floats, crs: Crs) -> float:
        """The largest share by which a length near these points is wrong on the map."""
        if crs.isGeographic() or not len(points):
            return np.inf
        around = lattice(points.min(axis=0), points.max(axis=0), 5)
        ground = self.ground_steps(around, np.eye(2) / metres_per_unit(crs), crs)
        if not np.isfinite(ground).all():
            return np.inf
        stretch = np.maximum(np.linalg.svd(ground, compute_uv=False), 1e-9)
        return float(np.abs(1 / stretch - 1).max())

    def local_systems(self, points: Floats, crs: Crs) -> list[Crs]:
        """The points' UTM zone, and a transverse Mercator centred on them."""
        degrees = finite(self.points(points, crs, Crs("EPSG:4326")))
        if not len(degrees) or np.abs(degrees[:, 1]).max() > 90.1:
            return []
        degrees[:, 0] = unwrapped(degrees[:, 0], degrees[0, 0])
        longitude, latitude = (degrees.min(axis=0) + degrees.max(axis=0)) / 2
        longitude = (longitude + 180) % 360 - 180
        zone = (32601 if latitude >= 0 else 32701) + int((longitude + 180) // 6)
        centred = f"+proj=tmerc +lat_0={latitude:.2f} +lon_0={longitude:.2f} +datum=WGS84 +units=m"
        return [Crs(f"EPSG:{zone}"), Crs.fromProj(centred)]
