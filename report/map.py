"""The report's map: shaded costs as a picture, with the lines drawn over it."""

from __future__ import annotations

import base64
import math
import struct
import zlib
from collections.abc import Sequence

import numpy as np

from ..core.common.arrays import Floats, NDArray
from ..core.common.language import tr
from ..core.costs.surface import CostSurface
from ..core.costs.turns import deflections_of
from ..palette import COST_RAMP, FORBIDDEN_COLOUR
from .lines import Line
from .markup import Markup, svg_points, swatch, tag

_WIDTH, _MOST_HEIGHT = 900, 760


def route_map(surface: CostSurface, lines: Sequence[Line]) -> Markup:
    points = np.concatenate([line.drawn for line in lines])
    centre, extent = (points.min(axis=0) + points.max(axis=0)) / 2, np.ptp(points, axis=0)
    extent = extent + 0.16 * extent.max() + 4
    scale = min(_MOST_HEIGHT / extent[0], _WIDTH / extent[1])  # pixels to a cell
    size = np.array([max(math.ceil(extent[0] * scale), 300), _WIDTH])
    corner = centre - size / scale / 2
    picture = base64.b64encode(_png(_shaded_costs(surface, corner, scale, size))).decode()
    drawn = [tag("image", href=f"data:image/png;base64,{picture}", width=_WIDTH, height=size[0])]
    for _, route, colour, vertices in lines:
        ys, xs = ((vertices - corner) * scale).T
        width = 3.2 if route.method == "Alignment" else 1.9
        for paint, stroke in (("#fff", width + 1.6), (colour, width)):
            drawn.append(
                tag("polyline", points=svg_points(xs, ys), stroke=paint, stroke_width=stroke)
            )
        bends = surface.towers.type_index(deflections_of(route.vertices)) > 0
        for at in np.flatnonzero(bends & (route.method != "SPP")) + 1:
            drawn.append(tag("circle", cx=xs[at], cy=ys[at], r=3, fill="#fff", stroke=colour))
        for x, y in ((xs[0], ys[0]), (xs[-1], ys[-1])):
            drawn.append(tag("rect", x=x - 5, y=y - 5, width=10, height=10, class_="end"))
    drawn += _scale_bar(scale / surface.cell_size * 1000, int(size[0]))
    keys = [swatch(line.colour, line.label) for line in lines]
    keys.append(
        swatch(f"linear-gradient(90deg,{','.join(COST_RAMP)})", tr("cheap to dear"), "ramp")
    )
    keys.append(swatch(FORBIDDEN_COLOUR, tr("forbidden"), "area"))
    drawing = tag(
        "svg", *drawn, viewBox=f"0 0 {_WIDTH} {size[0]}", role="img", aria_label=tr("Map")
    )
    return tag("figure", drawing, tag("figcaption", *keys))


def round_step(at_most: float) -> float:
    """The largest of 1, 2 and 5 times a power of ten that fits."""
    power = 10.0 ** math.floor(math.log10(at_most))
    return max(power * digit for digit in (1, 2, 5) if power * digit <= at_most * (1 + 1e-9))


def _scale_bar(pixels_per_km: float, height: int) -> list[Markup]:
    km = round_step(160 / pixels_per_km)
    return [
        tag("path", d=f"M20 {height - 26}v7h{km * pixels_per_km:.1f}v-7", class_="rule"),
        tag("text", f"{km:g} km", x=25, y=height - 27, class_="halo"),
        tag("text", "↑ N", x=_WIDTH - 45, y=28, class_="halo"),
    ]


def _shaded_costs(
    surface: CostSurface, corner: Floats, scale: float, size: NDArray[np.int64]
) -> NDArray[np.uint8]:
    wanted = [np.round(corner[i] + (np.arange(size[i]) + 0.5) / scale).astype(int) for i in (0, 1)]
    rows, columns = (np.clip(wanted[i], 0, surface.shape[i] - 1) for i in (0, 1))
    rates, heights = (
        g[np.ix_(rows, columns)] for g in (surface.additional_cost, surface.elevation)
    )
    open_land = np.isfinite(rates)
    low, high = np.quantile(rates[open_land], [0, 0.995]) if open_land.any() else (0, 1)
    level = np.sqrt(np.clip((rates - low) / max(high - low, surface.base_cost, 1e-9), 0, 1))
    ramp = np.array([list(bytes.fromhex(colour[1:])) for colour in COST_RAMP])
    colours = np.dstack([np.interp(level, np.linspace(0, 1, len(ramp)), band) for band in ramp.T])
    colours[~open_land] = list(bytes.fromhex(FORBIDDEN_COLOUR[1:]))
    step = math.ceil(1 / scale)
    lit = surface.elevation[np.ix_(np.maximum(rows - step, 0), np.maximum(columns - step, 0))]
    facing = np.nan_to_num(heights - lit) / (step * surface.cell_size)
    contrast = 0.12 / max(float(np.std(facing)), 0.05)
    colours *= np.clip(0.92 + facing * contrast, 0.55, 1.06)[..., None]
    colours[(rows != wanted[0])[:, None] | (columns != wanted[1]) | np.isnan(heights)] = 255
    return np.minimum(colours, 255).astype(np.uint8) | np.uint8(3)  # fewer shades compress better


def _png(pixels: NDArray[np.uint8]) -> bytes:
    def chunk(kind: bytes, data: bytes) -> bytes:
        return (
            struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
        )

    height, width, _ = pixels.shape
    header = struct.pack(">IIBBBBB", width, height, 8, 2, 0, 0, 0)  # 8-bit RGB
    lines = zlib.compress(b"".join(b"\0" + row.tobytes() for row in pixels))
    return (
        b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", header) + chunk(b"IDAT", lines) + chunk(b"IEND", b"")
    )
