"""Every way that GDAL has to say "no data here" or "feet" counts, in every raster."""

import math
import shutil

import numpy as np
import pytest
from osgeo import gdal, osr

from support.loading import loaded
from support.maps import ENDS, NORTH, STRAIGHT, UTM, WEST, raster, run

HOLE = np.zeros((40, 60), bool)
HOLE[:10, 30:] = True
FOOT = 0.3048


def with_alpha(kind):
    def make(folder):
        bands = np.stack([np.where(HOLE, 3, 7), np.where(HOLE, 0, 255)]).astype(kind)
        file = gdal.Open(raster(folder / "a.tif", bands), gdal.GA_Update)
        file.GetRasterBand(2).SetColorInterpretation(gdal.GCI_AlphaBand)
        return str(folder / "a.tif")

    return make


def with_mask(flags, also_nodata=False):
    def make(folder):
        values, masked = np.where(HOLE, 3.0, 7), HOLE.copy()
        if also_nodata:
            values[:5, 30:], masked[:5] = 5, False
        path = raster(folder / "a.tif", values, nodata=5 if also_nodata else None)
        file = gdal.Open(path)
        file.GetRasterBand(1).CreateMaskBand(flags)
        file.GetRasterBand(1).GetMaskBand().WriteArray(np.where(masked, 0, 255))
        return path

    return make


def with_nodata_values(folder):
    path = raster(folder / "a.tif", np.stack([np.where(HOLE, 3, 7)] * 2).astype(np.uint8))
    file = gdal.Open(path, gdal.GA_Update)
    file.SetMetadataItem("NODATA_VALUES", "3 3")
    return path


def with_a_rounded_nodata(folder):
    return raster(folder / "a.tif", np.where(HOLE, 0.1, 7).astype(np.float32), nodata=0.1)


def in_signed_bytes(folder):
    path = raster(folder / "a.tif", np.where(HOLE, 128, 7).astype(np.uint8))
    file = gdal.Translate(str(folder / "b.tif"), path, options="-co PIXELTYPE=SIGNEDBYTE")
    file.GetRasterBand(1).SetNoDataValue(-128)
    return str(folder / "b.tif")


def pieces(folder):
    south = (WEST, 100, 0, NORTH - 1000, 0, -100)
    return [
        raster(folder / "n&w.tif", np.full((10, 30), 7, np.uint8)),
        raster(folder / "s.tif", np.full((30, 60), 7, np.uint8), transform=south),
    ]


def mosaic(folder):
    gdal.BuildVRT(str(folder / "a.vrt"), pieces(folder))
    return str(folder / "a.vrt")


def hiding_nodata(folder):
    gdal.BuildVRT(str(folder / "a.vrt"), pieces(folder), VRTNodata=3, hideNodata=True)
    return str(folder / "a.vrt")


def nested(folder):
    (folder / "inner").mkdir()
    gdal.Translate(str(folder / "b.vrt"), mosaic(folder / "inner"), noData=99)
    return str(folder / "b.vrt")


def warped(folder):
    gdal.Warp(str(folder / "b.vrt"), with_a_rounded_nodata(folder), dstNodata="None")
    return str(folder / "b.vrt")


def warped_with_nodata(folder):
    gdal.Warp(str(folder / "b.vrt"), with_alpha(np.uint8)(folder), options="-dstnodata 9")
    return str(folder / "b.vrt")


def mosaic_in_an_archive(folder):
    mosaic(folder)
    return f"/vsizip/{shutil.make_archive(f'{folder}_all', 'zip', folder)}/a.vrt"


def warped_mosaic(folder):
    gdal.Warp(str(folder / "b.vrt"), mosaic(folder))
    return str(folder / "b.vrt")


@pytest.mark.parametrize(
    "make",
    [
        *map(with_alpha, (np.uint8, np.int16, np.float32)),
        with_mask(gdal.GMF_PER_DATASET),
        with_mask(0),
        with_mask(gdal.GMF_PER_DATASET, also_nodata=True),
        with_nodata_values,
        with_a_rounded_nodata,
        in_signed_bytes,
        mosaic,
        hiding_nodata,
        nested,
        warped,
        warped_with_nodata,
        warped_mosaic,
        mosaic_in_an_archive,
    ],
)
def test_missing_data(tmp_path, flat, make):
    path = make(tmp_path)
    np.testing.assert_array_equal(loaded(path).model.elevation, np.where(HOLE, np.nan, 7))
    costs = loaded(flat, costs=path).model.additional_cost
    np.testing.assert_array_equal(costs, np.where(HOLE, math.inf, 7))
    row = {"layer": path, "filter": "-999..999", "cost_per_km": 1}
    np.testing.assert_array_equal(loaded(flat, row).model.additional_cost, ~HOLE)


def test_a_true_zero_in_a_mosaic_is_data(tmp_path):
    gdal.BuildVRT(str(tmp_path / "a.vrt"), [raster(tmp_path / "a.tif", np.zeros((40, 60)))])
    assert not loaded(str(tmp_path / "a.vrt")).model.elevation.any()


@pytest.mark.parametrize("width", [1, 3])
def test_seams_are_bridged_and_a_wider_gap_is_not(tmp_path, width):
    plane = 100.0 + np.add.outer(2 * np.arange(40), np.arange(60))
    heights = plane.copy()
    heights[19 : 19 + width] = heights[:, 20 : 20 + width] = heights[:, 50:54] = np.nan
    found = loaded(raster(tmp_path / "a.tif", heights)).model.elevation
    np.testing.assert_allclose(found[:, :50], plane[:, :50], atol=1)
    assert np.isnan(found[:, 50:54]).all()


def in_feet(folder, **band):
    return raster(folder / "feet.tif", np.full((40, 60), 1000.0), **band)


def by_vertical_crs(folder):
    reference = osr.SpatialReference()
    reference.SetFromUserInput(f"{UTM}+8228")
    gdal.Translate(str(folder / "a.vrt"), in_feet(folder), outputSRS=reference.ExportToWkt())
    return str(folder / "a.vrt")


def by_a_mosaics_sources(folder):
    gdal.BuildVRT(str(folder / "a.vrt"), [in_feet(folder, UnitType="ft")])
    return str(folder / "a.vrt")


def by_arcinfo_projection(folder):
    gdal.Translate(str(folder / "a.asc"), in_feet(folder))
    lines = "Projection UTM", "Zone 31", "Datum WGS84", "Zunits FEET", "Units METERS", "Parameters"
    (folder / "a.prj").write_text("\n".join(lines))
    return str(folder / "a.asc")


def in_netcdf(folder):
    gdal.Translate(str(folder / "a.nc"), in_feet(folder, Metadata={"units": "ft"}))
    return str(folder / "a.nc")


@pytest.mark.parametrize(
    "make",
    [
        lambda folder: in_feet(folder, crs=f"{UTM}+8228"),
        lambda folder: in_feet(folder, Metadata={"UNITS": "Feet"}),
        by_vertical_crs,
        by_a_mosaics_sources,
        by_arcinfo_projection,
        in_netcdf,
    ],
)
def test_heights_in_feet(tmp_path, make):
    np.testing.assert_allclose(loaded(make(tmp_path)).model.elevation, 1000 * FOOT)


def test_a_vrt_that_converts_feet_is_not_converted_again(tmp_path):
    source = in_feet(tmp_path, UnitType="ft")
    gdal.Translate(str(tmp_path / "a.vrt"), source, scaleParams=[[0, 1, 0, FOOT]])
    file = gdal.Open(str(tmp_path / "a.vrt"), gdal.GA_Update)
    file.GetRasterBand(1).SetUnitType("")
    del file
    np.testing.assert_allclose(loaded(str(tmp_path / "a.vrt")).model.elevation, 1000 * FOOT)


def test_open_options_count(tmp_path):
    path = raster(tmp_path / "a.tif", np.ones((40, 60)), transform=(0, 1, 0, 0, 0, -1))
    (tmp_path / "a.tfw").write_text(f"100\n0\n0\n-100\n{WEST + 50}\n{NORTH - 50}\n")
    source = f"{path}|option:GEOREF_SOURCES=WORLDFILE,INTERNAL"
    rows = [{"layer": source, "cost_per_km": 10}]
    result = run("route", DEM=source, COST_RASTER=source, CONSTRAINTS=rows, **ENDS)
    assert result["AQSPP_COST"] == pytest.approx(STRAIGHT + 55)
