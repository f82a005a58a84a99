"""A raster lands where a vector of the same place does, under the project's transformation."""

import numpy as np
import pytest
from qgis.core import QgsCoordinateReferenceSystem as Crs
from qgis.core import (
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
)

from support.maps import BASE, NORTH, UTM, WEST, box, layer, raster, read, run

ED50 = {
    "EPSG:23031": "+inv +proj=utm +zone=31 +ellps=intl",
    "EPSG:4230": "+proj=unitconvert +xy_in=deg +xy_out=rad",
}
SHIFT = "+proj=helmert +x=-87 +y=-398 +z=-121"  # 300 m from the usual one


def choose(crs, backwards):
    steps = [ED50[crs], "+proj=push +v_3", "+proj=cart +ellps=intl", SHIFT]
    steps += ["+inv +proj=cart +ellps=WGS84", "+proj=pop +v_3", "+proj=utm +zone=31 +ellps=WGS84"]
    pair = Crs(crs), Crs(UTM)
    if backwards:
        steps = [step[5:] if "+inv" in step else f"+inv {step}" for step in reversed(steps)]
    context = QgsCoordinateTransformContext()
    operation = " +step ".join(["+proj=pipeline", *steps])
    context.addCoordinateOperation(*pair[:: -1 if backwards else 1], operation)
    QgsProject.instance().setTransformContext(context)


def middle_of(cells):
    places = np.argwhere(cells)
    return (places.min(axis=0) + places.max(axis=0)) / 2


@pytest.mark.parametrize("backwards", [False, True])
@pytest.mark.parametrize(("crs", "step"), [("EPSG:23031", 50), ("EPSG:4230", 0.0005)])
def test_every_raster_follows_the_chosen_operation(tmp_path, crs, step, backwards):
    usual = QgsCoordinateTransform(Crs(UTM), Crs(crs), QgsCoordinateTransformContext())
    x, y = usual.transform(QgsPointXY(WEST, NORTH))
    marks = np.zeros((80, 80))
    marks[30:50, 30:50] = 1
    path = raster(tmp_path / "a.tif", marks, crs, (x, step, 0, y, 0, -step))
    corners = x + 30 * step, y - 30 * step, x + 50 * step, y - 50 * step
    square = layer("Polygon", QgsGeometry.fromWkt(box(*corners)), crs=crs)
    extent = f"{WEST + 300},{WEST + 2900},{NORTH - 3400},{NORTH - 600} [{UTM}]"

    def rates(**study):
        grid = {"CRS": UTM, "RESOLUTION": 20, "EXTENT": extent}
        return read(run("costmap", COST_MAP=True, **grid, **study)["COST_MAP"])

    def claimed(source):
        return middle_of(rates(CONSTRAINTS=[{"layer": source, "cost_per_km": 1000}]) > BASE)

    by_default = claimed(square.id())
    choose(crs, backwards)
    expected = claimed(square.id())
    assert np.hypot(*(expected - by_default)) > 10
    np.testing.assert_allclose(claimed(path), expected, atol=0.6)
    np.testing.assert_allclose(middle_of(rates(COST_RASTER=path) > 0.5), expected, atol=0.6)
    plateau = raster(tmp_path / "b.tif", 500 * marks, crs, (x, step, 0, y, 0, -step))
    np.testing.assert_allclose(middle_of(rates(DEM=plateau) > 2 * BASE), expected, atol=0.6)
