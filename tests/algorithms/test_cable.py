"""Lines that are partly cable, through the algorithms. The town lies across the whole map."""

import xml.etree.ElementTree as ET
import zipfile

import openpyxl
import pytest
from osgeo import ogr
from qgis.core import QgsProcessingException

from support.maps import BAND, BASE, ENDS, at, box, layer, rows, run, shape
from support.pages import Page, number, text

CABLE, TRANSITION = 6e6, 2e6
PRICES = {"CABLE_COST": CABLE, "TRANSITION_COST": TRANSITION}
ONLY_CABLE = {"cost_per_km": "forbidden", "cable_cost_per_km": 0}
MODES = ["overhead", "cable", "overhead"]


def row(kind, wkt, name, **cells):
    return {"layer": layer(kind, wkt).id(), "name": name, **cells}


@pytest.fixture
def study(flat, empty_project):
    """Through the town runs a road, which cable must drill under."""
    town = row("Polygon", BAND, "Town", **ONLY_CABLE)
    road = row("LineString", "LineString(2500 -500, 2500 4500)", "Road", crossing_cost=6e4)
    return {"DEM": flat, "CONSTRAINTS": [town, road | {"cable_crossing_cost": 3e5}], **PRICES}


def test_a_ban_from_edge_to_edge_worked_by_hand(study):
    outputs = dict.fromkeys(["AQSPP_ROUTE", "ALIGNMENT", "SECTIONS", "TOWERS", "SPANS"], True)
    done = run("route", **study, **ENDS, **outputs, REFINE=True)
    assert done["warnings"] == ""
    (grid,), (line,) = rows(done["AQSPP_ROUTE"]), rows(done["ALIGNMENT"])
    assert (grid["cable_km"], grid["transitions"]) == (pytest.approx(1.1), 2)
    assert grid["cost"] == pytest.approx(3.9 * BASE + 1.1 * CABLE + 2 * TRANSITION + 3e5, rel=1e-12)
    assert line["cable_km"] == pytest.approx(0.98, abs=0.003)  # the town's true width

    sections, towers = rows(done["SECTIONS"]), rows(done["TOWERS"])
    assert [each["mode"] for each in sections] == MODES
    assert sum(each["cost"] for each in sections) == pytest.approx(line["cost"])
    types = [tower["type"] for tower in towers]
    assert types[types.index("cable") - 1 :][:3] == ["Dead-end", "cable", "Dead-end"]
    assert len(rows(done["SPANS"])) == len(towers) - 3
    wires = (line["length_km"] - line["cable_km"]) * (BASE - 176_600 / 0.45)
    cable = line["cable_km"] * CABLE + 2 * TRANSITION + 3e5
    assert done["BUILT_COST"] == pytest.approx(wires + cable + sum(t["cost"] for t in towers))


def test_the_other_tools_take_its_layers_at_the_same_price(study, tmp_path):
    done = run("route", **study, **ENDS, SECTIONS=True, TOWERS=True, ALIGNMENT=True)
    estimate = pytest.approx(done["BUILT_COST"])
    priced = run("evaluate", **study, INPUT=done["SECTIONS"], OUTPUT=True)
    assert priced["warnings"] == ""
    assert [line["cost"] for line in rows(priced["OUTPUT"])] == [
        pytest.approx(done["ALIGNMENT_COST"])
    ]
    assert run("towers", **study, INPUT=done["SECTIONS"], TOWERS=True)["BUILT_COST"] == estimate
    assert run("respot", **study, INPUT=done["TOWERS"], TOWERS=True)["BUILT_COST"] == estimate
    assert "SECTIONS" in run("evaluate", **study, INPUT=done["ALIGNMENT"], OUTPUT=True)["warnings"]
    for tool, given in [("check", "TOWERS"), ("towers", "SECTIONS")]:
        with pytest.raises(QgsProcessingException, match="Give CABLE_COST"):
            run(tool, **(study | {"CABLE_COST": 0}), INPUT=done[given], REPORT=True)

    page = Page("check", **study, INPUT=done["TOWERS"], MIN_CABLE=500)
    assert (page.results["VIOLATIONS"], page.results["BUILT_COST"]) == (0, estimate)
    parts = {name: number(cells[-2]) for name, cells in page.named("Estimate").items()}
    assert parts["Transitions"] == 2 * TRANSITION
    assert "neither enters" not in text(page.body)  # its cable enters the town
    assert "nan" not in text(page.body).lower().split()

    files = {"KMZ": "a.kmz", "DXF": "a.dxf", "WORKBOOK": "a.xlsx", "LANDXML": "a.xml"}
    files = {name: tmp_path / file for name, file in files.items()}
    run("export", **study, INPUT=done["TOWERS"], **files)
    standing = sum(tower["type"] != "cable" for tower in rows(done["TOWERS"]))
    drawing = ogr.Open(str(files["DXF"]))
    layers = [entity["Layer"] for entity in drawing.GetLayer()]
    counts = [layers.count(name) for name in ("TOWERS", "CONDUCTORS", "CABLE", "TRANSITIONS")]
    assert counts == [standing, standing - 2, 1, 2]
    kml = zipfile.ZipFile(files["KMZ"]).read("doc.kml").decode()
    assert kml.count("<extrude>") == standing
    assert kml.count("#cable<") == 3  # its course, and its two transitions
    assert len(ET.parse(files["LANDXML"]).findall(".//{*}ProfAlign")) == 2
    book = openpyxl.load_workbook(files["WORKBOOK"])
    written = {cells[1]: cells[4] for cells in list(book["estimate"].values)[1:]}
    assert written.pop("Total") == pytest.approx(sum(written.values())) == estimate
    assert written["Road, by cable"] == 3e5


def test_one_row_buries_the_last_kilometres_and_one_keeps_the_trench_out(flat, empty_project):
    last = row("Point", "Point(5450 2050)", "Last", buffer_m=2000, **ONLY_CABLE)
    marsh = row("Polygon", box(4000, 1500, 4500, 2600), "Marsh", cable_cost_per_km="forbidden")
    study = {"DEM": flat, "CONSTRAINTS": [last, marsh], **PRICES}
    done = run("route", **study, **ENDS, SECTIONS=True, TOWERS=True)
    checked = run("check", **study, INPUT=done["TOWERS"], REPORT=True)
    assert (checked["VIOLATIONS"], checked["BUILT_COST"]) == (0, pytest.approx(done["BUILT_COST"]))
    overhead, cable = rows(done["SECTIONS"])
    assert (overhead["mode"], cable["mode"]) == ("overhead", "cable")
    assert 2 < cable["length_km"] < 2.2
    (wet,) = (
        feature.geometry()
        for feature in layer("Polygon", box(4001, 1501, 4499, 2599)).getFeatures()
    )
    assert not cable["shape"].intersects(wet)


def test_options_are_compared_with_and_without_cable(flat, empty_project):
    town = row("Polygon", box(2810, 310, 2990, 4500), "Town", **ONLY_CABLE)
    study = {"DEM": flat, "CONSTRAINTS": [town], "CABLE_COST": 2e6, "TRANSITION_COST": 1e4}
    done = run("alternatives", **study, **ENDS, COUNT=1, OUTPUT=True, SECTIONS=True)
    mixed, overhead = rows(done["OUTPUT"])
    assert (mixed["transitions"], overhead["transitions"]) == (2, 0)
    assert mixed["cost"] < overhead["cost"]
    assert [each["mode"] for each in rows(done["SECTIONS"])] == [*MODES, "overhead"]


def test_a_tool_that_stays_overhead_says_so(flat, tmp_path, plugin):
    book = run("savestudy", DEM=flat, **ENDS, **PRICES, OUTPUT=tmp_path / "study.xlsx")["OUTPUT"]
    assert "only overhead" in run("costmap", STUDY=book, COST_MAP=True)["warnings"]
    done = run("route", STUDY=book, AQSPP_ROUTE=True)
    assert (done["warnings"], done["AQSPP_COST"]) == ("", pytest.approx(5 * BASE))


def test_a_drawn_cable_that_is_long_or_short_is_warned_of(plugin, empty_project):
    fields = "&field=mode:string"
    drawn = layer("LineString", ("LineString(0 0, 31000 0)", "Cable"), fields=fields)
    done = run("evaluate", INPUT=drawn, **PRICES, RESOLUTION=500, MIN_CABLE=40_000, OUTPUT=True)
    assert "compensation" in done["warnings"]
    assert "under MIN_CABLE" in done["warnings"]
    assert rows(done["OUTPUT"])[0]["cost"] == pytest.approx(31 * CABLE, rel=1e-3)
    unpriced = run("evaluate", INPUT=drawn, RESOLUTION=500, OUTPUT=True)
    assert "with no CABLE_COST" in unpriced["warnings"]
    assert rows(unpriced["OUTPUT"])[0]["cost"] == pytest.approx(31 * BASE, rel=1e-3)


def test_a_way_closed_to_both_modes_names_both_bans(study):
    marsh = row("Polygon", box(2400, -500, 2600, 4500), "Marsh", cable_cost_per_km="forbidden")
    study["CONSTRAINTS"].append(marsh)
    with pytest.raises(QgsProcessingException, match=r"Town.*Marsh, by cable"):
        run("route", **study, START=ENDS["START"], END=at(5450, 2050), AQSPP_ROUTE=True)


@pytest.mark.parametrize(("width", "clear"), [(0, 0), (80, 40)])
def test_a_ban_on_cable_grows_with_the_right_of_way(flat, empty_project, width, clear):
    wet = box(2500, 1500, 3000, 2500)
    marsh = row("Polygon", wet, "Marsh", cost_per_km=1e5, cable_cost_per_km="forbidden")
    town = row("Polygon", box(-500, -500, 6500, 4500), "Town", **ONLY_CABLE)
    study = {"DEM": flat, "RIGHT_OF_WAY": width, **PRICES}
    done = run("route", **study, CONSTRAINTS=[marsh, town], **ENDS, SECTIONS=True)
    (cable,) = rows(done["SECTIONS"])
    assert clear - 0.5 <= cable["shape"].distance(shape(wet)) < clear + 100  # a cell

    beside = ("LineString(450 1470, 5450 1470)", "cable")  # 30 m from the marsh
    drawn = layer("LineString", beside, fields="&field=mode:string")
    (near,) = rows(
        run("evaluate", **study, CONSTRAINTS=[marsh], INPUT=drawn, OUTPUT=True)["OUTPUT"]
    )
    assert near["forbidden_km"] == pytest.approx(0.553 if width else 0, abs=0.002)

    over = layer("LineString", "LineString(450 2050, 5450 2050)")
    (priced,) = rows(
        run("evaluate", **study, CONSTRAINTS=[marsh], INPUT=over, OUTPUT=True)["OUTPUT"]
    )
    assert priced["cost"] == pytest.approx(5 * BASE + 0.5 * 1e5)  # the overhead price does not grow


def test_points_that_ban_cable_but_have_no_ground_are_warned_of(flat, empty_project):
    wells = row("Point", "Point(2500 2050)", "Wells", cable_cost_per_km="forbidden")
    done = run("route", DEM=flat, CONSTRAINTS=[wells], **PRICES, **ENDS, AQSPP_ROUTE=True)
    assert "Give the row a buffer_m" in done["warnings"]


@pytest.mark.parametrize(("radius", "surfaces"), [(100, False), (700, True)])
def test_a_line_that_a_lifted_ban_lets_surface_is_warned_of(flat, empty_project, radius, surfaces):
    last = row("Point", "Point(5450 2050)", "Last", buffer_m=2000, **ONLY_CABLE)
    study = {"DEM": flat, "CONSTRAINTS": [last], "TERMINAL_RADIUS": radius, **PRICES}
    done = run("route", **study, **ENDS, SECTIONS=True, TOWERS=True)
    assert [each["mode"] for each in rows(done["SECTIONS"])] == MODES[: 2 + surfaces]
    assert ("ends overhead in “Last”" in done["warnings"]) == surfaces


def test_a_way_that_only_cable_could_take_says_that_there_is_none(study):
    last = row("Point", "Point(5450 2050)", "Last", buffer_m=2000, **ONLY_CABLE)
    for closing in (study["CONSTRAINTS"][0], last):
        said = f"“{closing['name']}” lets only cable pass, and this run has no CABLE_COST"
        with pytest.raises(QgsProcessingException, match=said):
            run("route", DEM=study["DEM"], CONSTRAINTS=[closing], **ENDS, AQSPP_ROUTE=True)


def drawn_with_cable(*stretches):
    items = ((f"LineString({points})", "A", mode) for mode, points in stretches)
    return layer("LineString", *items, fields="&field=name:string&field=mode:string")


@pytest.mark.parametrize(
    ("obstacle", "rule"),
    [
        (("Polygon", box(1950, 1900, 2050, 2100), {"towers": "no"}), "no-tower ground"),
        (("LineString", "LineString(2200 1900, 2800 2100)", {"min_angle": 45}), "Crossing angle"),
    ],
)
def test_no_towers_are_given_where_the_cable_breaks_a_rule(flat, obstacle, rule):
    line = drawn_with_cable(("overhead", "500 2000, 2000 2000"), ("cable", "2000 2000, 3000 2000"))
    sound = run("towers", DEM=flat, **PRICES, INPUT=line, TOWERS=True)["TOWERS"]
    study = {"DEM": flat, "CONSTRAINTS": [row(*obstacle[:2], "It", **obstacle[2])], **PRICES}
    for tool, given in (("towers", line), ("respot", sound)):
        with pytest.raises(QgsProcessingException, match=rule):
            run(tool, **study, INPUT=given, TOWERS=True)


def test_a_cable_that_doubles_back_is_warned_of_and_keeps_its_order(flat):
    line = drawn_with_cable(
        ("overhead", "500 2000, 2000 2000"),
        ("cable", "2000 2000, 2600 2000, 2100 2050"),
        ("overhead", "2100 2050, 2100 3500"),
    )
    study = {"DEM": flat, **PRICES}
    done = run("towers", **study, INPUT=line, TOWERS=True)
    assert "cable turns by 174° at km 2.10" in done["warnings"]
    checked = run("check", **study, INPUT=done["TOWERS"])
    assert checked["BUILT_COST"] == pytest.approx(done["BUILT_COST"])
    assert "order" not in checked["warnings"]
