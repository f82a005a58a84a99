"""Tiles give what the whole DEM gives."""

import numpy as np
import pytest
from qgis.core import QgsRasterLayer

from powerline_router.core.common.errors import RoutingError
from powerline_router.gis.sources.rasters import Raster, Window
from support.loading import loaded
from support.maps import NORTH, UTM, WEST, cost, raster

HILLS = np.random.default_rng(0).uniform(100, 900, (40, 60))
METRIC, DEGREES = (WEST, 100, 0, NORTH, 0, -100), (3, 1 / 1200, 0, 45, 0, -1 / 1200)


def joined(*paths):
    return Raster.of_tiles([QgsRasterLayer(str(path), "Tile") for path in paths])


def quarters(folder, heights, crs=UTM, transform=METRIC, overlap=0):
    west, width, _, north, _, height = transform
    return [
        raster(
            folder / f"{top}_{left}.tif",
            heights[top : bottom + overlap, left : right + overlap],
            crs,
            (west + left * width, width, 0, north + top * height, 0, height),
        )
        for top, bottom in ((17, 40), (0, 17))
        for left, right in ((31, 60), (0, 31))
    ]


@pytest.mark.parametrize(("crs", "transform"), [(UTM, METRIC), ("EPSG:4326", DEGREES)])
@pytest.mark.parametrize("overlap", [0, 1])
def test_four_tiles_equal_the_whole(tmp_path, crs, transform, overlap):
    heights = HILLS.copy()
    heights[15:20, 28:34] = np.nan  # a void in all four
    whole = loaded(raster(tmp_path / "whole.tif", heights, crs, transform))
    tiles = loaded(joined(*quarters(tmp_path, heights, crs, transform, overlap)))
    assert tiles.grid == whole.grid
    np.testing.assert_array_equal(tiles.model.elevation, whole.model.elevation)


def test_a_route_over_tiles_costs_what_it_does_over_the_whole(tmp_path):
    whole = cost(DEM=raster(tmp_path / "whole.tif", HILLS))
    assert cost(DEM_TILES=quarters(tmp_path, HILLS)) == whole


def test_a_missing_tile_is_outside_the_study(tmp_path):
    expected = HILLS.copy()
    expected[17:, 31:] = np.nan
    study = loaded(joined(*quarters(tmp_path, HILLS)[1:]))
    np.testing.assert_array_equal(study.model.elevation, expected)


@pytest.mark.parametrize("names", [("N45E003", "N45E004"), ("S17E179", "S17W180")])
def test_srtm_tiles_share_their_edges(tmp_path, names):
    heights = np.tile(np.arange(2401), (1201, 1)).astype(">i2")
    for name, left in zip(names, (0, 1200), strict=True):
        heights[:, left : left + 1201].tofile(tmp_path / f"{name}.hgt")
    dem = joined(*sorted(tmp_path.iterdir(), reverse=True))
    np.testing.assert_array_equal(dem.read(Window(np.zeros(2, int), dem.size), print), heights)
    thinned = dem.read(Window(np.zeros(2, int), dem.size), print, thinning=7)
    assert np.abs(thinned - (np.arange(343) * 7 + 3)).max() <= 7 / 2


def test_a_coarser_tile_is_interpolated(tmp_path):
    def ramp(name, north, width):
        heights = np.tile(0.1 * width * (np.arange(6000 // width) + 0.5), (20, 1))
        return raster(tmp_path / name, heights, transform=(WEST, width, 0, north, 0, -100))

    study = loaded(joined(ramp("a.tif", NORTH, 150), ramp("b.tif", NORTH - 2000, 100)))
    expected = np.tile(10 * (np.arange(60) + 0.5), (40, 1))
    np.testing.assert_allclose(study.model.elevation[:, 1:-1], expected[:, 1:-1], atol=1e-4)
    assert np.isfinite(study.model.elevation).all()


@pytest.mark.parametrize(
    ("other", "words"),
    [
        ({"crs": "EPSG:32632"}, "one coordinate system"),
        ({"transform": (WEST, 100, 0, NORTH, 0, 100)}, "turned differently"),
        ({"UnitType": "ft"}, "not all in one unit"),
    ],
)
def test_tiles_that_do_not_belong_together(tmp_path, flat, other, words):
    with pytest.raises(RoutingError, match=words):
        loaded(joined(flat, raster(tmp_path / "other.tif", HILLS, **other)))


def test_too_many_tiles(flat):
    with pytest.raises(RoutingError, match="1,001 tiles, and the limit is 1,000"):
        Raster.of_tiles([QgsRasterLayer(flat)] * 1001)
