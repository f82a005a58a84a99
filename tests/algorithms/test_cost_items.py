"""COST_ITEMS and `tower_cost`: parts of the one estimate, which also count in the searches."""

import math

import numpy as np
import openpyxl
import pytest
from qgis.core import QgsProcessingException

from support.maps import BAND, BASE, ENDS, STRAIGHT, UTM, WEST, box, layer, raster, rows, run
from support.pages import Page, number

ITEMS = [
    ["Access", "km", 20_000],
    ["Easement", "Hectare", 5000],
    ["Survey", "per tower", 3000],
    ["Overheads", "percent", "10 %"],
    ["Permit", "lump sum", 250_000],
    ["Contingency", "%", 30],
]
MARSH = box(1100, 0, 1900, 4000)


def marsh(cost, wkt=MARSH):
    return {"layer": layer("Polygon", wkt).id(), "name": "Marsh", "tower_cost": cost}


def test_an_estimate_with_every_basis_worked_by_hand(tmp_path):
    """Five towers, 30 m high and 400 m apart, up a slope of one in ten. Two are in the marsh."""
    slope = raster(tmp_path / "slope.tif", np.tile(np.arange(60) * 10.0, (40, 1)))
    places = [(f"Point({450 + 400 * n} 2050)", n + 1, 30) for n in range(5)]
    towers = layer("Point", *places, fields="&field=number:integer&field=height_m:double")
    study = {"INPUT": towers, "DEM": slope, "CRS": UTM, "RIGHT_OF_WAY": 50}
    study |= {"COST_ITEMS": ITEMS, "CONSTRAINTS": [marsh(70_000)]}
    km = 1.6 * math.sqrt(1.01)
    parts = {
        "Wires": km * (BASE - 176_600 / 0.45),
        "Tangent": 3 * 176_600,
        "Dead-end": 2 * 551_600,
        "Extra height": 5 * 26_000,
        "Marsh": 2 * 70_000,
        "Access": km * 20_000,
        "Easement": 8 * 5000,  # 1,600 m by 50 m, in plan
        "Survey": 5 * 3000,
    }
    parts["Overheads"] = 0.1 * sum(parts.values())
    parts["Permit"] = 250_000
    parts["Contingency"] = 0.3 * sum(parts.values())
    total = sum(parts.values())

    page = Page("check", **study)
    assert page.results["BUILT_COST"] == pytest.approx(total, rel=1e-12)
    *shown, whole = (number(cells[1]) for cells in page.named("Estimate").values())
    assert shown == pytest.approx(list(parts.values()), abs=1)
    assert sum(shown) == whole == round(total)
    run("export", **study, WORKBOOK=tmp_path / "line.xlsx")
    _, *written = openpyxl.load_workbook(tmp_path / "line.xlsx")["estimate"].values
    assert {row[1]: row[4] for row in written} == pytest.approx(parts | {"Total": total}, abs=1e-3)


def test_what_is_paid_per_km_hectare_or_tower_counts_in_the_search(flat):
    study = {"DEM": flat, "RIGHT_OF_WAY": 50, "TYPICAL_SPAN": 400, "COST_ITEMS": ITEMS} | ENDS
    per_km = 20_000 + 5 * 5000 + 2.5 * 3000
    found = run("route", **study, CONSTRAINTS=[marsh(80_000, BAND)])
    assert found["AQSPP_COST"] == pytest.approx(STRAIGHT + 5 * per_km + 2.5 * 80_000)

    # The detour round a wood pays, until each km of it also needs dear land.
    wood = {"layer": layer("Polygon", box(2510, 1610, 3390, 2490)).id(), "cost_per_km": 2_000_000}
    for rate, turns in ((0, True), (900_000, False)):
        study |= {"COST_ITEMS": [["Land", "hectare", rate]], "CONSTRAINTS": [wood]}
        (route,) = rows(run("route", **study, AQSPP_ROUTE=True)["AQSPP_ROUTE"])
        assert (route["angle_points"] > 0) == turns


def test_spotting_keeps_towers_off_dear_ground_and_pays_for_the_rest(flat):
    line = layer("LineString", "LineString(450 2050,5450 2050)")

    def spotted(*table, **more):
        found = run("towers", INPUT=line, DEM=flat, TOWERS=True, CONSTRAINTS=list(table), **more)
        return found["BUILT_COST"], [t["shape"].get().x() - WEST for t in rows(found["TOWERS"])]

    plain, xs = spotted()
    pond = box(xs[3] - 100, 1900, xs[3] + 100, 2200)
    moved_cost, moved = spotted(marsh(9e6, pond))
    assert min(abs(x - xs[3]) for x in moved) >= 99
    assert plain <= moved_cost < plain + 3e5
    assert spotted(marsh(1, box(0, 0, 6000, 4000)))[0] == pytest.approx(plain + len(xs))
    short = {"TOWER_HEIGHTS": [20, 0, 60, 9e5], "MAX_SPAN": 700}
    assert len(spotted(**short, COST_ITEMS=[["Piles", "tower", 9e6]])[1]) < len(spotted(**short)[1])


def test_the_workbook_holds_cost_items(flat, tmp_path):
    study = {"DEM": flat, "RIGHT_OF_WAY": 50, "COST_ITEMS": ITEMS} | ENDS
    book = run("savestudy", **study, OUTPUT=tmp_path / "study.xlsx")["OUTPUT"]
    assert next(openpyxl.load_workbook(book)["cost_items"].values) == ("name", "basis", "rate")
    direct, saved = (run("route", **way, TOWERS=True) for way in (study, {"STUDY": book}))
    assert saved["BUILT_COST"] == direct["BUILT_COST"] > 1.43 * STRAIGHT


@pytest.mark.parametrize(
    ("item", "said"),
    [
        (["Land", "acre", 5], "row 1: “acre” is not one of km, hectare, tower, lump, percent"),
        (["Land", "hectare", 5], "“Land”: a price per hectare needs a width"),
        (["Grant", "lump", -5], "row 1 is negative"),
        (["", "km", 5], "has no name|give one value"),
        (["Risk", "percent", 250_000], "must be from 0 to 1000"),
    ],
)
def test_an_item_that_cannot_be_meant_is_refused(flat, item, said):
    with pytest.raises(QgsProcessingException, match=said):
        run("route", DEM=flat, COST_ITEMS=[item], **ENDS)


def test_a_percentage_written_as_a_share_is_warned_of(flat):
    found = run("route", DEM=flat, COST_ITEMS=[["Risk", "percent", 0.3]], **ENDS)
    assert "For 30 %, write 30" in found["warnings"]
