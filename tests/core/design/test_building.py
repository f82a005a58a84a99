import numpy as np
import pytest
from scipy.ndimage import map_coordinates

from powerline_router.core import CostSurface, find_routes
from powerline_router.core.alignment import SectionRules, align
from powerline_router.core.common import progress
from powerline_router.core.common.errors import RulesError
from powerline_router.core.common.progress import unreported
from powerline_router.core.costs.pricing import price_line
from powerline_router.core.design import DesignRules
from powerline_router.core.design.brief import Brief
from powerline_router.core.design.building import build
from powerline_router.core.planning.alternatives import Wish, find_alternatives
from powerline_router.core.spotting import SpanRules, assess
from powerline_router.core.spotting.conductor import CONDUCTORS, Stringing
from support.grids import open_cells, rolling_case, surface_of
from support.spans import least_clearance

STRICT = SpanRules(
    stringing=Stringing(CONDUCTORS[2]), phase_offset=11, max_weight_span=900, max_run=2500
)


def study(seed, spans=STRICT, waypoints=0, shape=(40, 50)):
    case = rolling_case(seed, shape)
    cells = sorted(open_cells(case, seed, 40), key=sum)
    cells = [cells[0], *cells[20 : 20 + waypoints], cells[-1]]
    surface, stops = surface_of(case), np.array(cells, float)
    aqspp = find_routes(surface, cells[0], cells[-1], waypoints=cells[1:-1]).aqspp
    return Brief(surface, stops, SectionRules(), spans), align(
        surface, stops, aqspp, SectionRules()
    )


@pytest.mark.parametrize("seed", range(3))
def test_refining_keeps_the_stops_and_the_rules_and_never_costs(seed):
    brief, alignment = study(seed, waypoints=seed % 2)
    plain, refined = (build(brief, alignment, refine, unreported) for refine in (False, True))
    assert refined.towers.built_cost <= plain.towers.built_cost
    assert refined.towers.findings == ()
    for stop in brief.stops:
        assert np.hypot(*(refined.towers.points - stop).T).min() < 1e-9
    sections = np.hypot(*np.diff(refined.line.vertices, axis=0).T) * 100
    assert sections.min() >= brief.sections.min_section - 1e-6


def test_every_engine_and_number_of_threads_refines_alike(monkeypatch):
    brief, alignment = study(4, shape=(25, 30))
    found = []
    for name, threads in (("compiled", 1), ("compiled", 5), ("portable", 2)):
        monkeypatch.setenv("POWERLINE_ENGINE", name)
        monkeypatch.setattr(progress, "core_count", lambda threads=threads: threads)
        towers = build(brief, alignment, True, unreported).towers
        found.append((towers.points.tolist(), towers.towers))
    assert found[0] == found[1] == found[2]


def spike(rows):
    """Flat brief, with a thin wall that takes no tower and that no conductor clears."""
    heights = np.zeros((41, 60))
    heights[rows, 30] = 120
    surface = CostSurface(heights, None, 50.0)
    no_tower = np.zeros(surface.shape, bool)
    no_tower[rows, 28:33] = True
    surface = surface.with_rules(no_tower)
    stops = np.array([(20.0, 2), (20, 57)])
    return Brief(surface, stops, SectionRules(), SpanRules()), price_line(surface, stops, "Line")


@pytest.mark.parametrize("refine", [False, True])
def test_another_line_is_found_where_the_alignment_takes_no_towers(refine):
    brief, alignment = spike(slice(12, 29))
    _, towers, (note,) = build(brief, alignment, refine, unreported)

    def ground_at(stations):
        cells = [np.interp(stations, towers.stations, axis) for axis in towers.points.T]
        return map_coordinates(brief.model.elevation, cells, order=1)

    tops = ground_at(towers.stations) + [tower.height for tower in towers.towers]
    assert least_clearance(towers.stations, tops, ground_at, 1800) >= 11
    assert abs(np.interp(30, *towers.points.T[::-1]) - 20) > 8
    assert "takes no towers, so a dearer one is given" in note


def test_the_first_failure_is_named_if_no_line_takes_towers():
    with pytest.raises(RulesError, match=r"from km 1\.\d\d to km 1\.\d\d: the tallest"):
        build(*spike(slice(None)), False, unreported)


def test_refining_is_passed_over_without_an_estimate():
    surface, stops = (
        CostSurface(np.zeros((9, 30)), None, 100.0, 1000),
        np.array([(4.0, 1), (4, 28)]),
    )
    line = price_line(surface, stops, "Line")
    built = build(Brief(surface, stops, SectionRules(), SpanRules()), line, True, unreported)
    assert (built.line, built.towers.built_cost) == (line, None)
    assert "REFINE is passed over" in built.notes[0]


def test_refining_can_be_cancelled_at_any_report():
    brief, alignment = study(4, shape=(25, 30))
    shares = []
    build(brief, alignment, True, shares.append)
    assert 0 <= min(shares) <= max(shares) <= 1
    for allowed in (0, len(shares) // 3, len(shares) - 1):
        calls = iter(range(allowed))
        with pytest.raises(ZeroDivisionError):
            build(brief, alignment, True, lambda _, calls=calls: 1 / (next(calls, -1) + 1))


def test_alternatives_are_ranked_by_their_untaxed_estimates():
    brief, _ = study(0, SpanRules())
    wish = Wish(3, 300, 0.4, DesignRules(brief.sections, brief.spans, refine=True))
    found = find_alternatives(brief.model, *brief.stops, wish, unreported)
    names, costs = [kind.name for kind in brief.model.towers.types], []
    for each in found:
        towers = each.design.towers.towers
        heights, kinds = np.array([t.height for t in towers]), [names.index(t.kind) for t in towers]
        again = assess(
            brief.model, each.design.towers.points, heights, np.array(kinds), brief.spans
        )
        assert each.design.towers.built_cost == pytest.approx(again.built_cost, rel=1e-12)
        assert again.findings == ()
        costs.append(again.built_cost)
    assert (len(found), costs) == (3, sorted(costs))
    assert found[2].extra_cost_pct == pytest.approx(100 * (costs[2] / costs[0] - 1))
    assert min(each.separate_pct for each in found) >= 40
