"""Clearances, crossing angles and the right of way, from a table's row to the cost surface."""

import math

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from powerline_router.core.common.distances import grown_by
from powerline_router.core.common.errors import RoutingError
from powerline_router.core.common.progress import unreported
from powerline_router.gis.results.publishing.study_out import write_constraints
from powerline_router.gis.sources.constraints import (
    Constraint,
    read_constraints,
)
from powerline_router.gis.study.study import describe_priced
from support.loading import loaded, rows_of
from support.maps import ENDS, STRAIGHT, box, cost, layer, raster, run

ROAD = "LineString(3020 -100, 3020 4100)"
CELLS = np.indices((40, 60))


def columns_of(cells):
    return np.flatnonzero(cells.any(axis=0)).tolist()


def test_lines_carry_their_rules_and_other_shapes_become_tall_ground(flat, tmp_path):
    mixed = layer("GeometryCollection", f"GeometryCollection({ROAD},{box(1010, 0, 1190, 900)})")
    classes = raster(tmp_path / "trees.tif", (CELLS[1] == 50).astype(np.uint8))
    surface = loaded(
        flat,
        {"layer": layer("LineString", ROAD).id(), "min_angle": "30°"},
        {"layer": mixed.id(), "clearance_m": "13 m", "buffer_m": 20},
        {"layer": classes, "clearance_m": 40},
        {"layer": "slope", "filter": "..5", "clearance_m": 12},
    ).model
    lines = surface.crossings.lines
    assert [(one.cost, one.min_angle, one.clearance, one.buffer) for one in lines] == [
        (0, 30, 0, 0),
        (0, 0, 13, 20),
    ]
    np.testing.assert_allclose(lines[1].segments, [[-1.5, 29.7, 40.5, 29.7]])
    assert [(tall.clearance, columns_of(tall.cells.covers(*CELLS))) for tall in surface.tall] == [
        (13, [9, 10, 11, 12, 30]),
        (40, [50]),
        (12, list(range(60))),
    ]


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ({"min_angle": 91}, "row 1, min_angle must be from 0 to 90"),
        ({"clearance_m": 3000}, "row 1, clearance_m must be from 0 to 200"),
        ({"clearance_m": -1}, "negative"),
        ({"min_angle": 30}, "min_angle needs lines"),
        ({"min_angle": 30, "layer": "slope", "filter": "5.."}, "min_angle needs lines"),
    ],
)
def test_a_bad_rule_is_refused(flat, row, words):
    with pytest.raises(RoutingError, match=words):
        loaded(flat, {"layer": layer("Point", "Point(50 50)").id()} | row)


def test_a_table_is_written_with_a_rules_column_only_if_it_uses_it(tmp_path):
    path, seven = tmp_path / "a.csv", "name,layer,filter,cost_per_km,buffer_m,crossing_cost,towers"
    for row, header in [
        (Constraint("a", cost_per_km=5), seven),
        (Constraint("a", notes="x"), f"{seven},notes"),
        (Constraint("a", clearance_m=13.5, min_angle=30), f"{seven},clearance_m,min_angle"),
    ]:
        write_constraints(path, [row])
        assert path.read_text("utf-8-sig").splitlines()[0] == header
        assert read_constraints(path, print) == [row]
    assert rows_of(["A", "a", "", 1, 2, 3, "no"] * 2) == 2 * [
        Constraint("a", "A", "", 1, 2, 3, False)
    ]


def test_addconstraint_takes_the_rules(tmp_path):
    road, table = layer("LineString", ROAD), tmp_path / "a.csv"
    run("addconstraint", LAYER=road, CLEARANCE_M=30, MIN_ANGLE=45, OUTPUT=table)
    (row,) = read_constraints(table, print)
    assert (row.clearance_m, row.min_angle) == (30, 45)
    with pytest.raises(QgsProcessingException, match="MIN_ANGLE"):
        run("addconstraint", LAYER=road, MIN_ANGLE=100, OUTPUT=table)


def test_bans_grow_by_half_the_right_of_way_and_nothing_else_does(flat, tmp_path):
    rates = raster(tmp_path / "rates.tif", np.where(CELLS[1] == 5, np.nan, 0))
    surface = loaded(
        flat,
        {"layer": layer("LineString", ROAD).id(), "cost_per_km": "inf", "towers": "no"},
        {"layer": raster(tmp_path / "a.tif", 1.0 * (CELLS[1] == 50)), "cost_per_km": "inf"},
        {"layer": layer("Point", "Point(2010 50)").id(), "cost_per_km": 7},
        costs=rates,
        right_of_way=60,
    ).model
    assert columns_of(surface.additional_cost == math.inf) == [4, 5, 6, 29, 30, 49, 50, 51]
    assert columns_of(surface.additional_cost == 7) == [20]
    assert columns_of(surface.no_tower) == [30]
    lifted = surface.with_terminal_radius(9000).lifted([np.array([20.0, 30.0])])
    assert columns_of(lifted.additional_cost == math.inf) == [5]


def test_a_cost_rasters_edge_does_not_grow(flat, tmp_path):
    rates = raster(tmp_path / "rates.tif", np.ones((40, 50)))
    surface = loaded(flat, costs=rates, right_of_way=60).model
    assert columns_of(surface.additional_cost == math.inf) == list(range(50, 60))


def test_growing_equals_measuring_every_gap():
    random = np.random.default_rng(0)
    for distance in [0.3, 1, 2, 5, 99, *random.uniform(0, 12, 40)]:
        marked = random.random(random.integers(1, 25, 2)) < 0.02
        offsets = np.indices(marked.shape)[..., None] - np.argwhere(marked).T[:, None, None]
        gaps = np.hypot(*np.maximum(np.abs(offsets) - 1, 0))
        assert (grown_by(marked, distance, unreported) == (gaps < distance).any(axis=2)).all()


@pytest.mark.parametrize("algorithm", ["route", "corridor", "evaluate"])
def test_a_forgotten_input_is_warned_of(algorithm, flat):
    line = {"INPUT": layer("LineString", "LineString(450 2050,5450 2050)")}

    def warnings(**study):
        ends = line if algorithm == "evaluate" else ENDS
        return run(algorithm, RESOLUTION=200, **ends, **study)["warnings"]

    pond = layer("Point", "Point(900 900)", name="Pond")
    assert "no DEM, no cost raster and no constraint" in warnings()
    assert "no DEM, so the ground is priced as flat" in warnings(FORBIDDEN=[pond])
    assert "“Pond” sets no cost" in warnings(DEM=flat, CONSTRAINTS=[{"layer": "Pond"}])
    barred = {"layer": "Pond", "towers": "no"}
    assert "“Pond” have no width" in warnings(DEM=flat, CONSTRAINTS=[barred])
    assert not warnings(DEM=flat, CONSTRAINTS=[barred | {"buffer_m": 20}])


def test_what_was_priced(flat):
    inputs = loaded(flat, {"layer": "slope", "filter": "5..", "name": "Steep"}).inputs
    assert describe_priced(inputs) == (
        "Priced: the terrain of “Terrain”; a base cost of 1,230,000 per km; "
        "the constraints “Steep”."
    )


def test_a_ban_that_only_the_right_of_way_makes_is_blamed_on_it(flat):
    near = [{"layer": layer("Polygon", box(510, 2010, 590, 2090)).id(), "cost_per_km": "forbidden"}]
    assert cost(DEM=flat, CONSTRAINTS=near) > STRAIGHT
    with pytest.raises(QgsProcessingException, match=r"half of RIGHT_OF_WAY.*which is 60 m"):
        cost(DEM=flat, CONSTRAINTS=near, PRESET="paper-500")
