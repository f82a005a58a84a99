"""Small layers made for a test, and a way to run algorithms on them."""

from pathlib import PurePath

import numpy as np
import processing
from osgeo import gdal, gdal_array, osr
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsFeature,
    QgsGeometry,
    QgsProcessingFeedback,
    QgsProject,
    QgsVectorLayer,
)

UTM = "EPSG:32631"
WEST, NORTH = 500_000, 5_004_000  # the corner of the usual map: 60 × 40 cells of 100 m
BASE = 1_230_000


def at(x, y):
    """Metres east and south of the usual map's corner, as a point parameter."""
    return f"{WEST + x},{NORTH - y} [{UTM}]"


# Five kilometres due east, from cell centre to cell centre.
ENDS = {"START": at(450, 2050), "END": at(5450, 2050)}
STRAIGHT = 5 * BASE


class Log(QgsProcessingFeedback):
    def __init__(self):
        super().__init__(False)
        self.warnings, self.lines = [], []

    def pushWarning(self, text):
        self.warnings.append(text)

    def pushInfo(self, text):
        self.lines.append(text)


def run(algorithm, log=None, **parameters):
    """Paths may be given as they are, and True asks a destination for a temporary output."""
    log, plain = log or Log(), {}
    if isinstance(algorithm, str):
        algorithm = QgsApplication.processingRegistry().createAlgorithmById(
            f"powerline:{algorithm}"
        )
    destinations = {definition.name() for definition in algorithm.destinationParameterDefinitions()}
    for name, value in parameters.items():
        plain[name] = str(value) if isinstance(value, PurePath) else value
        if value is True and name in destinations:
            plain[name] = "TEMPORARY_OUTPUT"
    results = processing.run(algorithm, plain, feedback=log)
    return results | {"warnings": "\n".join(log.warnings), "log": log.lines}


def cost(**parameters):
    return run("route", **(ENDS | parameters))["AQSPP_COST"]


def raster(path, values, crs=UTM, transform=(WEST, 100, 0, NORTH, 0, -100), nodata=None, **band):
    """`band` calls setters, such as Scale=0.1."""
    source = gdal_array.OpenArray(np.ascontiguousarray(values))
    source.SetGeoTransform(transform)
    if crs:
        reference = osr.SpatialReference()
        reference.SetFromUserInput(crs)
        source.SetProjection(reference.ExportToWkt())
    copy = gdal.GetDriverByName("GTiff").CreateCopy(str(path), source)
    if nodata is not None:
        band["NoDataValue"] = nodata
    for name, value in band.items():
        getattr(copy.GetRasterBand(1), f"Set{name}")(value)
    return str(path)


def read(path):
    dataset = gdal.Open(str(path))
    values = dataset.ReadAsArray().astype(float)
    return np.where(values == dataset.GetRasterBand(1).GetNoDataValue(), np.nan, values)


def shape(wkt):
    """From WKT in metres east and south of the usual map's corner."""
    from qgis.PyQt.QtGui import QTransform

    geometry = QgsGeometry.fromWkt(wkt)
    geometry.transform(QTransform(1, 0, 0, -1, WEST, NORTH))
    return geometry


def box(west, north, east, south):
    corners = [(west, north), (east, north), (east, south), (west, south), (west, north)]
    return f"Polygon(({','.join(f'{x} {y}' for x, y in corners)}))"


# Claims ten cells of the straight route, and cannot be gone round.
BAND = box(2010, -500, 2990, 4500)


def layer(kind, *items, name="layer", crs=UTM, fields=""):
    """A memory layer in the project. An item is WKT, a geometry, or one with its attributes."""
    made = QgsVectorLayer(f"{kind}?crs={crs}{fields}", name, "memory")
    to_crs = QgsCoordinateTransform(
        QgsCoordinateReferenceSystem(UTM), made.crs(), QgsProject.instance()
    )
    features = []
    for item in items:
        geometry, *attributes = item if isinstance(item, tuple) else (item,)
        features.append(QgsFeature(made.fields()))
        features[-1].setAttributes(attributes)
        if isinstance(geometry, str):
            geometry = shape(geometry)
            geometry.transform(to_crs)
        if geometry is not None:
            features[-1].setGeometry(geometry)
    assert made.dataProvider().addFeatures(features)[0]
    return QgsProject.instance().addMapLayer(made)


def opened(result):
    return QgsVectorLayer(result) if isinstance(result, str) else result


def rows(result):
    """Each feature's attributes, with its geometry under "shape"."""
    source = opened(result)
    names = source.fields().names()
    return [
        dict(zip(names, feature.attributes(), strict=True)) | {"shape": feature.geometry()}
        for feature in source.getFeatures()
    ]


def vertices(geometry):
    return np.array([(point.x(), point.y()) for point in geometry.vertices()])
