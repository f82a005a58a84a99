"""Legs against true shapes, checked by testing many points along them one by one."""

import numpy as np
import pytest

from powerline_router.core import CostSurface
from powerline_router.core.costs.land import bars_tower, trespasses
from powerline_router.core.costs.pricing import price_line, true_charges
from powerline_router.core.costs.shapes import Outlines, Region, Shapes, within
from powerline_router.core.engines.engine import engine
from support.regions import box, zone_of

SHAPE, SAMPLES = (40, 55), (np.arange(300) + 0.5) / 300


def scattered(random):
    """Overlapping triangles, lines and points, some beyond the grid."""
    corners = random.uniform(-8, 60, (25, 1, 2)) + random.normal(0, 5, (25, 3, 2))
    clockwise = cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]) < 0
    corners[clockwise] = corners[clockwise, ::-1]
    sides = np.concatenate([corners, np.roll(corners, -1, axis=1)], axis=2).reshape(-1, 4)
    lines = np.tile(random.uniform(-8, 60, (12, 2)), 2)
    lines[4:, 2:] += random.normal(0, 9, (8, 2))
    return corners, Outlines(np.vstack([sides, lines]), len(sides))


def cross(one, other):
    return one[..., 0] * other[..., 1] - one[..., 1] * other[..., 0]


def distances(points, triangles, edges):
    """Below zero inside a triangle."""
    steps, to = edges[:, 2:] - edges[:, :2], points[:, None] - edges[:, :2]
    along = np.clip((to * steps).sum(axis=2) / np.maximum((steps**2).sum(axis=1), 1e-30), 0, 1)
    gaps = np.linalg.norm(to - along[..., None] * steps, axis=2).min(axis=1)
    sides = cross(np.roll(triangles, -1, axis=1) - triangles, points[:, None, None] - triangles)
    return np.where((sides > 0).all(axis=2).any(axis=1), -1, gaps)


@pytest.mark.parametrize(("radius", "hole"), [(0, None), (0.4, None), (3, 1), (np.inf, 2.5)])
def test_a_region_holds_the_points_at_those_distances(radius, hole):
    random = np.random.default_rng(3)
    triangles, outlines = scattered(random)
    region = Region(Shapes.of(outlines, SHAPE), radius, hole)
    tails, heads = random.uniform(-10, 62, (2, 40, 2))
    heads[:4, 0], heads[4:8, 1] = tails[:4, 0], tails[4:8, 1]
    tails[8:14], heads[14:20] = triangles[:6, 0], triangles[6:12, 1]
    found = region.along(tails, heads)
    for leg, (tail, head) in enumerate(zip(tails, heads, strict=True)):
        points = tail + SAMPLES[:, None] * (head - tail)
        gaps = distances(points, triangles, outlines.edges)
        expected = (gaps <= radius) & (gaps > (-2 if hole is None else hole))
        start, end = found.start[found.leg == leg], found.end[found.leg == leg]
        assert (start[1:] > end[:-1]).all()
        assert (
            ((SAMPLES[:, None] > start) & (SAMPLES[:, None] < end)).any(axis=1) == expected
        ).all()
        assert (region.contains(points) == expected).all()


@pytest.mark.parametrize("radius", [0, 0.7, 6])
def test_both_engines_measure_to_the_last_digit(radius):
    random = np.random.default_rng(5)
    shapes = Shapes.of(scattered(random)[1], SHAPE)
    tails, heads = random.uniform(-10, 62, (2, 2000, 2))
    ours, theirs = (find(shapes, radius, tails, heads) for find in (within, engine().within))
    assert len(ours.leg) > 1000
    np.testing.assert_array_equal(ours, theirs)


def test_a_leg_along_a_shared_border_or_through_corners_is_counted_once():
    shapes = Shapes.of(Outlines(np.vstack([box(2, 2, 6, 6), box(6, 2, 10, 6)]), 8), SHAPE)
    tails, heads = np.array([[6.0, 0], [0, 0], [6, 2]]), np.array([[6.0, 8], [8, 8], [10, 6]])
    np.testing.assert_allclose(within(shapes, 0, tails, heads).shares(3), [0.5, 0.5, 1], atol=1e-7)


def flat(*zones):
    return CostSurface(np.zeros(SHAPE), None, 100.0).with_terms(*zones)


def test_a_route_pays_for_cells_and_its_true_charges_for_the_shape():
    model = flat(zone_of(box(0, 10.3, 30, 10.6), 1000, SHAPE))
    route = price_line(model, np.array([[5.0, 0], [5, 20]]), "")
    paid = [charges[2] for charges in (route.charges, true_charges(model, route))]
    assert [(each.amount, each.cost) for each in paid] == [
        pytest.approx((0.2, 200)),
        pytest.approx((0.03, 30)),
    ]


def test_a_ban_is_lifted_within_the_radius_and_holds_beyond_it():
    model = flat(zone_of(box(0, -5, 30, 12.25), np.inf, SHAPE)).with_terminal_radius(545)
    tails, heads = np.array([[5.0, 2], [30.2, 0]]), np.array([[5.0, 20], [30.2, 20]])
    (whole,), (rest,) = (trespasses(m, tails, heads) for m in (model, model.lifted([tails[0]])))
    assert (whole.length, rest.length) == pytest.approx((1025, 475))
    assert (rest.leg, rest.names) == (0, ["Zone"])
    # No cell of this one has its centre within the radius.
    rim = flat(zone_of(box(4.9, 7.6, 5.1, 7.7), np.inf, SHAPE)).with_terminal_radius(580)
    assert trespasses(rim, tails, heads)
    assert not trespasses(rim.lifted([tails[0]]), tails, heads)


def test_a_tower_may_stand_in_the_free_part_of_a_cell():
    zone = zone_of(box(0, 10.3, 30, 10.6), 0, SHAPE)
    model = flat()._changed(towerless=(zone,))
    assert bars_tower(model, np.array([[5, 10.29], [5, 10.31], [5, 10.61]])).tolist() == [0, 1, 0]
