"""Numbers as the report prints them."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ..core.common.language import figure


def money_decimals(largest: float) -> int:
    """A cost raster may count in any unit, however small."""
    return 0 if largest >= 10_000 else 3


def adding_up(parts: Sequence[float], total: float, decimals: int) -> list[float]:
    """Rounded so that they add up to the rounded total.

    The first that is large enough gives way, so that the rest read the same in every table.
    """
    rounded = [round(part, decimals) for part in parts]
    if parts and math.isfinite(total):
        short = round(total, decimals) - math.fsum(rounded)
        large = (at for at, part in enumerate(rounded) if abs(part) > 100 * abs(short))
        at = next(large, rounded.index(max(rounded)))
        rounded[at] = round(rounded[at] + short, decimals)
    return rounded


def round_step(at_most: float) -> float:
    """The largest of 1, 2 and 5 times a power of ten that fits."""
    power = 10.0 ** math.floor(math.log10(at_most))
    return max(power * digit for digit in (1, 2, 5) if power * digit <= at_most * (1 + 1e-9))


def ungrouped(value: float, decimals: int) -> str:
    """For coordinates. Empty if unknown."""
    decimal_mark = figure(0.5, 1)[1]
    return f"{value:.{decimals}f}".replace(".", decimal_mark) if math.isfinite(value) else ""


def brief(value: float) -> str:
    """With no more of its first three decimals than it needs."""
    return figure(value, next((d for d in range(3) if abs(round(value, d) - value) < 5e-4), 3))


def never_zero(value: float, decimals: int) -> str:
    """A little is not shown as nothing."""
    least = 10.0**-decimals
    return f"< {figure(least, decimals)}" if 1e-9 < value < least / 2 else figure(value, decimals)
