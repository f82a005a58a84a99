"""Paths in layers' sources. These tests also run on Windows."""

from pathlib import Path

import pytest

from powerline_router.gis.sources.paths import file_source, is_same_source, relative_source

NO_FILES = [
    "type=xyz&url=https://tiles.invalid/%7Bz%7D/%7Bx%7D/%7By%7D.png?key=1&zmax=19",
    "Polygon?crs=EPSG:4326&field=name:string(20)&uid={1234}",
    'dbname=\'grid\' table="public"."parks" (geom) sql=area<5',
    'NETCDF:"C:/data/a.nc":height',
    "a" * 5000,
    "nul\0",
]


@pytest.fixture
def parks(tmp_path):
    (tmp_path / "Data").mkdir()
    (tmp_path / "Data/Parks.gpkg").touch()
    return tmp_path / "Data/Parks.gpkg"


@pytest.mark.parametrize("source", NO_FILES, ids=range(len(NO_FILES)))
def test_a_basemap_or_a_database_is_no_file(parks, source):
    assert not is_same_source(str(parks), source)
    assert file_source(source, parks.parent) is None
    assert relative_source(source, parks.parent) == source


def test_one_file_however_it_is_spelt(parks, tmp_path):
    found = file_source('"data\\parks.GPKG"|layername=a', tmp_path)
    assert Path(found.partition("|")[0]).samefile(parks)
    assert is_same_source(found, f"{tmp_path}/Data/../Data/Parks.gpkg|layername=a")
    assert is_same_source(str(parks), f"{parks}|layername=a")
    assert not is_same_source(found, f"{parks}|layername=b")
    assert not is_same_source(found, f"{parks}|layername=a|subset=area > 5")
