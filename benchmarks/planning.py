"""What is built on the searches: alignment, towers, corridor, alternatives and connections."""

from itertools import combinations

import numpy as np
from measure import Bench, show, timed

from powerline_router.core import find_routes
from powerline_router.core.alignment import SectionRules, align
from powerline_router.core.common.arrays import cell_of
from powerline_router.core.common.progress import unreported
from powerline_router.core.planning.alternatives import Wish, find_alternatives
from powerline_router.core.planning.connections import connect
from powerline_router.core.planning.corridor import extra_costs
from powerline_router.core.spotting import SpanRules, spot_towers
from support.studies import FRANCONIA


def alignment_and_towers(bench: Bench) -> None:
    surface, peer = bench.franconia.surface, bench.peer
    aqspp = find_routes(surface, *bench.franconia.cells).aqspp
    aligning, line = timed(lambda: align(surface, bench.franconia.points, aqspp, SectionRules()))
    spotting, towers = timed(lambda: spot_towers(surface, line.vertices, SpanRules()))
    saving = f"{100 * (1 - line.cost / aqspp.cost):.2f} % under AQSPP"
    bends = f"{line.angle_points} angle points for {aqspp.angle_points}"
    rows = [["alignment", aligning, aligning / peer, f"{saving}, {bends}"]]
    rows.append(["towers", spotting, spotting / peer, f"{len(towers.towers)} towers"])
    show(["step", "seconds", "ratio", "result"], rows)


def corridor_and_alternatives(bench: Bench) -> None:
    journey, peer, wish = bench.franconia, bench.peer, Wish(5, 500, 0.5)
    corridor, _ = timed(lambda: extra_costs(journey.surface, *journey.cells, unreported))
    five, found = timed(
        lambda: find_alternatives(journey.surface, *journey.points, wish, unreported)
    )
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
    surface, random, places = bench.franconia.surface, np.random.default_rng(0), []
    while len(places) < 10:  # one in each tenth of the map's length
        place = np.array([(len(places) + random.random()) / 10, random.random()]) * surface.shape
        places += [place] if np.isfinite(surface.additional_cost[cell_of(place)]) else []
    pairs, cells = list(combinations(range(10), 2)), list(map(cell_of, places))
    together, routes = timed(lambda: connect(surface, np.array(places), pairs))
    apart, singles = timed(lambda: [find_routes(surface, cells[a], cells[b]) for a, b in pairs])
    np.testing.assert_allclose([r.cost for r in routes], [s.aqspp.cost for s in singles], 1e-12)
    show(["45 pairs together, s", "separately, s", "ratio"], [[together, apart, together / apart]])


BENCHMARKS = {
    "lines": alignment_and_towers,
    "planning": corridor_and_alternatives,
    "connections": connections,
}
