"""Bands laid side by side on one lattice of pixels."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core.common.arrays import Floats, Ints
from ...core.common.errors import RoutingError
from ...core.common.language import tr
from ..common.crs import label_of
from .bands import Band, Warn

_ALIGNED = 1e-3  # pixels


class Tile(NamedTuple):
    """A band, with its first and last corners as the lattice's (column, row)."""

    band: Band
    first: Floats
    last: Floats

    def paint(
        self, values: Floats, columns: Floats, rows: Floats, step: Floats, warn: Warn
    ) -> None:
        """Fill the NaNs of `values`, whose centres lie at these columns and rows, `step` apart."""
        scale = self.band.size / (self.last - self.first)
        own = [(at - self.first[i]) * scale[i] for i, at in enumerate((columns, rows))]
        inside = [np.flatnonzero((at >= 0) & (at < end)) for at, end in zip(own, self.band.size)]
        if all(map(len, inside)):
            across, down = (at[kept] for at, kept in zip(own, inside))
            target = values[inside[1][0] : inside[1][-1] + 1, inside[0][0] : inside[0][-1] + 1]
            found = self._sampled(across, down, step * scale, warn)
            np.copyto(target, found, where=np.isnan(target))

    def _sampled(self, across: Floats, down: Floats, step: Floats, warn: Warn) -> Floats:
        band = self.band
        ends = np.array([[across[0], down[0]], [across[-1], down[-1]]])
        if (step > 1).any() or ((step == 1).all() and (ends % 1 == 0.5).all()):
            low, high = np.clip(ends + np.outer((-0.5, 0.5), step), 0, band.size)
            return band.read(low, high, (len(across), len(down)), warn)
        low = np.maximum(np.floor(ends.min(axis=0)) - 1, 0)
        high = np.minimum(np.ceil(ends.max(axis=0)) + 1, band.size)
        pixels = band.read(low, high, (high - low).tolist(), warn)
        return _between(_between(pixels, down - low[1]).T, across - low[0]).T


def _between(rows: Floats, at: Floats) -> Floats:
    """Linear interpolation, with the first row's centre at 0.5."""
    at = np.clip(np.round(at - 0.5, 6), 0, len(rows) - 1)
    before, after = rows[np.floor(at).astype(int)], rows[np.ceil(at).astype(int)]
    values: Floats = before + (after - before) * (at % 1)[:, None]
    return values


class Mosaic(NamedTuple):
    tiles: list[Tile]  # where two overlap, the first that has data counts
    corner: Floats
    axes: Floats
    size: Ints


def laid_out(bands: Sequence[Band]) -> Mosaic:
    """On the pixels of the finest band, in whatever order they are given."""
    if len(bands) == 1:
        (band,) = bands
        return Mosaic([Tile(band, np.zeros(2), 1.0 * band.size)], band.corner, band.axes, band.size)
    bands = sorted(bands, key=_finest_then_northwest)
    finest, to_pixels, spans = bands[0], np.linalg.inv(bands[0].axes), []
    for band in bands:
        _require_alike(band, finest, band.axes @ to_pixels)
        offset = band.corner - finest.corner
        if band.crs.isGeographic():
            offset[0] -= 360 * np.round(offset[0] / 360)
        span = np.array([offset, offset + band.size @ band.axes]) @ to_pixels
        spans.append(np.where(np.abs(span - span.round()) < _ALIGNED, span.round(), span))
    low = np.floor(np.min(spans, axis=(0, 1)) + 0.5)
    high = np.floor(np.max(spans, axis=(0, 1)) + 0.5)
    tiles = [Tile(band, *(span - low)) for band, span in zip(bands, spans)]
    return Mosaic(
        tiles, finest.corner + low @ finest.axes, finest.axes, (high - low).astype(np.int64)
    )


def _finest_then_northwest(band: Band) -> tuple[float, ...]:
    return float(f"{abs(np.linalg.det(band.axes)):.6g}"), -band.corner[1], band.corner[0]


def _require_alike(band: Band, other: Band, stretch: Floats) -> None:
    if band.crs != other.crs:
        raise RoutingError(
            tr(
                "The tile “{name}” is in {crs}, and “{other}” is in {other_crs}. Bring them into "
                "one coordinate system with Warp (reproject).",
                name=band.name,
                crs=label_of(band.crs),
                other=other.name,
                other_crs=label_of(other.crs),
            )
        )
    if stretch.diagonal().min() <= 0 or abs(stretch[0, 1]) + abs(stretch[1, 0]) > 1e-9:
        raise RoutingError(
            tr(
                "The tile “{name}” is turned differently from “{other}”. Set both north-up with "
                "Warp (reproject).",
                name=band.name,
                other=other.name,
            )
        )
