"""The colour of each constraint, which the map and the sheets share."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..core.common.arrays import Ints, Mask, NDArray
from ..core.common.language import tr
from ..core.common.palette import FORBIDDEN_COLOUR
from ..core.costs.model import CostModel
from ..core.costs.zones import ClaimedZone, RasterZone
from .contents import Report
from .markup import Markup, swatch

Classes = NDArray[np.uint8]  # indices into `Legend.colours`

BLANK, OPEN, HATCH, _OTHER, _RAMP = range(5)
_PALE_RAMP = ("#fbf9ec", "#f9edc2", "#f6d6a6", "#ebb498", "#cf9a9a")  # cheap to dear
_FIXED = ("#ffffff", "#f9f8f3", "#8f88a3", "#d4d4d4", *_PALE_RAMP)
# Readers take blue for water and green for trees, so those go first to rows of such names.
_WATER = r"water|lake|river|canal|[aá]gua|lago|r[ií]o"
_CUSTOMARY_AREAS = {
    _WATER: ("#a6d1f2", "#c6e2f5"),
    r"forest|wood|floresta|mata|bosque": ("#c3e0ae", "#dcebc8"),
    r"homes?$|houses?$|viviendas?$|moradias?$": ("#8c6f66",),
    r"urban|town|settlement": ("#f0bcb4", "#f7dcd5"),
}
_CUSTOMARY_LINES = {
    _WATER: ("#58a6e0", "#7cc4d8"),
    r"rail|ferro": ("#4a4a4a",),
    r"minor power": ("#e3a8d8",),
    r"power|transmis|l[ií]n[eh]a": ("#c050aa",),
    r"minor road|track": ("#d2c2a8",),
    r"road|carretera|estrada|rodovia": ("#a88350",),
}
_AREAS = (
    *("#f7e59c", "#dac6ee", "#f9d0a2", "#aee2d6", "#f6cfe7", "#d8c9b2", "#dadf96", "#bcc4ea"),
    *("#e8c868", "#b99ad6", "#eeaa78", "#7cc6b4", "#e69cc4", "#b4bc68", "#9cb0c4"),
)
_LINES = ("#8c6239", "#9a6aa8", "#3a9c9c", "#c98a00", "#6a71a3", "#6f8a3f")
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
        claimed += [weight.cells for weight in model.weights]
        only_lines = names_of_lines(model)
        claimed = [zone for zone in claimed if not report.row(zone.name).names_places]
        areas = [zone for zone in claimed if zone.name not in only_lines and zone.bits.any()]
        # Rings and "all the remaining land" would hide the features themselves.
        self.undrawn = [zone.name for zone in areas if report.row(zone.name).beyond is not None]
        areas = [zone for zone in areas if zone.name not in self.undrawn]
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
        wished = [
            colour
            for words, colours in (_CUSTOMARY_LINES if is_line else _CUSTOMARY_AREAS).items()
            if re.search(rf"(?<!near )\b({words})", name.lower())
            for colour in colours
        ]
        wished += _LINES * is_line + _AREAS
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
        flat = cells[0] * width + cells[1]
        blank |= np.isnan(self._model.elevation.take(flat))
        classes = np.full(blank.shape, OPEN, np.uint8)
        if self._raster:
            classes[:] = _RAMP + np.searchsorted(self._ramp_limits, self._raster.values[cells])
        # `covers` would work out each cell's byte and bit again for every zone.
        byte = cells[0] * ((width + 7) // 8) + (cells[1] >> 3)
        bit = (128 >> (cells[1] & 7)).astype(np.uint8)
        for zone in self._areas:
            self._stop_if_cancelled()
            classes[zone.bits.take(byte) & bit > 0] = self.entries[zone.name].code
        classes[blank] = BLANK
        return classes, np.isinf(self._model.additional_cost.take(flat)) & ~blank

    def keys(self, shown: Iterable[int]) -> list[Markup]:
        """For the classes that a picture holds."""
        codes, keys = set(shown), []
        if self._raster and codes & set(range(_RAMP, len(_FIXED))):
            label = tr("{name}: cheap to dear", name=self._raster.name)
            keys.append(swatch(f"linear-gradient(90deg,{','.join(_PALE_RAMP)})", label, "ramp"))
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
    priced |= {weight.name for weight in model.weights}
    tall = {each.cells.name for each in model.tall}
    return {each.name for each in model.crossings.lines} - priced - tall


def hatched(classes: Classes, banned: Mask) -> Classes:
    for row in range(_HATCH_SPACING):
        stripes = np.s_[row::_HATCH_SPACING, -row % _HATCH_SPACING :: _HATCH_SPACING]
        classes[stripes][banned[stripes]] = HATCH
    return classes


def codes_in(classes: Classes) -> list[int]:
    pixels = classes.tobytes()
    return [code for code in range(int(classes.max()) + 1) if code in pixels]


def _striped(colour: str) -> str:
    stripe = f"{colour} 35%,{FORBIDDEN_COLOUR} 35%,{FORBIDDEN_COLOUR} 45%,{colour} 45%"
    again = f"{colour} 62%,{FORBIDDEN_COLOUR} 62%,{FORBIDDEN_COLOUR} 72%,{colour} 72%"
    return f"linear-gradient(135deg,{stripe},{again})"


def _ramp_limits(raster: RasterZone) -> list[float]:
    """The rates between which each colour of the ramp takes an equal share of the ground."""
    step = max(max(raster.values.shape) // 300, 1)
    rates = raster.values[::step, ::step]
    rates = rates[np.isfinite(rates)]
    shares = np.linspace(0, 1, len(_PALE_RAMP) + 1)[1:-1]
    return list(np.quantile(rates, shares).tolist()) if len(rates) else []
