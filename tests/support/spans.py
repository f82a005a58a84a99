"""Checks on towers, written from the textbook catenary and sharing no code with the plugin."""

import numpy as np
from scipy.optimize import brentq


def hang(x0, y0, x1, y1, constant):
    """The conductor between two attachments, and the station of its lowest point."""

    def curve(x, lowest):
        return y0 + constant * (
            np.cosh((x - lowest) / constant) - np.cosh((x0 - lowest) / constant)
        )

    lowest = brentq(lambda at: curve(x1, at) - y1, x0 - 5 * constant, x1 + 5 * constant)
    return (lambda x: curve(x, lowest)), lowest


def least_clearance(stations, tops, ground_at, constant):
    gaps = []
    for x0, y0, x1, y1 in zip(stations, tops, stations[1:], tops[1:], strict=False):
        xs = np.linspace(x0, x1, int((x1 - x0) * 4) + 2)
        gaps.append((hang(x0, y0, x1, y1, constant)[0](xs) - ground_at(xs)).min())
    return min(gaps)
