"""`impacts`, against cases worked by hand and against QGIS's own buffer and intersection."""

import html
import math
from collections import Counter
from pathlib import Path

import numpy as np
import processing
import pytest
from qgis.core import QgsGeometry, QgsProcessingException, QgsVectorLayer

from support.maps import UTM, Log, box, layer, rows, run, shape
from support.studies import DATA, needs_data

# 3 km east, then 2 km south. Its strip is 60 m wide.
ELBOW = "LineString(0 0,3000 0,3000 2000)"
NAMED = "&field=name:string"
MEASURES = ("station_m", "distance_m", "length_m", "area_ha")
CASES = {
    "across": (box(100, -50, 300, 50), (100, 0, 200, 200 * 60)),
    "one side": ("Polygon((500 10,600 20,600 99,500 99,500 10))", (500, 10, 0, 100 * 15)),
    "inside": ("Polygon((700 5,720 25,680 25,700 5))", (700, 5, 0, 400)),
    "beside": ("Polygon((800 80,850 130,750 130,800 80))", (800, 80, 0, 0)),
    "over a kilometre": (box(900, -40, 2500, 40), (900, 0, 1600, 1600 * 60)),
    "with a hole": (
        "Polygon((0 -99,99 -99,99 99,0 99,0 -99),(20 -10,40 -10,40 10,20 10,20 -10))",
        (0, 0, 79, 99 * 60 - 400),
    ),
    "outer corner": (box(3000, -100, 3100, 0), (3000, 0, 0, math.pi * 900 / 4)),
    "round the bend": (box(2900, -100, 3100, 100), (2900, 0, 200, 11_100 + math.pi * 900 / 4)),
    "in two parts": (
        "MultiPolygon(((2990 900,3010 900,3010 950,2990 950,2990 900)),"
        "((2990 500,3010 500,3010 510,2990 510,2990 500)))",
        (3500, 0, 60, 1200),
    ),
    "bow tie": ("Polygon((0 -10,40 10,40 -10,0 10,0 -10))", (0, 0, 40, 400)),
    "circle": ("CurvePolygon(CircularString(90 0,110 0,90 0))", (90, 0, 20, math.pi * 100)),
    "square road": ("LineString(1000 -500,1000 500)", (1000, 0, 60, 0)),
    "oblique road": ("LineString(1000 -300,1800 300)", (1400, 0, 100, 0)),
    "road with heights": ("LineStringZ(1000 -500 0,1000 500 900)", (1000, 0, 60, 0)),
    "track": ("LineString(200 20,300 25)", (200, 20, math.hypot(100, 5), 0)),
    "house": ("Point(3070 1500)", (4500, 70, 0, 0)),
    "at the limit": ("Point(1234 -100)", (1234, 100, 0, 0)),
    "past the end": ("Point(3030 2040)", (5000, 50, 0, 0)),
    "farm": ("MultiPoint(50 90,2000 40)", (2000, 40, 0, 0)),
    "mixed": (
        f"GeometryCollection(Point(5 5),{box(100, -5, 110, 5)},LineString(50 -50,50 50))",
        (50, 0, 70, 100),
    ),
}


def impacts(*layers, lines=None, **more):
    given = {"INPUT": lines or layer("LineString", ELBOW), "RIGHT_OF_WAY": 60, "DISTANCE": 100}
    return run("impacts", **given | {"LAYERS": list(layers), "AFFECTED": True} | more)


@pytest.mark.parametrize("name", CASES)
def test_cases_worked_by_hand(name):
    wkt, (station, distance, length, area) = CASES[name]
    kind = wkt.partition("(")[0]
    [found] = rows(impacts(layer(kind, (wkt, name), fields=NAMED, name="land"))["AFFECTED"])
    assert (found["layer"], found["feature"], found["label"]) == ("land", 1, name)
    assert (found["distance_m"], found["length_m"]) == pytest.approx((distance, length), abs=1e-6)
    assert found["area_ha"] * 10_000 == pytest.approx(area, rel=1e-4)
    assert found["station_m"] == pytest.approx(station)
    assert found["shape"].distance(shape(ELBOW)) == pytest.approx(distance, abs=1e-6)


def test_the_strip_is_all_land_within_half_the_width():
    [strip] = rows(impacts(STRIP=True)["STRIP"])
    area = 5000 * 60 - 900 + 1.25 * math.pi * 900
    assert (strip["length_km"], strip["width_m"]) == (5, 60)
    assert strip["area_ha"] * 10_000 == pytest.approx(area, abs=1) == strip["shape"].area()


def test_what_is_too_far_or_has_no_shape_is_left_out():
    houses = layer("Point", "Point(500 100.01)", "Point(1500 1000)", None, "Point(500 29)")
    assert [row["feature"] for row in rows(impacts(houses)["AFFECTED"])] == [4]
    assert [row["feature"] for row in rows(impacts(houses, DISTANCE=0)["AFFECTED"])] == [4]
    bare = impacts(houses, RIGHT_OF_WAY=0, STRIP=True)
    assert "There is no strip" in bare["warnings"]
    assert (len(rows(bare["AFFECTED"])), rows(bare["STRIP"])) == (1, [])


def test_with_no_strip_an_area_still_has_its_length():
    [found] = rows(impacts(layer("Polygon", CASES["across"][0]), RIGHT_OF_WAY=0)["AFFECTED"])
    assert [found[name] for name in MEASURES] == [100, 0, 200, 0]


def test_a_preset_gives_the_width():
    [strip] = rows(impacts(RIGHT_OF_WAY=None, PRESET="miso-230", STRIP=True)["STRIP"])
    assert strip["width_m"] == 38.1


FEET = "PROJ:+proj=utm +zone=31 +datum=WGS84 +units=ft"


@pytest.mark.parametrize(
    ("of_line", "of_land"),
    [("EPSG:4326", UTM), (UTM, "EPSG:4326"), ("EPSG:3857", FEET), (FEET, UTM)],
)
def test_any_coordinate_system_gives_metres(of_line, of_land):
    land = layer("Polygon", CASES["across"][0], crs=of_land)
    [found] = rows(impacts(land, lines=layer("LineString", ELBOW, crs=of_line))["AFFECTED"])
    assert [found[name] for name in MEASURES] == pytest.approx([100, 0, 200, 1.2], abs=1e-4)


def test_an_area_as_large_as_a_continent_holds_the_whole_strip():
    world = QgsGeometry.fromWkt("Polygon((-170 -80,170 -80,170 80,-170 80,-170 -80))")
    made = impacts(layer("Polygon", world, crs="EPSG:4326"), STRIP=True)
    whole = [0, 0, 5000, rows(made["STRIP"])[0]["area_ha"]]
    assert [rows(made["AFFECTED"])[0][name] for name in MEASURES] == pytest.approx(whole)


def test_each_line_has_its_own_rows_in_order_of_station():
    lines = [
        ("LineString(0 0,1000 0)", "A"),
        ("MultiLineString((900 50,800 50),(300 50,0 50))", "A"),
    ]
    houses = layer("Point", "Point(850 20)", "Point(100 20)")
    found = rows(impacts(houses, lines=layer("LineString", *lines, fields=NAMED))["AFFECTED"])
    assert [(row["line"], row["station_m"], row["distance_m"]) for row in found] == [
        ("A (1)", 100, 20),
        ("A (1)", 850, 20),
        ("A (2)", 50, 30),
        ("A (2)", 300, 30),
    ]


def test_a_winding_line_of_many_vertices_agrees_with_the_whole_shapes():
    dice = np.random.default_rng(3)
    way = np.cumsum(dice.normal([15, 0], 20, (300, 2)), axis=0)
    wkt = f"LineString({','.join(f'{x} {y}' for x, y in way)})"
    corners = way[dice.integers(300, size=150)] + dice.normal(0, 120, (150, 2))
    plots = [shape(box(x, y, x + 60, y + 45)) for x, y in corners]
    found = rows(impacts(layer("Polygon", *plots), lines=layer("LineString", wkt))["AFFECTED"])
    line = shape(wkt)
    assert {row["feature"] - 1 for row in found} == {
        index for index, plot in enumerate(plots) if plot.distance(line) <= 100
    }
    for row in found:
        plot = plots[row["feature"] - 1]
        assert row["distance_m"] == pytest.approx(plot.distance(line), abs=1e-5)
        assert row["length_m"] == pytest.approx(max(line.intersection(plot).length(), 0), abs=1e-5)
        there = line.interpolate(row["station_m"])
        assert there.distance(plot) == pytest.approx(row["distance_m"], abs=1e-5)


def test_labels_stay_text_and_can_come_from_any_field():
    text = '<b>Poções & "filhos"</b>\n=1+1'
    fields = NAMED + "&field=owner:string"
    houses = layer("Point", ("Point(9 9)", "house", text), fields=fields, name="<i>land")
    wells = layer("Point", ("Point(9 9)", "well"), fields=NAMED)
    made = impacts(houses, wells, LABEL_FIELD="owner", REPORT=True)
    assert [row["label"] for row in rows(made["AFFECTED"])] == [text, "well"]
    page = Path(made["REPORT"]).read_text(encoding="utf-8")
    assert html.escape(text) in page
    assert "<i>land" not in page
    with pytest.raises(QgsProcessingException, match="no layer has a field “ownr”"):
        impacts(houses, LABEL_FIELD="ownr")


def test_cancelling_writes_nothing(tmp_path):
    log, houses = Log(), layer("Point", *(f"Point({x} 9)" for x in range(50)))
    log.progressChanged.connect(log.cancel)
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        impacts(houses, log=log, AFFECTED=tmp_path / "affected.gpkg")
    assert not list(tmp_path.iterdir())


@needs_data
@pytest.mark.parametrize("name", ["forest", "urban_areas", "roads"])
def test_andorra_agrees_with_the_buffer_and_intersection_of_qgis(name):
    def native(algorithm, **given):
        return processing.run(f"native:{algorithm}", given | {"OUTPUT": "memory:"})["OUTPUT"]

    def source(name):
        return QgsVectorLayer(f"{DATA}/andorra/layers.gpkg|layername={name}", name)

    def in_metres(name):
        moved = native("reprojectlayer", INPUT=source(name), TARGET_CRS="EPSG:25831")
        return native("fixgeometries", INPUT=moved)

    strips = native("buffer", INPUT=in_metres("power_lines"), DISTANCE=30, SEGMENTS=64)
    pieces = native("intersection", INPUT=in_metres(name), OVERLAY=strips)
    expected, found = Counter(), Counter()
    for row in rows(pieces):
        expected[row["fid"]] += row["shape"].length() if name == "roads" else row["shape"].area()
    # Each under its own name, or those that meet would share one strip.
    each = {"FIELD_NAME": "name", "FIELD_TYPE": 2, "FORMULA": "$id"}
    lines = native("fieldcalculator", INPUT=source("power_lines"), **each)
    made = impacts(source(name), lines=lines, DISTANCE=0, CRS="EPSG:25831")
    for row in rows(made["AFFECTED"]):
        found[row["feature"]] += row["length_m"] if name == "roads" else row["area_ha"] * 10_000
    assert len(expected) > 10
    assert found == pytest.approx(expected, rel=1e-3, abs=0.01)
