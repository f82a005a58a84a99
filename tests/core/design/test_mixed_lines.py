import numpy as np
import pytest

from powerline_router.core.alignment import SectionRules
from powerline_router.core.common.errors import RulesError
from powerline_router.core.costs.cable import CablePrices, with_cable
from powerline_router.core.costs.items import cost_item
from powerline_router.core.costs.zones import ClaimedZone
from powerline_router.core.design import Designer, DesignRules
from powerline_router.core.spotting import SpanRules
from powerline_router.core.spotting.pinning import TowerList
from powerline_router.core.spotting.records import CABLE_POINT
from support.grids import flat_surface, rolling_case, surface_of

RULES = DesignRules(SectionRules(), SpanRules())
SHAPE, ENDS = (21, 61), [np.array([10.0, 2.0]), np.array([10.0, 58.0])]
BASE, CABLE, TRANSITION = 1_230_000, 6e6, 2e6


def town(columns=slice(25, 35), rows=slice(None), shortest=0.0, items=()):
    """Cells are 100 m, and only cable may pass the town."""
    banned = np.zeros(SHAPE, bool)
    banned[rows, columns] = True
    ban = ClaimedZone.from_mask("Town", np.inf, banned)
    model = flat_surface(SHAPE).with_terms(ban, *items)
    return with_cable(model, CablePrices(CABLE, TRANSITION, shortest), [ban.key])


def modes(design):
    return [stretch.mode for stretch in design.line.stretches]


def given(design):
    towers = design.towers
    return towers.points, np.array([tower.height for tower in towers.towers]), towers.kinds


def test_a_ban_from_edge_to_edge_has_an_estimate_that_adds_up_by_hand():
    rows = [("Access", "km", 1000), ("Footing", "tower", 500), ("Study", "lump", 7e5)]
    items = [cost_item(at, *row, 0, 450) for at, row in enumerate([*rows, ("Risk", "percent", 10)])]
    design = Designer(town(items=items), RULES).route(ENDS)
    towers, km = design.towers, design.line.cable_km
    assert (modes(design), towers.findings) == (["overhead", "cable", "overhead"], ())
    assert 1.0 < km < 1.02  # at the town's edges, where the grid route's cable is 1.1 km
    terminal = [tower.number for tower in towers.standing if tower.kind == "Dead-end"]
    at_transitions = (np.flatnonzero(towers.is_transition) + 1).tolist()
    assert terminal == [1, *at_transitions, len(towers.towers)]
    total = design.line.length_km
    wires = (BASE - 176_600 / 0.45) * (total - km)
    structures = sum(tower.cost + 500 for tower in towers.standing)
    expected = (wires + structures + CABLE * km + 2 * TRANSITION + 1000 * total + 7e5) * 1.1
    assert design.built_cost == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("refine", [False, True])
def test_the_shortest_cable_binds_and_no_more_is_laid(refine):
    design = Designer(town(shortest=2500), RULES._replace(refine=refine)).route(ENDS)
    assert design.routes["AQSPP"].cable_km == pytest.approx(1.1)
    assert 2.5 <= design.line.cable_km < 2.52
    assert design.towers.findings == ()
    assert design.line.length_km < 5.62


def test_a_long_shortest_cable_sends_the_line_round_instead():
    rows = slice(1, None)
    dear = flat_surface((21, 61)).with_terms(town(slice(29, 31), rows).terms[-1])
    cheap, long = (
        with_cable(dear, CablePrices(2e6, 1e4, shortest), [dear.terms[-1].key])
        for shortest in (0, 4000)
    )
    assert Designer(cheap, RULES).route(ENDS).line.cable_km > 0
    assert modes(Designer(long, RULES).route(ENDS)) == ["overhead"]


def test_cable_crosses_a_lake_that_no_span_can():
    lake = np.zeros(SHAPE, bool)
    lake[:, 25:35] = True
    model = with_cable(flat_surface(SHAPE).with_rules(lake), CablePrices(CABLE, TRANSITION))
    design = Designer(model, RULES).route(ENDS)
    assert design.routes["AQSPP"].cable_km == 0
    assert (modes(design), design.towers.findings) == (["overhead", "cable", "overhead"], ())


@pytest.mark.parametrize(
    ("columns", "expected"), [(slice(40, None), ["overhead", "cable"]), (slice(None), ["cable"])]
)
def test_cable_reaches_an_end_with_no_transition(columns, expected):
    designer = Designer(town(columns), RULES._replace(refine=True))
    design = designer.route(ENDS)
    assert (modes(design), design.towers.kinds[-1]) == (expected, CABLE_POINT)
    assert designer.check(*given(design)).built_cost == pytest.approx(design.built_cost)


def test_cable_passes_a_waypoint_in_the_town():
    stops = [ENDS[0], np.array([4.2, 30.1]), ENDS[1]]
    design = Designer(town(), RULES._replace(refine=True)).route(stops)
    assert stops[1].tolist() in design.line.stretches[1].vertices.tolist()
    assert design.towers.findings == ()


@pytest.mark.parametrize("seed", [3, 4])
def test_with_cable_too_dear_the_routes_and_towers_are_those_without_it(seed):
    case = rolling_case(seed, (40, 50))
    case.rates[:4, :4] = case.rates[-4:, -4:] = 0
    model, stops = surface_of(case), [np.array([1.0, 1]), np.array([38.0, 48])]
    rules, dear = RULES._replace(refine=seed == 3), with_cable(model, CablePrices(1e12))
    plain, mixed = (Designer(each, rules).route(stops) for each in (model, dear))
    for method, route in plain.routes.items():
        assert np.array_equal(mixed.routes[method].vertices, route.vertices)
    assert (mixed.towers.towers, mixed.built_cost) == (plain.towers.towers, plain.built_cost)


def test_the_check_finds_what_is_wrong_with_a_cable():
    design = Designer(town(), RULES).route(ENDS)
    points, heights, kinds = given(design)
    marsh = np.zeros(SHAPE, bool)
    marsh[:, 30] = True
    first = int(np.flatnonzero(design.towers.is_transition)[0])
    barred = np.zeros(SHAPE, bool)
    barred[:, round(points[first, 1])] = True
    model = town().with_rules(barred)
    own = [ClaimedZone.from_mask("Marsh", np.inf, marsh)]
    model = with_cable(model, CablePrices(CABLE, TRANSITION, 1500), [model.terms[-1].key], own)
    findings = Designer(model, RULES).check(points, heights, kinds).towers.findings
    assert {finding.rule for finding in findings} == {"no_tower", "min_cable", "forbidden"}
    with pytest.raises(RulesError, match="CABLE_COST"):
        Designer(flat_surface(SHAPE), RULES).check(points, heights, kinds)
    kinds = np.where(np.arange(len(kinds)) == first - 1, CABLE_POINT, kinds)
    with pytest.raises(RulesError, match=f"Tower {first + 1} carries no span"):
        Designer(town(), RULES).check(points, heights, kinds)


@pytest.mark.parametrize("edit", ["respot", "mend"])
def test_editing_mends_each_stretch_and_leaves_the_cable(edit):
    designer = Designer(town(), RULES)
    design = designer.route(ENDS)
    whole = TowerList(*given(design), np.zeros(len(design.towers.kinds), np.int64))
    gapped = TowerList._make(np.delete(column, [2, -3], axis=0) for column in whole)
    assert len(designer.check(*gapped[:3]).towers.findings) >= 2
    towers, origins, _ = getattr(designer, edit)(gapped)
    checked = designer.check(*towers[:3])
    assert (checked.towers.findings, checked.line.cable_km) == ((), design.line.cable_km)
    assert np.array_equal(gapped.kinds[origins[towers.kinds == CABLE_POINT]], [CABLE_POINT])
