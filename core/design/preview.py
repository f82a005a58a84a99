"""What a whole check would find after a small edit, from only the runs that the edit touches."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..common.arrays import Mask, stations_of
from ..costs.model import CostModel
from ..spotting import Spotting
from ..spotting.mixed import assess_mixed
from ..spotting.pinning import TowerList
from ..spotting.records import Finding
from .designer import Designer
from .edits import by_cable, corners
from .line import LineDesign

IN_VIEW = 4  # towers to each side of a change that are measured whatever the runs, to be drawn


class Preview(NamedTuple):
    """Towers are numbered from 1, and findings have the whole line's stations."""

    towers: TowerList
    findings: tuple[Finding, ...]
    estimate: float | None
    stretch: Spotting  # the part that was measured, with stations from its own start
    start: float = 0.0  # that start, in metres along the line

    @classmethod
    def of_whole(cls, towers: TowerList, spotting: Spotting) -> Preview:
        return cls(towers, spotting.findings, spotting.built_cost, spotting)


class Previewer:
    """Compares edits that add and remove no tower with `design`, the check of `towers`."""

    def __init__(self, designer: Designer, towers: TowerList, design: LineDesign) -> None:
        self._designer, self._towers, self._design = designer, towers, design
        self._earlier: dict[tuple[int, int], float | None] = {}  # estimates, by stretch

    def preview(self, towers: TowerList) -> Preview:
        """Raises `RulesError` if the line leaves the terrain model."""
        old, whole = self._towers, self._design.spotting
        differs = (towers.points != old.points).any(axis=1)
        differs |= (towers.heights != old.heights) | (towers.kinds != old.kinds)
        if not differs.any():
            return Preview.of_whole(towers, whole)
        is_strain = whole.tower_types.is_strain
        holds = is_strain[old.kinds] & is_strain[towers.kinds] & ~by_cable(old)
        changed = np.flatnonzero(differs).tolist()
        # Whole sections, since a section's length over the ground is not quite that of its parts.
        first, last = _beyond(holds & corners(old) & corners(towers), changed[0], changed[-1])
        # The weight on those two strain towers depends on the tension of the next runs too.
        in_view = min(first, changed[0] - IN_VIEW + 1), max(last, changed[-1] + IN_VIEW - 1)
        ends = _beyond(holds, *in_view)
        model = self._design.model
        if differs[0] or differs[-1]:
            model = self._designer.model.lifted(towers.points[[0, -1]])
        stretch = self._measured(model, towers, ends)
        stations = stations_of(towers.points) * model.cell_size
        start, longer = float(stations[ends[0]]), float(stations[-1] - whole.stations[-1])
        findings = (
            *(one for one in whole.findings if one.tower <= first),
            *(_later(one, start) for one in stretch.findings if first < one.tower <= last + 1),
            *(_later(one, longer) for one in whole.findings if one.tower > last + 1),
        )
        return Preview(towers, findings, self._estimate(stretch, ends), stretch, start)

    def _measured(self, model: CostModel, towers: TowerList, ends: tuple[int, int]) -> Spotting:
        points, heights, kinds, _ = towers.part(slice(ends[0], ends[1] + 1))
        numbers = range(ends[0] + 1, ends[1] + 2)
        return assess_mixed(model, points, heights, kinds, self._design.spotting.rules, numbers)

    def _estimate(self, stretch: Spotting, ends: tuple[int, int]) -> float | None:
        """Percentages are linear, and lump sums cancel, so the stretch's change is the line's."""
        if ends not in self._earlier:
            self._earlier[ends] = self._measured(self._design.model, self._towers, ends).built_cost
        whole, before, after = self._design.built_cost, self._earlier[ends], stretch.built_cost
        return None if whole is None or before is None or after is None else whole + after - before


def _beyond(marked: Mask, first: int, last: int) -> tuple[int, int]:
    """The nearest marked towers outside these two, or else the line's ends."""
    at = np.flatnonzero(marked)
    return int(at[at < first].max(initial=0)), int(at[at > last].min(initial=len(marked) - 1))


def _later(finding: Finding, metres: float) -> Finding:
    return finding._replace(station=finding.station + metres)
