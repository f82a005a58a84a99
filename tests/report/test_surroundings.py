"""Features round a line: their names, their counts, and the lengths beside and over them."""

import zipfile

import numpy as np
import processing
import pytest
from qgis.core import QgsProcessingException, QgsVectorLayer

from support.maps import ENDS, box, layer, rows, run
from support.pages import Page, text
from support.studies import DATA, needs_data

NAMED = "&field=name:string&field=ref:string"
EAST = "LineString(450 2050,5450 2050)"


def line():
    return layer("LineString", EAST)


def crossed_rows():
    roads = [
        ("LineString(1000 0,1000 4000)", "Mill Lane", "B1"),
        ("LineString(4000 0,4000 4000)", None, "A47"),
        ("LineString(4030 0,4030 4000)", None, None),
    ]
    river = layer("LineString", ("LineString(2000 1050,3000 3050)", "Welland"), fields=NAMED)
    return [
        {"name": "Rivers", "layer": river.id(), "label": "name"},
        {"name": "Roads", "layer": layer("LineString", *roads, fields=NAMED, crs="EPSG:4326").id()}
        | {"crossing_cost": 5, "label": "trim(concat(ref, ' ', name))"},
    ]


def test_every_crossing_has_its_name_in_the_report_and_the_exports(flat, tmp_path):
    study = {"DEM": flat, "CONSTRAINTS": crossed_rows()}
    page = Page("towers", INPUT=line(), TOWERS=True, **study)
    expected = [("Roads", "B1 Mill Lane"), ("Rivers", "Welland"), ("Roads", "A47"), ("Roads", "")]
    for each in (page, Page("evaluate", INPUT=line(), **study)):
        assert [(r["What"], r["Name"]) for r in each.records("Crossing schedule")] == expected
        assert each.named("Land and lines crossed")["Rivers"] == ["1"]
        assert not each.results["warnings"]
    files = {name: tmp_path / f"a.{name.lower()}" for name in ("KMZ", "DXF", "XYZ")}
    run("export", INPUT=page.results["TOWERS"], WORKBOOK=tmp_path / "a.xlsx", **files, **study)
    sheet = QgsVectorLayer(f"{tmp_path / 'a.xlsx'}|layername=crossings")
    listed = [feature.attributes() for feature in sheet.getFeatures()][-4:]
    assert [(cells[2], cells[-1] or "") for cells in listed] == expected
    with zipfile.ZipFile(files["KMZ"]) as archive:
        written = [archive.read("doc.kml"), files["DXF"].read_bytes(), files["XYZ"].read_bytes()]
    assert all(b"Rivers: Welland" in each and b"Roads: A47" in each for each in written)


def test_a_label_changes_no_route_and_no_tower(flat):
    table = crossed_rows()
    table[0] |= {"buffer_m": 200, "weight_pct": 300, "towers": "no"}
    bare = [{name: cell for name, cell in row.items() if name != "label"} for row in table]
    one, other = (run("route", DEM=flat, CONSTRAINTS=t, TOWERS=True, **ENDS) for t in (table, bare))
    assert one["BUILT_COST"] == other["BUILT_COST"]
    assert len({str([t["shape"].asWkt() for t in rows(r["TOWERS"])]) for r in (one, other)}) == 1


@pytest.mark.parametrize(
    ("cells", "said"),
    [
        ({"label": "nmae"}, "row 1: label: “layer” has no field “nmae”. Choose one of name, ref"),
        ({"label": "concat(name"}, "row 1: The label on “layer” fails"),
        ({"label": "name || kind"}, "has no field “kind”"),
        ({"layer": "slope", "filter": "5..", "count_within_m": 50}, "row 1: label and count_with"),
    ],
)
def test_a_bad_label_is_refused_by_its_row_even_with_no_report(flat, cells, said):
    row = {"layer": layer("LineString", (EAST, "A", "B"), fields=NAMED).id()} | cells
    with pytest.raises(QgsProcessingException, match=said):
        run("route", DEM=flat, CONSTRAINTS=[row], **ENDS)


def test_a_label_that_fails_on_a_feature_is_warned_of(flat):
    row = crossed_rows()[0] | {"label": "to_int(name)"}
    page = Page("evaluate", INPUT=line(), DEM=flat, CONSTRAINTS=[row])
    assert "row 1: Some features have no name" in page.results["warnings"]


@pytest.mark.parametrize("crs", ["EPSG:32631", "EPSG:4326"])
@pytest.mark.parametrize("indexed", [False, True])
def test_counts_against_arithmetic(flat, crs, indexed):
    dice = np.random.default_rng(1)
    places = dice.uniform((-200, 1500), (6200, 2600), (1500, 2)).round(1)
    kinds = dice.choice(["home", "shed"], len(places))
    points = [
        (f"Point({x} {y})", "", kind) for (x, y), kind in zip(places, kinds.tolist(), strict=True)
    ]
    homes = layer("Point", *points, fields=NAMED + "&index=yes" * indexed, crs=crs)
    row = {"name": "Homes", "layer": homes.id(), "filter": "ref = 'home'"}
    page = Page(
        "evaluate", INPUT=line(), DEM=flat, CONSTRAINTS=[row | {"count_within_m": "50 500"}]
    )
    x, y = places[kinds == "home"].T
    gaps = np.hypot(x - x.clip(450, 5450), y - 2050)
    table = page.named("Land and lines crossed")
    for metres in (50, 500):
        assert table[f"Homes within {metres} m"] == [str((gaps <= metres).sum())]
    assert f"Homes within 50 m: {(gaps <= 50).sum()}." in text(page.front)
    listed = sorted(int(r["Distance (m)"]) for r in page.records("On and near the line"))
    assert listed == pytest.approx(np.sort(gaps)[:200], abs=0.51)


def test_beside_is_parallel_and_within_the_buffer_and_weights_have_true_lengths(flat):
    def drawing(name, *shapes):
        source = layer("LineString", *(f"LineString({points})" for points in shapes))
        return {"name": name, "layer": source.id(), "weight_pct": -5, "buffer_m": 150}

    wood = layer("Polygon", (box(1030, 0, 1270, 4000), "Wardley Wood", ""), fields=NAMED)
    table = [
        # One runs beside it, one crosses it, one is too far, and one leaves the band halfway.
        drawing("Roads", "1000 2150,2000 2150", "3000 0,3000 4000", "3500 2250,4000 2250"),
        drawing("Wires", "2500 1950,1500 1950", "4000 2150,5000 2250") | {"beyond_m": 30},
        {"name": "Forest", "layer": wood.id(), "weight_pct": 25, "label": "name"},
    ]
    page = Page("evaluate", INPUT=line(), DEM=flat, CONSTRAINTS=table)
    found = page.named("Land and lines crossed")
    names = "Roads, within 150 m", "Wires, within 150 m", "Any of these", "Forest"
    assert [found[name] for name in names] == [["1.00"], ["1.50"], ["2.00"], ["0.24"]]
    (met,) = page.records("On and near the line")
    assert list(met.values()) == ["Forest", "Wardley Wood", "580", "0", "240"]


@needs_data
def test_rutlands_homes_are_those_of_qgiss_own_distance_query(tmp_path):
    folder = DATA / "built_lines"
    run("fromosm", INPUT=folder / "rutland-1.osm.pbf", OUTPUT=tmp_path)
    homes = f"{tmp_path / 'layers.gpkg'}|layername=homes"

    def native(name, **given):
        return processing.run(f"native:{name}", given | {"OUTPUT": "TEMPORARY_OUTPUT"})["OUTPUT"]

    # Straight through Uppingham, so as to pass many.
    drawn = "LineString(488783 291561,486600 299700,485294 307085)"
    reference = native(
        "geometrybyexpression",
        INPUT=layer("LineString", EAST, crs="EPSG:27700"),
        OUTPUT_GEOMETRY=1,
        EXPRESSION=f"geom_from_wkt('{drawn}')",
    )
    row = {"name": "Homes", "layer": homes, "count_within_m": "50 100 200"}
    page = Page("evaluate", INPUT=reference, CRS="EPSG:27700", RESOLUTION=50, CONSTRAINTS=[row])
    projected = native("reprojectlayer", INPUT=homes, TARGET_CRS="EPSG:27700")
    for metres in (50, 100, 200):
        near = native(
            "extractwithindistance", INPUT=projected, REFERENCE=reference, DISTANCE=metres
        )
        assert near.featureCount() > 10
        shown = page.named("Land and lines crossed")[f"Homes within {metres} m"]
        assert shown == [f"{near.featureCount():,}"]
