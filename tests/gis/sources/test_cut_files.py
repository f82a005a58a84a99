"""A file that was cut short is refused by name, and the same file whole is not."""

import gzip
import os
import struct
import zipfile

import numpy as np
import pytest
from osgeo import gdal, ogr, osr
from qgis.core import QgsProcessingException, QgsProject, QgsVectorLayer

from support.maps import ENDS, NORTH, STRAIGHT, WEST, cost, raster, run

COUNT = 300
HILLS = np.random.default_rng(0).integers(100, 120, (40, 60)).astype(np.int16)


def drawn(path, driver="ESRI Shapefile", options="", points=False):
    """Short lines across the straight route, or points along it."""
    if gdal.GetDriverByName(driver) is None:
        pytest.skip(f"this GDAL has no {driver}")
    crs = osr.SpatialReference()
    crs.ImportFromEPSG(32631)
    source = gdal.GetDriverByName("GPKG").Create(f"/vsimem/{path.name}.gpkg", 0, 0, 0, 0)
    table = source.CreateLayer("a", crs, ogr.wkbPoint if points else ogr.wkbLineString)
    table.CreateField(ogr.FieldDefn("name"))
    for index in range(14 if points else COUNT):
        x, y = WEST + 450 + index * (350 if points else 15), NORTH - 2050
        line = f"LINESTRING({x} {y - 40},{x + 3} {y},{x} {y + 40})"
        feature = ogr.Feature(table.GetLayerDefn())
        feature["name"] = f"T{index + 1}"
        feature.SetGeometry(ogr.CreateGeometryFromWkt(f"POINT({x} {y})" if points else line))
        table.CreateFeature(feature)
    gdal.VectorTranslate(str(path), source, options=f'-f "{driver}" {options}')
    del feature, table, source
    gdal.Unlink(f"/vsimem/{path.name}.gpkg")
    return path


def cut(path, share=0.6):
    os.truncate(path, int(path.stat().st_size * share))


def priced(source):
    return cost(CONSTRAINTS=[{"layer": str(source), "cost_per_km": 1000}], RESOLUTION=100)


def refusal(name):
    return pytest.raises(QgsProcessingException, match=f"“{name}” (is cut short|cannot be opened:)")


def loaded(source, provider="ogr"):
    """With a coordinate system, which some formats cannot hold."""
    layer = QgsVectorLayer(str(source), "loaded", provider)
    if not layer.crs().isValid():
        layer.setCrs(type(layer.crs())("EPSG:32631"))
    return QgsProject.instance().addMapLayer(layer).id()


VECTORS = [  # the file, its driver and options, and the part that is cut
    ("a.shp", "ESRI Shapefile", "", "a.shp"),
    ("a.shp", "ESRI Shapefile", "", "a.dbf"),
    ("a.shp", "ESRI Shapefile", "", "a.shx"),
    ("a.shp", "ESRI Shapefile", "-lco SPATIAL_INDEX=YES", "a.qix"),
    ("a.fgb", "FlatGeobuf", "", "a.fgb"),
    ("a.fgb", "FlatGeobuf", "-lco SPATIAL_INDEX=NO", "a.fgb"),
    ("a.gml", "GML", "", "a.gml"),
    ("a.tab", "MapInfo File", "", "a.map"),
    ("a.tab", "MapInfo File", "", "a.dat"),
    ("a.tab", "MapInfo File", "", "a.id"),
    ("a.mif", "MapInfo File", "", "a.mif"),
    ("a.mif", "MapInfo File", "", "a.mid"),
    ("a.geojsonl", "GeoJSONSeq", "", "a.geojsonl"),
    ("a.geojsons", "GeoJSONSeq", "", "a.geojsons"),
    ("a.geojson", "GeoJSON", "", "a.geojson"),
    ("a.gpkg", "GPKG", "", "a.gpkg"),
    ("a.sqlite", "SQLite", "", "a.sqlite"),
    ("a.gpx|layername=routes", "GPX", "-t_srs EPSG:4326", "a.gpx"),
    ("a.jml", "JML", "", "a.jml"),
    ("a.gmt", "OGR_GMT", "", "a.gmt"),
    ("a.nc", "netCDF", "", "a.nc"),
    ("a.gdb", "OpenFileGDB", "", "a.gdb/a00000009.gdbtable"),
    ("a.gdb", "OpenFileGDB", "", "a.gdb/a00000009.gdbtablx"),
]


@pytest.mark.parametrize(("source", "driver", "options", "part"), VECTORS)
def test_a_cut_constraint(tmp_path, source, driver, options, part):
    drawn(tmp_path / source.partition("|")[0], driver, options)
    assert priced(tmp_path / source) > STRAIGHT + 2000
    for share in (0.97 if part == "a.map" else 0.998, 0.6):  # a map's last block holds styles
        cut(tmp_path / part, share)
        with refusal(f"({part.rpartition('/')[2]}|{source})"):
            priced(tmp_path / source)


@pytest.mark.parametrize(
    ("name", "driver", "options"),
    [
        ("a.dxf", "DXF", ""),
        ("a.dgn", "DGN", ""),
        ("a.csv", "CSV", "-lco GEOMETRY=AS_WKT -lco GEOMETRY_NAME=WKT"),
    ],
)
def test_a_cut_layer_of_the_project(tmp_path, name, driver, options):
    path = drawn(tmp_path / name, driver, options)
    assert priced(loaded(path)) > STRAIGHT + 2000
    QgsProject.instance().clear()
    cut(path, 0.605)
    with refusal(name):
        priced(loaded(path))


@pytest.mark.parametrize(
    ("algorithm", "role", "points"),
    [
        ("check", "INPUT", True),
        ("evaluate", "INPUT", False),
        ("towers", "INPUT", False),
        ("route", "WAYPOINTS", True),
        ("route", "FORBIDDEN", False),
    ],
)
@pytest.mark.parametrize("given", [str, loaded, lambda path: QgsVectorLayer(str(path))])
def test_every_role(tmp_path, flat, algorithm, role, points, given):
    path = drawn(tmp_path / "a.shp", points=points)
    cut(path)
    with refusal("a.shp"):
        run(algorithm, DEM=flat, **{role: given(path)}, **(ENDS if algorithm == "route" else {}))


@pytest.mark.parametrize("part", ["a.shp", "a.dbf"])
def test_a_copy_that_took_its_room_and_never_filled_it(tmp_path, part):
    drawn(tmp_path / "a.shp")
    size = (tmp_path / part).stat().st_size
    cut(tmp_path / part)
    os.truncate(tmp_path / part, size)
    with refusal(part):
        priced(tmp_path / "a.shp")


@pytest.mark.parametrize("wrapper", ["a.zip", "a.shp.zip", "a.vrt", "A.SHP"])
def test_a_cut_shapefile_behind_another_name(tmp_path, wrapper):
    def wrapped(folder, share):
        folder.mkdir()
        cut(drawn(folder / "a.shp").with_suffix(".dbf"), share)
        parts = list(folder.iterdir())
        if wrapper.endswith("zip"):
            with zipfile.ZipFile(folder / wrapper, "w") as archive:
                for part in parts:
                    archive.write(part, part.name)
        elif wrapper.endswith("vrt"):
            (folder / wrapper).write_text(
                '<OGRVRTDataSource><OGRVRTLayer name="a"><SrcDataSource relativeToVRT="1">a.shp'
                "</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>"
            )
        else:
            for part in parts:
                part.rename(part.with_name(part.name.upper()))
        return folder / wrapper

    assert priced(wrapped(tmp_path / "whole", 1)) > STRAIGHT + 2000
    with refusal("(a.dbf|A.DBF)"):
        priced(wrapped(tmp_path / "cut", 0.5))


def overstated(data):
    """Some programs give a shapefile's length in bytes, where it should be in words."""
    return data[:24] + struct.pack(">i", len(data)) + data[28:]


@pytest.mark.parametrize(
    ("source", "driver", "part", "change"),
    [
        ("a.shp", "ESRI Shapefile", "a.shp", overstated),
        ("a.shp", "ESRI Shapefile", "a.shp", lambda data: data + bytes(100)),
        ("a.shp", "ESRI Shapefile", "a.dbf", lambda data: data.rstrip(b"\x1a")),
        ("a.shp", "ESRI Shapefile", "a.dbf", None),
        ("a.gml", "GML", "a.gml", lambda data: data + b"<!-- made by <us> -->\r\n\r\n"),
        ("a.gml", "GML", "a.gml", lambda data: data.replace(b"?>", b"?><!-- <old> -->", 1)),
        ("a.geojsonl", "GeoJSONSeq", "a.geojsonl", bytes.rstrip),
        ("a.geojsonl", "GeoJSONSeq", "a.geojsonl", lambda data: data.replace(b"\n", b"\r\n\r\n")),
        ("a.mif", "MapInfo File", "a.mid", bytes.rstrip),
        ("a.mif", "MapInfo File", "a.mid", lambda data: data.replace(b"\n", b"\r\n") + b"\r\n"),
        ("a.mif", "MapInfo File", "a.mif", lambda data: data.replace(b"    Pen (1,2,0)\n", b"")),
        ("a.gmt", "OGR_GMT", "a.gmt", bytes.rstrip),
    ],
)
def test_an_odd_but_whole_file_is_read(tmp_path, source, driver, part, change):
    expected = priced(drawn(tmp_path / source, driver))
    if change:
        (tmp_path / part).write_bytes(change((tmp_path / part).read_bytes()))
    else:
        (tmp_path / part).unlink()
    assert priced(tmp_path / source) == expected


@pytest.mark.parametrize(
    ("name", "driver"), [("a.shp", "ESRI Shapefile"), ("a.tab", "MapInfo File")]
)
def test_a_file_that_was_edited_in_place_is_read(tmp_path, name, driver):
    expected = priced(drawn(tmp_path / name, driver))
    store = gdal.OpenEx(str(tmp_path / name), gdal.OF_UPDATE, open_options=["AUTO_REPACK=NO"])
    table = store.GetLayer(0)
    grown = table.GetFeature(5)
    grown.GetGeometryRef().Segmentize(1)
    table.SetFeature(grown)
    table.DeleteFeature(COUNT - (name == "a.shp"))
    del table, store
    assert priced(tmp_path / name) == pytest.approx(expected, abs=200)


RASTERS = [
    ("a.dat", "-of ENVI"),
    ("a.nc", "-of netCDF"),
    ("a.nc", "-of netCDF -co FORMAT=NC2"),
    ("a.nc", "-of netCDF -co FORMAT=NC4"),
    ("a.map", "-of PCRaster -ot Float32 -mo PCRASTER_VALUESCALE=VS_SCALAR"),
    ("a.bil", "-of EHdr"),
]


@pytest.mark.parametrize(("name", "options"), RASTERS)
@pytest.mark.parametrize("role", ["DEM", "COST_RASTER", "row", "vrt"])
def test_a_cut_raster(tmp_path, name, options, role):
    tiff, path = raster(tmp_path / "whole.tif", HILLS), tmp_path / name
    gdal.Translate(str(path), tiff, options=options)
    gdal.BuildVRT(str(tmp_path / "a.vrt"), [str(path)]).FlushCache()

    def answer(source):
        if role == "vrt":
            return cost(DEM=tmp_path / "a.vrt" if source == path else source)
        return priced(source) if role == "row" else cost(**{role: source})

    assert answer(path) == pytest.approx(answer(tiff))
    cut(path, 0.9)
    before = path.read_bytes()
    words = rf"{name}.* (is cut short|cannot be opened:|not recognized)"
    with pytest.raises(QgsProcessingException, match=words):
        answer(path)
    assert path.read_bytes() == before


def test_a_narrow_study_of_a_wide_raw_dem(tmp_path):
    """Where it reads a small part of each row, GDAL takes what is missing for zero."""
    path = tmp_path / "a.bil"
    wide = raster(tmp_path / "a.tif", np.full((40, 14_000), 100, np.float32))
    gdal.Translate(str(path), wide, format="EHdr")
    extent = f"{WEST},{WEST + 6000},{NORTH - 4000},{NORTH} [EPSG:32631]"
    assert cost(DEM=path, EXTENT=extent) == pytest.approx(STRAIGHT, rel=0.01)
    cut(path)
    with refusal("a.bil"):
        cost(DEM=path, EXTENT=extent)


def test_a_packed_envi_dem(tmp_path):
    tiff, path = raster(tmp_path / "whole.tif", HILLS), tmp_path / "a.dat"
    gdal.Translate(str(path), tiff, format="ENVI")
    path.write_bytes(gzip.compress(path.read_bytes()))
    with (tmp_path / "a.hdr").open("a") as header:
        header.write("file compression = 1\n")
    assert cost(DEM=path) == cost(DEM=tiff)
    assert not list(tmp_path.glob("*.properties"))


def test_a_cut_picture_of_classes_and_a_cut_sidecar(tmp_path):
    tiff = raster(tmp_path / "whole.tif", HILLS.astype(np.uint8))
    gdal.Translate(str(tmp_path / "a.jpg"), tiff)
    assert priced(tmp_path / "a.jpg") == priced(tiff)
    cut(tmp_path / "a.jpg")
    with refusal("a.jpg"):
        priced(tmp_path / "a.jpg")
    scaled = "<PAMDataset><PAMRasterBand band='1'><Scale>0.1</Scale></PAMRas"
    (tmp_path / "whole.tif.aux.xml").write_text(scaled)
    with refusal("whole.tif.aux.xml"):
        cost(DEM=tiff)
