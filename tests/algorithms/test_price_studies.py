"""Trade-offs and sensitivity, as a planner runs them."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from powerline_router.algorithms import tradeoff
from support.maps import BAND, BASE, ENDS, STRAIGHT, Log, box, cost, layer, read, rows, run
from support.solvers import Case
from support.studies import BARE_ANDORRA, DATA, needs_data

WOOD = box(2010, 1910, 2990, 2190)  # three cells wide, along 1 km of the straight route
# Two cells aside and back, with a 45° turn after the first diagonal and before the second.
DETOUR = 4 * 0.1 * (2**0.5 - 1) * BASE + 2 * 208_800


def table(**rates):
    """Each row is (shape, rate)."""
    made = [
        {"name": name, "layer": layer("Polygon", shape).id(), "cost_per_km": rate}
        for name, (shape, rate) in rates.items()
    ]
    return json.dumps(made)


def page(found):
    return Path(found["REPORT"]).read_text(encoding="utf-8")


@pytest.mark.parametrize("rate", [100_000, "forbidden"])
def test_a_tradeoff_by_hand(flat, rate):
    study = {"DEM": flat, "CONSTRAINTS": table(Wood=(WOOD, rate)), "CURRENCY": "EUR"} | ENDS
    found = run("tradeoff", **study, ROW=" wood", OUTPUT=True, REPORT=True)
    through, around = rows(found["OUTPUT"])
    fields = "rate_from", "rate_to", "row_km", "other_cost"
    assert [through[name] for name in fields] == pytest.approx([0, DETOUR, 1, STRAIGHT])
    assert not around["rate_to"]
    assert (around["rate_from"], around["row_km"]) == pytest.approx((DETOUR, 0))
    assert around["cost"] == pytest.approx(STRAIGHT + DETOUR)
    assert "Keeping out of 1.00 km more of it costs 0.62 million EUR" in page(found)
    if rate == "forbidden":
        assert found["BAN_COST"] == pytest.approx(DETOUR)
        assert "The ban on “Wood” costs 0.62 million EUR" in page(found)
    else:
        assert (through["cost"], found["BAN_COST"]) == (pytest.approx(STRAIGHT + rate), None)


def test_a_ban_that_no_route_can_keep_and_another_that_stays(flat):
    study = table(Band=(BAND, "forbidden"), Wood=(WOOD, "forbidden"))
    found = run(
        "tradeoff", DEM=flat, CONSTRAINTS=study, **ENDS, ROW="Band", OUTPUT=True, REPORT=True
    )
    (only,) = rows(found["OUTPUT"])
    assert (only["row_km"], only["cost"]) == pytest.approx((1, STRAIGHT + DETOUR))
    assert found["BAN_COST"] is None
    assert "No route can keep the ban" in page(found)


def test_the_ban_costs_what_route_says_where_the_curve_slips_through(flat):
    fence = layer("LineString", "LineString(4000 1000,2000 3000)", name="Fence")  # along corners
    study = {"DEM": flat, "FORBIDDEN": [fence]} | ENDS
    found = run("tradeoff", **study, ROW="Fence", OUTPUT=True, REPORT=True)
    assert found["BAN_COST"] == pytest.approx(cost(**study) - STRAIGHT)
    assert rows(found["OUTPUT"])[-1]["cost"] < cost(**study)
    assert "With the ban" in page(found)


def test_a_row_that_is_missing_or_ambiguous_is_refused(flat):
    study = {"DEM": flat} | ENDS
    for constraints, message in (
        (None, "no row to avoid"),
        (table(Marsh=(WOOD, 1), Town=(BAND, 1)), "Choose from “Marsh”, “Town”"),
        (table(WOOD=(WOOD, 1), wood=(BAND, 1)), "several constraints"),
    ):
        with pytest.raises(QgsProcessingException, match=message):
            run("tradeoff", **study, CONSTRAINTS=constraints, ROW="Wood")


@needs_data
def test_andorras_curve_equals_the_independent_solver_and_says_when_it_is_cut(monkeypatch):
    rates = {"forest": 4e5, "urban_areas": 9.44e6, "protected_areas": "forbidden"}
    constraints = [
        {"name": name, "layer": f"{DATA}/andorra/layers.gpkg|layername={name}", "cost_per_km": rate}
        for name, rate in rates.items()
    ]
    study = BARE_ANDORRA | {"CONSTRAINTS": json.dumps(constraints), "RESOLUTION": 200}
    journeys, plan = [], tradeoff.plan_journey
    monkeypatch.setattr(tradeoff, "plan_journey", lambda *a: journeys.append(plan(*a)) or plan(*a))
    found = run("tradeoff", **study, ROW="forest", OUTPUT=True)
    steps, surface = rows(found["OUTPUT"]), journeys[0].model
    forest = surface.zones[0].covers(*np.indices(surface.shape))
    for rate in 10 ** np.random.default_rng(0).uniform([3, 5, 6.5], [5, 6.5, 8]):
        case = Case(surface.elevation, surface.additional_cost + forest * (rate - 4e5), 200)
        (step,) = (s for s in steps if s["rate_from"] <= rate < (s["rate_to"] or math.inf))
        least = case.turning_cost(journeys[0].cells)
        assert step["other_cost"] + rate * step["row_km"] == pytest.approx(least, rel=1e-9)
    assert "was cut" not in found["warnings"]
    cut = run("tradeoff", **study, ROW="forest", MAX_ROUTES=3, OUTPUT=True)
    assert len(rows(cut["OUTPUT"])) == 3
    assert "was cut at 3 routes" in cut["warnings"]


def test_sensitivity_maps_each_routes_share(flat):
    study = {"DEM": flat, "CONSTRAINTS": table(Wood=(WOOD, 600_000))} | ENDS
    found = run("sensitivity", **study, RUNS=8, FREQUENCY=True, OUTPUT=True, REPORT=True)
    (straight, around), used = rows(found["OUTPUT"]), read(found["FREQUENCY"])
    assert (straight["cost"], around["cost"]) == pytest.approx((STRAIGHT + 6e5, STRAIGHT + DETOUR))
    assert used[20, 25] == straight["share_pct"] == 100 - around["share_pct"]
    assert (used[:, 25].sum(), used[20, 4]) == (100, 100)
    safest, other = sorted((straight, around), key=lambda route: route["worst_regret_pct"])
    assert (safest["least_regret"], other["least_regret"]) == (1, 0)
    assert "a sample, not a proof" in page(found)
    assert "Wood, per km" in page(found)
    (only,) = rows(run("sensitivity", **study, SPREAD=0, OUTPUT=True, REPORT=True)["OUTPUT"])
    assert (only["cost"], only["share_pct"], only["worst_regret_pct"]) == (cost(**study), 100, 0)


@pytest.mark.parametrize(("algorithm", "own"), [("tradeoff", {"ROW": "Wood"}), ("sensitivity", {})])
def test_cancelling_a_search_writes_nothing(flat, tmp_path, algorithm, own):
    log, study = Log(), {"DEM": flat, "CONSTRAINTS": table(Wood=(WOOD, 600_000))} | ENDS
    log.progressChanged.connect(lambda percent: percent > 16 and log.cancel())
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        run(algorithm, log, **study, **own, OUTPUT=tmp_path / "routes.gpkg")
    assert not (tmp_path / "routes.gpkg").exists()
