import numpy as np
from osgeo import gdal, gdal_array

from powerline_router.core.common.progress import unreported
from powerline_router.gis.study.voids import fill_voids


def test_filling_voids_one_by_one_equals_filling_the_whole_dem():
    random = np.random.default_rng(0)
    for _ in range(10):
        heights = random.uniform(0, 999, (300, 400)).astype(np.float32)
        for row, column in random.integers(1, (270, 370), (6, 2)):
            patch = heights[row:, column:][: random.integers(1, 29), : random.integers(1, 29)]
            patch[random.random(patch.shape) < random.uniform(0.5, 1.3)] = np.nan
        whole = gdal.GetDriverByName("MEM").CreateCopy("", gdal_array.OpenArray(heights))
        whole.GetRasterBand(1).SetNoDataValue(np.nan)
        gdal.FillNodata(whole.GetRasterBand(1), None, 400, 0, ["TEMP_FILE_DRIVER=MEM"])
        filled = heights.astype(float)
        assert fill_voids(filled, unreported) == np.isnan(heights).sum()
        np.testing.assert_array_equal(filled, whole.ReadAsArray())
