"""`export`. Each file is read back by a reader that did not write it."""

import html
import math
import re
import shlex
from pathlib import Path
from xml.etree import ElementTree
from zipfile import ZipFile

import ezdxf
import gpxpy
import numpy as np
import openpyxl
import pytest
from ezdxf.tools.text import plain_mtext
from osgeo import gdal, osr
from qgis.core import QgsProcessingException

from support.maps import NORTH, UTM, WEST, layer, raster, rows, run
from support.studies import ANDORRA, needs_data, without_ends

FILES = {"KMZ": "kmz", "DXF": "dxf", "GPX": "gpx", "WORKBOOK": "xlsx"}
FILES |= {"XYZ": "xyz", "PFL": "pfl", "LANDXML": "xml"}
FIELDS = "&field=number:string&field=height_m:double&field=line:string"
# East, a right turn to the south, and half a left turn. In metres from the map's corner.
PLACES = np.array([(500, 500), (900, 500), (1300, 500), (1300, 900), (1600, 1200)], float)
HEIGHTS = [30, 35, 40, 32.5, 28]
STATIONS = [0, 400, 800, 1200, 1200 + 300 * math.sqrt(2)]
PLAN = np.array([WEST, NORTH]) + PLACES * [1, -1]
CATENARY, OFFSET = 1600, 8
AWKWARD = ["=1+1", "<b>&amp;", 'O\'Neil "Poções"', "one\ntwo 5%", "{\\P}%%d ^J 塔;(a,b)"]


def ground(plan):
    """A tilted plane."""
    return 100 + 0.02 * (plan[..., 0] - WEST) + 0.05 * (NORTH - plan[..., 1])


FEET = np.column_stack([PLAN, ground(PLAN)])
TOPS = np.column_stack([PLAN, ground(PLAN) + HEIGHTS])


def near(expected):
    return pytest.approx(np.asarray(expected, float), abs=0.005)


def towers(labels="12345", line="North", **more):
    items = [
        (f"Point({x} {y})", n, h, line)
        for (x, y), n, h in zip(PLACES, labels, HEIGHTS, strict=True)
    ]
    return layer("Point", *items, fields=FIELDS, **more)


def export(folder, only=FILES, road="Road", **more):
    centres = np.stack(
        np.meshgrid(WEST + 50 + 100 * np.arange(30), NORTH - 50 - 100 * np.arange(20)), -1
    )
    row = {"layer": layer("LineString", "LineString(700 0,700 1900)").id(), "name": road}
    given = {
        "DEM": raster(folder / "dem.tif", ground(centres)),
        "CONSTRAINTS": [row | {"crossing_cost": 5000, "notes": "A guess. © Road office"}],
        "CATENARY": CATENARY,
        "PHASE_OFFSET": OFFSET,
    }
    given |= {name: folder / f"line.{FILES[name]}" for name in only}
    return run("export", **given | more | {"INPUT": more.get("INPUT") or towers()})


def moved(points, source, target):
    systems = [osr.SpatialReference(), osr.SpatialReference()]
    for system, name in zip(systems, (source, target), strict=True):
        system.SetFromUserInput(name)
        system.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    points = np.array(points, float)
    plan = np.array(osr.CoordinateTransformation(*systems).TransformPoints(points[:, :2].tolist()))
    return np.column_stack([plan[:, :2], points[:, 2:]])


def kml(made):
    with ZipFile(made["KMZ"]) as archive:
        return ElementTree.fromstring(archive.read("doc.kml"))


def kml_points(parent, crs=UTM):
    return moved(
        [p.split(",") for p in parent.findtext("{*}coordinates").split()], "EPSG:4326", crs
    )


def drawing(made):
    document = ezdxf.readfile(made["DXF"])
    audit = document.audit()
    assert not audit.errors
    assert not audit.fixes
    return document


def on_layer(document, name):
    assert name in document.layers
    return list(document.modelspace().query(f'*[layer=="{name}"]'))


def gpx(made):
    return gpxpy.parse(Path(made["GPX"]).read_text(encoding="utf-8"))


def sheet(made, name):
    header, *cells = openpyxl.load_workbook(made["WORKBOOK"])[name].iter_rows()
    assert all(cell.data_type != "f" for row in cells for cell in row)
    return [{h.value: c.value for h, c in zip(header, row, strict=True)} for row in cells]


def terrain(path):
    """The header, the descriptions and the numbers."""
    *lines, last = Path(path).read_bytes().decode().split("\r\n")
    assert last == ""
    header, *records = map(shlex.split, lines)
    names, numbers = [r[0] for r in records], [r[1:] for r in records]
    return dict(term.split("=", 1) for term in header), np.array(names), np.array(numbers, float)


def numbers_in(element):
    return [float(word) for word in element.text.split()]


def assert_hangs(wire, scale=1):
    """The first span's centre conductor, against the textbook's sag of an inclined catenary."""
    wire = np.array(wire) * scale
    assert wire[[0, -1]] == near(TOPS[:2])
    level = 2 * CATENARY * math.sinh(200 / CATENARY)
    slant = math.hypot(1, (TOPS[1, 2] - TOPS[0, 2]) / level)
    sag = slant * CATENARY * (math.cosh(200 / CATENARY) - 1)
    assert wire[len(wire) // 2] == near(TOPS[:2].mean(axis=0) - [0, 0, sag])


def test_kmz_has_towers_at_their_height_and_hanging_conductors(tmp_path):
    made = export(tmp_path, ["KMZ"])
    root = kml(made)
    standing = [point for point in root.findall(".//{*}Point") if point.findtext("{*}extrude")]
    assert np.concatenate([kml_points(point) for point in standing]) == near(TOPS)
    assert {mode.text for mode in root.findall(".//{*}altitudeMode")} == {"absolute"}
    spans = root.findall(".//{*}MultiGeometry")
    centre, left, right = map(kml_points, spans[0])
    assert len(spans) == 4
    assert_hangs(centre)
    assert np.r_[left - centre, centre - right] == near([[0, OFFSET, 0]] * 2 * len(centre))
    assert "© Road office" in root.findtext(".//{*}description")
    opened = gdal.OpenEx(f"/vsizip/{made['KMZ']}/doc.kml")
    assert opened.GetLayerByName("Towers").GetFeatureCount() == 5


def test_dxf_is_sound_and_has_named_layers_in_three_dimensions(tmp_path):
    document = drawing(export(tmp_path, ["DXF"]))
    assert document.units == ezdxf.units.M
    [view] = document.viewports
    assert (abs(PLAN - view.dxf.center.xyz[:2]) < view.dxf.height / 2).all()
    masts = np.array([list(mast.points()) for mast in on_layer(document, "TOWERS")])
    assert masts == near(np.stack([FEET, TOPS], axis=1))
    numbers = on_layer(document, "TOWER_NUMBERS")
    assert [text.plain_text() for text in numbers] == list("12345")
    assert np.array([text.dxf.insert for text in numbers]) == near(TOPS)
    wires = on_layer(document, "CONDUCTORS")
    assert len(wires) == 3 * 4
    assert_hangs(list(wires[0].points()))
    under = np.array(list(on_layer(document, "GROUND")[0].points()))
    assert under[:, 2] == near(ground(under))
    assert UTM in " ".join(text.plain_text() for text in on_layer(document, "NOTES"))


def test_gpx_has_a_waypoint_at_the_foot_of_each_tower(tmp_path):
    read = gpx(export(tmp_path, ["GPX"]))
    assert [point.name for point in read.waypoints] == list("12345")
    for points in (read.waypoints, read.tracks[0].segments[0].points):
        degrees = [(p.longitude, p.latitude, p.elevation) for p in points]
        assert moved(degrees, "EPSG:4326", UTM) == near(FEET)


def test_the_workbook_has_numbers_as_numbers(tmp_path):
    made = export(tmp_path, ["WORKBOOK"], CURRENCY="EUR")
    listed = sheet(made, "towers")
    assert np.array([[r["x"], r["y"], r["ground_m"]] for r in listed]) == near(FEET)
    degrees = [(row["longitude"], row["latitude"]) for row in listed]
    assert moved(degrees, "EPSG:4326", UTM) == near(PLAN)
    assert [row["height_m"] for row in listed] == HEIGHTS
    assert np.array([row["span_m"] for row in sheet(made, "spans")]) == near(np.diff(STATIONS))
    [road] = sheet(made, "crossings")
    assert np.array([road["station_m"], road["angle"], road["x"]]) == near([200, 90, WEST + 700])
    *parts, total = sheet(made, "estimate")
    assert sum(row["cost"] for row in parts) == pytest.approx(total["cost"], abs=0.01)
    assert (total["cost"], total["currency"]) == (
        pytest.approx(made["BUILT_COST"], abs=0.01),
        "EUR",
    )
    assert {row["item"]: row["cost"] for row in parts}["Road"] == 5000
    assert {row["name"]: row["value"] for row in sheet(made, "about")}["x, y"] == UTM


def test_xyz_has_centre_and_side_ground(tmp_path):
    header, names, points = terrain(export(tmp_path, ["XYZ"])["XYZ"])
    assert (header["TYPE"], header["VERSION"], header["UNITS"]) == ("XYZ FILE", "4", "SI")
    assert UTM in header["SOURCE"]
    assert points[np.char.isdigit(names), :3] == near(FEET)
    assert points[:, 2] == near(ground(points))
    assert (points[:, 3:] == [200, 0]).all()
    assert points[names == "L"][5, 1] - OFFSET == PLAN[0, 1] == points[names == "R"][5, 1] + OFFSET


def test_pfl_leads_back_to_the_towers_by_its_stations_and_angles(tmp_path):
    header, names, records = terrain(export(tmp_path, ["PFL"], SIDE_OFFSET=15)["PFL"])
    assert header["TYPE"] == "PFL FILE"
    assert records[np.char.isdigit(names), 3].tolist() == [0, 0, 90 * 3600, -45 * 3600, 0]
    assert set(records[:, 1]) == {-15, 0, 15}
    assert (np.diff(records[:, 0]) >= 0).all()
    here, bearing, last, places = PLAN[0], math.pi / 2, 0, []
    for station, offset, _, turn, *_ in records:
        ahead = np.array([math.sin(bearing), math.cos(bearing)])
        here, last = here + (station - last) * ahead, station
        places.append(here + offset * ahead[::-1] * [1, -1])
        bearing += math.radians(turn / 3600)
    assert np.array(places)[np.char.isdigit(names)] == near(PLAN)
    assert records[:, 2] == near(ground(np.array(places)))


def test_landxml_puts_the_northing_first(tmp_path):
    root = ElementTree.parse(export(tmp_path, ["LANDXML"])["LANDXML"]).getroot()
    assert root.tag == "{http://www.landxml.org/schema/LandXML-1.2}LandXML"
    assert root.find(".//{*}Metric").get("linearUnit") == "meter"
    assert root.find("{*}CoordinateSystem").get("epsgCode") == "32631"
    assert np.array([numbers_in(p) for p in root.findall(".//{*}CgPoint")]) == near(
        FEET[:, [1, 0, 2]]
    )
    for end, plan in (("Start", PLAN[:-1]), ("End", PLAN[1:])):
        assert np.array([numbers_in(p) for p in root.findall(f".//{{*}}{end}")]) == near(
            plan[:, ::-1]
        )
    assert float(root.find(".//{*}Alignment").get("length")) == near(STATIONS[-1])
    stations, heights = np.reshape(numbers_in(root.find(".//{*}PntList2D")), (-1, 2)).T
    assert (np.diff(stations) > 0).all()
    assert heights == near(np.interp(stations, STATIONS, FEET[:, 2]))
    wire = np.array([numbers_in(point) for point in root.findall(".//{*}PVI")])
    assert_hangs([[PLAN[0, 0] + station, PLAN[0, 1], z] for station, z in wire[wire[:, 0] <= 400]])


@pytest.mark.parametrize(
    ("unit", "metres", "name"), [("ft", 0.3048, "foot"), ("us-ft", 1200 / 3937, "USSurveyFoot")]
)
def test_a_map_in_feet_has_its_heights_in_feet_too(tmp_path, unit, metres, name):
    made = export(tmp_path, CRS=f"PROJ:+proj=utm +zone=31 +datum=WGS84 +units={unit}")
    assert "is in EPSG:32631" in made["warnings"]
    document, root = drawing(made), ElementTree.parse(made["LANDXML"]).getroot()
    assert document.units == ezdxf.units.FT
    assert root.find(".//{*}Imperial").get("linearUnit") == name
    header, names, points = terrain(made["XYZ"])
    assert header["UNITS"] == "US"
    for feet in (
        [point.dxf.location for point in on_layer(document, "TOWER_POINTS")],
        np.array([numbers_in(point) for point in root.findall(".//{*}CgPoint")])[:, [1, 0, 2]],
        points[np.char.isdigit(names), :3],
    ):
        assert np.array(feet) * metres == near(FEET)
    assert terrain(made["PFL"])[2][-1, 0] * metres == near(STATIONS[-1])
    assert np.array([point.elevation for point in gpx(made).waypoints]) == near(FEET[:, 2])


def test_text_stays_text_in_every_format(tmp_path):
    labels, whole = sorted(AWKWARD), " ".join(AWKWARD)
    made = export(tmp_path, INPUT=towers(labels, whole), road=whole)
    marks = {
        p.findtext("{*}name"): p.findtext("{*}description")
        for p in kml(made).findall(".//{*}Placemark")
    }
    for text in (*labels, whole):
        assert text in html.unescape(re.sub("<.*?>", "", marks[text]))
    assert [point.name for point in gpx(made).waypoints] == labels
    assert gpx(made).tracks[0].name == sheet(made, "crossings")[0]["name"] == whole
    assert [(row["label"], row["line"]) for row in sheet(made, "towers")] == [
        (n, whole) for n in labels
    ]
    root = ElementTree.parse(made["LANDXML"]).getroot()
    assert [point.get("name") for point in root.findall(".//{*}CgPoint")] == labels
    assert root.find(".//{*}Alignment").get("name") == whole
    written = [ezdxf.decode_dxf_unicode(t.text) for t in on_layer(drawing(made), "TOWER_NUMBERS")]
    assert list(map(plain_mtext, written)) == labels
    for name in ("XYZ", "PFL"):
        found = [text for text in terrain(made[name])[1] if text not in ("CL", "L", "R")]
        plain = [
            text.replace("'", "’").replace("\n", " ") for text in (labels[0], whole, *labels[1:])
        ]
        assert found == plain


def test_several_lines_are_kept_apart(tmp_path):
    items = [
        (f"Point({x} {y})", str(n), 30, "A") for y in (500, 900) for n, x in ((1, 500), (2, 900))
    ]
    both = layer("Point", *items, fields=FIELDS)
    with pytest.raises(QgsProcessingException, match="PFL holds one line"):
        export(tmp_path, INPUT=both)
    made = export(tmp_path, FILES.keys() - {"PFL"}, INPUT=both)
    assert [point.name for point in gpx(made).waypoints] == [
        "A (1) 1",
        "A (1) 2",
        "A (2) 1",
        "A (2) 2",
    ]
    assert len(on_layer(drawing(made), "TOWERS_2")) == 2
    totals = [row["cost"] for row in sheet(made, "estimate") if row["item"] == "Total"]
    assert (len(totals), sum(totals)) == (2, pytest.approx(made["BUILT_COST"]))


def test_side_ground_beyond_the_terrain_model_is_left_out(tmp_path):
    _, names, points = terrain(export(tmp_path, ["XYZ"], SIDE_OFFSET=600)["XYZ"])
    assert points[:, 1].max() <= NORTH
    assert 0 < (names == "L").sum() < (names == "R").sum()


def test_a_forgotten_study_is_noticed(tmp_path, flat):
    ends = {"START": f"{PLAN[0, 0]},{PLAN[0, 1]}", "END": f"{PLAN[4, 0]},{PLAN[4, 1]}"}
    placed = run("route", DEM=flat, **ends, BASE_COST=2e6, TOWERS=True)["TOWERS"]
    for name in ("DXF", "WORKBOOK", "XYZ", "PFL", "LANDXML"):
        with pytest.raises(QgsProcessingException, match=f"{name}.* needs the ground"):
            run("export", INPUT=placed, **{name: True})
    made = run("export", INPUT=placed, KMZ=True, GPX=True)
    assert {mode.text for mode in kml(made).findall(".//{*}altitudeMode")} == {"relativeToGround"}
    assert {point.elevation for point in gpx(made).waypoints} == {None}
    assert "another study" in run("export", INPUT=placed, DEM=flat, WORKBOOK=True)["warnings"]
    assert not run("export", INPUT=placed, DEM=flat, BASE_COST=2e6, WORKBOOK=True)["warnings"]


def test_broken_rules_are_handed_over_too(tmp_path):
    made = export(tmp_path, ["WORKBOOK"], MAX_SPAN=410)
    assert "broken rules: " in made["warnings"]
    assert ("max_span", 4) in [(row["rule"], row["tower"]) for row in sheet(made, "findings")]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"only": []}, "No file is asked for"),
        ({"WORKBOOK": "line.ods"}, r"End its name in \.xlsx"),
        ({"CRS": "PROJ:+proj=utm +zone=31 +datum=WGS84 +units=yd"}, "neither metres nor feet"),
    ],
)
def test_a_refused_run_writes_nothing(tmp_path, monkeypatch, given, message):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(QgsProcessingException, match=message):
        export(tmp_path, **given)
    assert not list(tmp_path.glob("line*"))


@needs_data
def test_andorra_is_handed_over_to_the_centimetre():
    study = ANDORRA | {"CONDUCTOR": "Rail", "PHASE_OFFSET": 11, "END": "379064,4711430"}
    line = run("route", **study, TOWERS=True)
    made = run("export", **without_ends(study), INPUT=line["TOWERS"], **dict.fromkeys(FILES, True))
    placed = rows(line["TOWERS"])
    feet = np.array([[*row["shape"].asPoint(), row["ground_m"]] for row in placed])
    assert made["BUILT_COST"] == pytest.approx(line["BUILT_COST"])
    _, names, points = terrain(made["XYZ"])
    degrees = [(p.longitude, p.latitude, p.elevation) for p in gpx(made).waypoints]
    for found in (
        points[np.char.isdigit(names), :3],
        [point.dxf.location for point in on_layer(drawing(made), "TOWER_POINTS")],
        [[row["x"], row["y"], row["ground_m"]] for row in sheet(made, "towers")],
        moved(degrees, "EPSG:4326", "EPSG:25831"),
    ):
        assert np.array(found) == near(feet)
