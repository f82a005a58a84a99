"""Lines that may go underground: the mixed search, the whole job, and pyorps's mixed routing."""

import json
import subprocess
from pathlib import Path

import numpy as np
from measure import BUILD, Bench, show, timed

from powerline_router.core import CostSurface
from powerline_router.core.alignment import SectionRules
from powerline_router.core.common.progress import unreported
from powerline_router.core.costs.cable import CablePrices, with_cable
from powerline_router.core.costs.zones import ClaimedZone
from powerline_router.core.design import Designer, DesignRules
from powerline_router.core.search.mixed import mixed_routes
from powerline_router.core.spotting import SpanRules
from support.studies import DATA, FRANCONIA

ZONES = f"{DATA}/franconia/generated_zones.gpkg|layername="
ONLY_CABLE = {"cost_per_km": "forbidden", "cable_cost_per_km": 0}
ROWS = [
    {"layer": ZONES + "urban", "buffer_m": 400} | ONLY_CABLE,
    {"layer": ZONES + "rural", "buffer_m": 200} | ONLY_CABLE,
    {"layer": ZONES + "conservation"} | ONLY_CABLE,
    {"layer": ZONES + "water", "cost_per_km": 12_550_000},
]
MIXED = {name: value for name, value in FRANCONIA.items() if name != "CONSTRAINTS_FILE"} | {
    "CONSTRAINTS": json.dumps(ROWS),
    "CABLE_COST": 5_500_000,
    "TRANSITION_COST": 2_000_000,
    "MIN_CABLE": 1000,
}
OUTPUTS = {"PRESET": "paper-500", "ALIGNMENT": "a.gpkg", "TOWERS": "t.gpkg", "REPORT": "r.html"}


def on_franconia(bench: Bench) -> None:
    journey = bench.journey(MIXED)
    seconds, routes = timed(lambda: mixed_routes(journey.model, journey.cells, unreported, {}), 5)
    print(f"AQSPP has {routes.aqspp.cable_km:.2f} km of cable.\n")
    job = bench.command("route", MIXED | OUTPUTS | {"REFINE": "false"})
    rows = [
        ["SPP and AQSPP with cable", seconds, seconds / bench.peer, ""],
        ["the whole job", job.seconds, job.seconds / bench.peer, job.gigabytes],
    ]
    show(["step", "seconds", "ratio", "peak GB"], rows)


def against_pyorps(bench: Bench) -> None:
    """Flat and generated: a winding belt that only cable may cross, and a dear wood before it."""
    rows, columns = np.indices((160, 200))
    belt = np.abs(columns - 110 - 15 * np.sin(rows / 17)) < 14 + 8 * np.cos(rows / 11)
    wood = ClaimedZone.from_mask("Wood", 2e6, np.hypot(rows - 60, columns - 50) < 25)
    ban, ends = ClaimedZone.from_mask("Belt", np.inf, belt), np.array([[40, 5], [120, 194]])
    model = CostSurface(np.zeros(belt.shape), None, 50.0).with_terms(wood, ban)
    prices = CablePrices(5.5e6, 2e6)
    model = with_cable(model, prices, [ban.key])
    spans = SpanRules(heights=((60.0, 0.0),))  # so that sag decides nothing, as in the peer
    designer = Designer(model, DesignRules(SectionRules(), spans, refine=True))
    seconds, design = timed(lambda: designer.route(list(ends.astype(float))))

    types, path = model.towers.types, bench.folder / "mixed.npz"
    np.savez(
        path,
        wires=(model.base_cost + model.additional_cost) / 1000 - types[0].cost / spans.typical_span,
        cable=(prices.per_km + model.underground.model.additional_cost) / 1000,
        cell_size=model.cell_size,
        ends=ends,
        transition=prices.transition,
        angles=[kind.max_angle for kind in types],
        prices=[kind.cost for kind in types],
    )
    command = [BUILD / "pyorps/bin/python", Path(__file__).with_name("pyorps_mixed.py"), path]
    peer = map(float, subprocess.check_output(command, text=True).split()[-2:])
    show(
        ["program", "seconds", "cost with towers"],
        [["pyorps", *peer], ["ours", seconds, design.built_cost]],
    )


BENCHMARKS = {"cable": on_franconia, "cable-pyorps": against_pyorps}
