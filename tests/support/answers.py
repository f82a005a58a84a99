"""Routes and towers on a few studies, to compare one platform with another.

`python -m support.answers FILE` saves the studies with this platform's answers.
"""

import pickle
import sys
from pathlib import Path

import numpy as np

from powerline_router.core import find_routes
from powerline_router.core.alignment.aligner import align
from powerline_router.core.alignment.sections import SectionRules
from powerline_router.core.spotting.conductor import CONDUCTORS, Stringing
from powerline_router.core.spotting.rules import SpanRules
from powerline_router.core.spotting.spotter import spot_towers

from .grids import open_cells, rolling_case, surface_of
from .solvers import Case

SEEDS = range(4)
RAIL = Stringing(next(each for each in CONDUCTORS if each.name == "Rail"))
RULES = [SpanRules(), SpanRules(stringing=RAIL, phase_offset=11, max_weight_span=900, max_run=3000)]


def answers_to(seed, heights, rates, stops):
    roads = [(50_000.0, (-1.0, 20.3, 60.0, 41.7)), (0.0, (30.2, -1.0, 11.9, 70.0))]
    surface = surface_of(Case(np.array(heights), np.array(rates), 100.0, lines=roads))
    routes = find_routes(surface, *stops)
    line = align(surface, np.array(stops, float), routes.aqspp, SectionRules())
    spotting = spot_towers(surface, line.vertices, RULES[seed % 2])
    return {
        "spp": routes.spp.vertices.tolist(),
        "aqspp": routes.aqspp.vertices.tolist(),
        "alignment": line.vertices.ravel().tolist(),
        "towers": [(tower.height, tower.kind) for tower in spotting.towers],
        "stations": spotting.stations.tolist(),
        "costs": [float(each.cost) for each in (routes.spp, routes.aqspp, line, spotting)],
    }


def _study(seed):
    """As lists, which every NumPy reads alike."""
    case = rolling_case(seed, (50, 60))
    cells = sorted(open_cells(case, seed, 40), key=sum)
    return seed, (case.heights / 2).tolist(), case.rates.tolist(), [cells[0], cells[-1]]


if __name__ == "__main__":
    saved = [(study, answers_to(*study)) for study in map(_study, SEEDS)]
    Path(sys.argv[1]).write_bytes(pickle.dumps(saved, protocol=4))
