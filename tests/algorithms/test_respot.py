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
