"""Rasters that can be read, but do not hold what their role needs."""

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsProcessingException

from support.maps import ENDS, STRAIGHT, raster, run

ROWS, COLUMNS = np.indices((40, 60))
ROLLING = 10 * np.sin(COLUMNS / 5) + 8 * np.cos(ROWS / 4)
PATCH = (abs(ROWS - 20) < 4) & (abs(COLUMNS - 30) < 5)
INLAND = 30.0 - ROWS + 2 * np.sin(COLUMNS / 6)  # pixels from a shore in the south


def routed(**parameters):
    return run("route", **ENDS, **parameters)


def terrain_rgb(heights):
    tenths = np.round((heights + 10_000) * 10).astype(int)
    return np.array([tenths >> 16, tenths >> 8 & 255, tenths & 255], np.uint8)


@pytest.mark.parametrize("options", ["", "-b 1 -b 2 -b 3 -b mask", "-of PNG", "-of ENVI"])
@pytest.mark.parametrize("role", ["DEM", "DEM_TILES"])
def test_a_colour_picture_is_no_dem(tmp_path, options, role):
    path = str(tmp_path / ("b." + (options[4:] if "-of" in options else "tif")))
    gdal.Translate(path, raster(tmp_path / "a.tif", terrain_rgb(300 + ROLLING)), options=options)
    with pytest.raises(QgsProcessingException, match=r"“b.*” is a picture"):
        routed(**{role: path if role == "DEM" else [path]})


def test_a_palette_makes_a_picture_of_bytes_only(tmp_path):
    palette = gdal.ColorTable()
    palette.CreateColorRamp(0, (0, 90, 0), 255, (255, 255, 255))

    def tinted(kind):
        plain = raster(tmp_path / "plain.tif", np.full((40, 60), 100, kind))
        copy = gdal.Translate("", plain, format="MEM")
        copy.GetRasterBand(1).SetColorTable(palette)
        gdal.Translate(str(path := tmp_path / f"{kind}.tif"), copy)
        return path

    with pytest.raises(QgsProcessingException, match="is a picture"):
        routed(DEM=tinted("uint8"))
    assert routed(DEM=tinted("uint16"))["AQSPP_COST"] == pytest.approx(STRAIGHT)


def test_a_hillshade_is_doubted_and_low_land_in_bytes_is_not(tmp_path):
    dem = raster(tmp_path / "a.tif", (40 + ROLLING).astype(np.uint8))
    gdal.DEMProcessing(str(tmp_path / "b.tif"), dem, "hillshade", computeEdges=True)
    assert "hillshade" in routed(DEM=tmp_path / "b.tif")["warnings"]
    assert not routed(DEM=dem)["warnings"]


VOIDS = {
    "in hills": np.where(PATCH, 0, 300 + ROLLING),
    "in low hills": np.where(PATCH, 0, 50 + ROLLING),
    "one pixel": np.where((ROWS == 9) & (COLUMNS == 9), 0, 300 + ROLLING),
    "below the sea": np.where(PATCH, 0, ROLLING - 300),
    "round a clipped DEM": np.where(ROWS + COLUMNS < 15, 0, 300 + ROLLING),
    "beside a real sea": np.where(PATCH, 0, np.maximum(INLAND, 0) * 8),
    "that joins a real sea": np.where(COLUMNS < 3, 0, np.maximum(INLAND, 0) * 30),
}
TRUE_ZEROS = {
    "a beach": np.maximum(INLAND, 0) * 2,
    "a fjord": np.maximum(np.ceil(INLAND), 0) * 120,
    "cliffs": np.where(INLAND > 0, 70 + ROLLING, 0),
    "a polder within its dike": np.where(PATCH, 0, 6),
    "land on both sides of sea level": np.round(ROLLING / 3),
    "a lagoon among hills": np.maximum(np.ceil(np.hypot(ROWS - 20, COLUMNS - 30)) - 5, 0) * 25,
    "nothing but zero": 0 * ROLLING,
}


@pytest.mark.parametrize("name", VOIDS)
def test_a_void_written_as_zero_is_warned_of(tmp_path, name):
    warnings = routed(DEM=raster(tmp_path / "a.tif", VOIDS[name]))["warnings"]
    assert "declare 0" in warnings
    assert "“a" in warnings


def test_the_warning_gives_the_place_and_its_remedy_works(tmp_path):
    warnings = routed(DEM=raster(tmp_path / "a.tif", VOIDS["one pixel"]))["warnings"]
    assert "500950" in warnings
    assert "5003050" in warnings
    declared = raster(tmp_path / "b.tif", VOIDS["one pixel"], nodata=0)
    assert "declare 0" not in routed(DEM=declared)["warnings"]


@pytest.mark.parametrize("name", TRUE_ZEROS)
def test_real_ground_at_zero_is_not(tmp_path, name):
    assert not routed(DEM=raster(tmp_path / "a.tif", TRUE_ZEROS[name] * 1.0))["warnings"]


@pytest.mark.parametrize("highest", [9, 100, 9999])
def test_scores_in_place_of_prices(tmp_path, flat, highest):
    scores = raster(tmp_path / "a.tif", np.where(ROWS < 5, highest, 1.0))
    result = routed(DEM=flat, COST_RASTER=scores)
    assert result["AQSPP_COST"] == pytest.approx(STRAIGHT + 5, abs=1e-3)
    assert f"at most {highest:,} per km" in result["warnings"]


def test_scores_with_no_dem_are_nothing_beside_a_turn(tmp_path):
    scores = raster(tmp_path / "a.tif", 1.0 + COLUMNS % 9)
    assert "at most 9 per km" in routed(COST_RASTER=scores)["warnings"]
    free_turns = routed(COST_RASTER=scores, TOWER_TYPES=["Any", 180, 0])
    assert "scores" not in free_turns["warnings"]


@pytest.mark.parametrize(("prices", "base"), [(0, 1_230_000), (50_000, 1_230_000), (9, 10)])
def test_prices_that_count_are_not_doubted(tmp_path, flat, prices, base):
    costs = raster(tmp_path / "a.tif", np.where(PATCH, prices, 0.0))
    assert not routed(DEM=flat, COST_RASTER=costs, BASE_COST=base)["warnings"]
