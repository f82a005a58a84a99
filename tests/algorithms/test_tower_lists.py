"""Tower lists and waypoints as their owners name, order and save them."""

import csv
import random
import re
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from qgis.core import QgsProcessingException

from support.maps import ENDS, NORTH, UTM, WEST, layer, rows, run, vertices

# 14 towers, 350 m apart, and their estimate at 30 m by the manual's formula.
STRAIGHT = [(525 + 350 * at, 2025) for at in range(14)]
TIDY = 4.55 * 1_230_000 - 4550 / 450 * 176_600 + 2 * 551_600 + 12 * 176_600 + 14 * 26_000
HALF = 2.1 * 1_230_000 - 2100 / 450 * 176_600 + 2 * 551_600 + 5 * 176_600 + 7 * 26_000
COUNTED = list(range(1, 15))
NAMINGS = {
    "counted": COUNTED,
    "from the far end": COUNTED[::-1],
    "lettered": [f"T{100 + n}" for n in COUNTED],
    "gantries": ["Gantry A", *range(1, 13), "Gantry B"],
    "namesake gantries": ["Gantry", *range(1, 13), "Gantry"],
    "angle points": ["AP1", *(f"1/{n}" for n in range(1, 13)), "AP2"],
    "sections": [*(f"1.{n}" for n in range(1, 13)), "2.1", "2.2"],
    "kilometres": [f"{0.35 * at:g}" for at in range(14)],
    "typo": [f"T{n}".replace("T4", "T-4") for n in COUNTED],
    "infill": [*range(1, 8), "7A", *range(8, 14)],
    "late addition": [*range(1, 8), 14, *range(8, 14)],
    "restart": [*range(1, 8)] * 2,
}
SIDE_BY_SIDE = [*STRAIGHT[:7], *((x, y + 600) for x, y in STRAIGHT[:7])]
TWO_NAMES = [f"{line}-{n:03}" for line in ("AB", "CD") for n in range(1, 8)]


def listed(places=STRAIGHT, crs=UTM, order=None, **columns):
    """A layer with text fields. A column is a list, or one value for all."""
    cells = [c if isinstance(c, list) else [c] * len(places) for c in columns.values()]
    items = [
        (f"Point({x} {y})", *map(str, row)) for (x, y), *row in zip(places, *cells, strict=True)
    ]
    fields = "".join(f"&field={name}:string" for name in columns)
    return layer("Point", *(items[at] for at in order or range(len(items))), crs=crs, fields=fields)


def answer(dem, towers, **more):
    found = run("check", INPUT=towers, DEM=dem, **more)
    return pytest.approx(found["BUILT_COST"], abs=20), found["VIOLATIONS"]


def saved(path, table, delimiter=",", encoding="utf-8"):
    if path.suffix == ".xlsx":
        book = openpyxl.Workbook()
        for row in table:
            book.active.append(row)
        book.save(path)
    else:
        with path.open("w", newline="", encoding=encoding) as file:
            csv.writer(file, delimiter=delimiter).writerows(table)
    return path


def on_map(places, crs=UTM):
    return [vertices(row["shape"])[0].tolist() for row in rows(listed(places, crs, n=""))]


@pytest.mark.parametrize("naming", NAMINGS)
@pytest.mark.parametrize("order", [None, [5, 12, 0, 9, 3, 13, 7, 1, 10, 4, 8, 2, 11, 6]])
def test_every_naming_gives_the_tidy_answer(flat, naming, order):
    assert answer(flat, listed(number=NAMINGS[naming], height_m=30, order=order)) == (TIDY, 0)


@pytest.mark.parametrize(
    ("naming", "said"),
    [
        ("gantries", "disagree.*Gantry A"),
        ("late addition", "disagree.*tower 8"),
        ("restart", "restart"),
    ],
)
def test_the_log_says_where_names_do_not_give_the_order(flat, naming, said):
    found = run("check", INPUT=listed(number=NAMINGS[naming], height_m=30), DEM=flat)
    assert re.search(said, found["warnings"])


def test_with_no_order_field_shuffled_rows_run_as_their_names_do(flat):
    towers = listed(tower=NAMINGS["gantries"], height_m=30, order=[*range(12, -1, -1), 13])
    spans = rows(run("check", INPUT=towers, DEM=flat, SPANS=True)["SPANS"])
    assert [span["to_label"] for span in spans] == list(map(str, NAMINGS["gantries"][1:]))


def test_a_hairpin_keeps_the_order_of_its_numbers(flat):
    hairpin = [*STRAIGHT[:7], *((x, y + 150) for x, y in STRAIGHT[6::-1])]
    found = run("check", INPUT=listed(hairpin, number=COUNTED, height_m=30), DEM=flat, SPANS=True)
    assert [round(span["span_m"]) for span in rows(found["SPANS"])] == [350] * 6 + [150] + [350] * 6
    assert "disagree" not in found["warnings"]


def test_a_field_parts_lines_or_the_refusal_names_it(flat):
    def two(places=SIDE_BY_SIDE, number=TWO_NAMES, **columns):
        return listed(places, number=number, height_m=30, **columns)

    routes = ["Alpha - Beta"] * 7 + ["Gamma - Delta"] * 7
    assert answer(flat, two(LineRoute=routes)) == (2 * HALF, 0)
    assert answer(flat, two(asset=routes), LINE_FIELD="asset") == (2 * HALF, 0)
    assert answer(flat, two(number=NAMINGS["restart"])) == (2 * HALF, 0)
    close = [*STRAIGHT[:7], *((x + 20, y + 40) for x, y in STRAIGHT[:7])]
    for places in (SIDE_BY_SIDE, close):
        with pytest.raises(QgsProcessingException, match=r"order.*“asset”.*LINE_FIELD"):
            answer(flat, two(places, owner="Grid", asset=routes))


def test_our_own_namesake_lines_stay_apart_across_a_gap(flat):
    pieces = [(f"LineString({x} 2025,{x + 2100} 2025)", "North") for x in (525, 2975)]
    drawn = layer("LineString", *pieces, fields="&field=name:string")
    ours = run("towers", INPUT=drawn, DEM=flat, TOWERS=True)
    assert answer(flat, ours["TOWERS"]) == (ours["BUILT_COST"], 0)


@pytest.mark.parametrize(
    ("column", "more"),
    [
        ({"height_ft": 55}, {}),
        ({"height_ft": 55}, {"HEIGHT_FIELD": "height_ft"}),
        ({"AttachFeet": 55}, {"HEIGHT_FIELD": "AttachFeet"}),
        ({"h": "55 ft"}, {"HEIGHT_FIELD": "h"}),
        ({"h": "55'"}, {"HEIGHT_FIELD": "h"}),
        ({"height_m": "16.764"}, {}),
        ({"height_m": "16,764 m"}, {}),
    ],
)
def test_heights_are_read_in_the_unit_that_they_state(flat, column, more):
    assert answer(flat, listed(number=COUNTED, **column), **more) == (TIDY - 14 * 26_000, 13)


def test_heights_with_no_unit_are_doubted_where_the_study_is_in_feet(flat):
    given = {"INPUT": listed(number=COUNTED, h=55), "DEM": flat, "HEIGHT_FIELD": "h"}
    assert "feet" in run("check", HEIGHT_UNIT=2, **given)["warnings"]
    assert "feet" not in run("check", **given)["warnings"]


def test_a_type_column_that_holds_something_else_is_passed_over(flat):
    towers = listed(number=COUNTED, height_m="30 m", Type="Steel lattice")
    assert answer(flat, towers) == (TIDY, 0)
    with pytest.raises(QgsProcessingException, match="“Steel lattice” is not one of"):
        answer(flat, towers, TYPE_FIELD="Type")
    ours = run("route", DEM=flat, **ENDS, TOWER_TYPES="Light,3,9,Heavy,100,20", TOWERS=True)
    with pytest.raises(QgsProcessingException, match="“Heavy” is not one of"):
        answer(flat, ours["TOWERS"])


@pytest.mark.parametrize("names", ["number", "name"])
def test_towers_go_by_their_owners_names_everywhere(flat, tmp_path, names):
    road = layer("LineString", "LineString(2400 0,2400 4000)").id()
    given = {
        "INPUT": listed(**{"number": COUNTED, names: NAMINGS["lettered"]}, height_m=17),
        "DEM": flat,
        "CONSTRAINTS": [{"layer": road, "crossing_cost": 1}],
    }
    found = run("check", **given, FINDINGS=True, SPANS=True, REPORT=True)
    finding, span = rows(found["FINDINGS"])[5], rows(found["SPANS"])[5]
    assert (finding["tower"], finding["label"], finding["message"][:11]) == (
        6,
        "T106",
        "Tower T106,",
    )
    assert (span["from_tower"], span["from_label"], span["to_label"]) == (6, "T106", "T107")
    assert any("Tower T106," in line for line in found["log"])
    page = Path(found["REPORT"]).read_text("utf-8")
    assert "T106–T107" in page  # the crossing
    assert page.count(">T106</td>") == 2  # the finding and the schedule
    assert ">T106</text>" in page  # the sheet
    book = openpyxl.load_workbook(run("export", **given, WORKBOOK=tmp_path / "a.xlsx")["WORKBOOK"])
    for sheet in ("towers", "spans", "crossings", "findings"):
        assert any("T106" in row for row in book[sheet].values), sheet


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "ods"])
def test_our_own_tables_are_read_back(flat, tmp_path, suffix):
    drawn = layer("LineString", "LineString(500 500,2300 700,3300 2700)")
    ours = run("towers", INPUT=drawn, DEM=flat, TOWERS=tmp_path / f"t.{suffix}")
    assert answer(flat, tmp_path / f"t.{suffix}", CRS=UTM) == (ours["BUILT_COST"], 0)


def test_the_exported_workbook_is_read_back_with_its_names_and_edits(flat, tmp_path):
    path, towers = tmp_path / "a.xlsx", listed(number=NAMINGS["gantries"], height_m=30)
    run("export", INPUT=towers, DEM=flat, WORKBOOK=path)
    assert answer(flat, path) == answer(flat, f"{path}|layername=towers") == (TIDY, 0)
    with pytest.raises(QgsProcessingException, match="no layer “masts”"):
        answer(flat, f"{path}|layername=masts")
    book = openpyxl.load_workbook(path)
    book["towers"].cell(2, [cell.value for cell in book["towers"][1]].index("x") + 1).value += 50
    book.save(path)
    found = run("check", INPUT=path, DEM=flat, SPANS=True)
    first = rows(found["SPANS"])[0]
    assert (first["from_label"], first["span_m"]) == ("Gantry A", pytest.approx(300))
    assert "row 2: its two pairs of coordinates disagree" in found["warnings"]
    with pytest.raises(QgsProcessingException, match="input"):
        run("export", INPUT=f"{path}|layername=towers", DEM=flat, WORKBOOK=path)


def test_a_table_says_how_it_was_placed_or_why_it_cannot_be(flat, tmp_path):
    def table(header, places):
        body = [[n, *place, 30] for n, place in enumerate(places, 1)]
        return saved(tmp_path / "t.csv", [["number", *header, "height_m"], *body])

    def sexagesimal(degrees, side):
        return f"{int(degrees)}°{int(degrees * 60 % 60)}'{degrees * 3600 % 60:.5f}\"{side}"

    metres, degrees = on_map(STRAIGHT), on_map(STRAIGHT, "EPSG:4326")
    assert f"taken to be in {UTM}" in run("check", INPUT=table("xy", metres), DEM=flat)["warnings"]
    assert answer(flat, table("XY", degrees)) == (TIDY, 0)
    assert answer(flat, table("xy", [(f"{x:,.0f}", f"{y:,.0f}") for x, y in metres])) == (TIDY, 0)
    written = [(sexagesimal(y, "N"), sexagesimal(x, "E")) for x, y in degrees]
    assert answer(flat, table(["Lat", "Long"], written)) == (TIDY, 0)
    for header, places, dem, words in [
        ("xy", metres, None, "Set CRS"),
        ("xy", [], flat, "at least two towers"),
        ("ab", metres, flat, "no coordinates.*latitude"),
        ("xy", [*metres[:3], ("", 5)], flat, "row 5, “x”"),
    ]:
        with pytest.raises(QgsProcessingException, match=words):
            answer(dem, table(header, places))


BENT = [(525, 2025), (1425, 1925), (2325, 2025), (3225, 1925), (4125, 2025), (5025, 1925)]


def routed(dem, waypoints, **more):
    found = run("route", DEM=dem, WAYPOINTS=waypoints, AQSPP_ROUTE=True, **more)
    start = vertices(rows(found["AQSPP_ROUTE"])[0]["shape"])[0]
    return found["AQSPP_COST"], (start[0] - WEST, NORTH - start[1]), found["warnings"]


@pytest.mark.parametrize(
    "names",
    [
        ["Gantry A", "AP1", "AP2", "AP3", "AP4", "Gantry B"],
        ["0", "0.9", "1.8", "2.75", "2.8", "4.5"],
        ["1.8", "1.9", "1.10", "1.11", "2.1", "2.2"],
        ["0+000", "0+900", "1+800", "2+750", "3+600", "4+500"],
        ["WP1", "wp 2", "WP-3", "WP4", "WP05", "WP10"],
    ],
)
def test_waypoints_are_ordered_however_they_are_named(flat, tmp_path, names):
    tidy = routed(flat, listed(BENT, n=""))[:2]
    for order in (None, [3, 5, 0, 2, 4, 1]):
        assert routed(flat, listed(BENT, name=names, order=order), ORDER_FIELD="name")[:2] == tidy
    body = [[name, *place] for name, place in zip(names, on_map(BENT), strict=True)]
    path = saved(tmp_path / "w.csv", [["Name", "Easting", "Northing"], *body[::-1]])
    assert routed(flat, path, ORDER_FIELD="Name")[:2] == tidy
    study = run(
        "savestudy", DEM=flat, WAYPOINTS=path, ORDER_FIELD="Name", OUTPUT=tmp_path / "s.xlsx"
    )
    assert run("route", STUDY=study["OUTPUT"])["AQSPP_COST"] == tidy[0]


@pytest.mark.parametrize("form", ["{0}", "{0} {1}", "0{0}_{1}", "WP{0} ({1})"])
def test_numbered_waypoints_are_obeyed_even_where_they_double_back(flat, form):
    order, places = [0, 1, 3, 2, 4, 5], ["Quarry", "Mill", "Ford", "Church", "Farm", "Depot"]
    names = list(map(form.format, order, places))
    cost, _, said = routed(flat, listed(BENT, n=names), ORDER_FIELD="n")
    assert cost == routed(flat, listed(BENT, n="", order=order))[0]
    assert cost > 1.2 * routed(flat, listed(BENT, n=""))[0]
    assert "shorter" in said


def _winding(chance):
    """14 towers on the usual map, with uneven spans and turns of up to 70°."""
    bearing, places = 0.0, [(400.0, 2000.0)]
    while len(places) < 14:
        if chance.random() < 0.3:
            bearing = chance.uniform(-0.6, 0.6)
        x, y = np.add(places[-1], chance.uniform(180, 390) * np.array([1, bearing]))
        places.append((round(x, 2), round(float(np.clip(y, 100, 3900)), 2)))
    return places


@pytest.mark.parametrize("seed", range(24))
def test_a_list_renamed_reordered_and_saved_anew_gives_the_tidy_answer(flat, tmp_path, seed):
    chance = random.Random(seed)
    places, heights = _winding(chance), [chance.choice([18, 24, 30, 36]) for _ in COUNTED]
    tidy = run("check", INPUT=listed(places, number=COUNTED, height_m=heights), DEM=flat)
    names = list(map(str, list(NAMINGS.values())[seed % len(NAMINGS)]))
    by_name = sorted(range(14), key=names.__getitem__)
    order = chance.choice([range(14), range(13, -1, -1), by_name, chance.sample(range(14), 14)])
    height_name, scale, unit = chance.choice(
        [("height_m", 1, ""), ("Height (m)", 1, " m"), ("HEIGHT_FT", 0.3048, "")]
    )
    crs, axes = chance.choice([(UTM, ["Easting", "Northing"]), ("EPSG:4326", ["lon", "lat"])])
    form = chance.choice(["layer", "csv", "csv with commas", "xlsx"])
    mark = "," if form == "csv with commas" else "."
    heights = [f"{height / scale:.4f}{unit}".replace(".", mark) for height in heights]
    if form == "layer":
        given = listed(places, crs, list(order), Number=names, **{height_name: heights})
    else:
        points = [[f"{c:.10f}".replace(".", mark) for c in point] for point in on_map(places, crs)]
        table = [["Tower schedule"], []] * chance.randrange(2) + [["Number", *axes, height_name]]
        table += [[names[at], *points[at], heights[at]] for at in order]
        table += [["Total", 99999999, 99999999, 400]] * chance.randrange(2)
        encoding = chance.choice(["utf-8", "utf-8-sig", "utf-16"])
        given = saved(tmp_path / f"t.{form.split()[0]}", table, ",;"[mark == ","], encoding)
    assert answer(flat, given) == (tidy["BUILT_COST"], tidy["VIOLATIONS"])
