"""The colour of each constraint, which the map and the sheets share."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..core.common.arrays import Ints, Mask, NDArray
from ..core.common.language import tr
from ..core.common.palette import COST_RAMP, FORBIDDEN_COLOUR
from ..core.costs.model import CostModel
from ..core.costs.zones import ClaimedZone, RasterZone
from .contents import Report
from .markup import Markup, swatch

Classes = NDArray[np.uint8]  # indices into `Legend.colours`

BLANK, OPEN, HATCH, _OTHER, _RAMP = range(5)
_FIXED = ("#ffffff", "#f7f5ee", FORBIDDEN_COLOUR, "#c4c4c4", *COST_RAMP)
# Readers take blue for water and green for trees, so those go first to rows of such names.
_CUSTOMARY = {
    "#8cc3ee": r"\b(water|lake|river|[aá]gua|lago|r[ií]o)",
    "#b7dba0": r"\b(forest|wood|floresta|mata|bosque)",
    "#ee9d94": r"\b(urban|town)",
}
_AREAS = ("#f5d76e", "#c9aee5", "#f6b26b", "#7fd1c0", "#f3b8dc", "#bfa98a", "#c3c95a")
_LINES = ("#8c6239", "#b5369c", "#008c8c", "#c98a00", "#6a51a3", "#5f7a1f")
_HATCH_SPACING = 10  # pixels


class Entry(NamedTuple):
    code: int  # its class
    is_line: bool
    is_ban: bool


class Legend:
    """Rows of one name are one entry. Those that the lines touch are the first to get a colour."""

    def __init__(self, report: Report) -> None:
        model = self._model = report.model
        self._stop_if_cancelled = report.stop_if_cancelled
        claimed = [zone for zone in model.zones if isinstance(zone, ClaimedZone)]
        only_lines = names_of_lines(model)
        areas = [zone for zone in claimed if zone.name not in only_lines and zone.bits.any()]
        self._areas = sorted(areas, key=lambda zone: -np.count_nonzero(zone.bits))  # small on top
        self._raster = next((z for z in model.zones if isinstance(z, RasterZone)), None)
        self._ramp_limits = _ramp_limits(self._raster) if self._raster else []
        bans = {zone.name for zone in areas if zone.rate == math.inf}
        touched = {c.name for line in report.lines for c in line.route.charges if c.amount}
        names = [zone.name for zone in areas] + [each.name for each in model.crossings.lines]
        self.colours, self.entries = list(_FIXED), dict[str, Entry]()
        for name in sorted(dict.fromkeys(names), key=lambda name: name not in touched):
            is_line = name in only_lines
            self.entries[name] = Entry(self._new_class(name, is_line), is_line, name in bans)

    def _new_class(self, name: str, is_line: bool) -> int:
        customary = [c for c, words in _CUSTOMARY.items() if re.search(words, name.lower())]
        wished = [*_LINES, *_AREAS] if is_line else [*customary, *_AREAS, *_CUSTOMARY]
        free = [colour for colour in wished if colour not in self.colours]
        self.colours += free[:1]
        return len(self.colours) - 1 if free else _OTHER

    def colour_of(self, name: str) -> str:
        return self.colours[self.code_of(name)]

    def code_of(self, name: str) -> int:
        return self.entries[name].code if name in self.entries else _OTHER

    def classes_at(self, rows: Ints, columns: Ints) -> tuple[Classes, Mask]:
        """What lies in these cells, which may be off the grid, and which are forbidden."""
        height, width = self._model.shape
        cells = rows.clip(0, height - 1), columns.clip(0, width - 1)
        blank = (cells[0] != rows) | (cells[1] != columns)
        blank |= np.isnan(self._model.elevation[cells])
        classes = np.full(blank.shape, OPEN, np.uint8)
        if self._raster:
            classes[:] = _RAMP + np.searchsorted(self._ramp_limits, self._raster.values[cells])
        for zone in self._areas:
            self._stop_if_cancelled()
            classes[zone.covers(*cells)] = self.entries[zone.name].code
        classes[blank] = BLANK
        return classes, np.isinf(self._model.additional_cost[cells]) & ~blank

    def keys(self, shown: Iterable[int]) -> list[Markup]:
        """For the classes that a picture holds."""
        codes, keys = set(shown), []
        if self._raster and codes & set(range(_RAMP, len(_FIXED))):
            label = tr("{name}: cheap to dear", name=self._raster.name)
            keys.append(swatch(f"linear-gradient(90deg,{','.join(COST_RAMP)})", label, "ramp"))
        for name, (code, is_line, is_ban) in self.entries.items():
            if code in codes and code != _OTHER:
                colour = _striped(self.colours[code]) if is_ban else self.colours[code]
                keys.append(swatch(colour, name, "line" if is_line else "area"))
        if _OTHER in codes:
            keys.append(swatch(self.colours[_OTHER], tr("other constraints"), "area"))
        if HATCH in codes:
            keys.append(swatch(_striped("#fff"), tr("forbidden"), "area"))
        return keys


def names_of_lines(model: CostModel) -> set[str]:
    """The rows that are only crossed, so that a length inside their cells means nothing."""
    priced = {zone.name for zone in model.zones if not isinstance(zone, ClaimedZone) or zone.rate}
    tall = {each.cells.name for each in model.tall}
    return {each.name for each in model.crossings.lines} - priced - tall


def hatched(classes: Classes, banned: Mask) -> Classes:
    down, across = (np.arange(size, dtype=np.int16) for size in classes.shape)
    classes[banned & ((down[:, None] + across) % _HATCH_SPACING == 0)] = HATCH
    return classes


def codes_in(classes: Classes) -> list[int]:
    present = np.zeros(256, np.bool_)
    present[classes] = True
    return list(np.flatnonzero(present).tolist())


def _striped(colour: str) -> str:
    stripe = f"{colour} 35%,{FORBIDDEN_COLOUR} 35%,{FORBIDDEN_COLOUR} 45%,{colour} 45%"
    again = f"{colour} 62%,{FORBIDDEN_COLOUR} 62%,{FORBIDDEN_COLOUR} 72%,{colour} 72%"
    return f"linear-gradient(135deg,{stripe},{again})"


def _ramp_limits(raster: RasterZone) -> list[float]:
    """The rates between which each colour of the ramp takes an equal share of the ground."""
    step = max(max(raster.values.shape) // 300, 1)
    rates = raster.values[::step, ::step]
    rates = rates[np.isfinite(rates)]
    shares = np.linspace(0, 1, len(COST_RAMP) + 1)[1:-1]
    return list(np.quantile(rates, shares).tolist()) if len(rates) else []
