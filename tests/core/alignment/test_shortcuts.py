"""What makes the alignment fast must not change what it finds."""

import numpy as np
import pytest
from scipy import ndimage

from powerline_router.core import CostSurface
from powerline_router.core.alignment import SectionRules, align, sections
from powerline_router.core.common import progress
from powerline_router.core.common.distances import squared_depths
from powerline_router.core.common.progress import unreported
from powerline_router.core.costs.crossings import CrossedLines
from powerline_router.core.costs.pricing import price_line
from powerline_router.core.search.routes import routes_through
from powerline_router.core.search.searcher import Searcher
from support.engines import every_path
from support.grids import open_cells, rolling_case, surface_of


@pytest.mark.parametrize("shape", [(1, 30), (41, 1), (60, 75), (520, 400)])
@pytest.mark.parametrize("most", [1.5, 6, 1e4])
def test_depths_are_scipys_up_to_their_cap(shape, most):
    blobs = ndimage.gaussian_filter(np.random.default_rng(0).normal(size=shape), 5)
    marked = blobs > np.quantile(blobs, 0.3)
    np.testing.assert_array_equal(
        np.sqrt(squared_depths(marked, most, unreported)),
        np.minimum(ndimage.distance_transform_edt(marked), most),
    )


@pytest.mark.parametrize("shape", [(320, 200), (203, 331)])
def test_long_sections_miss_no_lone_cell_line_or_void(shape, monkeypatch):
    random = np.random.default_rng(1)
    heights, rates = random.uniform(0, 40, shape), np.zeros(shape)
    for grid, value in ((rates, 7e6), (rates, np.inf), (heights, np.nan)):
        grid.flat[random.choice(grid.size, 8)] = value
    wire = CrossedLines("Wire", 5e4, np.array([[90.2, 60.1, 93.7, 66.4]]))
    surface = CostSurface(heights, rates, 30.0).with_terms(wire)
    tails, heads = random.uniform(-0.5, np.array(shape) - 0.5, (2, 1500, 2))
    heads[:300] = np.clip(tails[:300] + random.choice([-140, 140], (300, 2)), 0, min(shape) - 1)
    found = []
    for _ in every_path(monkeypatch):
        priced = sections.Sections(surface, SectionRules())
        found.append(
            priced.costs(tails, heads, np.ones(1500, bool), np.full(1500, np.inf), unreported)
        )
    for costs in found[1:]:
        np.testing.assert_array_equal(costs, found[0])
    for tail, head, cost in list(zip(tails, heads, found[0], strict=True))[::10]:
        line = price_line(surface, np.array([tail, head]), "")
        assert cost == pytest.approx(np.inf if line.forbidden_km else line.cost, rel=1e-12)


@pytest.mark.parametrize("count", [2, 3])
def test_the_kept_search_and_the_threads_change_nothing(count, monkeypatch):
    case = rolling_case(3, (40, 50))
    surface, cells, kept = surface_of(case), open_cells(case, 1, count), {}
    aqspp, stops = routes_through(surface, cells, unreported, kept).aqspp, np.array(cells, float)
    searches, plain = [], Searcher.plain
    monkeypatch.setattr(Searcher, "plain", lambda *given: searches.append(1) or plain(*given))
    reused = align(surface, stops, aqspp, SectionRules(), kept=kept)
    assert (len(searches), kept) == (2 * (count - 1) - 1, {})
    monkeypatch.setattr(progress, "core_count", lambda: 5)
    monkeypatch.setattr(sections, "_STEPS_PER_TASK", 5000)
    afresh = align(surface, stops, aqspp, SectionRules())
    np.testing.assert_array_equal(reused.vertices, afresh.vertices)
