"""The columns `weight_pct` and `beyond_m`, and the way out of a ban."""

import re

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from powerline_router.gis.sources.constraints import read_constraints
from support.loading import loaded
from support.maps import BAND, BASE, ENDS, STRAIGHT, box, layer, read, rows, run
from support.pages import Page

TOWN = box(2510, 1610, 3390, 2490)  # nine cells across the straight route, and four to each side


def row(wkt, **cells):
    return {"layer": layer(wkt.partition("(")[0], wkt).id(), "name": "Land"} | cells


def test_a_weight_counts_in_the_score_and_not_in_the_money(flat):
    study = {"DEM": flat, "CONSTRAINTS": [row(BAND, weight_pct="-20 %")]} | ENDS
    found = run("route", **study, AQSPP_ROUTE=True, TOWERS=True, COST_MAP=True)
    (route,) = rows(found["AQSPP_ROUTE"])
    assert (route["cost"], route["score"]) == pytest.approx((STRAIGHT, STRAIGHT - 0.2 * BASE))
    assert found["BUILT_COST"] == run("route", DEM=flat, TOWERS=True, **ENDS)["BUILT_COST"]
    assert (read(found["COST_MAP"]) == BASE).all()
    assert found["PREFERENCE_COST"] == 0
    (dearer,) = rows(run("route", **study, BASE_COST=2 * BASE, AQSPP_ROUTE=True)["AQSPP_ROUTE"])
    assert dearer["score"] == pytest.approx(2 * route["score"])


def test_the_results_say_what_the_preferences_cost(flat):
    plain = run("route", DEM=flat, TOWERS=True, **ENDS)
    page = Page("route", DEM=flat, CONSTRAINTS=[row(TOWN, weight_pct=900)], **ENDS)
    extra = page.results["BUILT_COST"] - plain["BUILT_COST"]
    assert page.results["PREFERENCE_COST"] == pytest.approx(extra)
    assert extra > 0
    assert any(f"preferences cost {extra:,.0f}" in line for line in page.results["log"])
    assert "Land" not in page.named("Estimate")


def test_the_corridor_and_the_trade_off_keep_weights_out_of_their_money(flat):
    study = {"DEM": flat, "CONSTRAINTS": [row(TOWN, weight_pct=30)]} | ENDS
    (corridor,) = rows(run("corridor", **study, CORRIDOR=True)["CORRIDOR"])
    assert corridor["optimum_cost"] == pytest.approx(STRAIGHT)
    assert corridor["optimum_score"] == pytest.approx(STRAIGHT + 0.9 * 0.3 * BASE)
    through, *_, around = rows(run("tradeoff", **study, ROW="Land", OUTPUT=True)["OUTPUT"])
    assert (through["row_km"], around["row_km"]) == pytest.approx((0.9, 0))
    detour = around["cost"] - through["cost"]
    assert around["rate_from"] == pytest.approx(100 * detour / 0.9 / BASE)  # per cent
    found = run("sensitivity", **study, RUNS=4, OUTPUT=True)
    assert rows(found["OUTPUT"])[0]["cost"] == pytest.approx(STRAIGHT)


@pytest.mark.parametrize(
    ("cells", "claimed"),
    [
        ({"buffer_m": 300, "beyond_m": 100}, [22, 23, 35, 36]),
        ({"buffer_m": 100, "beyond_m": 0}, [24, 34]),
        ({"beyond_m": 2200}, [0, 1, 2, 56, 57, 58, 59]),
    ],
)
def test_beyond_m_leaves_out_what_that_buffer_would_claim(flat, cells, claimed):
    model = loaded(flat, row(TOWN, weight_pct=10, **cells)).model
    assert np.flatnonzero(model.additional_cost[20]).tolist() == claimed


@pytest.mark.parametrize(
    ("cells", "said"),
    [
        ({"buffer_m": 50, "beyond_m": 50}, "row 1: beyond_m leaves out all"),
        ({"clearance_m": 20, "beyond_m": 0}, "row 1: clearance_m holds over the features"),
        ({"weight_pct": -120}, "row 1, weight_pct must be from -100"),
        ({"weight_pct": 500, "cost_per_km": -2 * BASE}, "discount of “Land”"),
    ],
)
def test_a_row_that_cannot_be_meant_is_refused(flat, cells, said):
    with pytest.raises(QgsProcessingException, match=said):
        run("route", DEM=flat, CONSTRAINTS=[row(TOWN, **cells)], **ENDS)


def test_addconstraint_and_the_workbook_keep_every_column(flat, tmp_path):
    given = {"WEIGHT_PCT": -20, "BEYOND_M": 0, "BUFFER_M": 150, "COUNT_WITHIN_M": "200, 50"}
    table = tmp_path / "rows.csv"
    run("addconstraint", LAYER=layer("Polygon", TOWN), OUTPUT=table, **given)
    (kept,) = read_constraints(table, pytest.fail)
    assert (kept.weight_pct, kept.beyond_m, kept.count_within_m) == (-20, 0, (50, 200))
    study = {"DEM": flat, "CONSTRAINTS_FILE": table} | ENDS
    book = run("savestudy", **study, OUTPUT=tmp_path / "study.xlsx")["OUTPUT"]
    direct, saved = (
        rows(run("route", **way, AQSPP_ROUTE=True)["AQSPP_ROUTE"])[0]["score"]
        for way in (study, {"STUDY": book})
    )
    assert saved == direct == pytest.approx(STRAIGHT - 0.4 * 0.2 * BASE)


@pytest.mark.parametrize(
    "bans",
    [
        [box(0, 1000, 1400, 3000)],
        [box(200, 1900, 700, 2200), box(4000, 500, 6000, 3500)],
        [box(0, 1200, 1200, 2900)[:-1] + "," + box(300, 1900, 600, 2200)[8:]],  # in its hole
    ],
)
def test_the_remedy_for_a_substation_in_a_ban_works_in_one_step(flat, bans):
    study = {"DEM": flat, "FORBIDDEN": [layer("Polygon", *bans)], "PRESET": "paper-500"} | ENDS
    with pytest.raises(QgsProcessingException, match="set TERMINAL_RADIUS") as refusal:
        run("route", **study)
    radius = float(re.search(r" to (\d+): bans", str(refusal.value))[1])
    assert run("route", **study, TERMINAL_RADIUS=radius, TOWERS=True)["BUILT_COST"] > 0
    with pytest.raises(QgsProcessingException, match="set TERMINAL_RADIUS"):
        run("route", **study, TERMINAL_RADIUS=radius / 2.5)


def test_a_ban_in_open_country_is_not_blamed_on_the_radius(flat):
    with pytest.raises(QgsProcessingException, match="no way from") as refusal:
        run("route", DEM=flat, FORBIDDEN=[layer("Polygon", BAND)], TERMINAL_RADIUS=200, **ENDS)
    assert "TERMINAL_RADIUS" not in str(refusal.value)


def test_alternatives_give_one_figure_for_over_the_first(flat):
    page = Page("alternatives", DEM=flat, COUNT=2, ALIGN=True, REFINE=True, OUTPUT=True, **ENDS)
    first, second = rows(page.results["OUTPUT"])
    over = 100 * (second["built_cost"] / first["built_cost"] - 1)
    assert second["extra_cost_pct"] == pytest.approx(over)
    assert page.named("Routes side by side")["Over the first"] == ["", f"{over:.2f} %"]
    (logged,) = (line for line in page.results["log"] if line.startswith("Alternative 2  "))
    assert logged.endswith(f" {over:.2f} %")


def test_a_drawing_keeps_its_own_field_called_score(flat):
    drawn = ("LineString(450 2050,5450 2050)", 7)
    given = layer("LineString", drawn, fields="&field=score:integer")
    (priced,) = rows(run("evaluate", INPUT=given, DEM=flat, OUTPUT=True)["OUTPUT"])
    assert (priced["score"], priced["route_score"]) == (7, pytest.approx(STRAIGHT))
