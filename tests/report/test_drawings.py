"""The map and the sheets, measured as a reader with a ruler would."""

import re

import numpy as np
import pytest

from support.maps import BAND, ENDS, NORTH, WEST, box, layer, raster
from support.pages import Page, colour_at, key_colours, number, numbers_in, styled, text
from support.studies import FRANCONIA, needs_data

PAPER_METRES = 0.18 / 900  # in a unit of a drawing: its 900 are printed 180 mm wide


def points_of(shape):
    return numbers_in(shape.get("points")).reshape(-1, 2)


def test_the_map_names_its_constraints_and_substations_and_is_to_scale(flat):
    ends = [("Point(450 2050)", "Westfield"), ("Point(5450 2050)", "")]
    page = Page(
        "route",
        DEM=flat,
        WAYPOINTS=layer("Point", *ends, fields="&field=name:string"),
        CONSTRAINTS=[
            {"name": "Marsh", "layer": layer("Polygon", BAND).id(), "cost_per_km": 5},
            {"name": "Park", "layer": layer("Polygon", box(4010, 1010, 4490, 1490)).id()}
            | {"cost_per_km": 9},
        ],
    )
    drawing, colours = page.map.find("svg"), key_colours(page.map)
    assert [text(label) for label in styled(drawing, "place")] == ["Westfield", "End"]
    (west, y), (east, _) = (
        (float(end.get("x")) + 5, float(end.get("y")) + 5) for end in styled(drawing, "end")
    )
    per_metre, picture = (east - west) / 5000, drawing.find("image")

    def seen(x, south):
        return colour_at(picture, west + (x - 450) * per_metre, y + (south - 2050) * per_metre)

    assert seen(2030, 2500) == seen(2970, 1000) == colours["Marsh"] != colours["Park"]
    assert seen(4250, 1250) == colours["Park"]
    assert not {seen(1970, 2500), seen(3030, 2500), seen(4250, 2850)} & {*colours.values()}
    (bar,) = styled(drawing, "scale")
    label = text(drawing[list(drawing).index(bar) + 1])
    assert (label, numbers_in(bar.get("d"))[3]) == ("1 km", pytest.approx(1000 * per_metre, 0.01))


def test_slopes_that_face_north_west_are_the_lighter(tmp_path):
    ridge = 1000 - 30 * np.abs(np.arange(60) - 30) + np.zeros((40, 1))
    _, shading = Page("route", DEM=raster(tmp_path / "a.tif", ridge), **ENDS).map.iter("image")
    west, east = (sum(bytes.fromhex(colour_at(shading, x, 300)[1:])) for x in (350, 850))
    assert west > 700 > 200 > east


def test_the_map_has_place_names_and_a_true_grid_and_leaves_out_rings(flat):
    named = "&field=name:string"
    towns = [("Point(3000 1000)", "Oakham"), ("Point(3001 1001)", ""), ("Point(90000 0)", "Far")]
    wood, road = layer("Polygon", BAND), layer("LineString", "LineString(0 3000,6000 3000)")
    table = [
        {"name": "Towns", "layer": layer("Point", *towns, fields=named).id(), "label": "name"},
        {"name": "Wood", "layer": wood.id(), "weight_pct": 10},
        {"name": "Remote", "layer": road.id(), "weight_pct": 5, "beyond_m": 300},
    ]
    page = Page("route", DEM=flat, CONSTRAINTS=table, **ENDS)
    drawing, colours = page.map.find("svg"), key_colours(page.map)
    assert "wide" in page.map.get("class")
    assert [text(label) for label in styled(drawing, "town")] == ["Oakham"]
    assert "Wood" in colours
    assert not {"Towns", "Remote"} & {*colours}
    assert "Not drawn: “Remote”." in text(page.map)
    (west, y), (east, _) = (
        (float(end.get("x")) + 5, float(end.get("y")) + 5) for end in styled(drawing, "end")
    )
    per_metre = (east - west) / 5000
    marks = {text(label): label for label in styled(drawing, "side")}
    assert float(marks[f"{WEST + 3000}"].get("x")) == pytest.approx(
        west + 2550 * per_metre, abs=0.2
    )
    assert float(marks[f"{NORTH - 3000}"].get("y")) == pytest.approx(y + 950 * per_metre, abs=5)


def test_the_arrow_points_to_true_north(tmp_path):
    """At 60° N, 3° east of the zone's meridian, it lies 3° × sin 60° left of the grid's."""
    corner = (664_300, 100, 0, 6_657_200, 0, -100)
    dem = raster(tmp_path / "a.tif", np.zeros((40, 60), np.float32), transform=corner)
    page = Page("route", DEM=dem, START="665000,6655200", END="669600,6655200")
    (arrow,) = styled(page.map, "north")
    assert numbers_in(arrow.get("transform"))[-1] == pytest.approx(-2.6, abs=0.1)


def test_the_profile_draws_hot_cold_side_ground_and_what_is_crossed(tmp_path):
    rising_south = 100 + 50.0 * np.arange(40)[:, None] + np.zeros(60)  # 1 in 2
    towers = [("Point(450 2050)", 1, 45), ("Point(850 2050)", 2, 45)]
    wire = layer("LineString", "LineString(550 0,550 4000)")
    page = Page(
        "check",
        INPUT=layer("Point", *towers, fields="&field=number:integer&field=height_m:double"),
        DEM=raster(tmp_path / "a.tif", rising_south),
        CONSTRAINTS=[{"name": "Wire", "layer": wire.id(), "clearance_m": 30}],
        PRESET="paper-500",
    )
    (sheet,) = styled(page.body, "sheet")
    drawing = sheet.find("svg")
    along, up = (PAPER_METRES * number(s) for s in re.findall(r"1:([\d,]+\d)", text(sheet[0])))
    left, level = points_of(styled(drawing, "ground")[0])[0]

    def in_metres(points):
        return (points - [left, level]) * [along, -up]

    hot, cold, to_left, to_right, least = (
        in_metres(points_of(styled(drawing, style)[0]))
        for style in ("hot", "cold", "left", "right", "least")
    )
    assert hot[[0, -1]] == pytest.approx(np.array([[0, 45], [400, 45]]), abs=0.1)
    assert 45 - hot[:, 1].min() == pytest.approx(15.97, abs=0.1)  # Rail over 400 m at 75 °C
    assert 45 - cold[:, 1].min() == pytest.approx(12.57, abs=0.1)  # at −10 °C, as a parabola
    for curve, height in ((to_left, -5.5), (to_right, 5.5), (least, 16.5)):
        assert curve[:, 1] == pytest.approx(height, abs=0.1)
    centre = styled(drawing, "object")[0]
    outline = in_metres(numbers_in(centre.get("d")).reshape(-1, 2))
    assert outline.max(axis=0) == pytest.approx([100, 30], abs=0.1)
    assert centre.get("fill") == key_colours(sheet)["Wire"]


def test_the_plan_has_the_left_side_on_top_and_names_the_turn(flat):
    wood = layer("Polygon", box(1010, 1810, 1490, 1990))  # north of a line that runs east
    page = Page(
        "towers",
        INPUT=layer("LineString", "LineString(450 2050,2450 2050,3450 3050)"),
        DEM=flat,
        CONSTRAINTS=[{"name": "Wood", "layer": wood.id(), "cost_per_km": 1}],
    )
    (sheet,) = styled(page.body, "sheet")
    assert "km 0 to 3.41. Lengths 1:25,000" in text(sheet[0])
    picture, per_metre = sheet.find("svg/g/image"), 1 / (25_000 * PAPER_METRES)
    x, middle = float(picture.get("x")) + 800 * per_metre, float(picture.get("height")) / 2
    above, below = (colour_at(picture, x, middle + aside * per_metre) for aside in (-150, 150))
    assert above == key_colours(sheet)["Wood"] != below
    assert "45.0° right" in text(sheet)


@needs_data
def test_franconia_is_on_sheets_that_can_be_read_and_under_5_mb():
    page = Page("route", **FRANCONIA | {"RESOLUTION": 300}, PRESET="paper-500")
    assert len(page.source.encode()) < 5e6
    reached, numbered = 0, set()
    for sheet in styled(page.body, "sheet"):
        found = re.search(r"km (\S+) to (\S+)\. Lengths 1:(\S+),", text(sheet[0]))
        start, end, scale = map(number, found.groups())
        assert (start, scale) == (reached, 25_000)
        reached = end
        numbered |= {text(label) for label in sheet.iterfind("svg/text[@class='halo mid']")}
    assert reached == pytest.approx(number(page.key_figures["Length"]), abs=0.006)
    assert numbered == {tower["#"] for tower in page.records("Tower schedule")}
