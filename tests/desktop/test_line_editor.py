"""Edits through the editor's session, judged by the layer that they leave."""

import re
import shutil
from pathlib import Path

import numpy as np
import processing
import pytest
from qgis.core import NULL, QgsGeometry, QgsProject, QgsVectorLayer
from scipy.ndimage import gaussian_filter

from powerline_router.core.common.palette import CABLE_COLOUR, CONDUCTOR_COLOUR
from powerline_router.core.design.edits import corners
from powerline_router.desktop.line_editor import drawn
from powerline_router.desktop.line_editor.profile import ProfileView
from powerline_router.desktop.line_editor.studies import studies_for
from powerline_router.desktop.line_editor.verdict import Verdict
from powerline_router.desktop.memory import project_memory
from support.checker import PRESETS, violations
from support.dialogs import opened_dialog, press_run
from support.editing import close_all, opened_on, settled, slide
from support.maps import box, layer, raster, rows, run, shape

BENT = "LineString(450 3000, 2000 900, 3700 2900, 5500 1200)"
# The checker's words, and the panel's.
RULES = {
    "long": (r"span (\d+) is \S+ long", "(?:Longest|Shortest) span"),
    "low": (r"span (\d+) clears", "Ground clearance"),
    "angle": (r"tower (\d+) turns", "Line angle"),
    "weight": (r"tower (\d+) has a weight", "Uplift|Longest weight"),
    "wind": (r"tower (\d+) has a wind", "Longest wind"),
    "run": (r"tower (\d+) is too long", "Longest run"),
    "ground": (r"tower (\d+) stands", "Towers on no-tower"),
    "over": (r"span (\d+) passes at", "Clearance over a constraint"),
    "oblique": (r"span (\d+) crosses at", "Crossing angle"),
    "banned": (r"span (\d+) is \S+ from a ban", "Length over forbidden"),
}


@pytest.fixture(autouse=True)
def closed_sessions(closed_dialogs):
    yield
    close_all()


@pytest.fixture
def hills(tmp_path):
    heights = 300 + gaussian_filter(np.random.default_rng(5).normal(0, 260, (40, 60)), 3)
    return raster(tmp_path / "hills.tif", heights.astype(np.float32))


def roads_and_bans(folder):
    """The line just keeps their rules, so that edits break them."""
    roads = (f"LineString({x} 300, {x} 3700)" for x in range(700, 5400, 450))
    ring = shape(BENT).buffer(300, 2).difference(shape(BENT).buffer(70, 2))
    shapes = {"roads": ("LineString", *roads), "bans": ("Polygon", ring)}
    for name, items in shapes.items():
        saved = {"INPUT": layer(*items), "OUTPUT": str(folder / f"{name}.gpkg")}
        processing.run("native:savefeatures", saved | {"LAYER_NAME": name})
    (folder / "rows.csv").write_text(
        "name,layer,cost_per_km,towers,clearance_m,min_angle\n"
        "Roads,roads.gpkg|layername=roads,,,25,35\n"
        "Bans,bans.gpkg|layername=bans,forbidden\n"
    )
    return folder / "rows.csv"


def spotted(path, **study):
    run("towers", INPUT=layer("LineString", BENT), TOWERS=path, **study)
    return QgsProject.instance().addMapLayer(QgsVectorLayer(str(path), "Towers"))


def in_order(towers):
    return sorted(rows(towers), key=lambda tower: tower["number"])


def by_name(towers):
    return {str(one.get("label") or one["number"]): one for one in rows(towers)}


def edit_at_random(focus, random):
    """Returns the name of the tower that was in hand."""
    towers, rules = focus.line.towers, focus.line.design.spotting.rules
    what = random.choice(["slide", "slide", "bend", "corner", "add", "remove", "refit", "field"])
    inner = np.flatnonzero((corners(towers) | (what != "corner"))[1:-1]) + 1
    focus.choose(index := int(random.choice(inner)))
    name, near = focus.line.given.labels[index], towers.points[index] + random.normal(0, 1.3, 2)
    if what == "add":
        focus.add(near)
    elif what == "remove":
        focus.remove()
    elif what == "refit":
        focus.refit(random.choice(rules.heights)[0], int(random.integers(2)))
    elif what == "field":
        centre = focus.session.study.grid.to_map(near[None])[0]
        field = QgsGeometry.fromWkt("Point({} {})".format(*centre)).buffer(170, 2)
        focus.session.draw(focus.line, drawn.NO_TOWERS, field)
    else:
        focus.drag(near, freely=what == "bend")
        focus.drop()
    settled(focus)
    return name


def in_panel(focus):
    verdict = Verdict()
    verdict.focus = focus
    verdict.show_verdict()
    texts = [verdict.findings.item(at).text() for at in range(verdict.findings.count())]
    found = set()
    for text in (text for text in texts if "No rule is broken" not in text):
        (rule,) = (rule for rule, (_, words) in RULES.items() if re.search(words, text))
        found.add((rule, focus.line.given.labels.index(re.match(r"Tower (\w+)", text)[1]) + 1))
    return found


def by_checker(towers, dem, preset, folder, rows_in):
    table = folder / "fields.csv"
    row = "Fields,no_towers.gpkg|layername=no_towers,,no\n" * (folder / "no_towers.gpkg").exists()
    table.write_text((rows_in.read_text() if rows_in else "name,layer,cost_per_km,towers\n") + row)
    found = set()
    for text in violations(in_order(towers), dem, PRESETS[preset], table):
        matches = ((rule, re.search(words, text)) for rule, (words, _) in RULES.items())
        (own,) = ((rule, int(match[1])) for rule, match in matches if match)
        found.add(own)
    return found


@pytest.mark.parametrize(
    ("seed", "preset", "hemmed_in"),
    [(1, "paper-500", False), (2, None, False), (20, "paper-500", True)],
)
def test_after_random_edits_the_panel_shows_what_the_checker_finds(
    seed, preset, hemmed_in, hills, tmp_path
):
    study, random = {"DEM": hills, "PRESET": preset}, np.random.default_rng(seed)
    if table := hemmed_in and roads_and_bans(tmp_path):
        study["CONSTRAINTS_FILE"] = str(table)
    towers = spotted(tmp_path / "towers.gpkg", **study)
    focus, states, seen = opened_on(towers, **study), [by_name(towers)], []
    for _ in range(16):
        in_hand, before = edit_at_random(focus, random), states[-1]
        if re.search("The rules need a tower here|would fold the line", focus.session.trouble):
            assert repr(by_name(towers)) == repr(before)
            continue
        states.append(now := by_name(towers))
        assert towers.undoStack().index() == len(states) - 1, focus.session.trouble
        for name in (name for name in before if before[name]["locked"] and name != in_hand):
            assert now[name]["shape"].asPoint() == before[name]["shape"].asPoint()
            kept = ("locked", "height_m", "type")[: 1 if before[name]["locked"] == 1 else 3]
            assert [now[name][field] for field in kept] == [before[name][field] for field in kept]
        seen.append(in_panel(focus))
        assert seen[-1] == by_checker(towers, hills, preset, tmp_path, table)
    assert hemmed_in or not all(seen)
    broken = {rule for found in seen for rule, _ in found}
    assert broken > {"over", "oblique", "banned"} if hemmed_in else len(broken) >= 2

    checked = run("check", INPUT=towers, **project_memory().values)
    assert checked["VIOLATIONS"] == len(focus.view.findings)
    assert checked["BUILT_COST"] == pytest.approx(focus.view.estimate, abs=0.5)
    assert "another study" not in checked["warnings"]
    exported = run("export", INPUT=towers, GPX=tmp_path / "line.gpx", **project_memory().values)
    assert exported["BUILT_COST"] == checked["BUILT_COST"]
    (strip,) = rows(run("impacts", INPUT=towers, RIGHT_OF_WAY=60, STRIP=True)["STRIP"])
    assert strip["length_km"] == pytest.approx(focus.view.stretch.line.length_km, abs=1e-3)
    towers.rollBack()
    assert settled(focus).view.estimate == pytest.approx(focus.first_estimate, abs=0.5)
    assert repr(by_name(towers)) == repr(states[0])
    assert not drawn.claims()


def owners_list(crs="EPSG:4326", fields="tower:string&field=height_ft:int&field=type:string"):
    places = (f"Point({500 + 400 * at} 2000)" for at in range(9))
    items = [(place, f"K-{101 + at}", 98, "steel", f"farm {at}") for at, place in enumerate(places)]
    return layer("Point", *items, crs=crs, fields=f"&field={fields}&field=owner:string")


def test_an_owners_layer_keeps_its_names_units_and_fields(flat):
    towers = owners_list()
    before, focus = rows(towers), opened_on(towers, DEM=flat)
    slide(focus, 3, 0.25)
    focus.add(focus.line.towers.points[5:7].mean(axis=0))
    settled(focus).refit(35.0, 1)
    assert not settled(focus).session.trouble
    assert towers.commitChanges()
    now = {one["tower"]: one for one in rows(towers)}
    for old in before:
        new = now[old["tower"]]
        assert all(new[field] == old[field] for field in ("type", "owner", "height_ft"))
        assert new["shape"].equals(old["shape"]) == (old["tower"] != "K-104")
    added = [now["K-106a"][field] for field in ("height_ft", "tower_type", "locked", "owner")]
    assert added == [115, "Strain", 2, NULL]
    assert settled(focus).line.given.labels[5:8] == ["K-106", "K-106a", "K-107"]
    checked = run("check", INPUT=towers, DEM=flat, SPANS=True)
    assert checked["BUILT_COST"] == pytest.approx(focus.view.estimate)
    spans = [span["span_m"] for span in rows(checked["SPANS"])]
    assert spans == pytest.approx([400, 400, 500, 300, 400, 200, 200, 400, 400], abs=0.01)


def test_an_owners_numbers_are_not_recounted(flat):
    items = [(f"Point({500 + 400 * at} 2000)", 101 + at, 30.0) for at in range(6)]
    towers = layer("Point", *items, fields="&field=number:int&field=height_m:double")
    focus = opened_on(towers, DEM=flat)
    focus.add(focus.line.towers.points[1:3].mean(axis=0))
    assert settled(focus).line.given.labels[1:4] == ["102", "102a", "103"]
    assert sorted(one["number"] or 0 for one in rows(towers)) == [0, *range(101, 107)]


def test_two_ends_are_filled_with_towers_and_another_line_is_left_alone(flat):
    ends = [(f"Point({x} {y})", f"L{y}", 30.0) for y in (1000, 3000) for x in (500, 4500)]
    towers = layer("MultiPoint", *ends, fields="&field=line:string&field=height_m:double")
    focus = opened_on(towers, DEM=flat)
    focus.choose(0, focus.session.lines[1])
    focus.session.respot(focus.line)
    lines = settled(focus).session.lines
    assert [bool(line.view.findings) for line in lines] == [True, False]
    assert [len(line.towers.points) > 2 for line in lines] == [False, True]
    focus.session.respot(focus.line)
    assert settled(focus).session.trouble == "No cheaper towers were found."
    towers.undoStack().undo()
    assert towers.fields().names() == ["line", "height_m"]


def test_a_shapefile_is_edited_and_measured_anew(hills, tmp_path):
    towers = spotted(tmp_path / "towers.shp", DEM=hills)
    focus = slide(opened_on(towers, DEM=hills), 2, 0.5)
    assert towers.commitChanges()
    tower = by_name(towers)["3"]
    assert tower["station_m"] == pytest.approx(settled(focus).view.stretch.stations[focus.index])
    assert tower["shape"].get().z() == pytest.approx(tower["ground_m"] + tower["height_m"])
    assert (tower["locked"], focus.view.findings) == (1, ())


def test_a_line_with_cable_is_edited_on_both_sides_of_a_transition(flat):
    kinds = ["Dead-end", "Tangent", "Tangent", "Dead-end", "cable", "Dead-end", "Dead-end"]
    items = [
        (f"Point({500 + 400 * at} 2000)", at, 30.0 * (kind != "cable"), kind)
        for at, kind in enumerate(kinds)
    ]
    fields = "&field=number:int&field=height_m:double&field=type:string"
    towers, study = layer("Point", *items, fields=fields), {"DEM": flat, "CABLE_COST": 8e6}
    focus = slide(opened_on(towers, **study), 1, 0.8)
    focus.choose(index := focus.line.given.labels.index("4"))
    focus.drag(focus.line.towers.points[index] + np.array([3, 0]))
    while_dragging = focus.view.estimate
    assert while_dragging - focus.line.view.estimate == pytest.approx(0.2 * 8e6)
    focus.drop()
    assert (settled(focus).session.trouble, focus.view.findings) == ("", ())
    assert run("check", INPUT=towers, **study)["BUILT_COST"] == pytest.approx(while_dragging)

    profile = ProfileView()
    profile.focus = focus
    profile.resize(900, 200)
    image = profile.grab().toImage()
    wire, cable = (
        {x for x in range(900) for y in range(200) if image.pixelColor(x, y).name() == colour}
        for colour in (CONDUCTOR_COLOUR, CABLE_COLOUR)
    )
    assert min(len(wire), len(cable)) > 100
    assert not wire & set(range(min(cable) + 3, max(cable) - 3))


def test_an_edit_that_would_leave_the_order_in_doubt_is_refused(flat):
    towers = owners_list()
    before, focus = rows(towers), opened_on(towers, DEM=flat)
    for index in (2, 4):
        focus.choose(index)
        focus.lock(1)
        settled(focus)
    focus.choose(3)
    focus.drag(focus.line.towers.points[4] + np.array([0.5, 2]), freely=True)
    focus.drop()
    assert "fold the line back" in settled(focus).session.trouble
    assert focus.line.given.labels == [tower["tower"] for tower in before]
    assert [t["shape"].asWkt() for t in rows(towers)] == [t["shape"].asWkt() for t in before]


def test_a_field_joins_the_workbooks_own_and_leaves_the_workbook_alone(flat, tmp_path):
    book, pond = tmp_path / "study.xlsx", layer("Polygon", box(950, 1900, 1000, 2100))
    run("savestudy", DEM=flat, FORBIDDEN=[pond.id()], OUTPUT=book)
    saved, towers = book.read_bytes(), owners_list()
    focus = opened_on(towers, STUDY=str(book))
    focus.session.draw(focus.line, drawn.KEEP_OUT, shape(box(2200, 1900, 2300, 2100)))
    assert [round(one.value) for one in settled(focus).view.findings] == [50, 100]
    assert press_run(opened_dialog("check", INPUT=towers.id(), REPORT=""))["VIOLATIONS"] == 2
    assert book.read_bytes() == saved
    fields = drawn.layers()[drawn.KEEP_OUT]
    fields.startEditing()
    fields.deleteFeatures(fields.allFeatureIds())
    assert len(settled(focus).view.findings) == 1


def test_the_study_is_that_of_the_layers_run_or_the_projects_or_a_workbook_beside(flat, tmp_path):
    line = layer("LineString", "LineString(450 2050, 3450 2050)").id()
    for preset in ("miso-230", "paper-500"):
        assert press_run(opened_dialog("towers", INPUT=line, DEM=flat, PRESET=preset, REPORT=""))
    first = next(
        one
        for one in reversed(QgsProject.instance().layerTreeRoot().findLayers())
        if one.name() == "Towers"
    ).layer()
    titles = ["miso-230 (from this layer's run)", "paper-500 (the project's latest)"]
    assert [one.title for one in studies_for(first)] == titles
    project_memory().replace({})
    assert studies_for(loose := spotted(tmp_path / "towers.gpkg", DEM=flat)) == []
    run("savestudy", DEM=flat, OUTPUT=tmp_path / "study.xlsx")
    assert [one.title for one in studies_for(loose)] == ["study.xlsx"]


def test_what_cannot_be_done_is_said_and_changes_nothing(flat, tmp_path):
    towers = owners_list(fields="tower:string&field=tall:int&field=type:string")
    assert re.search("HEIGHT_FIELD.* under More", opened_on(towers, DEM=flat).session.trouble)
    focus = opened_on(towers, DEM=flat, HEIGHT_FIELD="tall")
    focus.drag(np.array([-9.0, -9]))
    assert "leaves the terrain model" in focus.refusal
    focus.drop()
    towers.setReadOnly(True)
    assert "cannot be changed" in slide(focus, 3, 0.2).session.trouble
    assert not towers.isModified()


def test_undoing_while_it_mends_drops_the_edit(flat):
    towers = owners_list()
    before, focus = repr(rows(towers)), slide(opened_on(towers, DEM=flat), 3, 0.2)
    focus.remove()
    towers.undoStack().undo()
    assert len(settled(focus).line.towers.points) == 9
    assert repr(rows(towers)) == before


@pytest.mark.skipif(not Path("/proc/self/fd").is_dir(), reason="needs Linux")
def test_closing_lets_go_of_the_studys_files(sample, tmp_path):
    def held():
        files = (str(one.resolve()) for one in Path("/proc/self/fd").iterdir())
        return {file for file in files if file.startswith(str(tmp_path / "study"))}

    shutil.copytree(Path(sample["DEM"]).parent, tmp_path / "study")
    places = [(f"Point({x} 4900000)", 30.0) for x in (0, 400, 800)]
    towers = layer("Point", *places, fields="&field=height_m:double")
    focus = slide(opened_on(towers, STUDY=str(tmp_path / "study/study.xlsx")), 1, 0.1)
    assert focus.line.towers.locked.any()
    assert held()
    close_all()
    assert not held()


def test_a_tower_that_the_rules_would_put_back_stays_under_its_name(flat, tmp_path):
    straight, path = layer("LineString", "LineString(450 2050, 2850 2050)"), tmp_path / "t.gpkg"
    run("towers", INPUT=straight, DEM=flat, TOWERS=path)  # four spans, each of the longest
    towers = QgsProject.instance().addMapLayer(QgsVectorLayer(str(path), "Towers"))
    focus = opened_on(towers, DEM=flat)
    focus.choose(2)
    focus.remove()
    assert settled(focus).line.given.labels == ["1", "2", "3", "4", "5"]
    assert "need a tower here" in focus.session.trouble
    assert not towers.isModified()

    focus.add(focus.line.towers.points[1:3].mean(axis=0))
    settled(focus).remove()
    assert settled(focus).session.said == ["Removed: 2a."]


def test_undo_redraws_the_towers_and_so_their_labels(hills, tmp_path):
    towers, redrawn = spotted(tmp_path / "towers.gpkg", DEM=hills), []
    focus = slide(opened_on(towers, DEM=hills), 2, 0.1)
    towers.repaintRequested.connect(lambda: redrawn.append(True))
    towers.undoStack().undo()
    settled(focus)
    assert redrawn
