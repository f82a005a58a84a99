"""Progress reports, cancelling and threads.

A `Progress` is called with the share of work done, many times a second. It cancels the work
by raising.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np

from .arrays import Floats, row_bands

Progress = Callable[[float], None]
# Names a step, and gives its `Progress`. The step fills the bar up to the share given.
Steps = Callable[[str, float], Progress]
Item = TypeVar("Item")
Result = TypeVar("Result")

_CELLS_PER_FILL = 2_000_000


def unreported(share: float) -> None:
    """The `Progress` of callers who do not watch."""


def unnamed_steps(doing: str, until: float) -> Progress:
    """The `Steps` of callers who do not watch."""
    return unreported


def part(progress: Progress, start: float, end: float) -> Progress:
    """The `Progress` of a step that fills `start` to `end` of its parent's bar."""
    return lambda share: progress(start + (end - start) * share)


def steps_within(progress: Progress) -> Steps:
    """Steps whose names are not shown, and that together fill one bar."""
    reached = [0.0]

    def step(doing: str, until: float) -> Progress:
        reached.append(until)
        return part(progress, reached[-2], until)

    return step


def nth(progress: Progress, index: int, count: int) -> Progress:
    return part(progress, index / count, (index + 1) / count)


def core_count() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def in_parallel(
    work: Callable[[Item], Result], items: Iterable[Item], progress: Progress, workers: int = 0
) -> list[Result]:
    """`work` over `items` on all cores. Each item should be brief, or watch for cancelling."""
    pool = ThreadPoolExecutor(workers or core_count())
    try:
        futures = [pool.submit(work, item) for item in items]
        results = []
        for done, future in enumerate(futures, 1):
            results.append(future.result())
            progress(done / len(futures))
        return results
    finally:
        pool.shutdown(cancel_futures=True)


def filled_in_parallel(shape: tuple[int, int], values: Floats | float) -> Floats:
    """A new grid. Most of the time goes on the system's clearing its pages, so cores share that."""
    grid, source = np.empty(shape), np.broadcast_to(values, shape)
    bands = row_bands(shape, _CELLS_PER_FILL)
    in_parallel(lambda rows: np.copyto(grid[rows], source[rows]), bands, unreported)
    return grid
