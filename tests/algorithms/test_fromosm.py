"""`fromosm`, on extracts whose every feature is known, and on Andorra."""

from pathlib import Path

import pytest
from osgeo import gdal, ogr
from qgis.core import QgsProcessingException

from support.maps import Log, rows, run
from support.osm import Extract, features, names, table
from support.studies import BARE_ANDORRA, DATA, needs_data

AWKWARD = '<b>Poções & "filhos"</b> =1+1'


def village(step=1):
    osm = Extract(step)
    osm.way((0, 0), (9, 0), highway="primary", name=AWKWARD)
    osm.way((0, 1), (9, 1), highway="primary", tunnel="yes", name="tunnel")
    osm.way((0, 2), (9, 2), highway="trunk", tunnel="no", bridge="yes", name="bridge")
    osm.way((0, 3), (9, 3), highway="footway", name="path")
    osm.way((0, 4), (9, 4), railway="rail", name="rail")
    osm.way((0, 5), (9, 5), railway="subway", tunnel="yes", name="metro")
    osm.way((0, 6), (9, 6), power="line", voltage="110000", name="wire")
    osm.way((0, 7), (9, 7), power="cable", name="cable")
    osm.way((0, 8), (9, 8), power="line", location="underground", name="buried")
    osm.square(10, 0, 1, highway="tertiary", landuse="residential", name="ring")
    osm.square(12, 0, 2, power="substation", landuse="industrial", name="yard")
    osm.square(15, 0, 1, natural="water", area="yes", name="pond")
    osm.square(17, 0, 1, boundary="protected_area", protect_class="5", name="scenery")
    osm.node(20, 0, power="substation", name="kiosk")
    osm.node(21, 0, aeroway="helipad", name="pad")
    halves = osm.way((30, 0), (34, 0), (34, 4), (30, 4), (30, 0)), osm.square(31, 1, 1)
    roles = dict(zip(halves, ("outer", "inner"), strict=True))
    osm.relation(roles, type="boundary", boundary="national_park", name="park")
    return osm


@pytest.mark.parametrize("step", [1, -1], ids=["as downloaded", "as an editor saves it"])
def test_each_feature_goes_to_its_layers(tmp_path, step):
    made = run("fromosm", INPUT=village(step).save(tmp_path / "ã.osm"), OUTPUT=tmp_path / "é")
    expected = {
        "roads": [AWKWARD, "bridge", "ring"],
        "railways": ["rail"],
        "power_lines": ["wire"],
        "settlements": ["ring"],
        "water": ["pond"],
        "protected_areas": ["park"],
        "protected_landscapes": ["scenery"],
        "substations": ["kiosk", "yard"],
        "aerodrome_points": ["pad"],
        "forest": [],
    }
    assert {name: names(made, name) for name in expected} == expected
    assert features(made, "protected_areas")[0]["shape"].area() == pytest.approx(15e-4)
    assert features(made, "power_lines")[0]["voltage"] == "110000"
    yard = next(row for row in features(made, "substations") if row["name"] == "yard")
    assert tuple(yard["shape"].asPoint()) == pytest.approx((3.13, 45.01))
    assert not made["warnings"]
    assert sorted(path.name for path in (tmp_path / "é").iterdir()) == [
        "constraints.csv",
        "layers.gpkg",
    ]


def test_the_table_prices_what_was_found_and_credits_it(tmp_path):
    made = run("fromosm", INPUT=village().save(tmp_path / "a.osm"), OUTPUT=tmp_path / "out")
    found = table(made)
    assert not {"Forest", "Substations"} & found.keys()
    assert all(
        "Placeholder" in r["notes"] and "© OpenStreetMap" in r["notes"] for r in found.values()
    )
    ends = {"START": "3.05,44.995 [EPSG:4326]", "END": "3.05,45.085 [EPSG:4326]"}
    study = ends | {"RESOLUTION": 100, "EXTENT": "3.03,3.07,44.99,45.09 [EPSG:4326]"}
    bare = run("route", **study)["SPP_COST"]
    priced = run("route", **study, CONSTRAINTS_FILE=made["CONSTRAINTS_FILE"])["SPP_COST"]
    assert priced - bare == pytest.approx(2 * 60_000 + 120_000 + 120_000)


def test_a_list_of_impacts_names_and_credits_the_layers(tmp_path):
    made = run("fromosm", INPUT=village().save(tmp_path / "a.osm"), OUTPUT=tmp_path / "out")
    wires, roads = (f"{made['OUTPUT']}/layers.gpkg|layername={n}" for n in ("power_lines", "roads"))
    found = run("impacts", INPUT=wires, LAYERS=[roads], DISTANCE=5000, AFFECTED=True, REPORT=True)
    assert [(row["layer"], row["label"]) for row in rows(found["AFFECTED"])] == [
        ("roads", "bridge")
    ]
    assert "© OpenStreetMap contributors" in Path(found["REPORT"]).read_text(encoding="utf-8")


def test_an_outline_that_is_cut_is_reported(tmp_path):
    osm = village()
    cut = osm.way((40, 0), (41, 0), (41, 1), leisure="nature_reserve")
    osm.way((42, 0), (43, 0), aeroway="airstrip")  # which has a layer as a line
    made = run("fromosm", INPUT=osm.save(tmp_path / "a.osm"), OUTPUT=tmp_path / "out")
    assert f"Protected areas: an outline of “way/{cut}” cannot be closed" in made["warnings"]
    assert "Aerodromes" not in made["warnings"]


def test_a_table_of_tags_replaces_the_usual_one(tmp_path):
    osm = village()
    osm.node(1, 1, **{"tower:type": "d'aigua", "name": "tank"})
    tags = tmp_path / "tags.csv"
    tags.write_text(
        "layer,shape,tags,unless,crossing_cost\n"
        "ways,lines,highway=*,tunnel=*; bridge=yes,7\n"
        "tanks,points,tower:type=d'aigua,,\n"
    )
    made = run("fromosm", INPUT=osm.save(tmp_path / "a.osm"), TAGS=tags, OUTPUT=tmp_path / "out")
    assert names(made, "ways") == [AWKWARD, "path", "ring"]
    assert names(made, "tanks") == ["tank"]
    assert {name: row["crossing_cost"] for name, row in table(made).items()} == {"ways": "7"}


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("a b,lines,highway=*", "row 2: give the layer a name"),
        ("a,blobs,highway=*", "row 2: shape must be one of"),
        ("a,lines,highway", "row 2: write tags like"),
        ("a,lines,highway=trunk railway=rail", "row 2: write tags like"),
        ("a,lines,@b", "row 2: write tags like"),
        ("a,lines,highway=*\na,areas,landuse=*", "row 3: give the layer a name"),
        ("a,clusters,highway=*", "row 2, gap_m must be from 50"),
        ("a,areas,footprint=small", "has nothing for any layer"),
        ("a,lines,", "row 2: write tags like"),
        ("a,lines,highway=lost", "has nothing for any layer"),
    ],
)
def test_a_bad_table_of_tags_is_refused(tmp_path, row, message):
    (tmp_path / "tags.csv").write_text(f"layer,shape,tags\n{row}\n")
    extract = village().save(tmp_path / "a.osm")
    with pytest.raises(QgsProcessingException, match=message):
        run("fromosm", INPUT=extract, TAGS=tmp_path / "tags.csv", OUTPUT=tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("exceptions", [False, True])
@pytest.mark.parametrize("kept", [0, 0.01, 0.9])
@pytest.mark.parametrize("kind", ["osm", pytest.param("pbf", marks=needs_data)])
def test_a_broken_download_is_refused(tmp_path, request, kind, kept, exceptions):
    for module in (gdal, ogr) if exceptions else ():
        if not module.GetUseExceptions():
            module.UseExceptions()
            request.addfinalizer(module.DontUseExceptions)
    whole = DATA / "andorra/andorra.osm.pbf" if kind == "pbf" else village().save(tmp_path / "a")
    data = whole.read_bytes()[:300_000]
    (tmp_path / f"cut.{kind}").write_bytes(data[: int(kept * len(data))])
    with pytest.raises(QgsProcessingException, match="cannot be read as an OpenStreetMap"):
        run("fromosm", INPUT=tmp_path / f"cut.{kind}", OUTPUT=tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_an_edited_table_is_never_replaced(tmp_path):
    (tmp_path / "constraints.csv").write_text("mine")
    with pytest.raises(QgsProcessingException, match=r"already holds constraints\.csv"):
        run("fromosm", INPUT=village().save(tmp_path / "a.osm"), OUTPUT=tmp_path)
    assert (tmp_path / "constraints.csv").read_text() == "mine"


@needs_data
def test_cancelling_leaves_nothing(tmp_path):
    log = Log()
    log.progressChanged.connect(lambda percent: percent > 5 and log.cancel())
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        run("fromosm", log, INPUT=DATA / "andorra/andorra.osm.pbf", OUTPUT=tmp_path / "out")
    assert not list(tmp_path.iterdir())


@needs_data
def test_andorra_goes_from_raw_data_to_towers_and_a_credited_report(tmp_path):
    made = run("fromosm", INPUT=DATA / "andorra/andorra.osm.pbf", OUTPUT=tmp_path / "study")
    for ours, theirs in [("protected_areas",) * 2, ("forest",) * 2, ("settlements", "urban_areas")]:
        prepared = rows(f"{DATA}/andorra/layers.gpkg|layername={theirs}")  # by other means
        assert len(features(made, ours)) == pytest.approx(len(prepared), rel=0.01)
    study = BARE_ANDORRA | {"DEM": DATA / "andorra/dem_degrees_with_voids.tif"}
    line = run(
        "route", **study, CONSTRAINTS_FILE=made["CONSTRAINTS_FILE"], TOWERS=True, REPORT=True
    )
    assert len(rows(line["TOWERS"])) > 30
    assert "© OpenStreetMap contributors" in Path(line["REPORT"]).read_text(encoding="utf-8")
