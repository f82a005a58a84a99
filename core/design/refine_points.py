"""The angle points that refining starts from, and those that it tries next."""

from __future__ import annotations

import numpy as np

from ..alignment.polish import disc
from ..common.arrays import Floats, stations_of
from ..spotting import Spotting
from .brief import Brief
from .refine_pool import Points

_AROUND, _BETWEEN = 10, 5  # new points in a round: at an angle point, and along a section


def first_line(brief: Brief, vertices: Floats, towers: Spotting | None) -> Points:
    """The alignment's points, and its other strain towers, where a turn costs nothing."""
    keys, size = stations_of(vertices), brief.model.cell_size
    is_stop, at = np.zeros(len(keys), np.bool_), 0
    for stop in brief.stops[:-1]:
        at += int(np.hypot(*(vertices[at:] - stop).T).argmin())
        is_stop[at] = True
    is_stop[-1] = True
    line = list(zip(keys.tolist(), vertices.tolist(), is_stop.tolist()))
    apart = max(brief.sections.min_section, brief.spans.min_span, 1.0) / size
    if towers:
        strain = towers.hanging.is_strain
        for key, place in zip(towers.stations[strain] / size, towers.points[strain].tolist()):
            if all(abs(key - other) > apart for other, _, _ in line):
                line.append((key, place, False))
    keys, places, is_stop = map(np.array, zip(*sorted(line)))
    return Points(places, keys, is_stop)


def scattered(line: Points, radius: float, phase: int) -> tuple[Floats, Floats]:
    """New places, and their keys."""
    steps = np.diff(line.places, axis=0)
    directions = steps / np.hypot(*steps.T)[:, None]
    stop_keys, places, keys = line.keys[line.is_stop], [], []

    def add(place: Floats, key: Floats, offsets: Floats, direction: Floats, section: int) -> None:
        key = key + (offsets * direction).sum(axis=1)
        after = np.searchsorted(stop_keys, line.keys[section], side="right")
        inside = (stop_keys[after - 1] < key) & (key < stop_keys[after])
        places.append((place + offsets)[inside])
        keys.append(key[inside])

    for index, (step, direction) in enumerate(zip(steps, directions)):
        shares = 0.05 + 0.9 * ((phase * 0.618034 + np.arange(_BETWEEN) / _BETWEEN) % 1)
        along = line.keys[index] + shares * (line.keys[index + 1] - line.keys[index])
        offsets = disc(_BETWEEN, radius, phase + index)
        add(line.places[index] + shares[:, None] * step, along, offsets, direction, index)
        if not line.is_stop[index]:
            # Sliding along a section keeps that section clear of whatever it only just misses.
            slides = (
                radius * (0.3 + 0.7 * (phase * 0.618034 % 1)) * directions[index - 1 : index + 1]
            )
            offsets = np.vstack([slides, -slides, disc(_AROUND - 4, radius, phase + index)])
            mean = (direction + directions[index - 1]) / 2
            add(line.places[index], line.keys[index], offsets, mean, index)
    return np.concatenate(places), np.concatenate(keys)
