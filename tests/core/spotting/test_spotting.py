import numpy as np
import pytest
from scipy.ndimage import map_coordinates

from powerline_router.core import CostSurface, RoutingError
from powerline_router.core.common.errors import RulesError
from powerline_router.core.common.progress import unreported
from powerline_router.core.spotting import SpanRules, ruling, spot_towers
from powerline_router.core.spotting.conductor import CONDUCTORS, Stringing
from powerline_router.core.spotting.program import program_for
from support.grids import flat_surface, rolling_case, surface_of
from support.spans import least_clearance


def line(*vertices):
    return np.array(vertices, float)


def test_flat_ground_worked_by_hand():
    """A 400 m span sags 11.1 m, so 20 m towers are too low for it, and 25 m will do."""
    rules = SpanRules(max_span=400, heights=((20, 0), (25, 1000)))
    found = spot_towers(flat_surface((3, 20)), line((1, 1), (1, 13)), rules)
    assert [tower.station for tower in found.towers] == pytest.approx([0, 400, 800, 1200])
    assert [tower.kind for tower in found.towers] == ["Dead-end", "Tangent", "Tangent", "Dead-end"]
    assert found.cost == 2 * 551_600 + 2 * 176_600 + 2 * 1000  # 20 and 25 m in turn


@pytest.mark.parametrize("seed", range(4))
def test_towers_keep_every_rule_on_rough_ground(seed):
    case = rolling_case(seed, size=40.0)
    case.heights += np.random.default_rng(seed).normal(0, 4, case.heights.shape)
    surface, vertices = surface_of(case), line((3.3, 2.1), (30.7, 44.2), (28, 60), (66, 62.5))
    no_tower = np.zeros(surface.shape, bool)
    no_tower[:, 15:24] = no_tower[40:44] = True
    surface = surface.with_rules(no_tower)
    found = spot_towers(surface, vertices, SpanRules())
    bends = np.r_[0, np.cumsum(np.hypot(*np.diff(vertices, axis=0).T))] * 40

    def points(xs):
        return np.array([np.interp(xs, bends, axis) for axis in vertices.T])

    def ground(xs):
        return map_coordinates(case.heights, points(xs), order=1)

    xs = found.stations
    tops = ground(xs) + [tower.height for tower in found.towers]
    clearance = least_clearance(xs, tops, ground, 1800)
    assert clearance >= 11
    assert min(span.clearance for span in found.spans) == pytest.approx(clearance, abs=0.05)
    assert 100 - 1e-6 <= np.diff(xs).min() <= np.diff(xs).max() <= 600 + 1e-6
    assert not surface.no_tower[tuple(np.round(points(xs)).astype(int))].any()
    kinds = [found.towers[np.abs(xs - bend).argmin()].kind for bend in bends]
    assert kinds == ["Dead-end", "Strain", "Dead-end", "Dead-end"]
    assert np.abs(xs[:, None] - bends).min(axis=0).max() < 1e-6


def test_a_tower_in_uplift_is_a_strain_tower():
    valley = np.abs(np.arange(11.0) - 5)[None].repeat(3, 0) * 40
    rules = SpanRules(400, 600, heights=((30, 0),))
    middle = spot_towers(CostSurface(valley, None, 100.0), line((1, 0), (1, 10)), rules).towers[1]
    assert (middle.uplift, middle.kind, middle.cost) == (True, "Strain", 385_400)


@pytest.mark.parametrize(
    ("vertices", "words"),
    [
        ([(1, 0), (1, 39)], r"from km 0\.95 to km 1\.85: no-tower"),
        ([(1, 0), (1, 12), (3, 12)], r"at km 1\.20: an angle point lies on no-tower"),
        ([(1, 0), (1, 5), (1.4, 5), (1.4, 8)], r"km 0\.50 to km 0\.54: no spans between MIN_SPAN"),
        ([(1, 20), (1, 39)], "CLEARANCE"),
        ([(1, 20), (1, 45)], "leaves the terrain"),
        ([(1, 0), (1, 5), (1, 2)], "TOWER_TYPES"),
    ],
)
def test_the_stretch_and_rule_that_fail_are_named(vertices, words):
    heights = np.zeros((5, 40))
    heights[:, 30] = 400
    surface = CostSurface(heights, None, 100.0)
    no_tower = np.zeros(surface.shape, bool)
    no_tower[:, 10:19] = no_tower[:, 30] = True
    surface = surface.with_rules(no_tower)
    with pytest.raises(RulesError, match=words):
        spot_towers(surface, line(*vertices), SpanRules())


def test_impossible_rules_are_refused():
    with pytest.raises(RoutingError, match="MAX_SPAN"):
        SpanRules(min_span=700)
    with pytest.raises(RoutingError, match="TOWER_HEIGHTS"):
        SpanRules(heights=((20, -5),))


def test_a_long_line_spotted_in_halves_costs_what_it_does_whole(monkeypatch):
    surface = surface_of(rolling_case(1, (40, 500)))
    vertices = line(*((10 + 9 * (at % 2), 5 + 40 * at) for at in range(13)))
    rules = SpanRules(stringing=Stringing(CONDUCTORS[2]), max_weight_span=900, max_run=3000)
    halved = spot_towers(surface, vertices, rules)
    assert halved.stations[-1] / rules.site_spacing > ruling._SITES_WORTH_HALVING
    monkeypatch.setattr(ruling, "_SITES_WORTH_HALVING", np.inf)
    assert halved.cost == pytest.approx(spot_towers(surface, vertices, rules).cost, rel=1e-3)


@pytest.mark.parametrize("columns", range(420, 426))
def test_halves_of_a_line_with_one_tower_type_meet_at_a_tower(columns):
    surface = CostSurface(np.zeros((3, 430)), None, 100.0, tower_types=[("Pole", 90, 1000)])
    rules = SpanRules(stringing=Stringing(CONDUCTORS[2]), heights=((60, 0),))
    problem = program_for(surface, line((1, 1), (1, columns)), rules, 0.1).problem
    assert len(problem.stations) > ruling._SITES_WORTH_HALVING
    choice = ruling._solved_in_halves(problem, unreported)
    assert np.diff(problem.stations[choice.sites]).max() <= rules.max_span + 1e-6
    assert len(choice.sites) == len(ruling.solved(problem, unreported).sites)


def test_a_line_of_strain_towers_alone_is_spotted_by_its_true_sag():
    """A 400 m span of Rail sags 15.97 m, which 28 m towers allow."""
    surface = CostSurface(np.zeros((3, 50)), None, 100.0, tower_types=[("H", 90, 1000, "strain")])
    rules = SpanRules(stringing=Stringing(CONDUCTORS[2]), max_span=420, heights=((28, 0),))
    assert len(spot_towers(surface, line((1, 1), (1, 41)), rules).towers) == 11
