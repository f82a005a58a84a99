"""The hanging conductor.

From an attachment it follows y = C (cosh(u + x / C) - cosh u). Its `lift` u is the inverse
sinh of its slope there. Of two curves from one point, the one with more lift is higher all along.
"""

from __future__ import annotations

import numpy as np

from .arrays import Floats


def lift_through(run: Floats, rise: Floats, constant: Floats | float) -> Floats:
    """The lift of the curve that passes a point `run` further on and `rise` higher."""
    half = run / (2 * constant)
    lift: Floats = np.arcsinh(rise / (2 * constant * np.sinh(half))) - half
    return lift


def rise_after(run: Floats, lift: Floats, constant: Floats | float) -> Floats:
    half = run / (2 * constant)
    rise: Floats = 2 * constant * np.sinh(half) * np.sinh(lift + half)
    return rise
