"""Edits by hand, and their preview against a whole check."""

import numpy as np
import pytest

from powerline_router.core import CostSurface
from powerline_router.core.costs.cable import CablePrices, with_cable
from powerline_router.core.costs.items import cost_item
from powerline_router.core.costs.turns import deflections_of
from powerline_router.core.design import Designer, DesignRules, TowerList, edits
from powerline_router.core.design.preview import Previewer
from powerline_router.core.spotting import SpanRules
from powerline_router.core.spotting.conductor import CONDUCTORS, Stringing
from support.grids import flat_surface, rolling_case

FAMILY = [
    ("Tangent", 2, 100_000, "suspension", 420, 600),
    ("Strain", 45, 250_000, "strain", 600, 800),
    ("Dead-end", 180, 400_000, "strain"),
]
STRUNG = SpanRules(stringing=Stringing(CONDUCTORS[2]), phase_offset=8, max_run=2500)
ITEMS = [("Access", "tower", 9e3), ("Permits", "lump", 1e6), ("Risk", "percent", 30)]
ZIGZAG = np.array([(5.0, 3), (20, 25), (15, 50), (35, 60), (40, 80), (55, 70), (64, 45), (60, 20)])


def spotted(designer, vertices, **more):
    towers = designer.spot(vertices, over_bans=True, **more).towers
    heights = np.array([tower.height for tower in towers.towers])
    return TowerList(towers.points, heights, towers.kinds, np.zeros(len(heights), np.int64))


@pytest.mark.parametrize("seed", range(4))
def test_a_preview_finds_and_prices_what_a_whole_check_does(seed):
    case, random = rolling_case(seed), np.random.default_rng(seed)
    model = CostSurface(case.heights / 2, case.rates, 100.0, tower_types=FAMILY)
    model = model.with_terms(*(cost_item(n, *item, 0, 450) for n, item in enumerate(ITEMS)))
    model, more = model.with_terminal_radius(900), {}
    if seed == 3:
        model, more = with_cable(model, CablePrices(5e6, 1e6, 2200)), {"buried": np.arange(7) == 3}
    designer = Designer(model, DesignRules(spans=STRUNG if seed % 2 else SpanRules()))
    towers, rules, shortest = spotted(designer, ZIGZAG, **more), set(), np.inf
    for turn in range(20):  # each edit stays, so that later ones meet old faults
        previewer = Previewer(designer, towers, designer.check(*towers[:3]))
        index = random.choice(np.flatnonzero(edits.corners(towers) | bool(turn % 3)))
        point = np.clip(towers.points[index] + random.normal(0, 1.5, 2), 1, 68)
        towers = edits.dragged(model, towers, index, point, freely=turn % 7 == 0).towers
        view, whole = previewer.preview(towers), designer.check(*towers[:3]).towers
        found, wanted = (sorted(each.findings) for each in (view, whole))
        assert [one[:2] for one in found] == [one[:2] for one in wanted]
        assert [one.value for one in found] == pytest.approx([w.value for w in wanted], abs=0.01)
        assert [one.station for one in found] == pytest.approx([w.station for w in wanted], abs=25)
        assert view.estimate == pytest.approx(whole.built_cost, abs=0.5)
        rules |= {one.rule for one in found}
        shortest = min(shortest, len(view.stretch.towers))
    assert len(rules) >= 3
    assert shortest < len(towers.points) / 2


def test_towers_that_an_angle_point_carries_slide_before_any_is_added():
    model = CostSurface(rolling_case(1).heights / 2, None, 100.0, tower_types=FAMILY)
    designer = Designer(model, DesignRules(spans=SpanRules()))
    towers = spotted(designer, ZIGZAG[:5])
    index = np.flatnonzero(edits.corners(towers))[2]
    edit = edits.dragged(model, towers, index, towers.points[index] + 1.5)
    names = [str(at) for at in range(len(towers.points))]
    slid, kept = (edits.mended(designer, edit._replace(carried=c), names) for c in (True, False))
    checked = [designer.check(*found.towers[:3]).towers for found in (slid, kept)]
    assert [one.findings for one in checked] == [(), ()]
    assert checked[0].built_cost < checked[1].built_cost
    stayed = (slid.origins >= 0) & ~np.isin(slid.origins, edit.changed)
    assert stayed.sum() == len(names) - len(edit.changed)
    assert (slid.towers.points[stayed] == towers.points[slid.origins[stayed]]).all()


@pytest.fixture
def bend():
    """Towers 0 to 4 run east, and 4 to 8 south-east."""
    points = np.array([(5.0, 4 * n) for n in range(5)] + [(5 + n, 16 + 3 * n) for n in range(1, 5)])
    kinds = np.array([2, 0, 0, 0, 1, 0, 0, 0, 2])
    return flat_surface((20, 40)), TowerList(points, np.full(9, 30.0), kinds, np.zeros(9, np.int64))


def test_a_straight_tower_slides_and_stops_short_of_its_neighbour(bend):
    slid = edits.dragged(*bend, 2, np.array([9.0, 9.5]))
    assert slid.towers.points[2].tolist() == [5, 9.5]
    assert (slid.changed, slid.towers.locked.nonzero()[0].tolist()) == ([2], [2])
    assert edits.dragged(*bend, 2, np.array([5.0, 30])).towers.points[2] == pytest.approx(
        (5, 11.98)
    )


def test_an_angle_point_carries_its_sections_as_far_as_a_locked_tower(bend):
    model, towers = bend
    towers.locked[2] = 1
    moved = edits.dragged(model, towers, 4, np.array([1.0, 16])).towers
    assert moved.points[:, 0].tolist() == [5, 5, 5, 3, 1, 3, 5, 7, 9]
    assert moved.kinds.tolist() == [2, 0, 1, 0, 2, 0, 0, 0, 2]  # they turn by 27° and 60°


def test_deleting_an_angle_point_straightens_the_line(bend):
    edit = edits.removed(*bend, 4)
    assert edit.origins.tolist() == [0, 1, 2, 3, 5, 6, 7, 8]
    assert deflections_of(edit.towers.points).max() < 1e-9
