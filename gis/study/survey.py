"""Finds the features round finished lines, for the rows with a `label` or a `count_within_m`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from qgis.core import QgsGeometry, QgsPointXY, QgsSpatialIndex

from ...core.common.arrays import Floats, points_along, stations_of
from ...core.common.language import tr
from ...core.common.progress import Progress, nth
from ...core.design.surroundings import Neighbour, Surroundings, km_beside
from ..common.feedback import Feedback
from ..common.grid import Grid
from ..sources.neighbours import Neighbours
from ..sources.vectors import LINE
from .claims import Claim
from .strips import Strips
from .study import Study

_TOUCHING = 0.5  # metres: more than a feature moves when a model's copy of it is made
_WINDOW = 1000.0  # metres of a line, for each query


class _Found(NamedTuple):
    line: int
    neighbour: Neighbour
    shape: QgsGeometry
    bands: Sequence[float]


def survey(
    study: Study, lines: Sequence[Floats], feedback: Feedback, progress: Progress
) -> list[Surroundings]:
    """For each line, which is given by its (row, column) vertices."""
    claims = [claim for claim in study.inputs.claims if claim.neighbours]
    found: list[list[_Found]] = [[] for _ in lines]
    strips: dict[float, Strips] = {}
    for index, claim in enumerate(claims):
        for each in _near(study, claim, lines, strips, nth(progress, index, len(claims))):
            found[each.line].append(each)
        if claim.neighbours and (fault := claim.neighbours.label_fault):
            said = tr(
                "Some features have no name, because the label fails: {reason}.", reason=fault
            )
            feedback.warn(f"{claim.row.where}: {said}")
    bands = {(claim.name, metres): 0 for claim in claims for metres in claim.row.count_within_m}
    return [_gathered(study, line, own, bands) for line, own in zip(lines, found)]


def place_names(study: Study, progress: Progress) -> Iterator[tuple[int, str, Floats]]:
    """The points of the rows that only name places: a row's number, a name and its cell."""
    grid, projector = study.grid, study.inputs.projector
    for index, claim in enumerate(study.inputs.claims):
        if claim.neighbours and claim.names_places:
            for feature, shape in claim.neighbours.placed([grid], projector, progress):
                if name := claim.neighbours.label_of(feature):
                    point = shape.boundingBox().center()
                    yield index, name, grid.to_cells(np.array([[point.x(), point.y()]]))[0]


def _near(
    study: Study,
    claim: Claim,
    lines: Sequence[Floats],
    strips: dict[float, Strips],
    progress: Progress,
) -> Iterator[_Found]:
    """`strips` keeps those made so far, by their reach."""
    grid, layer, bands = study.grid, claim.neighbours, claim.row.count_within_m
    if layer is None or claim.names_places:
        return
    reach = max(*bands, claim.row.buffer_m * (claim.row.beyond_m is None), _TOUCHING)
    if reach not in strips:
        parts = [[grid.to_map(line)] for line in lines]
        strips[reach] = Strips(parts, 0, reach, grid.metres_per_unit)
    windows = _windows(grid, lines, reach, layer)
    for feature, shape in layer.placed(windows, study.inputs.projector, progress):
        for line, _, station, distance, length, _ in strips[reach].measure(shape):
            label = layer.label_of(feature)
            neighbour = Neighbour(claim.name, label, station, round(distance, 6), length)
            yield _Found(line, neighbour, shape, bands)


def _windows(grid: Grid, lines: Sequence[Floats], reach: float, layer: Neighbours) -> list[Grid]:
    """They hold all within reach. Where each query would read the whole layer, there is one."""
    runs = [np.concatenate(lines)]
    if layer.is_worth_querying:
        runs, step = [], max(_WINDOW, reach) / grid.cell_size
        for line in lines:
            stations = stations_of(line)
            cuts = np.linspace(0, stations[-1], int(stations[-1] / step) + 2)
            ends, firsts = points_along(line, cuts), np.searchsorted(stations, cuts)
            runs += [
                np.concatenate([ends[at : at + 2], line[firsts[at] : firsts[at + 1]]])
                for at in range(len(cuts) - 1)
            ]
    margin, windows = reach / grid.cell_size + 1, []
    for run in runs:
        low, high = np.floor(run.min(axis=0) - margin), np.ceil(run.max(axis=0) + margin)
        windows.append(grid.window(*map(int, (*low, *(high - low + 1)))))
    return windows


def _gathered(
    study: Study, line: Floats, found: Sequence[_Found], bands: dict[tuple[str, float], int]
) -> Surroundings:
    counts = Counter(
        (each.neighbour.row, metres)
        for each in found
        for metres in each.bands
        if each.neighbour.distance <= metres
    )
    # Lines that are only labelled are in the schedule of crossings.
    listed = [
        each.neighbour
        for each in found
        if each.neighbour.distance <= max(each.bands, default=-1)
        or (each.neighbour.label and each.shape.type() != LINE)
    ]
    return Surroundings(
        {band: counts[band] for band in bands},
        *km_beside(study.model, line),
        sorted(listed, key=lambda each: each.station),
        _crossed(study, line, found),
    )


def _crossed(study: Study, line: Floats, found: Sequence[_Found]) -> list[str]:
    """Each crossing takes the labels of its row's features that pass through it."""
    crossings, grid = study.model.crossings, study.grid
    along, index, labels = crossings.along(line), QgsSpatialIndex(), []
    cells = line[along.leg] + along.share[:, None] * np.diff(line, axis=0)[along.leg]
    room = _TOUCHING / grid.metres_per_unit
    for number, each in enumerate(found):
        if each.neighbour.label and each.neighbour.distance <= _TOUCHING:
            index.addFeature(number, each.shape.boundingBox().buffered(room))
    for owner, (x, y) in zip(along.owner.tolist(), grid.to_map(cells).tolist()):
        point = QgsGeometry.fromPointXY(QgsPointXY(x, y))
        near = (found[number] for number in sorted(index.intersects(point.boundingBox())))
        names = (
            each.neighbour.label
            for each in near
            if each.neighbour.row == crossings.lines[owner].name
            and each.shape.distance(point) <= room
        )
        labels.append(" / ".join(dict.fromkeys(names)))
    return labels
