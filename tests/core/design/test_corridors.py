"""Refining looks beyond the cells and the alignment's corridor, and either end may be the start."""

import numpy as np
import pytest

from powerline_router.core import CostSurface
from powerline_router.core.alignment import SectionRules
from powerline_router.core.costs.zones import ClaimedZone, TallGround
from powerline_router.core.design import Designer, DesignRules
from powerline_router.core.spotting import SpanRules
from support.grids import open_cells, rolling_case, surface_of
from support.regions import box, zone_of

PLAIN = DesignRules(SectionRules(), SpanRules())
REFINED = PLAIN._replace(refine=True)
SHAPE, ENDS = (50, 60), [np.array([8.0, 3]), np.array([11.0, 56])]


@pytest.mark.parametrize("rate", [np.inf, 5e7])
def test_a_gap_narrower_than_a_cell_is_found_far_from_the_alignment(rate):
    wall = np.vstack([box(-1, 29, 12.1, 31), box(12.35, 29, 44, 31)])  # the gap is 25 m wide
    model = CostSurface(np.zeros(SHAPE), None, 100.0).with_terms(zone_of(wall, rate, SHAPE))
    design = Designer(model, REFINED).route(ENDS)
    assert design.routes["AQSPP"].vertices[:, 0].max() > 44
    rows = np.interp([29, 31], *design.line.vertices.T[::-1])
    assert ((rows > 12.1) & (rows < 12.35)).all()
    assert (design.towers.findings, design.line.forbidden_km) == ((), 0)
    assert design.line.length_km < 5.4


def test_the_dearer_of_two_corridors_is_taken_if_its_towers_cost_less():
    rates, ends = np.zeros((61, 90)), [np.array([30.0, 2]), np.array([30.0, 87])]
    rates[18:44, 40:50] = np.inf
    tall = np.zeros(rates.shape, bool)
    tall[:28] = True  # the shorter way round, where every tower must be tall
    trees = TallGround(ClaimedZone.from_mask("Trees", 0, tall), 40)
    model = CostSurface(None, rates, 100.0).with_rules(None, [trees])
    plain, refined = (Designer(model, rules).route(ends) for rules in (PLAIN, REFINED))
    assert plain.line.vertices[:, 0].min() < 18
    assert refined.line.vertices[:, 0].max() > 43
    assert refined.built_cost < 0.95 * plain.built_cost


@pytest.mark.parametrize(("rules", "count"), [(PLAIN, 3), (REFINED, 2)])
def test_swapping_the_ends_gives_the_same_line_and_towers(rules, count):
    case = rolling_case(4, (25, 30))
    designer, stops = Designer(surface_of(case), rules), np.array(open_cells(case, 2, count), float)
    there, back = designer.route(stops), designer.route(stops[::-1])
    np.testing.assert_array_equal(there.line.vertices, back.line.vertices[::-1])
    np.testing.assert_array_equal(there.towers.points, back.towers.points[::-1])
    assert [(t.height, t.kind) for t in there.towers.towers] == [
        (t.height, t.kind) for t in back.towers.towers[::-1]
    ]
    assert there.built_cost == pytest.approx(back.built_cost, rel=1e-12)
    for design, ends in ((there, stops), (back, stops[::-1])):
        assert [route.vertices[0].tolist() for route in design.routes.values()] == [[*ends[0]]] * 3
        assert design.towers.findings == ()
    drawn = [designer.spot(design.line.vertices).towers.points for design in (there, back)]
    np.testing.assert_array_equal(drawn[0], drawn[1][::-1])
