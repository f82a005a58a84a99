"""Wherever the disk fills, the old file survives or the new one is whole."""

import math
import re
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path
from zipfile import ZipFile, is_zipfile

import numpy as np
import pytest
from qgis.core import (
    QgsApplication,
    QgsGeometry,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
    QgsProperty,
    QgsRasterFileWriter,
    QgsRasterLayer,
    QgsRemappingSinkDefinition,
    QgsVectorFileWriter,
    QgsWkbTypes,
)

from powerline_router.core.common.errors import RoutingError
from powerline_router.core.common.progress import unreported
from powerline_router.gis.common.crs import Crs
from powerline_router.gis.common.grid import Grid
from powerline_router.gis.results.publishing.outputs import Outputs
from powerline_router.gis.results.publishing.rasters_out import write_raster
from powerline_router.gis.results.schemas.routes import Table, fields_of
from support.disks import SmallDisk
from support.maps import BAND, ENDS, NORTH, UTM, WEST, layer, raster, rows, run
from support.osm import Extract

PAGE = 4096
PLENTY = 2 << 20
NAMED = {"gpkg", "shp", "geojson", "csv", "kml", "gpx", "gml", "xlsx", "ods", "fgb", "tab", "dxf"}


@pytest.fixture
def disk(tmp_path_factory):
    made = SmallDisk(tmp_path_factory.mktemp("disk"))
    yield made
    made.close()


def publish(fill, remapping=None, **destinations):
    algorithm = QgsApplication.processingRegistry().createAlgorithmById("powerline:route")
    values = {name: str(place) for name, place in destinations.items()}
    given = {name: QgsProcessingOutputLayerDefinition(place) for name, place in values.items()}
    for definition in given.values() if remapping else ():
        definition.setRemappingDefinition(remapping)
    outputs = Outputs(algorithm, given, QgsProcessingContext())
    try:
        outputs.reserve([])
        for name in values:
            fill(outputs, name)
        assert outputs.publish() == values
    finally:
        outputs.discard()


def towers(count):
    places = np.random.default_rng(count).uniform(
        (WEST, NORTH - 4000), (WEST + 4000, NORTH), (count, 2)
    )
    made = [
        (QgsGeometry.fromWkt(f"PointZ({x} {y} 9)"), {"number": n, "type": f"T{x}", "cost": y})
        for n, (x, y) in enumerate(places)
    ]
    fields = fields_of({"number": int, "type": str, "cost": float})
    table = Table(fields, QgsWkbTypes.Type.PointZ, Crs(UTM), made)
    return lambda outputs, name: outputs.table(name, table, lambda layer: None)


def costs(side):
    values = np.random.default_rng(side).uniform(1e6, 2e6, (side, side)).astype(np.float32)
    grid = Grid(Crs(UTM), 1.0, WEST, NORTH, 50.0, values.shape)
    return lambda outputs, name: write_raster(outputs.file(name), name, values, grid, unreported)


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def essence(path):
    """What stays the same from one writing of a file to the next, though its dates do not."""
    if path.is_dir():
        return None
    if is_zipfile(path):
        with ZipFile(path) as archive:
            return [archive.read(name).count(b"<") for name in archive.namelist()]
    if path.suffix == ".html":
        return path.read_bytes().count(b"<")
    if path.suffix in (".gpkg", ".sqlite", ".db"):
        with closing(sqlite3.connect(path)) as database:
            assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
            dated = 'INSERT INTO "gpkg_contents"'
            return sorted(line[:40] if dated in line else line for line in database.iterdump())
    if path.suffix in (".nc", ".fits"):  # their last bytes are cells, which a cut leaves as zeros
        return path.stat().st_size, path.read_bytes()[-64:]
    return path.stat().st_size


def sweep(disk, write_old, write_new, points=3):
    """Both write into a folder."""
    folder = disk.folder / "out"

    def state():
        own = ("-wal", "-shm", "-journal")  # SQLite's, which its next reader takes in
        paths = [path for path in folder.rglob("*") if not path.name.endswith(own)]
        return {path: essence(path) for path in paths}

    def restore():
        shutil.rmtree(folder)
        folder.mkdir()
        for path, data in sorted(old.items()):
            path.mkdir() if data is False else path.write_bytes(data)

    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    write_old(folder)
    old, before = contents(folder), state()
    write_new(folder)
    whole = state()
    assert whole != before
    pages = sum(math.ceil(len(data or b"") / PAGE) for data in contents(folder).values())
    rooms = {*np.linspace(0, pages - 1, points).round().astype(int).tolist(), pages}
    refused = {}
    for room in [*sorted(PAGE * room for room in rooms), PLENTY]:
        restore()
        try:
            with disk.with_room(room):
                write_new(folder)
        except (RoutingError, QgsProcessingException) as error:
            refused[room] = str(error)
            assert state() == before, room
        else:
            assert state() == whole, room
    assert 0 in refused
    for why in refused.values():
        assert re.search(r"cannot be written|^a_dem1\.tif: ", why)
        assert "cannot hold" not in why
    assert PLENTY not in refused


def sweep_formats(disk, name, extensions, old, new):
    """Returns those that the output can have."""
    swept, faults = set(), {}
    for extension in sorted({extension for extension in extensions if "." not in extension}):

        def writer(fill, file=f"a.{extension}"):
            return lambda folder: publish(fill, **{name: folder / file})

        try:
            replaces = extension != "gdb"  # a folder is never replaced
            sweep(disk, writer(old) if replaces else Path.exists, writer(new))
            swept.add(extension)
        except RoutingError as error:
            if "cannot hold" not in str(error) and "it is a folder" not in str(error):
                faults[extension] = error
        except (AssertionError, OSError) as error:
            faults[extension] = repr(error)[:80]
    assert not faults, "\n".join(map(str, faults.items()))
    return swept


def test_every_format_of_layers(disk):
    extensions = [*QgsVectorFileWriter.supportedFormatExtensions(), "kmz", "nc", "gdb", "jml"]
    assert sweep_formats(disk, "TOWERS", extensions, towers(2), towers(150)) >= NAMED


def test_every_format_of_rasters(disk):
    extensions = [*QgsRasterFileWriter.supportedFormatExtensions(), "asc", "xyz"]
    assert sweep_formats(disk, "COST_MAP", extensions, costs(5), costs(70)) >= {"tif", "asc", "img"}


@pytest.mark.parametrize("file", ["a.gpkg", "wal.gpkg", "a.sqlite", "a.xlsx", "a.ods"])
def test_layers_replaced_among_others_are_never_lost(disk, file):
    def write(folder, fill, *names):
        publish(fill, **{name: f"{folder / file}|layername={name.lower()}" for name in names})

    def write_old(folder):
        write(folder, towers(100), "TOWERS", "ALIGNMENT")
        if file == "wal.gpkg":  # as QGIS has it while it edits a layer
            with closing(sqlite3.connect(folder / file)) as database:
                database.execute("PRAGMA journal_mode=WAL")

    new = towers(200)
    sweep(
        disk,
        write_old,
        lambda folder: write(folder, new, "TOWERS", "SPANS"),
        points=12 if file.endswith("gpkg") else 4,
    )


@pytest.mark.parametrize("file", ["a.shp", "a.geojson", "a.csv", "a.xlsx"])
def test_a_file_that_a_script_appends_to(disk, file):
    remapping = QgsRemappingSinkDefinition()
    remapping.addMappedField("number", QgsProperty.fromField("number"))
    remapping.setDestinationWkbType(QgsWkbTypes.Type.PointZ)
    old, new = towers(2), towers(600)
    sweep(
        disk,
        lambda folder: publish(old, TOWERS=folder / file),
        lambda folder: publish(new, remapping, TOWERS=folder / file),
    )
    assert [int(row["number"]) for row in rows(str(disk.folder / "out" / file))] == [
        0,
        1,
        *range(600),
    ]


def old_files(*names):
    return lambda folder: [(folder / name).write_text("old") for name in names]


def test_the_report(disk, flat):
    def write(folder):
        run("route", DEM=flat, **ENDS, REPORT=folder / "a.html")

    sweep(disk, old_files("a.html"), write, points=2)


@pytest.mark.parametrize("name", ["KMZ", "DXF", "GPX", "WORKBOOK", "XYZ", "PFL", "LANDXML"])
def test_exports(disk, flat, name):
    file = "a." + {"WORKBOOK": "xlsx", "LANDXML": "xml"}.get(name, name.lower())
    points = [(f"Point({x} 500)", 40) for x in range(500, 3000, 400)]
    given = {"DEM": flat, "INPUT": layer("Point", *points, fields="&field=height_m:double")}
    sweep(disk, old_files(file), lambda folder: run("export", **given, **{name: folder / file}))


def test_a_study_with_copies_of_its_layers(disk, tmp_path):
    heights = np.random.default_rng(1).uniform(90, 110, (40, 60))
    dem = QgsRasterLayer(raster(tmp_path / "dem.tif", heights, crs=None))
    dem.setCrs(Crs(UTM))  # which its file lacks, so it is copied
    given = {"DEM": dem, "CONSTRAINTS": [{"layer": layer("Polygon", BAND).id()}]}

    def write(folder):
        run("savestudy", **given, OUTPUT=folder / "a.xlsx")
        assert {path.suffix for path in folder.rglob("*.*")} == {".xlsx", ".tif", ".gpkg"}

    sweep(disk, old_files("a.xlsx"), write, points=8)


def test_a_constraints_table(disk):
    zone = layer("Polygon", BAND)
    sweep(disk, Path.exists, lambda to: run("addconstraint", LAYER=zone, OUTPUT=to / "a.csv"))


def test_the_folder_of_an_extract(disk, tmp_path):
    extract = Extract()
    for x in range(30):
        extract.square(x, 0, 0.5, landuse="forest")
    path = extract.save(tmp_path / "a.osm")
    sweep(disk, Path.exists, lambda folder: run("fromosm", INPUT=path, OUTPUT=folder))


def test_the_folder_of_the_sample(disk):
    sweep(disk, Path.exists, lambda folder: run("sample", OUTPUT=folder))
