"""`check`: a fault planted for each rule, an estimate worked by hand, and other people's layers."""

import numpy as np
import pytest
from qgis.core import NULL, QgsProcessingException

from powerline_router.core.spotting.findings import rule_names
from support.maps import ENDS, box, layer, raster, rows, run
from support.spans import hang

FIELDS = "&field=number:integer&field=height_m:double&field=type:string"
END, PLAIN = "Dead-end", "Tangent"
# (east, south, height, type): four spans of 400 m on flat ground, which keep every rule.
SOUND = [(500 + 400 * at, 2050, 30, PLAIN if 0 < at < 4 else END) for at in range(5)]


def towers_at(towers, fields=FIELDS, **more):
    items = [(f"Point({x} {y})", at, *rest) for at, (x, y, *rest) in enumerate(towers, 1)]
    return layer("Point", *items, fields=fields, **more)


def changed(number, **values):
    old = dict(zip(("x", "y", "height", "kind"), SOUND[number - 1], strict=True))
    return [*SOUND[: number - 1], tuple((old | values).values()), *SOUND[number:]]


def findings(dem, towers=SOUND, **more):
    found = run("check", INPUT=towers_at(towers), DEM=dem, FINDINGS=True, **more)
    listed = [(f["rule"], f["tower"], f["value"], f["limit"]) for f in rows(found["FINDINGS"])]
    assert found["VIOLATIONS"] == len(listed)
    return listed


def row(kind, wkt, **cells):
    return {"CONSTRAINTS": [{"layer": layer(kind, wkt).id(), **cells}]}


SAG = 1800 * (np.cosh(200 / 1800) - 1)
HEAVY = 400 + 2 * (200 - hang(0, 30, 400, 45, 1800)[1])
LIFTED = 2 * hang(0, 20, 400, 70, 1800)[1]
PIT = [(x, y, 20 if x == 1300 else 70, kind) for x, y, _, kind in SOUND]
BENT = [*SOUND[:4], (2020, 2290, 30, END)]
# By rule: the towers, further parameters, and the finding's tower, value and limit.
FAULTS = {
    "min_span": (changed(1, x=840), dict, 1, 60, 100),
    "max_span": (changed(5, x=2320, height=50), dict, 4, 620, 600),
    "clearance": (SOUND[::4], lambda: {"MAX_SPAN": 1600, "CATENARY": 12_800}, 1, 4.99, 11),
    "uplift": (PIT, lambda: {"TOWER_HEIGHTS": [70, 0]}, 3, LIFTED, 0),
    "weight_span": (changed(3, height=45), lambda: {"MAX_WEIGHT_SPAN": 500}, 3, HEAVY, 500),
    "wind_span": (changed(3, x=1320), lambda: {"TOWER_LIMITS": [PLAIN, "", 405, 0]}, 2, 410, 405),
    "run": (SOUND, lambda: {"MAX_RUN": 1500}, 1, 1600, 1500),
    "angle": (BENT, dict, 4, 36.87, 2),
    "end_type": (changed(5, kind="Strain"), dict, 5, 2, 3),
    "height": (changed(1, height=61), dict, 1, 61, 60),
    "object_clearance": (
        SOUND,
        lambda: row("LineString", "LineString(1100 0,1100 4000)", clearance_m=25),
        *(2, 30 - SAG, 25),
    ),
    "crossing_angle": (
        SOUND,
        lambda: row("LineString", "LineString(700 1750,1500 2350)", min_angle=45),
        *(2, 36.87, 45),
    ),
    "no_tower": (SOUND, lambda: row("Polygon", box(1210, 0, 1390, 4000), towers="no"), 3, 1, 0),
    "forbidden": (
        SOUND,
        lambda: row("Polygon", box(1010, 0, 1190, 4000), cost_per_km="forbidden"),
        *(2, 180, 0),
    ),
}


def test_sound_towers_pass_and_every_rule_has_a_planted_fault(flat):
    assert findings(flat) == findings(flat, PRESET="paper-500") == []
    assert {*FAULTS, "side_clearance", "tension", "blowout", "min_cable"} == rule_names().keys()


@pytest.mark.parametrize("rule", FAULTS)
def test_a_planted_fault_is_found_with_its_value_and_limit(flat, rule):
    towers, parameters, tower, value, limit = FAULTS[rule]
    expected = rule, tower, pytest.approx(value, abs=0.01), limit
    assert findings(flat, towers, **parameters()) == [expected]


def test_an_outer_conductor_runs_into_the_hillside(tmp_path):
    slope = raster(tmp_path / "slope.tif", np.arange(40.0)[:, None].repeat(60, 1) * 80)
    assert findings(slope) == []
    low = pytest.approx(30 - SAG - 0.8 * 11, abs=0.01)
    assert findings(slope, PHASE_OFFSET=11) == [("side_clearance", n, low, 11) for n in range(1, 5)]


def test_a_hot_conductor_sags_where_a_cold_one_would_clear(flat):
    low = [(x, y, 25, kind) for x, y, _, kind in SOUND]
    assert findings(flat, low) == []
    hot = pytest.approx(25 - 15.969, abs=0.02)
    assert findings(flat, low, CONDUCTOR="Rail") == [("clearance", n, hot, 11) for n in range(1, 5)]


def test_a_type_is_held_to_its_own_weight_span_even_if_it_is_strain(flat):
    towers, limits = changed(3, height=45, kind="Strain"), ["Strain", "strain", 0, 500]
    heavy = pytest.approx(HEAVY, abs=0.01)
    assert findings(flat, towers, TOWER_LIMITS=limits) == [("weight_span", 3, heavy, 500)]


def test_wind_ice_and_creep_each_break_a_rule(flat):
    towers = [(500 + 300 * at, 2050, 20, PLAIN if at == 1 else END) for at in range(3)]
    drake = {"CONDUCTOR": "Drake", "EVERYDAY_TENSION": 28_000 / 1401}

    def found(**more):
        return [(rule, *numbers) for rule, n, *numbers in findings(flat, towers, **more) if n == 1]

    assert found(**drake, WEATHER="nesc-light", RIGHT_OF_WAY=18, PHASE_OFFSET=5) == []
    assert found(**drake, WEATHER="nesc-light", RIGHT_OF_WAY=17, PHASE_OFFSET=5) == [
        ("blowout", pytest.approx(3.82, rel=0.005), 3.5)
    ]
    assert found(**drake, CREEP=20) == [("clearance", pytest.approx(20 - 9.17, abs=0.02), 11)]
    assert found(**drake, WEATHER="nesc-heavy", HOT_TEMPERATURE=15, CLEARANCE=13) == [
        ("clearance", pytest.approx(20 - 7.06, abs=0.02), 13)
    ]
    # No slack helps where the ice alone outweighs the limit: 150 m at 765 N/m, on 84 kN.
    tension = {rule: numbers for rule, *numbers in found(**drake, WEATHER="150 0 0")}["tension"]
    assert tension[0] > 100 * 150 * 765 / 140_100 > tension[1] == 60


def test_the_highest_clearance_holds_over_rasters_and_areas(flat, tmp_path):
    trees = np.zeros((40, 60), np.uint8)
    trees[:, 14:16] = 1
    table = [
        {"name": "Trees", "layer": raster(tmp_path / "trees.tif", trees), "clearance_m": 28},
        {"name": "Scrub", "layer": layer("Polygon", box(0, 0, 6000, 4000)).id(), "clearance_m": 15},
    ]
    low = pytest.approx(30 - SAG, abs=0.01)
    assert findings(flat, CONSTRAINTS=table) == [("object_clearance", 3, low, 28)]


def test_the_estimate_that_the_manual_works_by_hand(flat):
    towers = [(1500 + 450 * at, 2050, 30, PLAIN if 0 < at < 4 else END) for at in range(5)]
    table = [
        {"layer": layer("Polygon", box(2000, 0, 3000, 4000)).id(), "cost_per_km": 400_000},
        {
            "layer": layer("LineString", "LineString(1700 0,1700 4000)").id(),
            "crossing_cost": 60_000,
        },
    ]
    found = run("check", INPUT=towers_at(towers), DEM=flat, CONSTRAINTS=table)
    wires, structures = 1.8 * 1_230_000 - 4 * 176_600, 2 * 551_600 + 3 * 176_600 + 5 * 26_000
    assert wires + structures + 400_000 + 60_000 == 3_730_600
    assert found["BUILT_COST"] == pytest.approx(3_730_600, rel=1e-12)


def test_there_is_no_estimate_where_tangent_towers_cost_more_than_the_rate(flat):
    found = run("check", INPUT=towers_at(SOUND), DEM=flat, BASE_COST=300_000)
    assert found["BUILT_COST"] in (None, NULL)
    assert "392,444 per km, more than the rate of 300,000" in found["warnings"]


def test_types_that_share_a_name_are_told_apart_by_their_angles(flat):
    study = {"DEM": flat, "TOWER_TYPES": [PLAIN, 2, 1e5, "Angle", 20, 2e5, "Angle", 90, 4e5]}
    drawn = layer("LineString", "LineString(500 500,1500 500,2500 700,3000 1500)")
    ours = run("towers", INPUT=drawn, TOWERS=True, **study)
    found = run("check", INPUT=ours["TOWERS"], **study)
    assert (found["VIOLATIONS"], found["BUILT_COST"]) == (0, pytest.approx(ours["BUILT_COST"]))
    with pytest.raises(QgsProcessingException, match="first row's name, “Tangent”"):
        findings(flat, TOWER_TYPES=[PLAIN, 2, 1e5, PLAIN, 20, 2e5, END, 90, 4e5])


def test_towers_added_with_no_number_join_the_span_that_they_stand_in(flat):
    def checked(numbers):
        items = [
            (f"Point({x} {y})", n, *rest) for n, (x, y, *rest) in zip(numbers, SOUND, strict=True)
        ]
        return run("check", INPUT=layer("Point", *items[::-1], fields=FIELDS), DEM=flat, SPANS=True)

    for numbers in ([1, 2, None, None, 3], [None, 1, 2, 3, None]):
        found = checked(numbers)
        assert [span["span_m"] for span in rows(found["SPANS"])] == pytest.approx([400] * 4)
        assert {"2", "2a" if numbers[0] else "0a"} < {s["from_label"] for s in rows(found["SPANS"])}
    for numbers in ([1, 2, 2, 3, 4], [1, None, None, None, 2]):
        with pytest.raises(QgsProcessingException, match="empty or repeated"):
            checked(numbers)


def test_with_no_raster_towers_are_checked_on_the_grid_that_they_were_placed_on():
    table = [
        {"layer": layer("Polygon", box(2013, -333, 2987, 6000)).id(), "cost_per_km": "forbidden"},
        {"layer": layer("Polygon", box(3333, -9000, 3777, 9000)).id(), "cost_per_km": 1e6},
    ]
    ours = run("route", **ENDS, CONSTRAINTS=table, TOWERS=True)
    found = run("check", INPUT=ours["TOWERS"], CONSTRAINTS=table)
    assert found["VIOLATIONS"] == 0
    assert found["BUILT_COST"] == pytest.approx(ours["BUILT_COST"], rel=1e-9)


def test_another_firms_layer_in_degrees_with_its_own_fields_and_order(flat):
    items = [(f"Point({x} {y})", f"T{at + 7}", "30,0") for at, (x, y, *_) in enumerate(BENT)]
    theirs = layer("Point", *items[::-1], crs="EPSG:4326", fields="&field=id:string&field=h:string")
    found = run("check", INPUT=theirs, DEM=flat, HEIGHT_FIELD="h", ORDER_FIELD="id", SPANS=True)
    assert found["VIOLATIONS"] == 0
    assert [span["span_m"] for span in rows(found["SPANS"])] == pytest.approx([400] * 4)
    assert "lightest type" in found["warnings"]


@pytest.mark.parametrize(
    ("towers", "words"),
    [
        (SOUND[:1], "at least two towers"),
        (changed(2, x=500), "towers 1 and 2 stand in one place"),
        (changed(2, height=None), "feature 2, “height_m”"),
        (changed(2, kind="Pylon"), "“Pylon” is not one of"),
        (changed(5, x=9000), "leaves the terrain model"),
    ],
)
def test_towers_that_cannot_be_checked_are_named(flat, towers, words):
    with pytest.raises(QgsProcessingException, match=words):
        run("check", INPUT=towers_at(towers), DEM=flat)


def test_spans_far_longer_than_the_prices_assume_are_warned_of(flat):
    def warnings(typical):
        return run("check", INPUT=towers_at(SOUND), DEM=flat, TYPICAL_SPAN=typical)["warnings"]

    assert "spans average 400 m, against a TYPICAL_SPAN of 250 m" in warnings(250)
    assert warnings(300) == ""


def test_a_forgotten_preset_is_warned_of(flat):
    towers = run("route", DEM=flat, **ENDS, PRESET="miso-500", TOWERS=True)["TOWERS"]
    assert "another study or preset" in run("check", INPUT=towers, DEM=flat)["warnings"]
    assert "another" not in run("check", INPUT=towers, DEM=flat, PRESET="miso-500")["warnings"]


def test_another_cell_size_is_named(flat):
    towers = run("route", DEM=flat, **ENDS, RESOLUTION=200, TOWERS=True)["TOWERS"]
    assert "on cells of 200 m" in run("check", INPUT=towers, DEM=flat)["warnings"]
    assert run("check", INPUT=towers, DEM=flat, RESOLUTION=200)["warnings"] == ""
