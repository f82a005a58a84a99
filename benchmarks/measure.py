"""Timing, peak memory, and the studies that the benchmarks share."""

from __future__ import annotations

import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterable
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from qgis.core import QgsApplication, QgsProcessingContext, QgsProcessingFeedback
from qgis_command import PROGRAM, QgisProcess, as_arguments
from skimage.graph import route_through_array

from powerline_router.algorithms.route import FindRoute
from powerline_router.algorithms.settings.ends import read_stops
from powerline_router.algorithms.settings.precedence import resolve
from powerline_router.algorithms.settings.rules import read_section_rules, read_span_rules
from powerline_router.algorithms.settings.study import read_study
from powerline_router.algorithms.settings.values import Values
from powerline_router.core import CostSurface
from powerline_router.core.common.arrays import Cell
from powerline_router.core.common.progress import unreported
from powerline_router.core.design.brief import Brief
from powerline_router.gis.common.feedback import Feedback
from powerline_router.gis.study.stops import Journey, plan_journey
from powerline_router.gis.study.study import load_study
from support.studies import FRANCONIA

BUILD = Path(__file__).resolve().parent.parent / "build"


class Usage(NamedTuple):
    seconds: float
    gigabytes: float


def timed(work: Callable[[], Any], repeats: int = 3) -> tuple[float, Any]:
    """The median time, and the result."""
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - began)
    return statistics.median(times), result


def show(header: list[str], rows: Iterable[Iterable[object]]) -> None:
    print(f"| {' | '.join(header)} |\n|{'---|' * len(header)}")
    for row in rows:
        cells = (f"{cell:,.2f}" if isinstance(cell, float) else str(cell) for cell in row)
        print(f"| {' | '.join(cells)} |", flush=True)
    print()


def plain_rates(surface: CostSurface) -> np.ndarray:
    """What the peers search: no slope, no turns."""
    return surface.additional_cost + surface.base_cost


def scikit_image_seconds(surface: CostSurface, start: Cell, end: Cell, repeats: int) -> float:
    rates = plain_rates(surface)
    return timed(lambda: route_through_array(rates, start, end), repeats)[0]


def _values(parameters: dict[str, Any]) -> Values:
    algorithm, context = FindRoute().create(), QgsProcessingContext()
    feedback = Feedback(QgsProcessingFeedback(False))
    settings = resolve(algorithm, parameters, context, feedback)
    return Values(algorithm, settings, context, feedback)


class Bench:
    def __enter__(self) -> Bench:
        self._scratch = tempfile.TemporaryDirectory()
        self.folder = Path(self._scratch.name)
        self.qgis = QgisProcess(BUILD / "plugins", self.folder / "profile")
        self._application = QgsApplication([], False, str(self.folder / "profile"))
        self._application.initQgis()
        return self

    def __exit__(self, *failure: object) -> None:
        vars(self).pop("franconia", None)
        self._application.exitQgis()
        self._scratch.cleanup()

    def journey(self, parameters: dict[str, Any]) -> Journey:
        values = _values(parameters)
        inputs = read_study(values)
        stops = read_stops(values, inputs)
        study = load_study(inputs, [stop.area for stop in stops], values.feedback, unreported)
        return plan_journey(study, stops)

    def brief(self, parameters: dict[str, Any]) -> Brief:
        journey, values = self.journey(parameters), _values(parameters)
        rules = read_section_rules(values), read_span_rules(values)
        return Brief(journey.model, journey.points, *rules)

    @cached_property
    def franconia(self) -> Journey:
        return self.journey(FRANCONIA)

    @cached_property
    def peer(self) -> float:
        """The yardstick: the seconds that scikit-image takes for one plain route on Franconia."""
        seconds = scikit_image_seconds(self.franconia.model, *self.franconia.cells, repeats=3)
        print(f"scikit-image on Franconia: {seconds:.2f} s\n")
        return seconds

    def command(
        self, algorithm: str, parameters: dict[str, Any], repeats: int = 3, **environment: str
    ) -> Usage:
        """A whole `qgis_process` run."""
        peak = self.folder / "peak.txt"
        # GNU time, since a child of this process would start with its peak memory.
        command = [
            "/usr/bin/time",
            "-qf",
            "%M",
            "-o",
            peak,
            PROGRAM,
            "run",
            f"powerline:{algorithm}",
        ]
        options = {"cwd": self.folder, "env": self.qgis.environment | environment, "check": True}
        command += as_arguments(parameters)
        seconds, _ = timed(lambda: subprocess.run(command, capture_output=True, **options), repeats)
        return Usage(seconds, int(peak.read_text()) * 1024 / 1e9)
