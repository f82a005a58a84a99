from itertools import combinations

import numpy as np
import pytest

from powerline_router.core import CostSurface
from powerline_router.core.common.errors import RulesError
from powerline_router.core.costs.zones import ClaimedZone
from powerline_router.core.design import Designer, DesignRules, TowerList
from powerline_router.core.design.straightening import straightened
from powerline_router.core.spotting import SpanRules
from powerline_router.core.spotting.conductor import CONDUCTORS, Stringing
from support.grids import flat_surface, rolling_case

FAMILY = [
    ("Tangent", 2, 100_000, "suspension", 420, 600),
    ("Long", 2, 170_000, "suspension", 600, 900),
    ("Strain", 45, 250_000, "strain"),
    ("Dead-end", 180, 400_000, "strain"),
]
STRUNG = SpanRules(stringing=Stringing(CONDUCTORS[2]), phase_offset=8, max_run=3000)
BENT = np.array([(5.0, 3), (20, 40), (50, 55), (60, 85)])
LINE = np.array([(5.0, 1), (5, 37)])  # 3.6 km


def spotted(designer, vertices):
    towers = designer.spot(vertices).towers
    heights = np.array([tower.height for tower in towers.towers])
    return TowerList(
        towers.points.copy(), heights, towers.kinds.copy(), np.zeros(len(heights), int)
    )


def on_hills(seed):
    heights = rolling_case(seed).heights / 2
    model = CostSurface(heights, None, 100.0, tower_types=FAMILY)
    designer = Designer(model, DesignRules(spans=STRUNG if seed % 2 else SpanRules()))
    return designer, spotted(designer, BENT)


def on_flat(**rules):
    designer = Designer(flat_surface((11, 40)), DesignRules(spans=SpanRules(**rules)))
    return designer, spotted(designer, LINE)


def drag(towers, at, metres, lock=1):
    ahead = towers.points[at + 1] - towers.points[at]
    towers.points[at] += ahead / np.hypot(*ahead) * metres / 100
    towers.locked[at] = lock


def checked(designer, towers):
    return designer.check(*towers[:3]).towers


def edit(designer, towers, seed):
    """Drags and locks a few straight towers, and fixes the height and type of one."""
    straight = [t.number - 1 for t in checked(designer, towers).towers[1:-1] if t.angle < 1e-3]
    random = np.random.default_rng(seed)
    chosen = random.choice(straight[::3], 3, replace=False).tolist()
    for at in chosen:
        drag(towers, at, random.uniform(-45, 45))
    towers.locked[chosen[0]], towers.heights[chosen[0]] = 2, 57.5
    towers.kinds[chosen[0]] = 2
    return chosen


def assert_sound(designer, given, found):
    assert checked(designer, found.towers).findings == ()
    assert (np.diff(found.origins[found.origins >= 0]) > 0).all()
    for at in np.flatnonzero(given.locked):
        (now,) = np.flatnonzero(found.origins == at)
        columns = 4 if given.locked[at] == 2 else 1
        for new, old in zip(found.towers[:columns], given, strict=False):
            np.testing.assert_array_equal(new[now], old[at])
    for vertex in BENT:
        assert np.hypot(*(found.towers.points - vertex).T).min() < 1e-9


@pytest.mark.usefixtures("each_engine")
@pytest.mark.parametrize("seed", range(2))
def test_locks_hold_and_respotting_is_never_dearer_than_a_mended_list(seed):
    designer, towers = on_hills(seed)
    chosen = edit(designer, towers, seed)
    mended = designer.mend(towers, changed=chosen)
    assert_sound(designer, towers, mended)
    again = designer.respot(mended.towers)
    assert_sound(designer, mended.towers, again)
    assert checked(designer, again.towers).score <= checked(designer, mended.towers).score


@pytest.mark.parametrize("seed", range(2, 10))
def test_mending_moves_few_and_respotting_keeps_every_rule(seed):
    designer, towers = on_hills(seed)
    chosen = edit(designer, towers, seed)
    mended = designer.mend(towers, changed=chosen)
    assert_sound(designer, towers, mended)
    assert_sound(designer, towers, designer.respot(towers))
    stayed = {tuple(point) for point in mended.towers.points} & set(map(tuple, towers.points))
    assert len(stayed) >= len(towers.points) - 1


def test_a_list_that_keeps_the_rules_is_not_mended_and_a_cheap_one_not_respotted():
    designer, towers = on_hills(1)
    for found in (designer.mend(towers), designer.respot(towers)):
        assert checked(designer, found.towers).score <= checked(designer, towers).score
    np.testing.assert_array_equal(designer.mend(towers).towers.points, towers.points)


@pytest.mark.parametrize("metres", [30, 70, 130])
def test_mending_moves_as_few_towers_as_brute_force(metres):
    """Spans of 400 to 520 m leave no room for another tower, so some must move."""
    designer, _ = on_flat(min_span=400, max_span=520, heights=((40, 0),))
    xs = 100 + np.cumsum([0, 420, 440, 400, 500, 480, 440, 420, 500.0])
    xs[4] += metres

    def can_stay(kept):
        """Some whole number of spans fits each gap between the towers that stay."""
        return all(np.ceil(gap / 520) <= gap // 400 for gap in np.diff(xs[sorted(kept)]))

    fewest = next(
        count
        for count in range(7)
        for moved in combinations([1, 2, 3, 5, 6, 7], count)
        if can_stay(set(range(9)) - set(moved))
    )
    points, kinds = np.column_stack([np.full(9, 5.0), xs / 100]), np.array([2, *[0] * 7, 2])
    towers = TowerList(points, np.full(9, 40.0), kinds, (np.arange(9) == 4) * 1)
    found = designer.mend(towers, changed=[4])
    assert checked(designer, found.towers).findings == ()
    assert 9 - np.isin(points[:, 1], found.towers.points[:, 1]).sum() == fewest > 0


def test_a_straight_tower_a_little_off_the_line_is_put_back():
    designer, towers = on_flat()
    drag(towers, 3, -25)
    on_line = towers.points[3].copy()
    towers.points[3, 0] += 0.08
    found = designer.respot(towers, labels=[f"T{n}" for n in range(len(towers.points))])
    assert found.notes == ("Tower T3 stood 8.00 m off the straight, and was put back on it.",)
    np.testing.assert_allclose(found.towers.points[found.origins == 3], [on_line])
    assert np.ptp(found.towers.points[:, 0]) < 1e-9


@pytest.mark.parametrize(
    ("rows", "strain", "kept"),
    [
        ([0, 0, 9, 0, 0], [], []),
        ([0, 0, 9, -6, 0, 0], [2], []),  # two dragged towers, and one is strain for uplift
        ([0, 0.8, -0.5, 1.1, 0], [], []),  # a survey
        ([0, 0, 40, 0, 0], [], [2]),
        ([0, 5, 10, 5, 0], [2], [1, 2, 3]),  # an angle point of under two degrees
        ([0, 3, 6, 9, 12, 9, 6, 3, 0], [], [1, 2, 3, 4, 5, 6, 7]),
    ],
)
def test_a_slight_angle_point_is_told_from_a_dragged_tower(rows, strain, kept):
    points = np.column_stack([rows, 400.0 * np.arange(len(rows))])
    none = np.zeros(len(rows), np.bool_)
    found = straightened(points, np.isin(np.arange(len(rows)), strain), none, none, 1.0)
    assert np.flatnonzero(np.abs(found[:, 0]) > 1e-9).tolist() == kept


def test_locks_that_leave_no_answer_are_named_with_the_rule():
    designer, towers = on_flat()
    labels = [f"T{n}" for n in range(len(towers.points))]
    towers.points[3], towers.locked[2:4] = towers.points[2] + (0, 0.4), 1
    for attempt in (designer.respot, designer.mend):
        with pytest.raises(RulesError, match=r"between towers T2 and T3.*Shortest span \(m\): 40"):
            attempt(towers, labels=labels)


def test_a_locked_tower_that_breaks_a_rule_is_refused():
    designer, towers = on_flat()
    towers.locked[3], towers.heights[3] = 2, 75
    with pytest.raises(RulesError, match=r"Tower 4.*Tallest tower"):
        designer.respot(towers)
    towers.locked[3], field = 1, np.zeros((11, 40), bool)
    field[5, round(towers.points[3, 1])] = True
    with pytest.raises(RulesError, match=r"Tower 4.*no-tower ground"):
        Designer(designer.model.with_rules(field), designer.rules).respot(towers)
    banned = designer.model.with_terms(ClaimedZone.from_mask("Park", np.inf, field))
    with pytest.raises(RulesError, match=r"forbidden ground.*Park.*Move the line"):
        Designer(banned, designer.rules).respot(towers)
