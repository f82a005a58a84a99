"""`fromosm` where an extract is cut: the sea, and areas whose members lie beyond it."""

import pytest
from qgis.core import QgsPointXY

from support.maps import rows, run
from support.osm import Extract, at, covers, features, made_from, names
from support.studies import DATA, needs_data

BEYOND = 999_999  # the id of a way that the extract lacks
PARK = {"type": "boundary", "boundary": "national_park", "name": "Far Hills"}


@pytest.mark.parametrize("step", [1, -1], ids=["as downloaded", "as an editor saves it"])
def test_whole_rings_of_a_cut_relation_are_kept(tmp_path, step):
    osm = Extract(step)
    roles = {
        osm.way((0, 0), (6, 0), (6, 6)): "outer",
        osm.way((0, 0), (0, 6), (6, 6)): "",
        osm.square(1, 1, 3, natural="water", area="yes"): "inner",
        osm.square(2, 2, 1): "outer",  # an island in the hole
        osm.square(20, 0, 1): "inner",  # of a ring that is beyond the extract
        BEYOND: "outer",
    }
    osm.relation(roles, **PARK)
    made = made_from(osm, tmp_path)
    (park,) = features(made, "protected_areas")
    assert park["name"] == "Far Hills"
    assert park["shape"].area() == pytest.approx((36 - 9 + 1) * 1e-4)
    assert not made["warnings"]


def test_a_ring_that_lacks_little_is_closed_and_named(tmp_path):
    osm = Extract()
    sides = osm.way((0, 0), (6, 0), (6, 2)), osm.way((0, 2), (6, 2)), BEYOND
    osm.relation(dict.fromkeys(sides, "outer"), **PARK)
    made = made_from(osm, tmp_path)
    assert features(made, "protected_areas")[0]["shape"].area() == pytest.approx(12e-4)
    assert "“Far Hills”" in made["warnings"]
    assert "straight line" in made["warnings"]


@pytest.mark.parametrize("has_a_way", [True, False])
def test_a_ring_that_cannot_be_closed_is_named(tmp_path, has_a_way):
    osm = Extract()
    osm.way((0, 9), (9, 9), highway="primary")
    ways = [BEYOND, osm.way((0, 0), (3, 1), (6, 0))]
    osm.relation(dict.fromkeys(ways[: 1 + has_a_way], "outer"), **PARK)
    made = made_from(osm, tmp_path)
    assert not features(made, "protected_areas")
    assert "“Far Hills”" in made["warnings"]
    assert "left out" in made["warnings"]


@pytest.mark.parametrize("turned", [False, True])
def test_the_sea_lies_to_the_right_of_the_coast(tmp_path, turned):
    def way(*points, **tags):
        osm.way(*points[:: -1 if turned else 1], **tags)

    osm = Extract()
    way((0, 0), (4, 0), (4, 3), natural="coastline")
    way((4, 3), (6, 3), (6, 0), (10, 0), natural="coastline")
    if not turned:
        osm.square(1, -3, 1, natural="coastline")
    osm.way(*[(x, -2 if turned else 5) for x in (0, 9)], highway="primary")
    made = made_from(osm, tmp_path)
    bay, offshore, inland = covers(made, "water", *at((5, 2), (8, -1), (2, 2)))
    assert (bay, offshore, inland) == (not turned, not turned, turned)
    assert covers(made, "water", *at((1.5, -2.5))) == [False]
    assert not made["warnings"]


def test_a_tidal_river_ends_where_the_extract_cuts_it(tmp_path):
    osm = Extract()
    osm.way((0, 0), (9, 0), (9, 9), natural="coastline")
    osm.way((10, 9), (10, 0), (20, 0), natural="coastline")
    osm.way((0, 4), (8, 4), highway="primary")
    made = made_from(osm, tmp_path)
    assert covers(made, "water", *at((9.5, 8), (5, -3), (13, 12))) == [True, True, False]


def test_a_stray_coastline_floods_no_town(tmp_path):
    osm = Extract()
    osm.square(4, 4, 1, natural="coastline")
    for y in range(3):
        osm.way((0, y), (9, y), highway="primary")
    made = made_from(osm, tmp_path)
    assert not features(made, "water")
    assert "coastline" in made["warnings"]


def test_only_wires_in_the_open_are_lines_to_cross(tmp_path):
    osm = Extract()
    osm.way((0, 0), (9, 0), power="line", name="wire")
    osm.way((0, 1), (9, 1), power="line", line="busbar", name="busbar")
    osm.way((0, 2), (9, 2), power="minor_line", line="bay", name="bay")
    osm.way((0, 3), (9, 3), power="cable", location="overhead", name="aerial")
    osm.way((0, 4), (9, 4), power="cable", name="buried")
    osm.way((0, 5), (9, 5), man_made="pipeline", location="overhead", name="pipe")
    made = made_from(osm, tmp_path)
    assert names(made, "power_lines") == ["wire"]
    assert names(made, "minor_power_lines") == ["aerial"]


@needs_data
@pytest.mark.parametrize(
    ("name", "cost"),
    [
        ("reserve_whole", 6_898_324),
        ("park_cut", 6_898_324),
        ("reserve_lost_hole", 6_898_324),
        ("danger_area", 6_898_324),
        ("overhead_cable", 6_808_324),
        ("bay", 6_727_376),
    ],
)
def test_untidy_extracts_give_their_answers(tmp_path, name, cost):
    made = run("fromosm", INPUT=DATA / f"untidy/{name}.osm", OUTPUT=tmp_path / "study")
    line = run(
        "route",
        DEM=DATA / "untidy/flat.tif",
        START="500525,5501525 [EPSG:32632]",
        END="505075,5501525 [EPSG:32632]",
        CONSTRAINTS_FILE=made["CONSTRAINTS_FILE"],
        **({"TOWERS": True} if name == "bay" else {}),
    )
    assert line["AQSPP_COST"] == pytest.approx(cost, abs=1)
    if name == "bay":
        towers = [row["shape"].asPoint() for row in rows(line["TOWERS"])]
        assert not [t for t in towers if 501_800 < t.x() < 503_800 and t.y() < 5_502_200]


@needs_data
def test_the_severn_is_water_and_newport_is_not(tmp_path):
    made = run("fromosm", INPUT=DATA / "built_lines/newport-3.osm.pbf", OUTPUT=tmp_path / "out")
    estuary, usk = [(-3.0, 51.51), (-2.97, 51.525)], [(-2.985, 51.545)]
    town, levels, power_station = (-3.0, 51.57), (-3.05, 51.535), (-2.97, 51.549)
    assert all(covers(made, "water", *estuary, *usk))
    assert not any(covers(made, "water", town, levels, power_station))


@needs_data
def test_anza_borrego_stays_though_most_of_it_is_beyond_the_extract(tmp_path):
    made = run("fromosm", INPUT=DATA / "built_lines/imperial-5.osm.pbf", OUTPUT=tmp_path / "out")
    (park,) = (r for r in features(made, "protected_areas") if r["osm_id"] == "relation/184199")
    inside, ocotillo = QgsPointXY(-116.13, 32.8), QgsPointXY(-115.99, 32.74)
    assert [park["shape"].contains(place) for place in (inside, ocotillo)] == [True, False]
    assert "“Anza-Borrego Desert State Park”" in made["warnings"]
