"""The estimate, the check and the report go by true shapes, whatever the cells."""

import numpy as np
import pytest
from qgis.core import QgsGeometry, QgsPointXY, QgsProcessingException

from powerline_router.core.costs.pricing import price_line, true_charges
from powerline_router.gis.results.publishing.project import save_layer
from powerline_router.gis.sources.vectors import Vector
from support.loading import loaded
from support.maps import BAND, ENDS, box, cost, layer, rows, run

STRIP = box(2990, -500, 3012, 4500)  # 22 m wide, in two cells of 100 m
ROAD = "LineString(3020 -100,3020 4100)"


def checked(flat, *table, **more):
    """Eleven towers due east, at 450, 950 and so on."""
    places = [(f"Point({450 + 500 * number} 2050)", 40) for number in range(11)]
    towers = layer("Point", *places, fields="&field=height_m:double")
    return run("check", INPUT=towers, DEM=flat, CONSTRAINTS=list(table), FINDINGS=True, **more)


def rules_broken(flat, *table, **more):
    found = rows(checked(flat, *table, **more)["FINDINGS"])
    return {row["rule"] for row in found} & {"forbidden", "no_tower", "object_clearance"}


@pytest.mark.parametrize(
    ("kind", "shape", "row", "added"),
    [
        ("Polygon", STRIP, {"cost_per_km": 1000}, 22),
        ("Point", "Point(3000 2080)", {"cost_per_km": 1000, "buffer_m": 50}, 80),
        ("LineString", ROAD, {"cost_per_km": 1000, "buffer_m": 70, "beyond_m": 25}, 90),
        ("LineString", ROAD, {"cost_per_km": 1000, "beyond_m": 1010}, 2980),
        ("Polygon", box(1440, 0, 1949, 4000), {"tower_cost": 7}, 7),
    ],
)
def test_the_estimate_is_the_same_at_any_cell_size(flat, kind, shape, row, added):
    row, bare = row | {"layer": layer(kind, shape).id()}, checked(flat)["BUILT_COST"]
    for size in (35, 250):
        assert checked(flat, row, RESOLUTION=size)["BUILT_COST"] - bare == pytest.approx(
            added, abs=0.01
        )


@pytest.mark.parametrize(
    ("row", "rule", "west"),
    [
        ({"cost_per_km": "forbidden"}, "forbidden", 2100),
        ({"towers": "no"}, "no_tower", 1900),
        ({"clearance_m": 90}, "object_clearance", 2100),
    ],
)
def test_the_check_blames_no_line_for_a_cell_that_it_grazes(flat, row, rule, west):
    for south, expected in ((2049, set()), (2051, {rule})):
        shapes = layer("Polygon", box(west, 1000, west + 90, south))
        assert rules_broken(flat, row | {"layer": shapes.id()}) == expected


def test_a_forbidden_line_with_no_width_may_not_be_crossed(flat):
    wall = {"layer": layer("LineString", ROAD).id(), "cost_per_km": "forbidden"}
    assert rules_broken(flat, wall) == {"forbidden"}


def test_a_ban_keeps_half_the_right_of_way_and_is_lifted_round_a_substation(flat):
    ban = {"layer": layer("Polygon", box(300, 1000, 700, 2030)).id(), "cost_per_km": "forbidden"}
    assert not rules_broken(flat, ban, RIGHT_OF_WAY=39)
    assert rules_broken(flat, ban, RIGHT_OF_WAY=41, TERMINAL_RADIUS=150) == {"forbidden"}
    assert not rules_broken(flat, ban, RIGHT_OF_WAY=41, TERMINAL_RADIUS=260)


def test_the_alignment_keeps_off_a_forbidden_ring_where_its_cells_do_not(flat):
    road = layer("LineString", "LineString(450 2050,2950 950,5450 2050)")
    table = [{"layer": road.id(), "cost_per_km": "forbidden", "beyond_m": 300}]
    found = run("route", DEM=flat, CONSTRAINTS=table, ALIGNMENT=True, TOWERS=True, **ENDS)
    (line,), (drawn,) = rows(found["ALIGNMENT"]), rows(road)
    assert drawn["shape"].buffer(300.1, 60).contains(line["shape"])
    assert not found["warnings"]


def test_buffered_shapes_are_measured_as_geos_measures_them(flat):
    random = np.random.default_rng(2)

    def points(count):
        return ",".join(
            f"{x} {y}" for x, y in random.uniform(0, 4000, 2) + random.normal(0, 400, (count, 2))
        )

    rings = [f"{ring},{ring.split(',')[0]}" for ring in (points(6) for _ in range(12))]  # tangled
    holed = box(500, 500, 3500, 3500)[:-1] + "," + box(900, 900, 3100, 3100)[8:]
    shapes = [holed, *(f"Polygon(({ring}))" for ring in rings)]
    shapes += [f"LineString({points(4)})", f"MultiPoint({points(9)})"]
    source = layer("GeometryCollection", *(f"GeometryCollection({shape})" for shape in shapes))
    parts = [p.makeValid() for row in rows(source) for p in row["shape"].asGeometryCollection()]
    buffers = (0, 17, 230)
    study = loaded(
        flat, *({"layer": source.id(), "cost_per_km": 1, "buffer_m": b} for b in buffers)
    )
    grounds = [QgsGeometry.unaryUnion([part.buffer(b, 400) for part in parts]) for b in buffers]
    for ends in random.uniform(0, 39, (25, 2, 2)):
        line = QgsGeometry.fromPolylineXY([QgsPointXY(*xy) for xy in study.grid.to_map(ends)])
        found = true_charges(study.model, price_line(study.model, ends, ""))[2:5]
        expected = [max(ground.intersection(line).length(), 0) for ground in grounds]
        assert [1000 * charge.amount for charge in found] == pytest.approx(expected, abs=0.05)


def test_a_file_is_read_once_for_all_its_rows(flat, tmp_path, monkeypatch):
    source = layer("Polygon", (BAND, "lake"), (STRIP, "town"), fields="&field=kind:string")
    save_layer(source, tmp_path / "land.gpkg", "land")
    readings, read = [], Vector.features_in
    monkeypatch.setattr(Vector, "features_in", lambda *given: readings.append(1) or read(*given))
    table = [
        {
            "layer": str(tmp_path / "land.gpkg"),
            "filter": chosen,
            "cost_per_km": rate,
            "buffer_m": by,
        }
        for chosen, rate, by in [("kind='lake'", 10, 0), ("kind='town'", 1e3, 0), ("", 1e5, 100)]
    ]
    assert cost(DEM=flat, CONSTRAINTS=table) - cost(DEM=flat) == pytest.approx(10 + 200 + 130_000)
    assert len(readings) == 1
    table[1]["filter"] = "to_int(kind) > 1"
    with pytest.raises(QgsProcessingException, match="row 2: The filter"):
        cost(DEM=flat, CONSTRAINTS=table)


def test_what_is_left_of_a_mended_area_is_not_taken_for_a_line(flat):
    spiked = "Polygon((2000 0, 3000 0, 3000 4000, 3500 4000, 3000 4000, 2000 4000, 2000 0))"
    forest = {"layer": layer("Polygon", spiked).id(), "cost_per_km": 1e4}
    assert run("route", DEM=flat, **ENDS, CONSTRAINTS=[forest], TOWERS=True)["warnings"] == ""
