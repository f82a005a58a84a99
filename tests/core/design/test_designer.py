import dataclasses

import numpy as np
import pytest

from powerline_router.core.alignment import SectionRules
from powerline_router.core.costs.zones import ClaimedZone
from powerline_router.core.design import Designer, DesignRules
from powerline_router.core.spotting import SpanRules
from support.grids import flat_surface, rolling_case, surface_of

RULES = DesignRules(SectionRules(), SpanRules())
ENDS = [np.array([10.0, 2.0]), np.array([10.0, 38.0])]


def walled(rate, billed=True):
    wall = np.zeros((21, 41), bool)
    wall[4:, :6] = wall[4:, 19:22] = True
    zone = ClaimedZone.from_mask("Wall", rate, wall, billed=billed)
    return flat_surface(wall.shape).with_terms(zone)


def given(design):
    names = [kind.name for kind in design.model.towers.types]
    towers = design.towers.towers
    heights, kinds = [t.height for t in towers], [names.index(t.kind) for t in towers]
    return design.towers.points, np.array(heights), np.array(kinds)


def test_a_line_is_routed_spotted_and_checked_without_qgis():
    case = rolling_case(3)
    case.rates[:4, :4] = case.rates[-4:, -4:] = 0
    designer, stops = Designer(surface_of(case), RULES), [np.array([1.0, 1]), np.array([68.0, 88])]
    design = designer.route(stops)
    assert list(design.routes) == ["SPP", "AQSPP", "Alignment"]
    least = case.turning_cost([(1, 1), (68, 88)])
    assert design.routes["AQSPP"].cost == pytest.approx(least, rel=1e-9)
    assert designer.spot(design.line.vertices).towers.towers == design.towers.towers

    points, heights, kinds = given(design)
    checked = designer.check(points, heights, kinds)
    assert (checked.towers.findings, checked.built_cost) == ((), pytest.approx(design.built_cost))
    lowered = designer.check(points, heights * 0 + 12, kinds)
    assert "clearance" in {finding.rule for finding in lowered.towers.findings}


def test_each_step_lifts_the_bans_round_its_own_ends():
    designer = Designer(walled(np.inf).with_terminal_radius(700), RULES)
    design = designer.route(ENDS)
    assert design.line.vertices[:, 0].min() < 4  # round the second wall
    assert designer.check(*given(design)).towers.findings == ()
    assert designer.spot(design.line.vertices).built_cost == design.built_cost
    assert np.isinf(designer.model.additional_cost[10, 2])


def test_a_term_that_only_steers_never_reaches_the_money():
    steered = Designer(walled(9e7, billed=False), RULES).route(ENDS)
    plain = Designer(flat_surface((21, 41)), RULES).check(*given(steered))
    assert steered.line.vertices[:, 0].min() < 4
    assert (steered.line.cost, steered.built_cost) == pytest.approx(
        (plain.line.cost, plain.built_cost)
    )
    assert steered.score > steered.built_cost + 0.3 * 9e7  # it starts 350 m inside the wall


def test_the_grid_follows_the_terms_and_no_model_changes():
    model = walled(5.0).with_terminal_radius(250)
    (key,), before = [term.key for term in model.terms[1:]], model.additional_cost.copy()
    assert model.scaled({key: 3}).additional_cost[10, 20] == 15
    lifted = model.with_rate(key, np.inf).lifted(ENDS)
    toll = ClaimedZone.from_mask("Toll", 2.0, before >= 0)
    assert lifted.with_terms(toll).additional_cost[10, [2, 10, 20]].tolist() == [2, 2, np.inf]
    np.testing.assert_array_equal(model.additional_cost, before)
    with pytest.raises(dataclasses.FrozenInstanceError):
        model.base_cost = 0
