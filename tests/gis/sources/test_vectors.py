"""Constraint layers and points as planners have them."""

import numpy as np
import pytest
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsGeometry,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProject,
    QgsRasterLayer,
    QgsRectangle,
)

from powerline_router.gis.results.publishing.project import save_layer
from powerline_router.gis.sources.drawings import read_lines
from support.maps import (
    BAND,
    BASE,
    ENDS,
    NORTH,
    STRAIGHT,
    UTM,
    WEST,
    at,
    box,
    cost,
    layer,
    opened,
    raster,
    read,
    rows,
    run,
    shape,
    vertices,
)
from support.solvers import Case

ROAD = "LineString(3020 -100, 3020 4100)"


def priced(dem, source, **row):
    """What a row adds to the straight route."""
    row = {"layer": source if isinstance(source, str) else source.id(), "cost_per_km": 1000} | row
    return cost(DEM=dem, CONSTRAINTS=[row]) - STRAIGHT


def refusal(**parameters):
    with pytest.raises(QgsProcessingException) as caught:
        cost(**parameters)
    assert "Traceback" not in str(caught.value)
    return str(caught.value)


@pytest.mark.parametrize("crs", [UTM, "EPSG:4326", "EPSG:3857", "EPSG:2154", "EPSG:3035"])
def test_any_crs(flat, crs):
    assert priced(flat, layer("Polygon", BAND, crs=crs)) == pytest.approx(1000)


@pytest.mark.parametrize(
    ("kind", "shapes"),
    [
        ("Polygon", [BAND, BAND, box(2400, 0, 2600, 4000)]),  # features never add up
        ("Polygon", [None, QgsGeometry.fromWkt("Polygon EMPTY"), BAND]),
        ("MultiPolygon", [f"MultiPolygon({BAND[7:]},{box(2200, 100, 2800, 3900)[7:]})"]),
        (
            "Polygon",
            ["Polygon((2010 -900,2990 -500,2990 4500,2010 4500,2010 -500,2990 -900,2010 -900))"],
        ),
        (
            "PolygonZM",
            ["PolygonZM((2010 -5 1 2,2990 -5 1 2,2990 4500 1 2,2010 4500 1 2,2010 -5 1 2))"],
        ),
        (
            "CurvePolygon",
            [
                "CurvePolygon(CompoundCurve((2010 -5,2010 4500,2990 4500,2990 -5),"
                "CircularString(2990 -5,2500 -495,2010 -5)))"
            ],
        ),
        ("Polygon", [box(2010, -4e6, 2990, 4e6)]),
    ],
)
def test_odd_geometries(flat, kind, shapes):
    assert priced(flat, layer(kind, *shapes)) == pytest.approx(1000)


def test_a_constraint_claims_exactly_the_cells_it_touches(flat):
    random = np.random.default_rng(0)

    def points(count):
        return [
            f"{x} {y}" for x, y in random.uniform(0, 4000, 2) + random.normal(0, 300, (count, 2))
        ]

    rings = [points(3) for _ in range(6)]
    layers = [
        layer("Point", *(f"Point({points(1)[0]})" for _ in range(6))),
        layer("LineString", *(f"LineString({','.join(points(3))})" for _ in range(6))),
        layer("Polygon", *(f"Polygon(({','.join([*ring, ring[0]])}))" for ring in rings)),
    ]
    for source, buffer in [(source, buffer) for source in layers for buffer in (0, 130)]:
        table = [{"layer": source.id(), "cost_per_km": "forbidden", "buffer_m": buffer}]
        banned = np.isnan(
            read(run("costmap", DEM=flat, CONSTRAINTS=table, COST_MAP=True)["COST_MAP"])
        )
        whole = QgsGeometry.collectGeometry([f.geometry() for f in source.getFeatures()])
        for (row, column), found in np.ndenumerate(banned):
            x, y = WEST + 100 * column, NORTH - 100 * row
            gap = whole.distance(QgsGeometry.fromRect(QgsRectangle(x, y - 100, x + 100, y)))
            assert found == (gap <= buffer) or 0 < abs(gap - buffer) < 1


def test_rows_add_up_and_a_buffer_reaches_in_from_outside(flat):
    band, beyond = layer("Polygon", BAND), layer("Point", "Point(2500 -300)")
    table = [{"layer": band.id(), "cost_per_km": rate} for rate in (1000, 500)]
    assert cost(DEM=flat, CONSTRAINTS=table) - STRAIGHT == pytest.approx(1500)
    assert priced(flat, beyond, buffer_m=9000) == pytest.approx(5000)


@pytest.mark.parametrize("resolution", [20, 100, 500])
def test_a_crossing_is_paid_once_at_any_cell_size(flat, resolution):
    twice = "MultiLineString((1020 -100,1020 2050,1020 4100),(3050 -100,3050 4100))"
    table = [
        {"layer": layer("MultiLineString", twice).id(), "crossing_cost": 7000, "buffer_m": 300}
    ]
    found = cost(DEM=flat, CONSTRAINTS=table, RESOLUTION=resolution)
    assert found - STRAIGHT == pytest.approx(14_000)


def test_filters_subsets_and_unsaved_edits(flat):
    other = box(4010, -500, 4490, 4500)
    source = layer("Polygon", (BAND, "lake"), (other, "town"), fields="&field=kind:string")
    assert priced(flat, source, filter="kind = 'town'") == pytest.approx(500)
    source.setSubsetString("kind = 'lake'")
    assert priced(flat, source) == pytest.approx(1000)
    source.startEditing()
    added = QgsFeature(source.fields())
    added.setGeometry(shape(box(1010, -500, 1190, 4500)))
    source.addFeature(added)
    assert priced(flat, source) == pytest.approx(1200)
    assert source.isModified()


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ({"filter": "kind = lake"}, "'lake' not found"),
        ({"filter": "kind = = 2"}, "filter on “Water” fails"),
        ({"filter": "to_int(kind) > 1"}, "filter on “Water” fails"),
        ({"filter": "'lake'"}, "gives text"),
        ({"filter": "400000"}, "only a number"),
        ({"crossing_cost": 5}, "crossing_cost needs lines"),
        ({"cost_per_km": -2e6}, "discount of “Water”"),
        ({"layer": "Watr"}, "“Watr” is neither a layer"),
        ({"layer": ""}, "row 1: It has no layer"),
    ],
)
def test_a_bad_row_is_named(flat, row, words):
    layer("Polygon", (BAND, "lake"), name="Water", fields="&field=kind:string")
    assert words in refusal(DEM=flat, CONSTRAINTS=[{"layer": "Water", "cost_per_km": 1} | row])


def test_a_discount_is_taken(flat):
    assert priced(flat, layer("Polygon", BAND), cost_per_km=-1000) == pytest.approx(-1000)


def test_ambiguous_layers_are_refused(flat, tmp_path):
    first, second = layer("Polygon", BAND, name="Twin"), layer("Polygon", BAND, name="Twin")
    assert "Several layers" in refusal(DEM=flat, CONSTRAINTS=[{"layer": "Twin"}])
    for name, source in (("a", first), ("b", second)):
        save_layer(source, tmp_path / "two.gpkg", name)
    assert "layername=a" in refusal(DEM=flat, FORBIDDEN=[str(tmp_path / "two.gpkg")])
    assert "layername=a" in refusal(DEM=flat, CONSTRAINTS=[{"layer": str(tmp_path / "two.gpkg")}])
    second.setCrs(QgsCoordinateReferenceSystem())
    assert "“Twin” has no coordinate system" in refusal(DEM=flat, FORBIDDEN=[second])


def test_touching_no_cell_is_a_warning(flat):
    far = layer("Polygon", box(9e4, 0, 9.1e4, 100), name="Far")
    assert "“Far” touches no cell" in run("route", DEM=flat, FORBIDDEN=[far], **ENDS)["warnings"]


def test_only_the_studys_part_of_a_national_layer_is_read(flat, tmp_path):
    from osgeo import ogr, osr

    store, reference = (
        ogr.GetDriverByName("GPKG").CreateDataSource(str(tmp_path / "a.gpkg")),
        osr.SpatialReference(),
    )
    reference.SetFromUserInput(UTM)
    table = store.CreateLayer("all", reference, ogr.wkbPoint)
    table.StartTransaction()
    for index in range(200_000):
        feature = ogr.Feature(table.GetLayerDefn())
        x, y = WEST + 2550 + index % 500 * 9000, NORTH - 2050 - index // 500 * 9000
        feature.SetGeometry(ogr.CreateGeometryFromWkt(f"POINT({x} {y})"))
        table.CreateFeature(feature)
    table.CommitTransaction()
    del table, store
    fails_on_far_features = "if($id = 1, true, to_int('far') = 1)"
    assert priced(flat, str(tmp_path / "a.gpkg"), filter=fails_on_far_features) == pytest.approx(
        100
    )


def test_features_on_both_sides_of_the_antimeridian(tmp_path):
    dem = raster(
        tmp_path / "a.tif", np.ones((50, 100)), "EPSG:4326", (179.9, 0.002, 0, -16.5, 0, -0.002)
    )
    halves = [QgsGeometry.fromWkt(box(x, -16, x + 0.01, -17)) for x in (179.97, -179.98)]
    ends = {"START": "179.95,-16.55 [EPSG:4326]", "END": "-179.95,-16.55 [EPSG:4326]"}
    for half in halves:
        walls = [layer("Polygon", half, crs="EPSG:4326")]
        assert "no way" in refusal(DEM=dem, FORBIDDEN=walls, **ends)


def test_raster_and_slope_rows(flat, tmp_path):
    classes = np.zeros((160, 240), np.uint8)  # four pixels to a cell's side
    classes[:, 81], classes[:, 120:128], classes[:, 160] = 41, 92, 7
    cover = raster(
        tmp_path / "cover.tif", classes, transform=(WEST, 25, 0, NORTH, 0, -25), nodata=0
    )
    assert priced(flat, cover, filter="41 90..95") == pytest.approx(300)
    assert priced(flat, cover, filter="..41") == pytest.approx(200)
    assert priced(flat, cover) == pytest.approx(400)
    assert priced(flat, cover, filter="7", buffer_m=150) == pytest.approx(500)
    assert "“41,42” in the filter" in refusal(
        DEM=flat, CONSTRAINTS=[{"layer": cover, "filter": "41,42"}]
    )
    steep = raster(tmp_path / "steep.tif", np.tile(100.0 * np.arange(60), (40, 1)))
    climb = STRAIGHT * (2**0.5 - 1)
    assert priced(steep, "slope", filter="45..") - climb == pytest.approx(5000)
    assert priced(steep, "slope", filter="46..") - climb == pytest.approx(0, abs=1e-6)
    assert priced(steep, "slope", filter="10 .. 20") - climb == pytest.approx(0, abs=1e-6)
    for unclear in ("35.. 45", "35 ..45", ".."):
        assert "in the filter" in refusal(
            DEM=flat, CONSTRAINTS=[{"layer": "slope", "filter": unclear}]
        )
    assert "needs a DEM" in refusal(CONSTRAINTS=[{"layer": "slope", "filter": "35.."}])


def test_a_closed_way_names_the_layer_to_blame(flat):
    wall, pond = (
        layer("LineString", ROAD, name="Wall"),
        layer("Point", "Point(900 900)", name="Pond"),
    )
    message = refusal(DEM=flat, FORBIDDEN=[pond, wall])
    assert "no way from START to END: it is closed by “Wall”." in message


def test_a_forbidden_substation_is_named_and_terminal_radius_frees_it(flat):
    town = [layer("Polygon", box(310, 1910, 590, 2190), name="Town")]
    assert "START at 500450,5001950" in (message := refusal(DEM=flat, FORBIDDEN=town))
    assert "“Town”" in message
    assert cost(DEM=flat, FORBIDDEN=town, TERMINAL_RADIUS=100) == pytest.approx(STRAIGHT)


@pytest.mark.parametrize(
    ("start", "words"),
    [
        (at(-500, 100), "START at 499500,5003900 [EPSG:32631] is off the map"),
        ("45.17,3.01 [EPSG:4326]", "swapped"),
        ("3.01,45.17", "add [EPSG:4326]"),
        (at(5460, 2060), "same cell"),
        ("3,45 [EPSG:999999]", "no known coordinate system"),
        (None, "Give START and END"),
    ],
)
def test_a_bad_end_is_explained(flat, start, words):
    assert words in refusal(DEM=flat, START=start)


def test_a_point_with_no_crs_is_in_the_projects_or_else_the_dems(flat):
    assert cost(DEM=flat, START=f"{WEST + 450},{NORTH - 2050}") == pytest.approx(STRAIGHT)
    QgsProject.instance().setCrs(QgsCoordinateReferenceSystem("EPSG:4326"))
    place = (
        next(layer("Point", "Point(450 2050)", crs="EPSG:4326").getFeatures()).geometry().asPoint()
    )
    assert cost(DEM=flat, START=f"{place.x()},{place.y()}") == pytest.approx(STRAIGHT)


def test_waypoints_in_every_form_give_the_optimum(flat):
    cells = [(20, 4), (5, 17), (33, 36), (20, 54)]
    expected = Case(np.zeros((40, 60)), np.zeros((40, 60)), 100).turning_cost(cells)
    places = [f"{100 * column + 50} {100 * row + 50}" for row, column in cells]
    points = [f"Point({place})" for place in places]
    shuffled = [(points[i], order) for i, order in ((2, "P10"), (0, "P1"), (3, "P11"), (1, "P9"))]
    no_ends = {"START": None, "END": None}
    for form in [
        {"WAYPOINTS": layer("Point", *points[1:3], crs="EPSG:4326")},
        {"WAYPOINTS": layer("Point", *points, None)},
        {"WAYPOINTS": layer("MultiPoint", f"MultiPoint({','.join(places)})")} | no_ends,
        {"WAYPOINTS": layer("Point", *shuffled, fields="&field=n:string"), "ORDER_FIELD": "n"}
        | no_ends,
    ]:
        assert cost(DEM=flat, **form) == pytest.approx(expected, rel=1e-12)
    tied = layer("Point", (points[1], 1), (points[2], 1), fields="&field=n:integer")
    assert "order is unclear" in refusal(DEM=flat, WAYPOINTS=tied, ORDER_FIELD="n")


def test_the_alignment_passes_the_exact_stops(flat):
    stops = {
        "START": at(420, 2020),
        "END": at(5420, 2020),
        "WAYPOINTS": layer("Point", "Point(2920 1020)"),
    }
    (line,) = rows(run("route", DEM=flat, ALIGNMENT=True, **stops)["ALIGNMENT"])
    offsets = np.abs(vertices(line["shape"]) - (WEST, NORTH))
    np.testing.assert_allclose(offsets, [(420, 2020), (2920, 1020), (5420, 2020)], atol=1e-6)
    assert line["cost"] == pytest.approx(2 * np.hypot(2.5, 1) * BASE + 208_800)


@pytest.mark.parametrize(
    ("kind", "wkt", "buffer", "columns"),
    [
        ("Polygon", box(2999.1, -500, 3000.9, 4500), 0, [29, 30]),
        ("LineString", "LineString(3000 -500,3000 4500)", 0.9, [29, 30]),
        ("LineString", "LineString(3000 -500,3000 4500)", 0, [30]),
        ("Polygon", box(3000, 0, 3200, 4000), 0, [30, 31]),
    ],
)
def test_shapes_along_cell_borders(flat, kind, wkt, buffer, columns):
    table = [{"layer": layer(kind, wkt).id(), "cost_per_km": "forbidden", "buffer_m": buffer}]
    banned = np.isnan(read(run("costmap", DEM=flat, CONSTRAINTS=table, COST_MAP=True)["COST_MAP"]))
    assert (banned == np.isin(np.arange(60), columns)).all()


def test_a_path_finds_the_loaded_layers_edits_however_it_is_spelt(flat, tmp_path):
    save_layer(layer("Polygon", BAND), tmp_path / "one.gpkg", "one")
    loaded = QgsProject.instance().addMapLayer(opened(f"{tmp_path}/one.gpkg|layername=one"))
    loaded.startEditing()
    loaded.deleteFeature(1)
    assert priced(flat, str(tmp_path / "one.gpkg")) == pytest.approx(0, abs=1e-6)


def test_a_basemap_does_not_get_in_a_paths_way(flat, tmp_path):
    save_layer(layer("Polygon", BAND), tmp_path / "one.gpkg", "one")
    tiles = f"type=xyz&url={tmp_path.as_uri()}/{{z}}/{{x}}/{{y}}.png?key={'k' * 300}"
    QgsProject.instance().addMapLayer(QgsRasterLayer(tiles, "Basemap", "wms"))
    assert priced(flat, str(tmp_path / "one.gpkg")) == pytest.approx(1000)


def test_a_waypoint_on_a_substation_adds_no_turn(flat):
    twins = layer("Point", "Point(450.2 2050.1)", "Point(5449 2052)")
    assert run("route", DEM=flat, WAYPOINTS=twins, ALIGNMENT=True, **ENDS)[
        "ALIGNMENT_COST"
    ] == pytest.approx(STRAIGHT)


def test_a_raster_rows_buffer_is_whole_on_a_grid_worked_in_bands(tmp_path):
    marks = np.zeros((1300, 1000), np.uint8)
    marks[985, 500] = 1  # near where the first band of rows ends
    path = raster(tmp_path / "marks.tif", marks, transform=(WEST, 10, 0, NORTH, 0, -10))
    table = [{"layer": path, "cost_per_km": "forbidden", "buffer_m": 105}]
    banned = np.isnan(read(run("costmap", DEM=path, CONSTRAINTS=table, COST_MAP=True)["COST_MAP"]))
    gaps = np.maximum(np.abs(np.indices(marks.shape) - np.array([985, 500])[:, None, None]) - 1, 0)
    assert (banned == (10 * np.hypot(*gaps) < 105)).all()


def test_a_lines_parts_keep_their_drawn_order_and_direction():
    drawn = "MultiLineString((900 50,800 50),(300 50,200 50),(100 50,200 50),(0 50,100 50))"
    source = QgsProcessingFeatureSource(layer("MultiLineString", drawn), QgsProcessingContext())
    (line,) = read_lines(source, pytest.fail)
    assert [(part[:, 0] - WEST).tolist() for part in line.parts] == [[900, 800], [300, 200, 100, 0]]


def test_a_row_just_outside_the_study_is_no_warning_unless_its_filter_chooses_nothing(flat):
    row = {"name": "Park", "layer": layer("Polygon", box(2e4, 0, 2.1e4, 100)).id()}
    row["cost_per_km"] = "forbidden"
    found = run("route", DEM=flat, CONSTRAINTS=[row], **ENDS)
    assert "Park" not in found["warnings"]
    assert "“Park” lies wholly outside the study." in found["log"]
    found = run("route", DEM=flat, CONSTRAINTS=[row | {"filter": "$area < 0"}], **ENDS)
    assert "“Park” touches no cell" in found["warnings"]
