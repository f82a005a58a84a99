"""Rasters as planners have them give the clean answer, or an error that names the cause."""

import math
import sys

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsDistanceArea,
    QgsPointXY,
    QgsProcessingException,
    QgsRasterLayer,
    QgsRasterRange,
)

from support.maps import BASE, ENDS, NORTH, STRAIGHT, UTM, WEST, at, cost, raster, read, run
from support.studies import ANDORRA_AQSPP, BARE_ANDORRA, DATA, needs_data

RAMP = np.tile(500 + 30.0 * np.arange(60), (40, 1))  # rises 30 m in each 100 m eastward
UP_THE_RAMP = STRAIGHT * math.hypot(1, 0.3)
US_FOOT = 1200 / 3937


def refused(words, **parameters):
    with pytest.raises(QgsProcessingException, match=words) as caught:
        cost(**parameters)
    assert "Traceback" not in str(caught.value)


def test_a_metric_dem_keeps_its_grid_and_values(tmp_path):
    result = run(
        "route", DEM=raster(tmp_path / "a.tif", RAMP), COST_MAP=True, AQSPP_ROUTE=True, **ENDS
    )
    assert result["AQSPP_COST"] == pytest.approx(UP_THE_RAMP, rel=1e-12)
    assert gdal.Open(result["COST_MAP"]).GetGeoTransform() == (WEST, 100, 0, NORTH, 0, -100)
    np.testing.assert_allclose(read(result["COST_MAP"]), UP_THE_RAMP / 5, rtol=1e-6)


@pytest.mark.parametrize(
    "options",
    [
        "-t_srs EPSG:4326",
        "-t_srs EPSG:3857",
        "-t_srs EPSG:32634",  # three zones away
        '-t_srs "+proj=tmerc +lon_0=3 +lat_0=45 +datum=WGS84 +units=us-ft"',
        "-tr 50 125",
        "-of VRT",
        "-of AAIGrid",
    ],
)
def test_a_reprojected_or_reformatted_dem(tmp_path, options):
    suffix = {"VRT": "vrt", "AAIGrid": "asc"}.get(options.split()[-1], "tif")
    source, path = raster(tmp_path / "a.tif", RAMP), str(tmp_path / f"b.{suffix}")
    if suffix == "tif":
        gdal.Warp(path, source, options=f"{options} -r bilinear -dstnodata -1")
    else:
        gdal.Translate(path, source, options=options)
    result = run("route", DEM=path, ALIGNMENT=True, **ENDS)
    assert result["ALIGNMENT_COST"] == pytest.approx(UP_THE_RAMP, rel=1e-3)


def test_south_up_and_rotated_cells(tmp_path):
    tilted = RAMP + 0.001 * np.arange(40)[:, None] ** 2
    south_up = raster(
        tmp_path / "a.tif", tilted[::-1], transform=(WEST, 100, 0, NORTH - 4000, 0, 100)
    )
    turned = raster(tmp_path / "b.tif", tilted.T, transform=(WEST, 0, 100, NORTH, -100, 0))
    assert cost(DEM=south_up) == pytest.approx(UP_THE_RAMP, rel=1e-9)
    assert cost(DEM=turned) == pytest.approx(UP_THE_RAMP, rel=1e-6)
    rows, columns = np.mgrid[:120, :120] + 0.5
    skewed = (WEST - 5000, 80, 60, NORTH - 3000, 60, -80)
    heights = 2000 + 0.3 * (-5000 + 80 * columns + 60 * rows)
    result = run(
        "route", DEM=raster(tmp_path / "c.tif", heights, UTM, skewed), ALIGNMENT=True, **ENDS
    )
    assert result["ALIGNMENT_COST"] == pytest.approx(UP_THE_RAMP, rel=1e-4)


def geodesic_km(one, other):
    measure = QgsDistanceArea()
    measure.setEllipsoid("WGS84")
    return measure.measureLine(QgsPointXY(*one), QgsPointXY(*other)) / 1000


@pytest.mark.parametrize("west", [179.9, -180.1])
def test_across_the_antimeridian(tmp_path, west):
    dem = raster(
        tmp_path / "a.tif", np.ones((50, 100)), "EPSG:4326", (west, 0.002, 0, -16.5, 0, -0.002)
    )
    ends = {"START": "179.95,-16.55 [EPSG:4326]", "END": "-179.95,-16.55 [EPSG:4326]"}
    expected = BASE * geodesic_km((179.95, -16.55), (180.05, -16.55))
    found = run("route", DEM=dem, ALIGNMENT=True, **ends)["ALIGNMENT_COST"]
    assert found == pytest.approx(expected, rel=2e-3)


def test_an_srtm_tile(tmp_path):
    np.full((1201, 1201), 300, ">i2").tofile(tmp_path / "N45E003.hgt")
    extent = f"{WEST},{WEST + 6000},{NORTH - 4000},{NORTH} [{UTM}]"
    found = cost(DEM=tmp_path / "N45E003.hgt", EXTENT=extent, RESOLUTION=100, CRS=UTM)
    assert found == pytest.approx(STRAIGHT)


def test_heights_in_feet_by_parameter_or_by_the_bands_unit(tmp_path):
    plain = raster(tmp_path / "a.tif", RAMP / 0.3048)
    assert cost(DEM=plain, HEIGHT_UNIT=2) == pytest.approx(UP_THE_RAMP, rel=1e-12)
    for unit, metres in (("ft", 0.3048), ("US survey foot", US_FOOT), ("metre", 1), ("cm", 0.01)):
        marked = raster(tmp_path / f"{metres}.tif", RAMP / metres, UnitType=unit)
        assert cost(DEM=marked) == pytest.approx(UP_THE_RAMP, rel=1e-12)
    refused("cubits.*HEIGHT_UNIT", DEM=raster(tmp_path / "b.tif", RAMP, UnitType="cubits"))
    refused("higher than any land.*HEIGHT_UNIT", DEM=raster(tmp_path / "c.tif", RAMP * 5))


@pytest.mark.parametrize("crs", ["EPSG:2263", "EPSG:2263+6360"])
def test_a_plan_in_feet(tmp_path, crs):
    step = 100 / US_FOOT
    dem = raster(tmp_path / "a.tif", RAMP / US_FOOT, crs, (1e6, step, 0, 2e5, 0, -step))
    ends = {
        name: f"{1e6 + x * step},{2e5 - 20.5 * step}" for name, x in (("START", 4.5), ("END", 54.5))
    }
    assert cost(DEM=dem, HEIGHT_UNIT=3, **ends) == pytest.approx(UP_THE_RAMP, rel=1e-9)
    result = run("route", DEM=dem, **ends)
    is_right = result["AQSPP_COST"] == pytest.approx(UP_THE_RAMP, rel=1e-9)
    assert is_right or "set HEIGHT_UNIT" in result["warnings"]


def test_scale_offset_and_a_band_choice(tmp_path):
    packed = ((RAMP - 1000) * 10).astype(np.int16)
    scaled = raster(tmp_path / "a.tif", packed, Scale=0.1, Offset=1000)
    assert cost(DEM=scaled) == pytest.approx(UP_THE_RAMP)
    both = raster(tmp_path / "b.tif", np.stack([np.full_like(RAMP, 7), RAMP]))
    assert cost(DEM=both, DEM_BAND=2) == pytest.approx(UP_THE_RAMP)
    assert cost(COST_RASTER=both, COST_BAND=1) == pytest.approx(35)
    refused("DEM_BAND", DEM=both, DEM_BAND="Band 1")
    refused("no band 3", DEM=both, DEM_BAND=3)


@pytest.mark.parametrize(
    ("marker", "declared"),
    [(0, 0), (np.nan, None), (-9999, None), (-32768, None), (-3.4e38, None), (32767, None)],
)
def test_voids_are_filled_and_edge_nodata_is_outside(tmp_path, marker, declared):
    heights = np.full((40, 60), 200, np.uint8 if declared == 0 else np.float32)
    heights[18:23, 25:30] = heights[:3, :] = marker
    dem = raster(tmp_path / "a.tif", heights, nodata=declared)
    result = run("route", DEM=dem, COST_MAP=True, AQSPP_ROUTE=True, **ENDS)
    assert result["AQSPP_COST"] == pytest.approx(STRAIGHT)
    assert "25 of its cells were interpolated" in result["warnings"]
    assert np.isnan(read(result["COST_MAP"])).sum() == 3 * 60
    refused("missing data in the DEM", DEM=dem, START=at(450, 50))


def test_a_void_cut_by_the_extent_is_still_a_void(tmp_path):
    heights = np.full((40, 60), 200.0)
    heights[2:38, 30] = np.nan
    extent = f"{WEST},{WEST + 6000},{NORTH - 2500},{NORTH - 1500} [{UTM}]"
    assert cost(DEM=raster(tmp_path / "a.tif", heights), EXTENT=extent) == pytest.approx(STRAIGHT)


def test_the_layers_own_crs_and_nodata_settings_count(tmp_path):
    heights = np.full((40, 60), 200.0)
    heights[20, 30] = 777
    dem = QgsRasterLayer(raster(tmp_path / "a.tif", heights, crs=None), "Bare")
    refused("“Bare” has no coordinate system", DEM=dem)
    dem.setCrs(QgsCoordinateReferenceSystem(UTM))
    dem.dataProvider().setUserNoDataValue(1, [QgsRasterRange(777, 777)])
    assert cost(DEM=dem) == pytest.approx(STRAIGHT)


def test_a_cost_raster_is_the_whole_rate_alone_and_adds_to_a_dem(tmp_path, flat):
    rates = raster(tmp_path / "a.tif", np.full((40, 60), 1000, np.int32))
    assert cost(COST_RASTER=rates) == pytest.approx(5000)
    assert cost(COST_RASTER=rates, DEM=flat) == pytest.approx(STRAIGHT + 5000)
    assert cost(COST_RASTER=raster(tmp_path / "b.tif", np.zeros((40, 60)))) == 0


@pytest.mark.parametrize(
    ("marker", "declared"),
    [
        (0, 0),
        (np.nan, None),
        (np.inf, None),
        (9.96921e36, None),
        (-9999, None),
        (-32768, None),
        (-3.4e38, None),
    ],
)
def test_missing_costs_are_forbidden(tmp_path, marker, declared):
    rates = np.full((40, 60), 5, np.uint8 if declared == 0 else np.float32)
    rates[:, 30] = marker
    refused("closed by “wall”", COST_RASTER=raster(tmp_path / "wall.tif", rates, nodata=declared))


def test_a_negative_cost_is_refused_with_its_value_and_place(tmp_path):
    rates = np.ones((40, 60))
    rates[3, 7] = -2.5
    refused(r"-2\.5 at 500750,5003650", COST_RASTER=raster(tmp_path / "a.tif", rates))


@pytest.mark.parametrize("grid", [{"RESOLUTION": 500}, {"RESOLUTION": 230}, {"CRS": "EPSG:2154"}])
@pytest.mark.parametrize("diagonal", [False, True])
def test_resampling_loses_no_thin_barrier(tmp_path, grid, diagonal):
    rates = np.ones((40, 60))
    rates[np.arange(40), 12 + np.arange(40) if diagonal else 31] = np.nan
    ends = {"START": at(1050, 2050), "END": at(4950, 2050)}
    refused("no way", COST_RASTER=raster(tmp_path / "a.tif", rates), **grid, **ends)


def test_coarsening_keeps_the_toll_of_a_thin_dear_strip(tmp_path):
    rates = np.ones((40, 60))
    rates[:, 31] = 1e6 + 1
    assert cost(COST_RASTER=raster(tmp_path / "a.tif", rates), RESOLUTION=500) == pytest.approx(
        1e5 + 5
    )


def test_a_grid_that_cannot_be_measured_or_held_is_refused(flat):
    refused("EPSG:3857 is not true to scale", DEM=flat, CRS="EPSG:3857")
    refused("EPSG:4326 is not true to scale", DEM=flat, CRS="EPSG:4326")
    refused("no known coordinate system", DEM=flat, CRS="EPSG:999999")
    refused("EXTENT does not overlap", DEM=flat, EXTENT=f"0,10,0,10 [{UTM}]")
    refused(r"106,\d\d\d\.\d million cells.*Set RESOLUTION.* to \d", DEM=flat, RESOLUTION=0.015)


def test_a_damaged_file_is_named(tmp_path):
    path = tmp_path / "cut.tif"
    raster(path, np.random.default_rng(0).random((400, 600)))
    path.write_bytes(path.read_bytes()[:900_000])
    refused("“cut” could not be read", DEM=path)
    refused("“cut” could not be read", COST_RASTER=path)
    gdal.Translate(str(tmp_path / "lost.vrt"), raster(tmp_path / "gone.tif", RAMP))
    (tmp_path / "gone.tif").unlink()
    refused("lost", DEM=tmp_path / "lost.vrt")


def test_with_no_raster_the_ground_is_flat():
    assert run("route", ALIGNMENT=True, **ENDS)["ALIGNMENT_COST"] == pytest.approx(STRAIGHT)


@needs_data
@pytest.mark.parametrize("form", ["degrees", "mercator", "feet"])
def test_andorra_in_other_forms_costs_within_one_per_cent(tmp_path, form):
    dem, more = str(tmp_path / "dem.tif"), {}
    if form == "degrees":
        dem = DATA / "andorra/dem_degrees_with_voids.tif"
    elif form == "mercator":
        gdal.Warp(dem, BARE_ANDORRA["DEM"], options="-t_srs EPSG:3857 -r bilinear -dstnodata -1")
    else:
        in_feet = "+proj=utm +zone=31 +ellps=GRS80 +units=us-ft"
        corner = np.array([368000, 50, 0, 4725000, 0, -50]) / US_FOOT
        raster(dem, read(BARE_ANDORRA["DEM"]) / US_FOOT, in_feet, corner)
        more = {"HEIGHT_UNIT": 3}
    found = cost(**(BARE_ANDORRA | {"DEM": dem, "RESOLUTION": 50} | more))
    assert found == pytest.approx(ANDORRA_AQSPP, rel=0.01)


@pytest.mark.parametrize(
    ("marker", "options"),
    [(32767, {"Scale": 0.1}), (9999, {"UnitType": "ft"}), (-999, {"UnitType": "ft"})],
)
def test_a_marker_that_could_be_a_height_is_judged_by_its_company(tmp_path, marker, options):
    heights = np.full((40, 60), 3000, np.int16)
    heights[5:35, 30] = marker
    assert cost(DEM=raster(tmp_path / "a.tif", heights, **options)) == pytest.approx(STRAIGHT)
    high = np.tile(9970 + np.arange(60), (40, 1))
    assert not run("route", DEM=raster(tmp_path / "b.tif", high, UnitType="ft"), **ENDS)["warnings"]


def test_voids_and_closed_ways_need_no_scipy(tmp_path, monkeypatch):
    for name in ["scipy", *(name for name in sys.modules if name.startswith("scipy."))]:
        monkeypatch.setitem(sys.modules, name, None)
    heights = np.full((40, 60), 200.0)
    heights[18:23, 25:30] = np.nan
    assert cost(DEM=raster(tmp_path / "a.tif", heights)) == pytest.approx(STRAIGHT)
    heights[:, 40:45] = np.nan
    refused("closed by “missing data in the DEM”", DEM=raster(tmp_path / "b.tif", heights))
