import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter

from powerline_router.core import find_routes
from powerline_router.core.alignment import SectionRules
from powerline_router.core.common.progress import unreported
from powerline_router.core.costs.charges import WEIGHT, Key
from powerline_router.core.costs.pricing import price_line
from powerline_router.core.costs.weights import Weight
from powerline_router.core.design import Designer, DesignRules
from powerline_router.core.planning.sensitivity import Doubt, vary_prices
from powerline_router.core.planning.tradeoff import trade_off
from powerline_router.core.spotting import SpanRules
from support.grids import flat_surface, open_cells, random_case, surface_of

PERCENTS = {"Lines": -50, "Roads": -45, "Homes": 300}  # the first two together pass the floor


def weighted(seed, shape=(16, 20)):
    """A case with no weight, each weight's cells, the model with all, and two ends."""
    case = replace(random_case(seed, shape, barriers=0.06), base=1_230_000.0)
    case.rates[case.rates < 0] = 0
    random = np.random.default_rng(seed)
    masks = {name: gaussian_filter(random.normal(size=shape), 1) > 0.05 for name in PERCENTS}
    weights = [Weight.from_mask(name, PERCENTS[name], masks[name]) for name in PERCENTS]
    cells = sorted(open_cells(case, seed, 12), key=sum)
    return case, masks, surface_of(case).with_terms(*weights), [cells[0], cells[-1]]


def as_money(case, masks, percents):
    total = np.maximum(sum(percents[name] * masks[name] for name in masks), -80)
    return replace(case, rates=case.rates + total / 100 * case.base)


@pytest.mark.usefixtures("each_engine")
@pytest.mark.parametrize("seed", range(6))
def test_a_weighted_search_equals_the_independent_solver(seed):
    case, masks, model, ends = weighted(seed)
    route = find_routes(model, *ends).aqspp
    assert route.score == pytest.approx(as_money(case, masks, PERCENTS).turning_cost(ends), 1e-9)
    assert route.cost == price_line(surface_of(case), route.vertices, "").cost
    assert find_routes(model.unweighted(), *ends).aqspp.cost == pytest.approx(
        case.turning_cost(ends), rel=1e-9
    )


@pytest.mark.parametrize(("seed", "row"), [(0, "Homes"), (1, "Lines"), (2, "Homes"), (4, "Roads")])
def test_the_trade_off_of_a_weight_equals_the_independent_solver(seed, row):
    case, masks, model, ends = weighted(seed)
    steps, _ = trade_off(model, Key(WEIGHT, row), ends, 100, unreported)
    assert len(steps) > 1
    for step in steps:
        least = as_money(case, masks, PERCENTS | {row: step.rate_from}).turning_cost(ends)
        score = step.other_score + step.rate_from / 100 * case.base * step.row_km
        assert score == pytest.approx(least, rel=1e-9)
        assert step.other_cost == price_line(surface_of(case), step.route.vertices, "").cost


@pytest.mark.parametrize("seed", range(2))
def test_each_run_of_a_weighted_sensitivity_is_won_by_the_best_score(seed):
    case, masks, model, ends = weighted(seed * 3)  # which crosses no lines
    found = vary_prices(model, ends, Doubt(0.6, 5, seed), unreported)
    regrets = []
    for factors in found.factors:
        run = model.scaled({p.key: f for p, f in zip(found.prices, factors, strict=True)})
        scores = [price_line(run, each.route.vertices, "").score for each in found.candidates]
        percents = {weight.name: weight.price for weight in run.weights}
        land = run.unweighted().additional_cost
        other = replace(
            case, rates=land, base=run.base_cost, towers=[t[:3] for t in run.towers.types]
        )
        assert min(scores) == pytest.approx(as_money(other, masks, percents).turning_cost(ends))
        regrets.append(100 * (np.array(scores) / min(scores) - 1))
    worst = [each.worst_regret_pct for each in found.candidates]
    assert worst == pytest.approx(np.max(regrets, axis=0), abs=1e-6)


@pytest.mark.parametrize("refine", [False, True])
def test_the_alignment_follows_a_weight_and_its_estimate_does_not(refine):
    strip = np.zeros((30, 60), bool)
    strip[18:21] = True
    plain, ends = flat_surface(strip.shape), [np.array([12.0, 2]), np.array([12.0, 57])]
    rules = DesignRules(SectionRules(), SpanRules(), refine)
    design = Designer(plain.with_terms(Weight.from_mask("Line", -50, strip)), rules).route(ends)
    (beside,) = (charge for charge in design.line.charges if charge.name == "Line")
    assert beside.amount > 3.5
    same = Designer(plain, rules).spot(design.line.vertices)
    assert design.towers.estimate == same.towers.estimate
    assert math.isclose(design.score, design.built_cost - 0.5 * 1_230_000 * beside.amount)
