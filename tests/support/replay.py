"""Makes a stored call in the current folder, and gives what it wrote as named plain values.

Every field, column, setting and row of an estimate has a name of its own, such as `TOWERS.height_m`
or `WORKBOOK.estimate.Wires.cost`, so what a later release adds leaves the stored names alone.
"""

import csv
import html
import re
import runpy
import zipfile
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import openpyxl
from osgeo import ogr
from qgis.core import QgsApplication

from .maps import opened, read, rows, run, vertices
from .outcomes import columns

# The column that names each row, in the tables whose rows may be added to.
NAMED_BY = {"estimate": "item", "about": "name", "settings": "name", "constraints": "name"}


def replay(call):
    """Asks only for the outputs that the call's results name."""
    if "script" in call:
        return runpy.run_path(call["script"])["results"]
    algorithm = QgsApplication.processingRegistry().algorithmById(f"powerline:{call['algorithm']}")
    named = {name.partition(".")[0] for name in call["results"]}
    asked = [one for one in algorithm.destinationParameterDefinitions() if one.name() in named]
    places = {one.name(): _place(one) for one in asked}
    results = run(call["algorithm"], **call["parameters"], **places)
    found = {name: value for name, value in results.items() if isinstance(value, (int, float, str))}
    for one in asked:
        name, result = one.name(), results[one.name()]
        if one.type() == "sink":
            found |= _under(name, _layer(result))
        elif one.type() == "rasterDestination":
            values = np.nan_to_num(read(result), nan=-1)
            found[name] = [*values.sum(0), *values.sum(1)]
        else:
            found |= _under(name, _file(Path(result)))
    return found


def _place(destination):
    if destination.type() == "fileDestination":
        return Path(f"written_{destination.name()}.{destination.defaultFileExtension()}").absolute()
    return Path("written").absolute() if destination.type() == "folderDestination" else True


def _under(prefix, values):
    return {f"{prefix}.{name}": value for name, value in values.items()}


def _layer(result):
    found = {name: [] for name in opened(result).fields().names()} | columns(result)
    shapes = [row["shape"] for row in rows(result)]
    if shapes and all(shape.constGet().is3D() for shape in shapes):
        found["@z"] = [np.mean([point.z() for point in shape.vertices()]) for shape in shapes]
    return found


def _file(path):
    if path.is_dir():
        return {
            name: value
            for inner in sorted(path.iterdir())
            for name, value in ({inner.name: True} | _under(inner.stem, _file(inner))).items()
        }
    reader = _READERS.get(path.suffix)
    return reader(path) if reader else {}


def _table(title, header, *body):
    records = [dict(zip(header, row, strict=False)) for row in body]
    if title not in NAMED_BY:
        return {name: [record.get(name) for record in records] for name in header}
    found = {}
    for record in records:
        row = record.pop(NAMED_BY[title])
        for name, value in record.items():
            found.setdefault(f"{row}.{name}", []).append(value)
    return found


def _workbook(path):
    found = {}
    for sheet in openpyxl.load_workbook(path):
        found |= _under(sheet.title, _table(sheet.title, *sheet.values))
    return found


def _constraints(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return _table("constraints", *csv.reader(file))


def _geopackage(path):
    source, found = ogr.Open(str(path)), {}
    for name in [layer.GetName() for layer in source if layer.GetGeomType() != ogr.wkbNone]:
        shapes = [row["shape"] for row in rows(f"{path}|layername={name}")]
        found[f"{name}.@vertices"] = [len(vertices(shape)) for shape in shapes]
        found |= _under(name, columns(f"{path}|layername={name}"))
    return found


def _report(path):
    title = re.search("<title>(.*?)</title>", path.read_text(encoding="utf-8"))[1]
    return {"title": html.unescape(title)}


def _profile(path):
    """XYZ or PFL: the count and the sum of the numbers at each place in a line."""
    lines = path.read_text(encoding="utf-8").splitlines()
    numbers = {}
    for line in lines:
        for place, word in enumerate(re.sub("'[^']*'", "text", line).split()):
            if re.fullmatch(r"-?\d+(\.\d+)?", word):
                numbers.setdefault(place, []).append(float(word))
    sums = {f"column {place}": [len(each), sum(each)] for place, each in numbers.items()}
    return {"lines": len(lines)} | sums


def _dxf(path):
    """How many things each layer has."""
    source = ogr.Open(str(path))
    return dict(Counter(feature["Layer"] for feature in source.GetLayer()))


def _kmz(path):
    """How many things each folder has."""
    with zipfile.ZipFile(path) as archive:
        folders = ElementTree.fromstring(archive.read("doc.kml")).iterfind(".//{*}Folder")
    return {one.findtext("{*}name"): len(one.findall("{*}Placemark")) for one in folders}


def _gpx(path):
    points = ElementTree.parse(path).findall("{*}wpt")
    return {
        "lon": [float(point.get("lon")) for point in points],
        "lat": [float(point.get("lat")) for point in points],
        "name": [point.findtext("{*}name") for point in points],
    }


def _landxml(path):
    points = ElementTree.parse(path).iterfind(".//{*}CgPoint")
    return {"CgPoint": [[float(word) for word in point.text.split()] for point in points]}


_READERS = {
    ".xlsx": _workbook,
    ".csv": _constraints,
    ".gpkg": _geopackage,
    ".html": _report,
    ".xyz": _profile,
    ".pfl": _profile,
    ".dxf": _dxf,
    ".kmz": _kmz,
    ".gpx": _gpx,
    ".xml": _landxml,
}
