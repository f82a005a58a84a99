"""The report's numbers, against cases worked by hand and against the layers."""

import hashlib
import math
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest
from osgeo import osr
from qgis.core import QgsVectorFileWriter

from powerline_router.report.numbers import adding_up
from support.maps import BAND, BASE, ENDS, NORTH, UTM, WEST, box, layer, raster, rows
from support.pages import Page, cells, number, styled, text

# The line runs due east along y = 2,050, from x = 450.
ROAD = "LineString(950 1050,2950 3050)"  # met after 1,500 m, at 45°
TOWER_FIELDS = "&field=number:integer&field=height_m:double&field=type:string"


def row(name, kind, shape, **columns):
    return {"name": name, "layer": layer(kind, shape).id(), **columns}


def towers(*heights, span=400):
    kinds = ["Dead-end", *["Tangent"] * (len(heights) - 2), "Dead-end"]
    points = [
        (f"Point({450 + span * at} 2050)", at + 1, height, kind)
        for at, (height, kind) in enumerate(zip(heights, kinds, strict=True))
    ]
    return layer("Point", *points, fields=TOWER_FIELDS)


@pytest.fixture
def land():
    return [
        row("Marsh", "Polygon", BAND, cost_per_km=100_000),
        row("Road", "LineString", ROAD, crossing_cost=7000, clearance_m=13, min_angle=30),
        row("Far town", "Polygon", box(100, 100, 400, 400), cost_per_km=5e6),
    ]


def test_the_report_opens_with_an_estimate_worked_by_hand(flat, land):
    line = towers(30, 30, 30, 35, 30, 30, span=500)  # 2.5 km, of which 940 m are in the marsh
    page = Page("check", INPUT=line, DEM=flat, CONSTRAINTS=land, CURRENCY="EUR", TITLE="A to B")
    parts = {
        "Wires": 2.5 * BASE - 176_600 / 450 * 2500,
        "Towers: Tangent": 4 * 176_600,
        "Towers: Dead-end": 2 * 551_600,
        "Extra height": 5 * 26_000 + 42_000,
        "Marsh": 94_000,
        "Road: crossings": 7000,
    }
    total = sum(parts.values())
    assert page.results["BUILT_COST"] == pytest.approx(total)
    assert text(page.body[0].find("header/h1")) == text(page.root.find("head/title")) == "A to B"
    assert list(page.key_figures.items())[:4] == [
        ("Estimate", f"{total:,.0f} EUR"),
        ("Per km", f"{total / 2.5:,.0f} EUR"),
        ("Length", "2.50 km"),
        ("Towers", "6"),
    ]
    _, *listed, last = cells(page.front.find(".//table"))
    assert {name: number(cost) for name, _, cost, _ in listed} == pytest.approx(parts, abs=1)
    for column in (2, 3):
        assert sum(number(each[column]) for each in listed) == number(last[column])


@pytest.mark.parametrize("decimals", [0, 3])
def test_printed_parts_add_up_and_only_one_gives_way(decimals):
    dice = np.random.default_rng(decimals)
    for _ in range(200):
        parts = (10 ** dice.uniform(-3, 8, dice.integers(1, 15))).tolist()
        shown = [f"{part:.{decimals}f}" for part in adding_up(parts, sum(parts), decimals)]
        assert sum(map(Decimal, shown)) == Decimal(f"{sum(parts):.{decimals}f}")
        assert sum(a != f"{b:.{decimals}f}" for a, b in zip(shown, parts, strict=True)) <= 1
        assert min(map(float, shown)) >= 0


def test_a_report_with_no_estimate_says_why(flat):
    cheap = Page("route", DEM=flat, BASE_COST=1000, **ENDS)
    assert cheap.key_figures["Estimate"] == "none"
    assert "392,444 per km, more than the rate of 1,000" in text(cheap.section("Estimate"))
    bare = Page("evaluate", INPUT=layer("LineString", ROAD), DEM=flat)
    assert "no estimate, and no span or clearance was checked" in text(bare.front)


def straight(*names):
    shapes = [(f"LineString(450 {2050 + 300 * at},5450 2050)", n) for at, n in enumerate(names)]
    shapes = shapes or [("LineString(450 2050,5450 2050)", "A")]
    return layer("LineString", *shapes, fields="&field=name:string")


def test_the_comparison_gives_km_hectares_and_crossings_and_no_row_of_zeros(flat, land):
    page = Page("evaluate", INPUT=straight(), DEM=flat, CONSTRAINTS=land, RIGHT_OF_WAY=60)
    assert page.named("Land and lines crossed") == {
        "Length (km)": ["5.00"],
        "3D length (km)": ["5.00"],
        "Right of way (ha)": ["30.0"],
        "Land under the centre line: km (hectares of right of way)": [],
        "Marsh": ["0.98 (5.9)"],
        "Crossings": [],
        "Road": ["1"],
        "Route cost": ["6,257,000"],
    }
    assert "nor crosses “Far town”." in text(page.section("Land and lines crossed"))
    assert list(page.named("Where the cost comes from").values()) == [
        ["6,150,000"],
        ["100,000"],
        ["7,000"],
        ["6,257,000"],
    ]
    (crossing,) = page.records("Crossing schedule")
    assert list(crossing.values()) == ["1", "Road", "1,500", "45.0", "30"]


def test_lines_of_one_name_each_keep_their_own_towers(flat):
    page = Page("towers", INPUT=straight("A", "A", "B"), DEM=flat, TOWERS=True)
    totals = list(dict.fromkeys(tower["built_cost"] for tower in rows(page.results["TOWERS"])))
    compared = page.named("Routes side by side")
    assert cells(page.section("Routes side by side"))[0] == ["", "A (1)", "A (2)", "B"]
    assert compared["Estimate"] == [f"{total:,.0f}" for total in totals]
    assert compared["Over the first"][2] == f"{100 * (totals[2] / totals[0] - 1):.2f} %"


def test_the_crossing_schedule_against_a_catenary(flat, land):
    page = Page("check", INPUT=towers(*[30] * 6), DEM=flat, CONSTRAINTS=land, CATENARY=1800)
    clearance = 30 - 1800 * (math.cosh(200 / 1800) - math.cosh(100 / 1800))  # 100 m from mid-span
    assert page.records("Crossing schedule") == [
        {
            "#": "1",
            "What": "Road",
            "Station (m)": "1,500",
            "Angle (°)": "45.0",
            "Least angle (°)": "30",
            "Clearance (m)": f"{clearance:.1f}",
            "Required (m)": "13",
            "Between towers": "4–5",
        }
    ]
    _, checks = [s for s in page.body.iter("section") if text(s[0]).startswith("Checks")]
    results = {name: rest for name, *rest in cells(checks.find("table"))}
    assert results["Clearance over a constraint (m)"] == ["Road: ≥ 13", "21.7", "passed"]
    assert results["Crossing angle (°)"] == ["Road: ≥ 30", "45.0", "passed"]
    assert results["Ground clearance (m)"] == ["≥ 11", "18.9", "passed"]  # 11.12 m of sag
    assert results["Longest weight span (m)"] == ["", "", "not checked"]


def test_the_tower_schedule_matches_the_layer(sample):
    page = Page("route", **sample, RESOLUTION=200, PRESET="paper-500", TOWERS=True)
    listed, placed = page.records("Tower schedule"), rows(page.results["TOWERS"])
    grid, degrees = osr.SpatialReference(), osr.SpatialReference()
    grid.SetFromUserInput(page.results["TOWERS"].crs().authid())
    degrees.ImportFromEPSG(4326)
    to_degrees = osr.CoordinateTransformation(grid, degrees)
    assert len(listed) > 40
    for shown, tower in zip(listed, placed, strict=True):
        point = tower["shape"].asPoint()
        assert (int(shown["#"]), shown["Type"].split(",")[0]) == (tower["number"], tower["type"])
        assert (float(shown["x"]), float(shown["y"])) == pytest.approx(tuple(point), abs=0.006)
        place = float(shown["Latitude"]), float(shown["Longitude"])
        assert place == pytest.approx(to_degrees.TransformPoint(*point)[:2], abs=6e-7)
        assert (number(shown["Height (m)"]), number(shown["Cost"])) == (
            tower["height_m"],
            tower["cost"],
        )
    assert page.key_figures["Estimate"] == f"{page.results['BUILT_COST']:,.0f}"


def test_broken_rules_are_counted_listed_and_marked(flat):
    page = Page("check", INPUT=towers(20, 20, 65), DEM=flat, CATENARY=1800, FINDINGS=True)
    listed = {r["Rule"]: (r["Tower"], r["Value"], r["Limit"]) for r in page.records("Broken rules")}
    assert listed == {
        "Ground clearance (m)": ("1", "8.88", "11.00"),
        "Tallest tower (m)": ("3", "65.00", "60.00"),
    }
    assert page.results["VIOLATIONS"] == 2
    figures = page.key_figures
    assert (figures["Checks passed"], figures["Checks not made"], figures["Broken rules"]) == (
        "4 of 6",
        "11",
        "2",
    )
    assert "Broken: Ground clearance (1); Tallest tower (1)." in text(page.front)
    assert "hot and cold sag (no CONDUCTOR)" in text(page.front)
    for drawing in (page.map, *styled(page.body, "sheet")):
        assert len(styled(drawing.find("svg"), "fault")) == 2


def test_a_rule_with_no_limit_or_nothing_to_test_is_not_passed(flat):
    def results(**more):
        page = Page("check", INPUT=towers(30, 30, 30), DEM=flat, **more)
        listed = cells(styled(page.body, "checks")[0])[1:]
        passed = [limit for _, limit, _, result in listed if result == "passed"]
        assert all(passed)
        assert page.key_figures["Checks passed"] == f"{len(passed)} of {len(passed)}"
        return {name.partition(" (")[0]: result for name, *_, result in listed}

    far = [row("Road", "LineString", "LineString(0 100,900 100)", clearance_m=13, min_angle=30)]
    idle = results(MIN_SPAN=0, CONSTRAINTS=far)
    rules = "Shortest span", "Length over forbidden ground"
    for rule in (*rules, "Crossing angle", "Clearance over a constraint"):
        assert idle[rule] == "not checked"
    ban = [row("Park", "Polygon", box(100, 100, 400, 400), cost_per_km="forbidden")]
    assert {results(CONSTRAINTS=ban)[rule] for rule in rules} == {"passed"}


def test_a_note_on_an_input_stands_with_the_inputs_and_one_on_the_line_in_front(flat):
    table = [row("Elsewhere", "Polygon", box(90_000, 0, 90_100, 100), cost_per_km=5)]
    table.append(row("Park", "Polygon", BAND, cost_per_km="forbidden"))
    page = Page("evaluate", INPUT=straight(), DEM=flat, CONSTRAINTS=table)
    assert "“Elsewhere” touches no cell" in text(page.section("Notes on the inputs"))
    assert "touches no cell" not in text(page.front)
    assert "Notes on the inputs: 1." in text(page.front)
    assert "over ground that is forbidden" in text(page.front)


def test_with_no_dem_no_clearance_is_called_passed(tmp_path):
    costs = raster(tmp_path / "costs.tif", np.full((40, 60), 1e6, np.float32))
    page = Page("route", COST_RASTER=costs, **ENDS)
    passed, not_checked, _ = (text(each) for each in page.front.iterfind(".//section/p"))
    assert "clearance" not in passed.lower()
    assert "(no DEM)" in not_checked
    assert "Ground (m)" not in page.records("Tower schedule")[0]


def test_each_value_has_its_origin_and_each_file_its_checksum(flat, tmp_path):
    marsh, table = tmp_path / "marsh.shp", tmp_path / "table.csv"
    written = layer("Polygon", BAND)
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = "ESRI Shapefile"
    QgsVectorFileWriter.writeAsVectorFormatV3(
        written, str(marsh), written.transformContext(), options
    )
    table.write_text("name,layer,cost_per_km\nMarsh,marsh.shp,5\n")
    page = Page("route", DEM=flat, CONSTRAINTS_FILE=table, PRESET="paper-500", CLEARANCE=12, **ENDS)
    values = page.named("Inputs")
    assert values["CLEARANCE"] == ["12", "parameter"]
    assert values["PHASE_OFFSET"] == ["11", "preset paper-500: placeholder"]
    assert values["Rail"][0] == "517 mm²; 1.599 kg/m; 115.21 kN; 62.7 GPa; 20.8 10⁻⁶/°C; 29.59 mm"
    assert values["TERMINAL_RADIUS"] == ["0", "default"]
    assert values["TOWER_TYPES"][0].startswith("Tangent, 2, 176600; Strain, 45, ")
    assert values["START"][0] == f"{WEST + 450},{NORTH - 2050} [{UTM}]"
    assert page.records("Constraints") == [{"name": "Marsh", "cost_per_km": "5"}]
    files = {Path(r[0].text): r for r in page.section("Files").iterfind("table/tbody/tr")}
    assert {"flat.tif", "table.csv", "marsh.shp", "marsh.dbf", "marsh.prj"} <= {
        path.name for path in files
    }
    for path, (name, size) in files.items():
        assert text(name.find("div")) == hashlib.sha256(path.read_bytes()).hexdigest()
        assert number(size.text) == path.stat().st_size
