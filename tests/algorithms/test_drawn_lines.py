"""Lines as people draw them: in pieces, with double clicks, and with rounded vertices."""

import numpy as np
import pytest
from qgis.core import NULL, QgsGeometry, QgsLineString

from support.maps import BASE, NORTH, UTM, WEST, layer, raster, rows, run, vertices

CORNERS = [(525, 2025), (1525, 2025), (2525, 1425), (3525, 2025), (5075, 2025)]
LEGS = [CORNERS[at : at + 2] for at in range(4)]
WHOLE = (2.55 + 2 * np.hypot(1, 0.6)) * BASE + 2 * 208_800 + 375_000


def wkt(points):
    return f"LineString({','.join(f'{x} {y}' for x, y in points)})"


def drawing(*lines, crs=UTM, **columns):
    items = [(wkt(line), *row) for line, *row in zip(lines, *columns.values(), strict=True)]
    return layer(
        "LineString", *items, crs=crs, fields="".join(f"&field={n}:string" for n in columns)
    )


def priced(dem, drawn):
    found = run("evaluate", INPUT=drawn, DEM=dem, OUTPUT=True)
    return rows(found["OUTPUT"]), found["warnings"]


def estimate(dem, drawn):
    return run("towers", INPUT=drawn, DEM=dem, TOWERS=True)["BUILT_COST"]


@pytest.mark.parametrize("columns", [{}, {"name": ["North"] * 4, "leg": list("abcd")}])
@pytest.mark.parametrize("crs", [UTM, "EPSG:4326"])
def test_legs_that_meet_end_to_end_are_one_line(flat, crs, columns):
    unsnapped = [(3525.3, 2025.2), CORNERS[4]]
    drawn = drawing(LEGS[1], unsnapped, LEGS[0], LEGS[2][::-1], crs=crs, **columns)
    (line,), said = priced(flat, drawn)
    assert (line["cost"], line["angle_points"]) == (pytest.approx(WHOLE, rel=2e-4), 3)
    assert vertices(line["shape"])[0] == pytest.approx([WEST + 525, NORTH - 2025])
    assert line.get("leg", NULL) == NULL  # it is true of one leg only
    assert "4 features" in said
    assert estimate(flat, drawn) == pytest.approx(estimate(flat, drawing(CORNERS)), rel=2e-4)


@pytest.mark.parametrize(
    ("lines", "columns", "is_said"),
    [
        (LEGS, {"name": list("abcd")}, True),
        (LEGS, {"circuit": list("abcd")}, True),
        (LEGS, {"method": ["AQSPP"] * 4}, False),  # our own connections between substations
        ([CORNERS[1:4], CORNERS[1:4:2]], {}, False),  # two options between the same ends
        ([LEGS[0], LEGS[1], CORNERS[1:4:2]], {}, False),  # a fork
        ([LEGS[1], CORNERS[1:4:2]], {}, False),  # two options from one substation
    ],
)
def test_lines_that_only_share_an_end_stay_apart(flat, lines, columns, is_said):
    found, said = priced(flat, drawing(*lines, **columns))
    assert (len(found), "one name" in said) == (len(lines), is_said)


@pytest.mark.parametrize("at", [0, 2, 4])
def test_a_double_click_is_one_vertex(flat, at):
    again = np.add(CORNERS[at], (-0.4, 0.3)), np.add(CORNERS[at], (0.9, 1.1))
    drawn = drawing([*CORNERS[: at + 1], *again, *CORNERS[at + 1 :]])
    (line,), said = priced(flat, drawn)
    assert (line["cost"], line["angle_points"]) == (pytest.approx(WHOLE), 3)
    assert "not for turns: 2." in said
    assert estimate(flat, drawn) == pytest.approx(estimate(flat, drawing(CORNERS)))


@pytest.mark.parametrize(
    ("crs", "decimals", "apart", "reprojected"),
    [
        ("EPSG:4326", 6, 30, False),
        ("EPSG:4326", 5, 30, False),
        ("EPSG:4326", 5, 30, True),
        ("EPSG:4326", 4, 200, False),
        (UTM, 0, 17, False),
    ],
)
def test_rounded_vertices_are_no_turns(flat, crs, decimals, apart, reprojected):
    steps = [np.linspace(a, b, int(np.hypot(*np.subtract(a, b)) / apart))[1:] for a, b in LEGS]
    (dense,) = rows(drawing([CORNERS[0], *np.concatenate(steps)], crs=crs))
    rounded = vertices(dense["shape"]).round(decimals) + reprojected * np.pi * 1e-8
    drawn = layer("LineString", QgsGeometry(QgsLineString(*rounded.T.tolist())), crs=crs)
    (line,), _ = priced(flat, drawn)
    assert (line["cost"], line["angle_points"]) == (pytest.approx(WHOLE, rel=3e-3), 3)
    assert estimate(flat, drawn) == pytest.approx(estimate(flat, drawing(CORNERS)), rel=0.01)


def test_true_curves_and_the_steps_of_a_fine_grid_are_kept(flat, tmp_path):
    turn = np.radians(np.arange(0, 30, 0.1))
    arc = np.column_stack([500 + 1000 * np.sin(turn), 1500 - 1000 * np.cos(turn)])
    fine = raster(tmp_path / "f.tif", np.zeros((9, 400)), transform=(WEST, 1, 0, NORTH, 0, -1))
    jog = [(0.5, 3.5), (200.5, 3.5), (201.5, 4.5), (399.5, 4.5)]
    for dem, points in ((flat, arc), (fine, jog)):
        (line,), _ = priced(dem, drawing(points))
        assert len(vertices(line["shape"])) == len(points)
