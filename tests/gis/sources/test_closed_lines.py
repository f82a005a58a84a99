"""Areas that are drawn as closed lines, and lines that are drawn twice."""

import pytest

from support.maps import STRAIGHT, layer, rows, run

OUTLINE = "LineString(2000 1000,4500 1000,4500 3000,2000 3000,2000 1000)"
FAR_FLUNG = "LineString(2000 -9e5,4500 -9e5,4500 9e5,2000 9e5,2000 -9e5)"
STREETS = ["LineString(100 100,900 100)", "LineString(100 300,900 300)"]


def line():
    return layer("LineString", "LineString(450 2050,5450 2050)")


def evaluated(flat, shapes, **row):
    """What the row adds to the straight line, and the warnings."""
    table = [{"layer": layer("LineString", *shapes).id()} | row]
    result = run("evaluate", INPUT=line(), DEM=flat, CONSTRAINTS=table, OUTPUT=True)
    return rows(result["OUTPUT"])[0]["cost"] - STRAIGHT, result["warnings"]


@pytest.mark.parametrize("outline", [OUTLINE, FAR_FLUNG])
def test_a_closed_line_that_is_priced_by_the_km_is_an_area(flat, outline):
    added, warnings = evaluated(flat, [outline], cost_per_km=1000)
    assert added == pytest.approx(2500)
    assert "closed lines of “layer” are taken as areas" in warnings


@pytest.mark.parametrize(
    ("others", "row", "added", "is_warned"),
    [
        ([], {"crossing_cost": 70, "cost_per_km": 1000, "buffer_m": 10}, 540, False),
        ([], {"crossing_cost": 70, "clearance_m": 30}, 140, False),
        ([], {"cost_per_km": 1000, "buffer_m": 10}, 400, True),
        (STREETS, {"cost_per_km": 1000, "buffer_m": 10}, 400, False),
        (STREETS, {"cost_per_km": 1000}, 200, True),
    ],
)
def test_a_ring_road_or_a_closed_power_line_is_a_line(flat, others, row, added, is_warned):
    found, warnings = evaluated(flat, [OUTLINE, *others], **row)
    assert found == pytest.approx(added)
    assert ("are taken as lines" in warnings) == is_warned


@pytest.mark.parametrize(
    ("others", "fields", "hectares", "metres"),
    [([], "", 15, 2500), (STREETS, "", 0, 120), ([], "&field=voltage:string", 0, 120)],
)
def test_impacts_measures_an_outline_as_an_area(others, fields, hectares, metres):
    layers = [layer("LineString", OUTLINE, *others, fields=fields)]
    result = run("impacts", INPUT=line(), LAYERS=layers, RIGHT_OF_WAY=60, AFFECTED=True)
    (found,) = rows(result["AFFECTED"])
    assert (found["area_ha"], found["length_m"]) == pytest.approx((hectares, metres))
    assert ("measured as areas" in result["warnings"]) == bool(hectares)


@pytest.mark.parametrize(
    ("other", "crossings"),
    [
        ("LineString(2510 -100,2510 2050,2510 4100)", 1),
        ("LineString(2510 4100,2510 2050,2510 -100)", 1),
        ("LineString(2900 -900,2510 -100,2510 2050,2510 4100,2900 4900)", 1),
        ("LineString(2530 -100,2530 4100)", 2),
    ],
)
def test_two_circuits_on_one_geometry_are_crossed_once(flat, other, crossings):
    circuits = ["LineString(2510 -100,2510 2050,2510 4100)", other]
    assert evaluated(flat, circuits, crossing_cost=70)[0] == pytest.approx(70 * crossings)
