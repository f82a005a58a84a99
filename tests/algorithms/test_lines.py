"""The alignment, evaluate and towers."""

import pytest
from qgis.core import QgsProcessingException

from support.checker import PRESETS, violations
from support.maps import BAND, BASE, ENDS, STRAIGHT, at, box, layer, rows, run
from support.studies import ANDORRA, needs_data, without_ends

ROUTES = ("SPP_ROUTE", "AQSPP_ROUTE", "ALIGNMENT")


@pytest.mark.parametrize("crs", ["EPSG:32631", "EPSG:4326"])
def test_evaluate_a_line_worked_by_hand(flat, crs):
    table = [
        {"layer": layer("Polygon", BAND).id(), "cost_per_km": 1e6},
        {"layer": layer("LineString", "LineString(5000 0,5000 4000)").id(), "crossing_cost": 7000},
        {"layer": layer("Polygon", box(5210, 0, 5390, 4000)).id(), "cost_per_km": "forbidden"},
    ]
    in_two_parts = "MultiLineString((500 500,500 500,4500 3500),(5500 3500,4500 3500))"
    drawn = layer(
        "MultiLineString",
        (in_two_parts, "Mine", 1),
        None,
        crs=crs,
        fields="&field=name:string&field=cost:integer",
    )
    result = run(
        "evaluate",
        INPUT=drawn,
        DEM=flat,
        CONSTRAINTS=table,
        OUTPUT=True,
        ANGLE_POINTS=True,
        REPORT=True,
    )
    (line,), (bend,) = rows(result["OUTPUT"]), rows(result["ANGLE_POINTS"])
    assert line["cost"] == pytest.approx(6 * BASE + 1.25e6 + 7000 + 208_800, rel=1e-9)
    assert (line["name"], line["forbidden_km"]) == ("Mine", pytest.approx(0.18))
    assert (bend["type"], bend["angle"], bend["station_m"]) == (
        "Strain",
        pytest.approx(36.869898),
        pytest.approx(5000),
    )
    assert "Mine runs for 0.180 km" in result["warnings"]


def test_evaluate_sums_parts_that_do_not_meet(flat):
    drawn = layer("MultiLineString", "MultiLineString((500 500,1500 500),(500 900,500 2900))")
    (line,) = rows(run("evaluate", INPUT=drawn, DEM=flat, OUTPUT=True)["OUTPUT"])
    assert (line["cost"], line["angle_points"]) == (pytest.approx(3 * BASE), 0)
    with pytest.raises(QgsProcessingException, match="do not meet"):
        run("towers", INPUT=drawn, DEM=flat, TOWERS=True)


def test_evaluate_returns_each_routes_own_cost(sample):
    found = run("route", **sample, **dict.fromkeys(ROUTES, True))
    for name in ROUTES:
        (own,) = rows(found[name])
        (again,) = rows(
            run("evaluate", INPUT=found[name], OUTPUT=True, **without_ends(sample))["OUTPUT"]
        )
        assert again["cost"] == pytest.approx(own["cost"], rel=1e-9)
        assert (again["angle_points"], again["forbidden_km"]) == (own["angle_points"], 0)


def test_towers_and_spans_along_a_drawn_line(flat):
    lake = [{"layer": layer("Polygon", box(810, 0, 1290, 4000)).id(), "towers": "no"}]
    drawn = layer("LineString", "LineString(500 500,2300 500,2300 1700)", crs="EPSG:4326")
    result = run(
        "towers", INPUT=drawn, DEM=flat, CONSTRAINTS=lake, TOWERS=True, SPANS=True, REPORT=True
    )
    towers, spans = rows(result["TOWERS"]), rows(result["SPANS"])
    assert [tower["number"] for tower in towers] == list(range(1, len(spans) + 2))
    assert [t["angle"] for t in towers if t["type"] == "Dead-end"] == pytest.approx([0, 90, 0])
    assert not [tower for tower in towers if 310 < tower["station_m"] < 790]
    assert sum(span["span_m"] for span in spans) == pytest.approx(3000)
    assert min(span["clearance_m"] for span in spans) >= 11
    with pytest.raises(QgsProcessingException, match=r"from km 0\.31 to km 0\.79: no-tower"):
        run("towers", INPUT=drawn, DEM=flat, CONSTRAINTS=lake, MAX_SPAN=400, TOWERS=True)


def test_towers_on_forbidden_ground_are_given_only_under_the_plain_rules(flat):
    park = {"name": "Park", "layer": layer("Polygon", BAND).id(), "cost_per_km": "forbidden"}
    drawn = layer("LineString", "LineString(450 2050,5450 2050)")
    study = {"INPUT": drawn, "DEM": flat, "CONSTRAINTS": [park], "TOWERS": True}
    plain = run("towers", **study)
    assert len(rows(plain["TOWERS"])) == 10
    assert "0.980 km over ground that is forbidden" in plain["warnings"]
    tall = {"CONSTRAINTS": [park | {"clearance_m": 15}]}
    for more in ({"PRESET": "miso-230"}, {"RIGHT_OF_WAY": 40}, {"CONDUCTOR": "Rail"}, tall):
        with pytest.raises(QgsProcessingException, match=r"forbidden ground.*Park.*a price"):
            run("towers", **study | more)


def test_route_still_delivers_when_nothing_can_be_built(flat):
    wanted = {
        "DEM": flat,
        "AQSPP_ROUTE": True,
        "ALIGNMENT": True,
        "TOWERS": True,
        "REPORT": True,
    } | ENDS
    low = run("route", TOWER_HEIGHTS=[11.2, 0], **wanted)
    assert (low["ALIGNMENT_COST"], rows(low["TOWERS"])) == (pytest.approx(STRAIGHT), [])
    assert "CLEARANCE" in low["warnings"]
    wide = run(
        "route", CONSTRAINTS=[{"layer": layer("Polygon", BAND).id(), "towers": "no"}], **wanted
    )
    assert (wide["AQSPP_COST"], rows(wide["ALIGNMENT"])) == (pytest.approx(STRAIGHT), [])
    assert "No alignment was found" in wide["warnings"]


@needs_data
def test_andorra_gets_a_cheaper_alignment_and_all_its_towers():
    found = run("route", **ANDORRA, ALIGNMENT=True, TOWERS=True)
    (line,), towers = rows(found["ALIGNMENT"]), rows(found["TOWERS"])
    assert found["ALIGNMENT_COST"] <= 0.97 * found["AQSPP_COST"]
    assert towers[-1]["station_m"] == pytest.approx(1000 * line["length_km"])
    assert violations(towers, ANDORRA["DEM"], PRESETS[None], ANDORRA["CONSTRAINTS_FILE"]) == []


def test_a_millimetre_jog_is_no_turn_and_repeated_fids_are_written(flat, tmp_path):
    jog = "LineString(450 2050,3000 2050,3000 2050.001,5450 2050)"
    drawn = layer("LineString", (jog, 1), (jog, 1), fields="&field=fid:integer")
    written = run("evaluate", INPUT=drawn, DEM=flat, OUTPUT=f"{tmp_path}/a.gpkg|layername=priced")
    assert [row["cost"] for row in rows(written["OUTPUT"])] == pytest.approx([STRAIGHT] * 2)


def test_an_alignment_needs_no_tower_for_45_degrees(flat):
    ends = ENDS | {"END": at(4450, 1050)}
    found = run("route", DEM=flat, TOWER_TYPES="T,2,5,S,30,10", ALIGNMENT=True, **ends)
    assert found["ALIGNMENT_COST"] == pytest.approx(17**0.5 * BASE)
    assert "AQSPP: Every way" in found["warnings"]
