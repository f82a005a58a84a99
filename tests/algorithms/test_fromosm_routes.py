"""What `fromosm`'s usual table makes of homes, roads and lines, and how it steers a route."""

import numpy as np
import processing
import pytest
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
)

from support.maps import UTM, layer, rows, run
from support.osm import Extract, at, covers, made_from, names, table

NORTH = 1 / 1111.3  # a metre, in the hundredths of a degree that `Extract` takes


def countryside():
    """Tracks all over the study, so that no land is better than other for its access."""
    osm = Extract()
    for y in np.arange(-2, 2.1, 0.25):
        osm.way((-2, y), (12, y), highway="track")
    return osm


def routed(made, start=(0, 0), end=(10, 0), **more):
    """The alignment's row, with its shape in degrees."""
    first, last = (f"{x},{y} [EPSG:4326]" for x, y in at(start, end))
    ends = {"START": first, "END": last}
    study = {"EXTENT": "2.995,3.105,44.995,45.007 [EPSG:4326]", "RESOLUTION": 25} | ends | more
    line = run("route", **study, CONSTRAINTS_FILE=made["CONSTRAINTS_FILE"], ALIGNMENT=True)
    (row,) = rows(line["ALIGNMENT"])
    systems = map(QgsCoordinateReferenceSystem, (UTM, "EPSG:4326"))
    row["shape"].transform(QgsCoordinateTransform(*systems, QgsProject.instance()))
    return row


def metres_north(row, xs):
    """Of the latitude 45°, where the line passes each x."""
    line = np.array([(p.x(), p.y()) for p in row["shape"].vertices()])
    return (np.interp(3 + np.array(xs) / 100, *line.T) - 45) * 100 / NORTH


def test_buildings_are_told_apart(tmp_path):
    osm = Extract()
    kinds = ["house", "yes", "garage", "shed", "warehouse", "no", "hospital"]
    for x, kind in enumerate(kinds):
        osm.square(x, 0, 0.02, building=kind, name=kind)
    osm.square(8, 0, 0.02, building="yes", shop="bakery", name="shop")
    osm.square(7, 0, 0.02, building="yes", leisure="sports_centre", name="club")
    osm.square(9, 0, 4 * NORTH, building="yes", name="tiny")
    osm.square(10, 0, 60 * NORTH, building="yes", name="vast")
    osm.square(0, 1, 0.3, amenity="school", name="campus")
    osm.square(0.1, 1.1, 0.02, building="school", name="wing")
    osm.node(2, 1, amenity="kindergarten", name="nursery")
    made = made_from(osm, tmp_path)
    expected = {
        "homes": ["house", "yes"],
        "sheds": ["garage", "shed", "tiny"],
        "other_buildings": ["club", "hospital", "shop", "vast", "warehouse", "wing"],
        "schools": ["campus", "nursery"],
        "hospitals": ["hospital"],
    }
    assert {layer: names(made, layer) for layer in expected} == expected
    counted = {name for name, row in table(made).items() if row["count_within_m"] == "50 100 200"}
    assert counted == {"Homes", "Schools", "Hospitals"}


@pytest.mark.parametrize(
    ("tags", "row", "forbidden"),
    [
        ({"boundary": "national_park"}, "Strictly protected areas", True),
        ({"leisure": "nature_reserve", "protect_class": "1b"}, "Strictly protected areas", True),
        ({"boundary": "protected_area", "protect_class": "4"}, "Strictly protected areas", True),
        ({"boundary": "national_park", "protect_class": "5"}, "Protected landscapes", False),
        ({"leisure": "nature_reserve"}, "Protected areas", False),
        ({"boundary": "protected_area", "protect_class": "12"}, "Other protected land", False),
        ({"boundary": "protected_area", "protect_class": "22"}, "Other protected land", False),
        ({"natural": "wetland"}, "Wetland", False),
        ({"landuse": "quarry"}, "Quarries", False),
        ({"power": "plant", "plant:source": "solar"}, "Solar plants", False),
        ({"power": "generator", "generator:source": "wind"}, "Wind turbines", False),
    ],
)
def test_only_strict_protection_is_forbidden_and_the_rest_weighed(tmp_path, tags, row, forbidden):
    osm = Extract()
    osm.square(0, 0, 0.2, **tags)
    ((name, cells),) = table(made_from(osm, tmp_path)).items()
    assert (name, cells["cost_per_km"]) == (row, "forbidden" * forbidden)
    assert forbidden or float(cells["weight_pct"]) > 0


def test_every_public_road_has_a_clearance_and_its_name(tmp_path):
    osm = Extract()
    osm.way((0, 0), (1, 0), highway="trunk", ref="A47", name="Uppingham Road")
    osm.way((0, 1), (1, 1), highway="unclassified", name="Lane")
    osm.way((0, 2), (1, 2), highway="residential", ref="C9")
    osm.way((0, 3), (1, 3), highway="track", name="farm")
    osm.way((0, 4), (1, 4), power="line", ref="ZA", voltage="400000;132000")
    made = made_from(osm, tmp_path)
    found = table(made)
    assert all(float(found[name]["clearance_m"]) >= 10 for name in ("Roads", "Minor roads"))

    def labels(row):
        source = f"{made['OUTPUT']}/{found[row]['layer']}"
        given = {"FIELD_NAME": "said", "FIELD_TYPE": 2, "FORMULA": found[row]["label"]}
        said = processing.run(
            "native:fieldcalculator", given | {"INPUT": source, "OUTPUT": "memory:"}
        )
        return [feature["said"] for feature in rows(said["OUTPUT"])]

    assert labels("Roads") == ["A47 Uppingham Road"]
    assert labels("Minor roads") == ["Lane", "C9"]
    assert labels("Power lines") == ["ZA 400 kV;132 kV"]
    assert "farm" in names(made, "access")


def test_a_town_of_streets_is_found_and_a_lone_street_is_not(tmp_path):
    osm = Extract()
    for y in np.arange(0, 1, 150 * NORTH):
        osm.way((0, y), (20, y), highway="residential")  # long enough to span several tiles
    osm.way((0, 3), (20, 3), highway="residential")
    made = made_from(osm, tmp_path)
    among = [(x, y) for x in np.arange(0.5, 19.5, 0.07) for y in (0.2, 0.47)]
    assert all(covers(made, "built_up", *at(*among)))
    assert not any(covers(made, "built_up", *at((5, 3), (5, 1.3), (5, -0.2))))


def test_land_beyond_the_extract_is_weighed(tmp_path):
    made = made_from(countryside(), tmp_path)
    assert covers(made, "mapped_land", *at((5, 0), (5, 4))) == [True, False]
    beyond = {"EXTENT": "2.995,3.105,45.05,45.07 [EPSG:4326]", "RESOLUTION": 100}
    line = routed(made, (0, 6), (10, 6), **beyond)
    assert line["score"] == pytest.approx(1.35 * line["cost"])


@pytest.mark.parametrize("preset", ["miso-69", "paper-500"])
def test_a_route_follows_a_line_at_a_distance_and_on_one_side(tmp_path, preset):
    osm, xs = countryside(), np.arange(0, 10.1, 0.5)
    wavering = 300 + 25 * (-1) ** np.arange(len(xs))
    towers = list(zip(xs, wavering * NORTH, strict=True))
    osm.way(*towers, power="line")
    line = routed(made_from(osm, tmp_path), (0, 150 * NORTH), (10, 450 * NORTH), PRESET=preset)
    wire = QgsGeometry.fromPolylineXY([QgsPointXY(*p) for p in at(*towers)])
    assert line["shape"].intersection(wire).constGet().nCoordinates() <= 1
    along = np.linspace(0, 10, 200)
    gaps = np.abs(metres_north(line, along) - np.interp(along, xs, wavering))
    assert np.mean(gaps < 30) < 0.05
    assert np.mean(gaps < 175) > 0.85


@pytest.mark.parametrize("preset", ["miso-69", "paper-500"])
def test_a_route_keeps_off_a_home(tmp_path, preset):
    osm = countryside()
    osm.square(5, -5 * NORTH, 10 * NORTH, building="house")
    line = routed(made_from(osm, tmp_path), PRESET=preset)
    assert abs(metres_north(line, [5])[0]) > 30


@pytest.mark.parametrize(
    ("kind", "row", "limit"),
    [("house", "homes", 15), ("warehouse", "other buildings", 18), ("garage", "sheds", 11)],
)
def test_a_conductor_must_clear_a_roof_but_not_the_garden(tmp_path, kind, row, limit):
    osm = countryside()
    osm.square(5.1, 0.1 - 5 * NORTH, 10 * NORTH, building=kind)
    study = {"CONSTRAINTS_FILE": made_from(osm, tmp_path)["CONSTRAINTS_FILE"], "CLEARANCE": 6}

    def findings(y):
        places = (QgsGeometry.fromPointXY(QgsPointXY(*p)) for p in at((5, y), (5.2, y)))
        items = ((place, 10.0) for place in places)
        towers = layer("Point", *items, crs="EPSG:4326", fields="&field=height_m:double")
        return rows(run("check", INPUT=towers, **study, FINDINGS=True)["FINDINGS"])

    (over,) = findings(0.1)
    assert (over["rule"], over["limit"]) == ("object_clearance", limit)
    assert f"Over {row}" in over["message"]
    assert not findings(0.1 + 10 * NORTH)
