"""The user's own lines, read from a layer as they were meant."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from qgis.core import NULL, QgsFeature, QgsGeometry, QgsProcessingFeatureSource

from ...core.common.arrays import Floats, Mask, leg_lengths
from ...core.common.errors import RoutingError
from ...core.common.language import tr
from ...core.costs.charges import CABLE, OVERHEAD
from ...core.costs.mixed import stretches_of
from ...core.costs.pricing import without_repeats
from ..common.crs import Crs, Projector, metres_per_unit, required_crs
from ..common.grid import Grid
from ..common.places import Area
from ..tables.records import normalised
from .features import DEGREE, as_text, cells_near_grid, features_of, in_metres
from .joints import Chain, chains_of
from .vectors import LINE, coordinates_of, simple_parts
from .vertices import rounding_of, single_clicks, true_corners

_SAME_PLACE = 0.005  # metres: so short a jog is noise, and must not be priced as two turns
_OF_A_PIECE = r"(.*_)?(f?id|handle|leg|segment)|sub_classes"  # fields that tell nothing of its line


@dataclass(frozen=True, eq=False)
class DrawnLine:
    name: str
    feature: QgsFeature  # of several that were joined, with the values that they share
    parts: list[Floats]  # (x, y); parts that meet end to end are joined
    crs: Crs
    cables: tuple[bool, ...] = ()  # by part, if it has any. Its parts then meet end to end

    @property
    def area(self) -> Area:
        return Area(np.concatenate(self.parts), self.crs)

    def on_grid(
        self, grid: Grid, projector: Projector, warn: Callable[[str], None]
    ) -> list[Floats]:
        """Each part's (row, column), less the vertices that are slips and not turns."""
        return [part for part in self._parts_on(grid, projector, warn) if len(part) > 1]

    def with_modes(
        self, grid: Grid, projector: Projector, warn: Callable[[str], None]
    ) -> tuple[list[Floats], Mask | None]:
        """As `on_grid`. But a line with cable is one part, and a mask says which legs are cable."""
        if not self.cables:
            if _has_cable(self.feature):
                warn(
                    tr(
                        "{label} has cable, but this layer does not say where, so it is taken as "
                        "wholly overhead. To keep the cable, give the run's SECTIONS.",
                        label=self.name,
                    )
                )
            return self.on_grid(grid, projector, warn), None
        first, *rest = parts = self._parts_on(grid, projector, warn)
        buried = np.repeat(self.cables, [len(part) - 1 for part in parts])
        return [np.concatenate([first, *(part[1:] for part in rest)])] * bool(len(buried)), buried

    def _parts_on(
        self, grid: Grid, projector: Projector, warn: Callable[[str], None]
    ) -> list[Floats]:
        size, rounding, parts, slips = grid.cell_size, self._rounding(), [], 0
        for part in self.parts:
            cells = cells_near_grid(self.name, part, self.crs, grid, projector)
            cells = without_repeats(cells, _SAME_PLACE / size)
            count = len(cells)
            # A route's own steps from cell to cell may be as short as a slip.
            centred = np.abs(cells - cells.round()).max(axis=1) * size < _SAME_PLACE
            if count > 2 and not centred.all():
                cells = cells[single_clicks(cells * size, centred)]
                cells = cells[true_corners(cells * size, rounding)]
            parts.append(cells)
            slips += count - len(cells)
        if slips:
            warn(
                tr(
                    "{label}: vertices taken for double clicks or for rounding, and not for "
                    "turns: {count:,}.",
                    label=self.name,
                    count=slips,
                )
            )
        return parts

    def _rounding(self) -> float:
        """Metres. Coordinates that are rounder than a metre, or 0.0001°, were typed so."""
        unit, decimals = (DEGREE, 4) if self.crs.isGeographic() else (metres_per_unit(self.crs), 0)
        return math.sqrt(2) * unit * rounding_of(np.concatenate(self.parts), decimals)


def read_lines(
    source: QgsProcessingFeatureSource, warn: Callable[[str], None], parameter: str = "INPUT"
) -> list[DrawnLine]:
    """Features of one name that meet end to end are one line. `warn` hears what was assumed."""
    crs, features = required_crs(source.sourceCrs(), source.sourceName()), features_of(source)
    labels = [field for field in ("name", "method") if source.fields().lookupField(field) >= 0]
    lines = []
    for feature in features:
        # A drawing from Google Earth has pins beside its line.
        shapes = [part for part in simple_parts(feature.geometry()) if part.constGet().dimension()]
        if any(shape.type() != LINE for shape in shapes):
            raise RoutingError(
                tr(
                    "“{name}” must hold lines, and holds polygons. If it has lines too, choose "
                    "them with |geometrytype=LineString after its path.",
                    name=source.sourceName(),
                )
            )
        parts = [part for part in _joined(shapes) if leg_lengths(part).any()]
        name = next(filter(None, (as_text(feature[field]) for field in labels)), "")
        name = name or tr("Line {id}", id=feature.id())
        if _mode_of(feature) == CABLE:
            lines += [DrawnLine(name, feature, [part], crs, (True,)) for part in parts]
        elif parts:
            lines.append(DrawnLine(name, feature, parts, crs))
    if not lines:
        raise RoutingError(tr("“{name}” must hold lines.", name=source.sourceName()))
    if skipped := len(features) - len({line.feature.id() for line in lines}):
        said = tr("{count} features with no length were left out.", count=skipped)
        warn(f"{parameter}: {said}")
    return _whole_lines(lines, warn)


def _whole_lines(lines: list[DrawnLine], warn: Callable[[str], None]) -> list[DrawnLine]:
    namesakes: dict[tuple[str, ...], list[DrawnLine]] = {}
    for line in filter(_may_be_a_piece, lines):
        namesakes.setdefault(_identity(line.feature), []).append(line)
    wholes: dict[DrawnLine, DrawnLine | None] = {}
    for pieces in namesakes.values():
        for chain in _chains(pieces):
            first = pieces[min(chain)[0]]
            wholes |= {pieces[index]: None for index, _ in chain} | {first: _whole(pieces, chain)}
            if any(pieces[index].cables for index, _ in chain):
                continue  # that is how a mixed line is given
            warn(
                tr(
                    "{label}: {count:,} features that meet end to end were taken for one line.",
                    label=first.name,
                    count=len(chain),
                )
            )
    lines = list(filter(None, (wholes.get(line, line) for line in lines)))
    apart = list(filter(_may_be_a_piece, lines))
    for (one, _), (other, _), *_ in _chains(apart)[:1]:
        warn(
            tr(
                "{one} and {other} meet end to end, and were taken for two lines. If they are one, "
                "give them one name in a field called name.",
                one=apart[one].name,
                other=apart[other].name,
            )
        )
    return lines


def _text(feature: QgsFeature, field: str) -> str:
    return as_text(feature[field]) if feature.fields().lookupField(field) >= 0 else ""


def _mode_of(feature: QgsFeature) -> str:
    return _text(feature, "mode").strip().lower()


def _has_cable(feature: QgsFeature) -> bool:
    """Whether it is a route of our own with cable."""
    return bool(_text(feature, "line_cost")) and _text(feature, "cable_km") not in ("", "0")


def _may_be_a_piece(line: DrawnLine) -> bool:
    """Not a route of our own, which is whole even where it meets the next at a substation."""
    method = _text(line.feature, "method")
    return len(line.parts) == 1 and method not in ("SPP", "AQSPP", "Alignment")


def _identity(feature: QgsFeature) -> tuple[str, ...]:
    """Its name, or else every text that may stand for one."""
    cells = dict(zip(map(normalised, feature.fields().names()), feature.attributes()))
    if name := as_text(cells.get("name")):
        return (name.casefold(),)
    texts = {field: cell for field, cell in cells.items() if isinstance(cell, str)}
    if _mode_of(feature) in (CABLE, OVERHEAD):
        texts.pop("mode", None)
    return "", *(cell for field, cell in texts.items() if not re.fullmatch(_OF_A_PIECE, field))


def _chains(lines: Sequence[DrawnLine]) -> list[Chain]:
    if len(lines) < 2:
        return []
    pieces = in_metres([line.parts[0] for line in lines], lines[0].crs)
    return [chain for chain in chains_of(pieces) if len(chain) > 1]


def _whole(pieces: Sequence[DrawnLine], chain: Chain) -> DrawnLine:
    first, *rest = (pieces[index].parts[0][:: -1 if back else 1] for index, back in chain)
    line = pieces[min(chain)[0]]
    feature, cells = QgsFeature(line.feature), [pieces[i].feature.attributes() for i, _ in chain]
    feature.setAttributes([a if all(a == b for b in more) else NULL for a, *more in zip(*cells)])
    whole = np.concatenate([first, *(part[1:] for part in rest)])
    modes = [bool(pieces[index].cables) for index, _ in chain]
    buried = np.repeat(modes, [len(part) - 1 for part in (first, *rest)])
    stretches = stretches_of(buried)
    cables = tuple(bool(buried[own.start]) for own in stretches) if any(modes) else ()
    return replace(line, feature=feature, parts=[whole[own] for own in stretches], cables=cables)


def _joined(shapes: list[QgsGeometry]) -> list[Floats]:
    parts = [coordinates_of(shape) for shape in shapes]
    if len(parts) < 2:
        return parts
    merged = list(
        map(coordinates_of, simple_parts(QgsGeometry.collectGeometry(shapes).mergeLines()))
    )
    # GEOS may reorder and reverse them, so each follows the first drawn part that it holds.
    drawn = {point: n for n, part in reversed([*enumerate(parts)]) for point in map(tuple, part)}
    firsts = [min(drawn[point] for point in map(tuple, part)) for part in merged]
    ordered = sorted(zip(firsts, merged), key=lambda pair: pair[0])
    return [part[::-1] if _runs_back(part, parts[n]) else part for n, part in ordered] or parts


def _runs_back(line: Floats, drawn: Floats) -> bool:
    start, end = (np.argmax((line == point).all(axis=1)) for point in (drawn[0], drawn[-1]))
    return bool(start > end and (line[0] != line[-1]).any())
