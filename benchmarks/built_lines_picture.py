"""Draws our lines beside the built ones. It shows no terrain, whose source is not recorded."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from osgeo import ogr

from powerline_router.core.common.arrays import Floats

_TOWN, _PROTECTED = "#e6c3b4", "#d5e5c8"
AREAS = {
    "mapped_land": "#f4f2ea",
    "protected_areas": _PROTECTED,
    "indigenous_land": _PROTECTED,
    "military_areas": _PROTECTED,
    "built_up": _TOWN,
    "settlements": _TOWN,
    "water": "#bcdaf0",
}
LINES = {"roads": "#b8b0a4", "railways": "#b8b0a4", "power_lines": "#a060b8"}
_OURS = {"color": "#d83000", "linewidth": 1.5}
_BUILT = {"color": "#101010", "linewidth": 1.1, "linestyle": (0, (3, 2))}


class Panel(NamedTuple):
    name: str
    ours: Floats
    built: Floats
    around: dict[str, list[ogr.Geometry]]  # by layer


def _outlines(shape: ogr.Geometry) -> Iterator[Floats]:
    if shape.GetGeometryCount():
        for part in shape:
            yield from _outlines(part)
    else:
        yield np.array(shape.GetPoints())


def draw(panels: list[Panel], path: Path) -> None:
    figure = Figure(figsize=(12, 15.5), layout="constrained")
    frames = figure.subplots(5, 4).ravel()
    for frame, panel in zip(frames, panels, strict=False):
        for layer, colour in AREAS.items():
            polygons = [polygon for shape in panel.around[layer] for polygon in shape]
            outer = [next(_outlines(polygon)) for polygon in polygons]
            frame.add_collection(PolyCollection(outer, facecolor=colour))
        for layer, colour in LINES.items():
            lines = [line for shape in panel.around[layer] for line in _outlines(shape)]
            frame.add_collection(LineCollection(lines, color=colour, linewidth=0.7))
        frame.plot(*panel.ours.T, **_OURS)
        frame.plot(*panel.built.T, **_BUILT)
        both = np.vstack([panel.ours, panel.built])
        (x, y), half = (both.min(axis=0) + both.max(axis=0)) / 2, 0.55 * np.ptp(both, axis=0).max()
        frame.set(xlim=(x - half, x + half), ylim=(y - half, y + half), xticks=[], yticks=[])
        frame.set(aspect=1, title=f"{panel.name}, {half / 500:.0f} km across")
    key = {
        "ours": Line2D([], [], **_OURS),
        "built": Line2D([], [], **_BUILT),
        "other power lines": Line2D([], [], color=LINES["power_lines"]),
        "main roads, railways": Line2D([], [], color=LINES["roads"]),
        "towns": Patch(color=_TOWN),
        "protected, indigenous, military": Patch(color=_PROTECTED),
        "mapped land": Patch(color=AREAS["mapped_land"]),
    }
    frames[-1].axis("off")
    frames[-1].legend(key.values(), key, loc="center", frameon=False)
    frames[-1].text(0.5, 0.05, "© OpenStreetMap contributors, ODbL", ha="center")
    figure.savefig(path, dpi=90)
