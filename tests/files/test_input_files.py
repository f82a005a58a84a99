"""Which files an input consists of, however its source is spelt."""

import os

import pytest

from powerline_router.core.common.errors import RoutingError
from powerline_router.gis.results.publishing.input_files import InputFiles


def is_guarded(sources, path, table=""):
    try:
        InputFiles(sources).require_spared(path, "OUTPUT", table)
    except RoutingError:
        return True
    return False


@pytest.mark.parametrize(
    ("source", "files", "guarded", "free"),
    [
        ("{}/forest.shp", "forest.shp", "forest.prj forest.dbf FOREST.SHP", "forest.tif"),
        ("{}/a.gpkg|layername=b", "a.gpkg", "a.gpkg a.gpkg-wal", "a.prj b.gpkg"),
        ("{}/dem.asc", "dem.asc", "dem.prj dem.asc.aux.xml", "dem.gpkg"),
        ("{}/dem.tif", "dem.tif", "dem.tif.ovr", "dem.prj dem.shp"),
        ("{}/dem.tif", "dem.tif dem.tfw dem.prj", "dem.tfw dem.prj", "dem.gpkg"),
        ("{}/a.tab", "a.tab", "a.dat a.map", "a.shp"),
        ("/vsizip/{}/a.zip/b.shp", "a.zip", "a.zip", "b.shp"),
        ("/vsizip/{{{}/a.zip}}/b.shp", "a.zip", "a.zip", "b.shp"),
        ('NETCDF:"{}/a.nc":height', "a.nc", "a.nc", "height"),
        ("GPKG:{}/a.gpkg:height", "a.gpkg", "a.gpkg", "height"),
        ("dbname='{}/a.sqlite' table=\"b\"", "a.sqlite", "a.sqlite", "b"),
        ("{}|layername=roads", "roads.shp rivers.shp", "roads.dbf", "route.shp"),
        ("{}/a.gdb|layername=b", "a.gdb/a1.gdbtable", "a.gdb a.gdb/new.csv", "a.gpkg"),
    ],
)
def test_the_parts_of_an_input(tmp_path, source, files, guarded, free):
    for name in files.split():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    sources, names = [source.format(tmp_path.as_posix())], guarded.split() + free.split()
    assert [name for name in names if is_guarded(sources, tmp_path / name)] == guarded.split()


def test_a_file_is_known_by_its_address_and_its_other_names(tmp_path):
    points = tmp_path / "my points.csv"
    points.touch()
    os.link(points, tmp_path / "linked.csv")
    sources = [f"{points.as_uri()}?xField=x&yField=y"]
    assert is_guarded(sources, tmp_path / "x/../my points.csv")
    assert is_guarded(sources, tmp_path / "linked.csv")


def test_only_another_table_of_an_input_may_be_written(tmp_path):
    path = tmp_path / "a.gpkg"
    path.touch()
    assert not is_guarded([f"{path}|layername=zones"], path, "route")
    assert is_guarded([f"{path}|layername=zones"], path, "ZONES")
    assert is_guarded([str(path)], path, "route")


def test_sources_that_are_no_files_guard_nothing(tmp_path):
    basemap = "type=xyz&url=https://tiles.invalid/%7Bz%7D/{x}/{y}.png&zmax=19"
    assert not is_guarded([basemap, "Point?crs=EPSG:4326", "x" * 5000, "a\0b", ""], tmp_path / "a")
