"""What is built on the searches: corridor, alternatives and connections."""

from itertools import combinations

import numpy as np
from measure import Bench, show, timed

from powerline_router.core import find_routes
from powerline_router.core.common.arrays import cell_of
from powerline_router.core.common.progress import unreported
from powerline_router.core.planning.alternatives import Wish, find_alternatives
from powerline_router.core.planning.connections import connect
from powerline_router.core.planning.corridor import extra_costs
from support.studies import FRANCONIA


def corridor_and_alternatives(bench: Bench) -> None:
    journey, peer, wish = bench.franconia, bench.peer, Wish(5, 500, 0.5)
    corridor, _ = timed(lambda: extra_costs(journey.model, *journey.cells, unreported))
    five, found = timed(lambda: find_alternatives(journey.model, *journey.points, wish, unreported))
    runs = [
        bench.command("corridor", FRANCONIA | {"EXTRA_COST": "extra.tif", "CORRIDOR": "land.gpkg"}),
        bench.command("alternatives", FRANCONIA | {"COUNT": 5, "OUTPUT": "five.gpkg"}),
    ]
    names = "corridor", f"{len(found)} alternatives"
    show(
        ["study", "search, s", "ratio", "whole command, s", "ratio", "peak GB"],
        (
            [name, seconds, seconds / peer, run.seconds, run.seconds / peer, run.gigabytes]
            for name, seconds, run in zip(names, (corridor, five), runs, strict=True)
        ),
    )


def connections(bench: Bench) -> None:
    surface, random, places = bench.franconia.model, np.random.default_rng(0), []
    while len(places) < 10:  # one in each tenth of the map's length
        place = np.array([(len(places) + random.random()) / 10, random.random()]) * surface.shape
        places += [place] if np.isfinite(surface.additional_cost[cell_of(place)]) else []
    pairs, cells = list(combinations(range(10), 2)), list(map(cell_of, places))
    together, routes = timed(lambda: connect(surface, np.array(places), pairs))
    apart, singles = timed(lambda: [find_routes(surface, cells[a], cells[b]) for a, b in pairs])
    np.testing.assert_allclose([r.cost for r in routes], [s.aqspp.cost for s in singles], 1e-12)
    show(["45 pairs together, s", "separately, s", "ratio"], [[together, apart, together / apart]])


BENCHMARKS = {
    "planning": corridor_and_alternatives,
    "connections": connections,
}
