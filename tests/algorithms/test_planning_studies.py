"""Corridor, alternatives, connections and resolutions."""

from pathlib import Path

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from support.checker import PRESETS, violations
from support.maps import BAND, BASE, ENDS, STRAIGHT, at, box, cost, layer, raster, read, rows, run
from support.studies import ANDORRA, needs_data

PLACES = {"A": (450, 2050), "B": (5450, 2050), "Çé": (2450, 350), "Walled": (850, 3650)}


def test_corridor(flat):
    pond = [layer("Polygon", box(10, 10, 90, 90))]
    found = run(
        "corridor", DEM=flat, FORBIDDEN=pond, TOLERANCE=15, EXTRA_COST=True, CORRIDOR=True, **ENDS
    )
    extra, (area,) = read(found["EXTRA_COST"]), rows(found["CORRIDOR"])
    assert not extra[20, 4:55].any()
    # One cell aside: two diagonal moves, with a 45° turn after the first and before the second.
    assert extra[19, 30] == pytest.approx(
        100 * (0.2 * (2**0.5 - 1) * BASE + 2 * 208_800) / STRAIGHT
    )
    assert np.isnan(extra[0, 0])
    assert area["shape"].isGeosValid()
    assert (
        area["shape"].area() == pytest.approx((extra <= 15).sum() * 1e4) == area["area_km2"] * 1e6
    )


def test_fewer_alternatives_are_said_so(flat):
    found = run(
        "alternatives", DEM=flat, COUNT=9, SEPARATION=1200, OUTPUT=True, REPORT=True, **ENDS
    )
    assert [row["rank"] for row in rows(found["OUTPUT"])] == [1, 2, 3]
    assert "Only 3 of 9" in found["warnings"]
    assert "Alternative 3" in Path(found["REPORT"]).read_text(encoding="utf-8")


def test_refined_alternatives_keep_the_rules_and_are_ranked_by_their_own_estimates(tmp_path):
    south, east = np.mgrid[:40, :60]
    hills = raster(tmp_path / "hills.tif", 500 + 40 * np.sin(east / 3) * np.cos(south / 4))
    forest = {"layer": layer("Polygon", BAND).id(), "cost_per_km": 400_000}
    study = {"DEM": hills, "CONSTRAINTS": [forest], "PRESET": "paper-500"}
    wanted = ENDS | {"COUNT": 2, "ALIGN": True, "OUTPUT": True, "TOWERS": True}
    assert "TOWERS stays empty" in run("alternatives", **study, **wanted)["warnings"]
    found = run("alternatives", **study, **wanted, REFINE=True)
    (best, other), towers = rows(found["OUTPUT"]), rows(found["TOWERS"])
    assert best["built_cost"] == run("route", **study, **ENDS, REFINE=True)["BUILT_COST"]
    extra = 100 * (other["built_cost"] / best["built_cost"] - 1)
    assert 0 < other["extra_cost_pct"] == pytest.approx(extra)
    for route in (best, other):
        own = [tower for tower in towers if tower["line"] == f"Alternative {route['rank']}"]
        assert violations(own, hills, PRESETS["paper-500"]) == []
        wires = route["line_cost"] - 176_600 / 0.45 * route["length_3d_km"]
        wires -= 0.02 * 400_000  # the forest is 980 m wide, and its cells 1,000 m
        assert route["built_cost"] == pytest.approx(wires + sum(tower["cost"] for tower in own))
    checked = run("check", **study, INPUT=found["TOWERS"])
    assert checked["VIOLATIONS"] == 0
    assert checked["BUILT_COST"] == pytest.approx(best["built_cost"] + other["built_cost"], 1e-9)


@needs_data
@pytest.mark.parametrize("aligned", [False, True])
def test_andorra_has_three_alternatives_500_m_apart(aligned):
    routes = rows(
        run("alternatives", **ANDORRA, COUNT=3, SEPARATION=500, ALIGN=aligned, OUTPUT=True)[
            "OUTPUT"
        ]
    )
    assert [route["method"] for route in routes] == ["Alignment" if aligned else "AQSPP"] * 3
    assert routes[0]["cost"] < routes[1]["cost"] < routes[2]["cost"]
    assert aligned or routes[0]["cost"] == cost(**ANDORRA)
    for earlier, later in ((0, 1), (0, 2), (1, 2)):
        line = routes[later]["shape"]
        assert line.isSimple()
        assert (
            line.difference(routes[earlier]["shape"].buffer(500, 16)).length() >= line.length() / 2
        )


@pytest.fixture
def network(flat):
    points = [(f"Point({x} {y})", name) for name, (x, y) in PLACES.items()]
    substations = layer(
        "Point", *points, ("Point(-900 0)", "Far"), fields="&field=n:string", crs="EPSG:4326"
    )
    wall = layer("LineString", "LineString(-50 3250,1550 3250,1550 4050)", name="Wall")
    return {"DEM": flat, "FORBIDDEN": [wall]}, {
        "SUBSTATIONS": substations,
        "NAME_FIELD": "n",
        "OUTPUT": True,
    }


def test_every_connection_costs_what_route_says_or_has_a_reason(network):
    study, own = network
    found = run("connections", **study, **own)
    links = rows(found["OUTPUT"])
    assert len(links) == 10
    for link in links:
        if link["to"] in ("Walled", "Far"):
            assert ("off the map" if link["to"] == "Far" else "no way through") in link["reason"]
            assert link["shape"].isNull()
        else:
            ends = {"START": at(*PLACES[link["from"]]), "END": at(*PLACES[link["to"]])}
            assert link["cost"] == pytest.approx(cost(**study, **ends), rel=1e-12)
    assert "7 of 10 pairs" in found["warnings"]


def test_listed_pairs(network, tmp_path):
    study, own = network
    (tmp_path / "pairs.csv").write_text("From;To;kV\nB;A;500\n\nÇé;Çé;230\n", encoding="cp1252")
    table = layer(
        "None", (None, "B", "A"), (None, "Çé", "Çé"), fields="&field=from:string&field=to:string"
    )
    for pairs in (tmp_path / "pairs.csv", table):
        there, nowhere = rows(run("connections", PAIRS=pairs, **study, **own)["OUTPUT"])
        assert (there["from"], there["to"], there["cost"]) == ("B", "A", pytest.approx(STRAIGHT))
        assert there["shape"].vertexAt(0).x() == 505_450
        assert "same cell" in nowhere["reason"]
    (tmp_path / "typo.csv").write_text("from,to\nA,D\n")
    with pytest.raises(QgsProcessingException, match="row 2: no substation is called “D”"):
        run("connections", PAIRS=tmp_path / "typo.csv", **study, **own)


def test_resolutions_repeat_route_at_each_size(sample):
    found = run("resolutions", **sample, RESOLUTIONS="150, 300,90000", OUTPUT=True, REPORT=True)
    table = rows(found["OUTPUT"])
    assert [(row["resolution_m"], row["method"]) for row in table] == [
        (size, method) for size in (150, 300) for method in ("SPP", "AQSPP")
    ]
    for row in table:
        assert (
            row["cost"]
            == run("route", **sample, RESOLUTION=row["resolution_m"])[f"{row['method']}_COST"]
        )
        assert sum(
            value for name, value in row.items() if name.startswith("share")
        ) == pytest.approx(100)
    assert "90000 m:" in found["warnings"]
    with pytest.raises(QgsProcessingException, match=r"RESOLUTIONS.* must be"):
        run("resolutions", **sample, RESOLUTIONS="1,000")
