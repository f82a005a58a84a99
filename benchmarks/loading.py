"""Loading Franconia, against GDAL's own warp of its DEM and against one search."""

from measure import Bench, show, timed
from osgeo import gdal

from support.studies import FRANCONIA

_WARP = "-of MEM -t_srs EPSG:25832 -tr 30 30 -te 646020 5433000 710040 5650980 -r bilinear"


def load(bench: Bench) -> None:
    ours, _ = timed(lambda: bench.journey(FRANCONIA))
    warp, _ = timed(
        lambda: gdal.Warp("", FRANCONIA["DEM"], options=f"{_WARP} -ot Float32 -et 0.01")
    )
    show(
        ["seconds to load", "ratio to gdalwarp of the DEM alone", "ratio to scikit-image"],
        [[ours, ours / warp, ours / bench.peer]],
    )


BENCHMARKS = {"loading": load}
