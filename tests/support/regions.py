"""Zones with true shapes, for tests of the core."""

import numpy as np

from powerline_router.core.costs.shapes import Outlines, Region, Shapes
from powerline_router.core.costs.zones import ClaimedZone


def box(top, left, bottom, right):
    """Its four edges."""
    corners = np.array([[top, left], [bottom, left], [bottom, right], [top, right]], float)
    return np.hstack([corners, np.roll(corners, -1, axis=0)])


def zone_of(edges, rate, shape, name="Zone"):
    """Of one or more boxes."""
    (rows, columns), touched = np.indices(shape), np.zeros(shape, bool)
    for top, left, bottom, right in np.hstack([edges[0::4, :2], edges[2::4, :2]]):
        across = (columns > left - 0.5) & (columns < right + 0.5)
        touched |= (rows > top - 0.5) & (rows < bottom + 0.5) & across
    region = Region(Shapes.of(Outlines(edges, len(edges)), shape), 0.0)
    return ClaimedZone.from_mask(name, rate, touched).shaped(region)
