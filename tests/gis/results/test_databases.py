"""A layer joins a user's GeoPackage or geodatabase, and all else in it stays."""

import sqlite3
from contextlib import closing

import pytest
from osgeo import gdal
from qgis.core import QgsProcessingException, QgsVectorLayer

from powerline_router.gis.results.publishing.project import save_layer
from support.maps import BAND, ENDS, STRAIGHT, UTM, layer, read, rows, run


@pytest.mark.parametrize("file", ["a.gpkg", "a.sqlite", "a.gdb"])
def test_a_layer_replaces_its_namesake_and_no_other(flat, tmp_path, file):
    if not gdal.GetDriverByName("OpenFileGDB").GetMetadataItem("DCAP_CREATE") and "gdb" in file:
        pytest.skip("this GDAL writes no geodatabase")
    towers, line = (f"{tmp_path / file}|layername={name}" for name in ("towers", "line"))
    run("route", DEM=flat, **ENDS, SPP_ROUTE=towers, AQSPP_ROUTE=line)
    run("route", DEM=flat, **ENDS, TOWERS=towers)
    assert [row["number"] for row in rows(towers)] == list(range(1, 11))
    assert rows(towers)[0]["shape"].constGet().z() == 100 + rows(towers)[0]["height_m"]
    assert QgsVectorLayer(towers).crs().authid() == UTM
    assert rows(line)[0]["cost"] == pytest.approx(STRAIGHT)


def test_views_rasters_and_open_layers_outlive_it(flat, tmp_path):
    path = tmp_path / "study.gpkg"
    gdal.Translate(str(path), flat, creationOptions=["RASTER_TABLE=dem"])
    for name in ("Towers", 'the "zones"'):
        save_layer(layer("Polygon", BAND), path, name)
    with closing(sqlite3.connect(path)) as database:
        database.execute("CREATE VIEW counted AS SELECT count(*) FROM towers")
    shown = QgsVectorLayer(f'{path}|layername=the "zones"')
    run("route", DEM=flat, **ENDS, TOWERS=f"{path}|layername=towers")
    with pytest.raises(QgsProcessingException, match="TOWERS cannot be written"):
        run("route", DEM=flat, **ENDS, TOWERS=f"{path}|layername=dem")
    assert len(rows(shown)) == 1
    assert (read(str(path)) == 100).all()
    with closing(sqlite3.connect(path)) as database:
        assert database.execute("SELECT * FROM counted").fetchall() == [(10,)]
        assert database.execute("SELECT count(*) FROM rtree_towers_geom").fetchall() == [(10,)]
