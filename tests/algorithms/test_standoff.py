"""Towers keep off a line that must be cleared, even if its row has no buffer."""

import pytest
from qgis.core import QgsGeometry

from support.maps import ENDS, layer, rows, run

DIRECT = "LineString(450 2050,5450 2050)"


def crossed(shape, **rule):
    lines = layer("LineString", shape)
    return {"layer": lines.id(), **rule}, QgsGeometry(next(lines.getFeatures()).geometry())


def gaps(towers, line):
    return [line.distance(tower["shape"]) for tower in rows(towers)[1:-1]]


def spotted(flat, *table, along=DIRECT):
    drawn = layer("LineString", along)
    return run("towers", INPUT=drawn, DEM=flat, CONSTRAINTS=list(table), TOWERS=True)


def test_no_tower_leans_on_a_line_to_clear_it_cheaply(flat):
    row, line = crossed("LineString(2992 0,2992 4000)", clearance_m=39.5)
    assert min(gaps(spotted(flat, row)["TOWERS"], line)) >= 10


@pytest.mark.parametrize("refine", [False, True])
@pytest.mark.parametrize("rule", [{"clearance_m": 20}, {"min_angle": 30}])
def test_no_angle_tower_stands_under_a_line(flat, rule, refine):
    """The shortest way round the ban turns at its tip, which the line runs through."""
    row, line = crossed("LineString(2950 0,2950 4000)", **rule)
    ban = layer("Polygon", "Polygon((2950 1200,3300 4100,2600 4100,2950 1200))")
    table = [row, {"layer": ban.id(), "cost_per_km": "forbidden"}]
    found = run("route", DEM=flat, CONSTRAINTS=table, REFINE=refine, TOWERS=True, **ENDS)
    assert min(gaps(found["TOWERS"], line)) >= 10


def test_a_drawing_keeps_its_angle_point_on_a_line_and_the_check_passes_it(flat):
    row, line = crossed("LineString(2950 0,2950 4000)", clearance_m=20)
    towers = spotted(flat, row, along="LineString(450 2050,2950 1500,5450 2050)")["TOWERS"]
    assert min(gaps(towers, line)) < 0.01
    assert run("check", INPUT=towers, DEM=flat, CONSTRAINTS=[row])["VIOLATIONS"] == 0


def test_a_drawing_along_such_a_line_gets_the_towers_that_it_would_anywhere(flat):
    row, _ = crossed("LineString(450 2053,5450 2053)", min_angle=30)
    assert spotted(flat, row)["BUILT_COST"] == spotted(flat)["BUILT_COST"]
