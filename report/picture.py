"""Classes of ground, shaded by the relief, as a PNG inside the page."""

from __future__ import annotations

import base64
import struct
import zlib
from collections.abc import Sequence

import numpy as np

from ..core.common.arrays import Floats, Ints, NDArray
from ..core.costs.model import CostModel
from .legend import Classes
from .markup import Markup, tag

# With the legend's 25 classes, these fill one byte.
_BRIGHTNESS = (0.62, 0.69, 0.76, 0.82, 0.88, 0.92, 0.96, 1.0, 1.03, 1.06)
LEVEL = _BRIGHTNESS.index(1.0)


def relief(model: CostModel, rows: Floats, columns: Floats) -> NDArray[np.uint8]:
    """Shades as if lit from the north-west, where these evenly spaced rows and columns meet."""
    step = max(int(rows[1] - rows[0]), 1)
    down, across = (
        _lattice(wanted, step, size) for wanted, size in zip((rows, columns), model.shape)
    )
    heights = model.elevation[np.ix_(down, across)].astype(np.float32)
    around = np.pad(heights, 1, mode="edge")
    facing = np.nan_to_num(around[2:, 2:] - around[:-2, :-2]) / (3 * step * model.cell_size)
    facing *= 2 / max(float(facing.std()), 0.03)
    shades = _stretched(_stretched(facing, down, rows).T, across, columns).T
    return np.asarray((shades + LEVEL + 0.5).clip(0, len(_BRIGHTNESS) - 1).astype(np.uint8))


def _lattice(wanted: Floats, step: int, size: int) -> Ints:
    first, last = np.clip([wanted[0], wanted[-1] + 1], 0, size - 1).astype(np.int64)
    return np.arange(first, last + 1, step)


def _stretched(values: NDArray[np.float32], known: Ints, wanted: Floats) -> NDArray[np.float32]:
    """Interpolated between its rows."""
    place = np.interp(wanted, known, np.arange(len(known)))
    before = place.astype(np.int64)
    share = (place - before).astype(np.float32)[:, None]
    after = values.take(before + 1, axis=0, mode="clip")
    return np.asarray(values[before] * (1 - share) + after * share)


def image(
    classes: Classes, shades: NDArray[np.uint8] | int, colours: Sequence[str], **place: object
) -> Markup:
    plain = np.array([list(bytes.fromhex(colour[1:])) for colour in colours])
    palette = (plain[:, None] * np.array(_BRIGHTNESS)[:, None]).clip(0, 255).astype(np.uint8)
    pixels = (classes * np.uint8(len(_BRIGHTNESS)) + shades).astype(np.uint8)
    source = "data:image/png;base64," + base64.b64encode(_png(pixels, palette.tobytes())).decode()
    return tag("image", href=source, preserveAspectRatio="none", **place)


def _png(pixels: NDArray[np.uint8], palette: bytes) -> bytes:
    height, width = pixels.shape
    chunks = {
        b"IHDR": struct.pack(">IIBBBBB", width, height, 8, 3, 0, 0, 0),  # a byte into the palette
        b"PLTE": palette,
        b"IDAT": zlib.compress(np.pad(pixels, [(0, 0), (1, 0)]).tobytes(), 3),
        b"IEND": b"",
    }
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
        for kind, data in chunks.items()
    )
