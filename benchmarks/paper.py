"""The paper's Tables III and IV, repeated on the Poções study."""

from collections.abc import Iterator

import numpy as np
from measure import Bench, show, timed

from powerline_router.core import find_routes
from powerline_router.core.costs.pricing import deflection_shares
from support.solvers import Case
from support.studies import POCOES

MIQP_SECONDS = 300
# A strip along the line with about as many cells as the paper had.
STRIP = POCOES | {"EXTENT": "-40.47,-40.11,-17.43,-14.43 [EPSG:4674]"}


def tables(bench: Bench) -> None:
    show(["cell, m", "SPP", "AQSPP", "saving, %"], _deflections(bench))
    show(["cell, m", "arcs", "aqA*, s", "MIQP, s"], _times(bench))


def _deflections(bench: Bench) -> Iterator[list[object]]:
    for size in (30, 150, 300, 450):
        journey = bench.journey(STRIP | {"RESOLUTION": size})
        routes = find_routes(journey.model, *journey.cells)
        shares = (100 * deflection_shares(route)[:3] for route in (routes.spp, routes.aqspp))
        saving = 100 * (1 - routes.aqspp.cost / routes.spp.cost)
        yield [size, *(" / ".join(f"{share:.1f}" for share in row) for row in shares), saving]


def _times(bench: Bench) -> Iterator[list[object]]:
    miqp_finishes = True
    for size in (7200, 3600, 1800, 900, 450, 300, 120, 30):
        # On coarse cells a ban can swallow a substation's cell.
        journey = bench.journey(STRIP | {"RESOLUTION": size, "TERMINAL_RADIUS": size})
        surface, (start, end), miqp = journey.model, journey.cells, "–"
        seconds, routes = timed(lambda s=surface, a=start, b=end: find_routes(s, a, b))
        if miqp_finishes:
            case = Case(surface.elevation, surface.additional_cost, surface.cell_size)
            miqp, cost = timed(lambda c=case, a=start, b=end: c.miqp_cost(a, b, MIQP_SECONDS), 1)
            if miqp_finishes := cost is not None:
                np.testing.assert_allclose(cost, routes.aqspp.cost, 1e-9)
            else:
                miqp = f"over {MIQP_SECONDS}"
        arcs = 4 * surface.elevation.size  # each counted once for its two directions
        yield [size, f"{arcs:,}", f"{seconds:.3f}", miqp]


BENCHMARKS = {"paper": tables}
