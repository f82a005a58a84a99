"""The alignment, its towers and refining both: times, savings, cancelling, and pyorps."""

import json
import os
import subprocess
import time
from pathlib import Path
from unittest.mock import patch

import numpy as np
from measure import BUILD, Bench, scikit_image_seconds, show, timed
from osgeo import gdal, gdal_array, ogr
from qgis.core import QgsProcessingContext, QgsProcessingFeedback

from powerline_router.algorithms.route import FindRoute
from powerline_router.core.alignment import align
from powerline_router.core.common.arrays import cell_of
from powerline_router.core.common.progress import unreported
from powerline_router.core.costs.pricing import Route
from powerline_router.core.design.brief import Brief
from powerline_router.core.design.building import Built, build
from powerline_router.core.search.routes import KeptBounds, routes_through
from support.studies import DATA, FRANCONIA, andorra_pairs

PAPER = {"PRESET": "paper-500"}
DESIGN = PAPER | {"CONSTRAINTS_FILE": str(DATA / "andorra/design_constraints.csv")}
WHOLE = FRANCONIA | PAPER | {"ALIGNMENT": "a.gpkg", "TOWERS": "t.gpkg", "REPORT": "r.html"}


def _aligned(brief: Brief, repeats: int) -> tuple[float, Route, Route]:
    """The seconds, AQSPP and the alignment."""
    kept: KeptBounds = {}
    surface, stops, sections = brief[:3]
    aqspp = routes_through(surface, list(map(cell_of, stops)), unreported, kept).aqspp
    seconds, line = timed(lambda: align(surface, stops, aqspp, sections, kept=dict(kept)), repeats)
    return seconds, aqspp, line


def _built(brief: Brief, line: Route, refine: bool, repeats: int) -> tuple[float, Built]:
    return timed(lambda: build(brief, line, refine, unreported), repeats)


def _saving(before: Built, after: Built) -> float:
    return 100 * (1 - after.towers.built_cost / before.towers.built_cost)


def steps(bench: Bench) -> None:
    rows = []
    for preset in ({}, PAPER):
        brief, name = bench.brief(FRANCONIA | preset), preset.get("PRESET", "none")
        aligning, aqspp, line = _aligned(brief, 3)
        spotting, plain = _built(brief, line, False, 3)
        refining, refined = _built(brief, line, True, 1)
        under = f"{100 * (1 - line.cost / aqspp.cost):.2f} % under AQSPP"
        bends = f"{line.angle_points} angle points for {aqspp.angle_points}"
        towers = f"{len(plain.towers.towers)} towers, {plain.towers.built_cost:,.0f}"
        for step, seconds, result in (
            ("alignment", aligning, f"{line.cost:,.0f}, {under}, {bends}"),
            ("towers", spotting, towers),
            ("refining", refining - spotting, f"saves {_saving(plain, refined):.2f} %"),
        ):
            rows.append([name, step, seconds, seconds / bench.peer, result])
    show(["preset", "step", "seconds", "ratio", "result"], rows)


def lattice(bench: Bench) -> None:
    """Six tower types with limits, and weather. The target is a ratio of 0.2."""
    brief = bench.brief(FRANCONIA | {"PRESET": "lattice-400"})
    seconds, built = _built(brief, _aligned(brief, 1)[2], False, 3)
    row = ["lattice-400", seconds, seconds / bench.peer, len(built.towers.towers)]
    show(["preset", "seconds to spot", "ratio", "towers"], [row])


def whole_job(bench: Bench) -> None:
    """The machine's speed drifts, so the peer is timed again before each pair of runs."""
    runs = {"false": [], "true": []}
    for _ in range(5):
        peer = scikit_image_seconds(bench.franconia.model, *bench.franconia.cells, repeats=1)
        for refine, own in runs.items():
            run = bench.command("route", WHOLE | {"REFINE": refine}, repeats=1)
            own.append([peer, run.seconds, run.seconds / peer, run.gigabytes])
    rows = (
        [refine, *np.median(own, axis=0), *np.sort(own, axis=0)[[0, -1], 2]]
        for refine, own in runs.items()
    )
    show(["REFINE", "peer, s", "seconds", "ratio", "peak GB", "least ratio", "most"], rows)


def refining(bench: Bench) -> None:
    rows = []
    for rules in ({}, DESIGN):
        for pair, (study, _) in enumerate(andorra_pairs(), 1):
            brief, ratios = bench.brief(study | rules), []
            line = _aligned(brief, 1)[2]
            for engine in ("compiled", "portable"):
                with patch.dict(os.environ, POWERLINE_ENGINE=engine):
                    (before, plain), (after, best) = (_built(brief, line, r, 1) for r in (0, 1))
                ratios.append((after - before) / bench.peer)
            rows.append([rules.get("PRESET", "none"), pair, _saving(plain, best), *ratios])
    show(["preset", "Andorra pair", "saves, %", "ratio added", "portable"], rows)


def cell_sizes(bench: Bench) -> None:
    """What it costs to find a line on coarse cells."""
    rows = []
    for table, rules in (("constraints.csv", PAPER), ("design_constraints.csv", DESIGN)):
        excesses = []
        for study, _ in andorra_pairs():
            briefs = (bench.brief(study | rules | {"RESOLUTION": size}) for size in (20, 50))
            built = (build(brief, _aligned(brief, 1)[2], True, unreported) for brief in briefs)
            excesses.append(-_saving(*built))
        rows.append([table, *excesses, float(np.mean(excesses))])
    show(["50 m over 20 m, %", *(f"pair {number}" for number in range(1, 7)), "mean"], rows)


class _Watch(QgsProcessingFeedback):
    """Notes each time that the run asks whether it was cancelled."""

    def __init__(self) -> None:
        super().__init__(False)
        self.stage, self.last, self.longest = "Reading", time.perf_counter(), {}

    def setProgressText(self, text: str) -> None:
        self.stage = text

    def isCanceled(self) -> bool:
        before, self.last = self.last, time.perf_counter()
        self.longest[self.stage] = max(self.longest.get(self.stage, 0.0), self.last - before)
        return False


def cancelling(bench: Bench) -> None:
    files = {name: str(bench.folder / WHOLE[name]) for name in ("ALIGNMENT", "TOWERS", "REPORT")}
    runs = [
        ("Franconia", "compiled", WHOLE | {"REFINE": True}),
        ("Franconia", "portable", WHOLE),
        ("Andorra", "portable", andorra_pairs()[5][0] | DESIGN | {"REFINE": True}),
    ]
    rows = []
    for name, engine, parameters in runs:
        algorithm, watch = FindRoute().create(), _Watch()
        with patch.dict(os.environ, POWERLINE_ENGINE=engine):
            algorithm.run(parameters | files, QgsProcessingContext(), watch, {}, False)
        watch.isCanceled()  # counts the time after the last question
        rows += [[name, engine, *stage] for stage in watch.longest.items()]
    show(["study", "engine", "stage", "longest wait for Cancel, s"], rows)


def against_pyorps(bench: Bench) -> None:
    """Flat, and with areas only, which is what both programs can price alike."""
    rates = {"urban_areas": 9_440_000, "forest": 400_000, "protected_areas": "forbidden"}
    table = [
        {"layer": f"{DATA}/andorra/layers.gpkg|layername={name}", "cost_per_km": rate}
        for name, rate in rates.items()
    ]
    study = {"CONSTRAINTS": json.dumps(table), "CRS": "EPSG:25831", "RESOLUTION": 50}
    study["EXTENT"] = "378700,388700,4708200,4718200 [EPSG:25831]"
    ends = {name: andorra_pairs()[4][0][name] for name in ("START", "END")}
    lines = {name: bench.folder / f"{name}.geojson" for name in ("pyorps", "ours")}
    costs = bench.folder / "costs.tif"
    bench.qgis.run("powerline:route", **study, **ends, REFINE="true", ALIGNMENT=lines["ours"])
    bench.qgis.run("powerline:costmap", **study, COST_MAP=costs)
    brief = bench.brief(study | ends)
    seconds = {
        "pyorps": _pyorps(costs, [end.split()[0] for end in ends.values()], lines["pyorps"]),
        "ours": timed(lambda: build(brief, _aligned(brief, 1)[2], True, unreported))[0],
    }
    rows = []
    for name, line in lines.items():
        bench.qgis.run("powerline:evaluate", **study, INPUT=line, OUTPUT=bench.folder / "e.gpkg")
        priced = ogr.Open(str(bench.folder / "e.gpkg"))
        values = priced.GetLayer().GetNextFeature().items()
        rows.append(
            [name, seconds[name], *map(values.get, ("cost", "angle_points", "forbidden_km"))]
        )
    show(["program", "seconds", "cost", "angle points", "forbidden km"], rows)


def _pyorps(costs: Path, ends: list[str], line: Path) -> float:
    """It takes whole costs per metre, and prices every tower itself."""
    source, wires = gdal.Open(str(costs)), costs.with_name("wires.tif")
    rates = source.ReadAsArray()
    per_metre = np.where(rates > 0, np.round(rates / 1000 - 176_600 / 450), 65_535)
    gdal_array.SaveArray(per_metre.astype(np.uint16), str(wires), prototype=source).FlushCache()
    command = [BUILD / "pyorps/bin/python", Path(__file__).with_name("pyorps_towers.py"), wires]
    return float(subprocess.check_output([*command, line, *ends], text=True).split()[-1])


BENCHMARKS = {
    "lines": steps,
    "lattice": lattice,
    "job": whole_job,
    "refine": refining,
    "cells": cell_sizes,
    "cancel": cancelling,
    "pyorps": against_pyorps,
}
