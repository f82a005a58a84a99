"""`powerline:impacts`: a line's right of way, and the features in it or near it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple, cast

import numpy as np
from qgis.core import (
    QgsGeometry,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ..core.common.arrays import Floats
from ..core.common.credits import credits_in
from ..core.common.errors import RoutingError
from ..core.common.language import tr
from ..core.common.names import distinct
from ..core.common.progress import Progress, nth
from ..gis.common.crs import Crs, Projector, label_of, misplaced
from ..gis.common.grid import Grid
from ..gis.results.display import styles
from ..gis.results.publishing.outputs import Outputs
from ..gis.results.schemas.routes import Table, fields_of
from ..gis.sources.drawings import DrawnLine
from ..gis.sources.neighbours import Neighbours
from ..gis.study.grid_choice import GridRequest, choose_grid
from ..gis.study.strips import Strips
from ..report.impacts import Impact, Strip, impact_sections, totals
from .framework.base import Algorithm
from .framework.job import Job
from .settings import fields
from .settings.declared import in_groups, named
from .settings.groups import Group
from .settings.kinds import Features
from .settings.values import Values
from .steps.drawn import read_lines_or_towers
from .steps.reporting import write_page

_STRIP = {"line": str, "length_km": float, "width_m": float, "area_ha": float}
_AFFECTED = {"line": str, "layer": str, "feature": np.int64, "label": str}
_AFFECTED |= dict.fromkeys(("station_m", "distance_m", "length_m", "area_ha"), float)
_Found = list[list[tuple[Impact, QgsGeometry]]]  # by line, and then by station


class Inputs(NamedTuple):
    lines: list[DrawnLine]
    layers: list[Neighbours]
    width: float
    distance: float
    crs: Crs | None
    projector: Projector


class Impacts(Algorithm[Inputs]):
    ID = "impacts"

    def displayName(self) -> str:
        return tr("List what a line affects")

    def shortHelpString(self) -> str:
        return tr(
            "Draws each line's right of way, and lists the parcels, houses, habitats or other "
            "features that lie in it or near it, with station, distance, length and area.\n"
            "It measures the true shapes, not the cells of a cost map."
        )

    def definitions(self) -> list[Any]:
        lines, layers, *own = in_groups(Group.LINES, Group.IMPACTS)
        workbook, preset, width, crs = named("STUDY", "PRESET", "RIGHT_OF_WAY", "CRS")
        return [
            replace(
                cast(Features, lines),
                label=tr("Lines or towers"),
                shapes=(fields.LINES, fields.POINTS),
            ),
            layers,
            workbook,
            preset,
            replace(width, help=tr("The width of the line's strip in metres."), on_top=True),
            *own,
            replace(crs, label=tr("Coordinate system")),
            fields.sink(
                "STRIP",
                tr("Right of way"),
                tr("The land within half the width of each line."),
                fields.POLYGONS,
            ),
            fields.sink(
                "AFFECTED",
                tr("Affected features"),
                tr("A point for each feature, where the line first meets it or comes nearest."),
                fields.POINTS,
            ),
            fields.helped(fields.report(), tr("One printable HTML page with the lists.")),
        ]

    def read(self, values: Values, outputs: Outputs) -> Inputs:
        values.text("PRESET")  # for the record
        lines, label = read_lines_or_towers(values), values.text("LABEL_FIELD")
        given = {layer.id(): layer for layer in values.layers("LAYERS", QgsVectorLayer)}
        labelled = [layer for layer in given.values() if layer.fields().lookupField(label) >= 0]
        layers = [
            Neighbours(layer, label if layer in labelled else layer.displayExpression())
            for layer in given.values()
        ]
        if label and not labelled:
            raise RoutingError(
                tr("LABEL_FIELD: no layer has a field “{field}”. Check its spelling.", field=label)
            )
        for layer in layers:
            if layer.fills_loops:
                values.feedback.warn(
                    tr("The closed lines of “{name}” are measured as areas.", name=layer.name)
                )
        width, distance = values.number("RIGHT_OF_WAY"), values.number("DISTANCE")
        if not width:
            values.feedback.warn(
                tr("There is no strip, so no area is measured. Set RIGHT_OF_WAY, or a PRESET.")
            )
        projector = Projector(values.context.transformContext())
        return Inputs(lines, layers, width, distance, values.crs("CRS"), projector)

    def work(self, inputs: Inputs, job: Job) -> None:
        grid, centres = _laid_out(inputs, job)
        strips = Strips(centres, inputs.width, inputs.distance, grid.metres_per_unit)
        progress, count = job.feedback.step(tr("Measuring"), 85), len(inputs.layers)
        names = distinct([layer.name for layer in inputs.layers])
        found = {
            name: _measured(layer, strips, grid, inputs.projector, nth(progress, index, count))
            for index, (name, layer) in enumerate(zip(names, inputs.layers))
        }
        listed = [
            Strip(
                name,
                strips.lengths[index] / 1000,
                inputs.width,
                max(strips.shapes[index].area(), 0) * grid.metres_per_unit**2 / 10_000,
                [(layer, [one for one, _ in rows[index]]) for layer, rows in found.items()],
            )
            for index, name in enumerate(distinct([line.name for line in inputs.lines]))
        ]
        job.outputs.table("STRIP", _strip_table(listed, strips, grid), styles.area("#ff7f2a", 0.35))
        marks = styles.marks("layer", names)
        job.outputs.table("AFFECTED", _affected_table(listed, found, grid), marks)
        job.table = totals(listed)
        if job.outputs.wants("REPORT"):
            credits = credits_in(note for layer in inputs.layers for note in layer.notes)
            write_page(job, impact_sections(listed, inputs.distance, label_of(grid.crs), credits))


def _laid_out(inputs: Inputs, job: Job) -> tuple[Grid, list[list[Floats]]]:
    """A grid that covers all within reach, in a system fit for measuring; and the lines in it."""
    areas, projector = [line.area for line in inputs.lines], inputs.projector
    grid = choose_grid(GridRequest(None, inputs.crs, None, 1), None, areas, projector, job.feedback)
    centres = [
        [projector.points(part, line.crs, grid.crs) for part in line.parts] for line in inputs.lines
    ]
    points = np.concatenate([part for parts in centres for part in parts])
    if not np.isfinite(points).all():
        raise misplaced("INPUT")
    margin = (max(inputs.width / 2, inputs.distance) + 100) / grid.metres_per_unit
    low, high = points.min(axis=0) - margin, points.max(axis=0) + margin
    rows, columns = np.ceil((high - low)[::-1] / grid.step).astype(int).tolist()
    return replace(grid, left=float(low[0]), top=float(high[1]), shape=(rows, columns)), centres


def _measured(
    layer: Neighbours, strips: Strips, grid: Grid, projector: Projector, progress: Progress
) -> _Found:
    found: _Found = [[] for _ in strips.shapes]
    for feature, shape in layer.placed([grid], projector, progress):
        for line, place, *metres, area in strips.measure(shape):
            sizes = [round(size, 6) for size in metres] + [round(area, 6) / 10_000]
            found[line].append((Impact(feature.id(), layer.label_of(feature), *sizes), place))
    return [sorted(rows, key=lambda row: (row[0].station_m, row[0].feature)) for rows in found]


def _strip_table(listed: Sequence[Strip], strips: Strips, grid: Grid) -> Table:
    rows = [
        (QgsGeometry.collectGeometry([shape]), {name: getattr(strip, name) for name in _STRIP})
        for strip, shape in zip(listed, strips.shapes)
        if strip.width_m
    ]
    return Table(fields_of(_STRIP), QgsWkbTypes.Type.MultiPolygon, grid.crs, rows)


def _affected_table(listed: Sequence[Strip], found: dict[str, _Found], grid: Grid) -> Table:
    rows = [
        (place, {"line": strip.line, "layer": layer} | impact._asdict())
        for index, strip in enumerate(listed)
        for layer, by_line in found.items()
        for impact, place in by_line[index]
    ]
    return Table(fields_of(_AFFECTED), QgsWkbTypes.Type.Point, grid.crs, rows)
