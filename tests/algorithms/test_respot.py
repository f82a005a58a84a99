import numpy as np
import pytest
from qgis.core import QgsGeometry, QgsProcessingException

from support import checker
from support.maps import ENDS, WEST, layer, opened, raster, rows, run


@pytest.fixture
def study(tmp_path):
    east, south = np.meshgrid(np.arange(60), np.arange(40))
    hills = 300 + 25 * np.sin(east / 4) + 15 * np.cos(south / 3)
    return {"DEM": raster(tmp_path / "hills.tif", hills), "PRESET": "paper-500"}


def edited(towers, changes):
    """`changes` are by tower number: metres east and north, and new values."""
    towers = opened(towers)
    towers.startEditing()
    for feature in towers.getFeatures():
        if feature["number"] in changes:
            east, north, values = changes[feature["number"]]
            shape = QgsGeometry(feature.geometry())
            shape.translate(east, north)
            towers.changeGeometry(feature.id(), shape)
            for name, value in values.items():
                towers.changeAttributeValue(feature.id(), towers.fields().indexOf(name), value)
    assert towers.commitChanges()
    return towers


def x_of(tower):
    return tower["shape"].get().x() - WEST


def test_a_dragged_and_locked_tower_stays_and_the_rest_follow_the_rules(study):
    first = run("route", **study, **ENDS, TOWERS=True)["TOWERS"]
    before = rows(first)
    assert {tower["locked"] for tower in before} == {0}
    changes = {4: (170, 6, {"locked": 1}), 8: (0, 0, {"locked": 2, "height_m": 58.5})}
    found = run("respot", INPUT=edited(first, changes), **study, TOWERS=True, REPORT=True)
    after = rows(found["TOWERS"])
    moved, fixed = (tower for tower in after if tower["locked"])
    assert (moved["label"], x_of(moved)) == ("4", pytest.approx(x_of(before[3]) + 170, abs=0.1))
    assert (fixed["label"], fixed["height_m"], fixed["locked"]) == ("8", 58.5, 2)
    assert "Tower 4 stood 6.00 m off the straight" in found["warnings"]
    assert checker.violations(after, study["DEM"], checker.PRESETS["paper-500"]) == []
    checked = run("check", INPUT=found["TOWERS"], **study)
    assert (checked["VIOLATIONS"], checked["BUILT_COST"]) == (0, pytest.approx(found["BUILT_COST"]))
    again = run("respot", INPUT=found["TOWERS"], **study, TOWERS=True)
    assert again["BUILT_COST"] <= found["BUILT_COST"] * (1 + 1e-12)
    assert [tower["label"] for tower in rows(again["TOWERS"]) if tower["locked"]] == ["4", "8"]


def listed(*towers):
    items = [(f"Point({x} 2050)", name, 30, lock) for x, name, lock in towers]
    fields = "&field=name:string&field=height_m:double&field=Locked:string"
    return layer("Point", *items, fields=fields)


def test_new_towers_are_named_after_the_one_before(flat):
    towers = listed((450, "Gantry", ""), (900, "P7", "yes"), (2500, "P8", "no"))
    found = rows(run("respot", INPUT=towers, DEM=flat, TOWERS=True)["TOWERS"])
    assert [tower["label"] for tower in found] == ["Gantry", "P7", "P7a", "P7b", "P8"]


@pytest.mark.parametrize(
    ("second", "said"),
    [("1", "between towers P7 and P8, which must stay.*Shortest span"), ("7", "locked is “7”")],
)
def test_locks_that_cannot_be_kept_are_refused(flat, second, said):
    towers = listed((450, "A", ""), (900, "P7", "1"), (950, "P8", second), (1400, "B", ""))
    with pytest.raises(QgsProcessingException, match=said):
        run("respot", INPUT=towers, DEM=flat)


def dog_leg(moved=(0, 0), lock=""):
    """Six spans east, a turn of 37° at tower 7, and five more. `moved` is tower 7's shift."""
    places = [(450 + 400 * n, 3050) for n in range(7)]
    places += [(2850 + 320 * n, 3050 - 240 * n) for n in range(1, 6)]
    places[6] = tuple(np.add(places[6], moved))
    kinds = {0: "Dead-end", 6: "Strain", 11: "Dead-end"}
    items = [
        (f"Point({x} {y})", n + 1, 30, kinds.get(n, "Tangent"), lock if n == 2 else "")
        for n, (x, y) in enumerate(places)
    ]
    fields = "&field=number:int&field=height_m:double&field=type:string&field=locked:string"
    return layer("Point", *items, fields=fields)


def bends_of(found):
    return {t["label"]: x_of(t) for t in rows(found["TOWERS"]) if t["angle"] > 0.01}


def test_both_sections_swing_with_a_dragged_angle_point(flat):
    found = run("respot", INPUT=dog_leg((20, 50)), DEM=flat, TOWERS=True)
    assert bends_of(found) == {"7": pytest.approx(2870)}
    drawn = layer("LineString", "LineString(450 3050, 2870 3100, 4450 1850)")
    fresh = run("towers", INPUT=drawn, DEM=flat, TOWERS=True)
    assert found["BUILT_COST"] <= fresh["BUILT_COST"] * (1 + 1e-9)


def test_a_section_swings_only_from_its_nearest_locked_tower(flat):
    found = run("respot", INPUT=dog_leg((20, 50), lock="1"), DEM=flat, TOWERS=True)
    assert bends_of(found) == {"3": pytest.approx(1250), "7": pytest.approx(2870)}


def test_an_angle_point_that_outgrows_its_type_is_no_surprise(flat):
    found = run("respot", INPUT=dog_leg((60, 220)), DEM=flat, TOWERS=True)
    assert [t["type"] for t in rows(found["TOWERS"]) if t["angle"] > 0.01] == ["Dead-end"]
    assert "heavier types" not in found["warnings"]


def test_straight_towers_that_become_angle_points_are_named(flat):
    found = run("respot", INPUT=edited(dog_leg(), {3: (0, 40, {})}), DEM=flat, TOWERS=True)
    assert list(bends_of(found)) == ["2", "3", "4", "7"]
    assert "kept as angle points of heavier types: 2, 3, 4." in found["warnings"]


def sited(*towers, fields="&field=height_m:double&field=type:string"):
    items = [(f"Point({x} 2050)", *cells) for x, *cells in towers]
    return layer("Point", *items, fields=f"&field=locked:int{fields}")


@pytest.mark.parametrize("has_columns", [True, False])
def test_a_tower_needs_only_its_place(flat, has_columns):
    full = sited((450, 0, 30, "Dead-end"), (777, 1, 45, "Tangent"), (2500, 0, 30, "Dead-end"))
    bare = sited((450, 0), (777, 1), (2500, 0), fields="")
    if has_columns:
        bare = sited((450, 0, 30, "Dead-end"), (777, 1, None, None), (2500, 0, 30, "Dead-end"))
    found, tidy = (run("respot", INPUT=each, DEM=flat, TOWERS=True) for each in (bare, full))
    assert found["BUILT_COST"] == pytest.approx(tidy["BUILT_COST"])
    assert [x_of(t) for t in rows(found["TOWERS"]) if t["locked"]] == [pytest.approx(777)]
    assert not any("as given" in line for line in found["log"])
    with pytest.raises(QgsProcessingException, match=r"height_m|type"):
        run("check", INPUT=bare, DEM=flat)


def test_a_height_that_is_locked_must_be_given(flat):
    towers = sited((450, 0, 30, "Dead-end"), (777, 2, None, "Tangent"), (1200, 0, 30, "Dead-end"))
    with pytest.raises(QgsProcessingException, match="give the conductor's height"):
        run("respot", INPUT=towers, DEM=flat, TOWERS=True)
