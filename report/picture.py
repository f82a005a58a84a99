"""Classes of ground, and shading, as PNGs inside the page."""

from __future__ import annotations

import base64
import struct
import zlib
from collections.abc import Sequence

import numpy as np

from ..core.common.arrays import NDArray
from .legend import Classes
from .markup import Markup, tag

# From the darkest to the lightest: how opaque the black is, and then the white.
_SHADES = (62, 53, 44, 36, 28, 21, 14, 7, 0, 14, 28, 42)
_LEVEL = _SHADES.index(0)


def image(classes: Classes, colours: Sequence[str], **place: object) -> Markup:
    palette = bytes.fromhex("".join(colour[1:] for colour in colours))
    return _image(classes, {b"PLTE": palette}, place)


def shading(light: NDArray[np.float32], **place: object) -> Markup:
    """To lie over an image. `light` is 0 on level ground, and about ±1 on the usual slope."""
    shades = (2.5 * light + (_LEVEL + 0.5)).clip(0, len(_SHADES) - 1).astype(np.uint8)
    palette = b"\x20\x24\x30" * _LEVEL + b"\xff\xff\xff" * (len(_SHADES) - _LEVEL)
    return _image(shades, {b"PLTE": palette, b"tRNS": bytes(_SHADES)}, place)


def _image(pixels: Classes, palette: dict[bytes, bytes], place: dict[str, object]) -> Markup:
    height, width = pixels.shape
    rows = np.zeros((height, width + 1), np.uint8)  # each starts with its filter: none
    rows[:, 1:] = pixels
    chunks = {
        b"IHDR": struct.pack(">IIBBBBB", width, height, 8, 3, 0, 0, 0),  # a byte into the palette
        **palette,
        b"IDAT": zlib.compress(rows.tobytes(), 1),
        b"IEND": b"",
    }
    png = b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
        for kind, data in chunks.items()
    )
    source = Markup("data:image/png;base64," + base64.b64encode(png).decode())
    return tag("image", href=source, preserveAspectRatio="none", **place)
