"""The tower lists and drawings of the shared untidy inputs, with the answers that they list."""

import pytest

from support.maps import rows, run
from support.studies import DATA, needs_data

UNTIDY = DATA / "untidy"
pytestmark = needs_data
TIDY = 7_397_278, 0
LISTS = dict.fromkeys(
    ["clean", "restart", "gantries", "angle_points", "section_dot", "typo", "material", "unit"],
    TIDY,
) | {"feet": (7_033_278, 13), "labels": (7_033_278, 13), "two_lines": (7_854_133, 0)}
FILES = {f"{name}.geojson": right for name, right in LISTS.items()}
FILES |= {"xy.csv": TIDY, "latlon.csv": TIDY}


def ran(algorithm, **parameters):
    return run(algorithm, DEM=UNTIDY / "flat.tif", **parameters)


@pytest.mark.parametrize("name", FILES)
def test_tower_lists(name):
    found = ran("check", INPUT=UNTIDY / f"towers_{name}")
    assert (found["BUILT_COST"], found["VIOLATIONS"]) == pytest.approx(FILES[name], rel=1e-6)


@pytest.mark.parametrize("name", ["clean", "gantries", "chainage"])
def test_waypoints(name):
    found = ran("route", WAYPOINTS=UNTIDY / f"waypoints_{name}.geojson", ORDER_FIELD="name")
    assert round(found["AQSPP_COST"]) == 7_417_541


@pytest.mark.parametrize("name", ["whole", "in_pieces", "rounded_5", "rounded_6", "double_click"])
def test_drawings(name):
    path = UNTIDY / f"route_{name}.geojson"
    (line,) = rows(ran("evaluate", INPUT=path, OUTPUT=True)["OUTPUT"])
    right = (5_596_500, 6_486_278) if name == "double_click" else (6_797_928, 7_713_865)
    built = ran("towers", INPUT=path, TOWERS=True)["BUILT_COST"]
    assert (line["cost"], built) == pytest.approx(right, rel=2e-4)
