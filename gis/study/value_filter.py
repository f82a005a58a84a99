"""The filter of a raster row or a slope row."""

from __future__ import annotations

import math
import re
from collections.abc import Callable

import numpy as np

from ...core.common.arrays import Floats, Mask
from ...core.common.errors import RoutingError
from ...core.common.language import tr


def value_filter(text: str) -> Callable[[Floats], Mask]:
    """`41 42 90..95 35..` as a test. With no filter, every value but zero passes."""
    number, spans = r"-?\d+(?:\.\d+)?", list[tuple[float, float]]()
    text = re.sub(r"(^|\s+)\.\.(\s+|$)", "..", text.replace("…", ".."))
    for term in filter(None, re.split(r"[\s;]+|,\s|,$", text)):
        match = re.fullmatch(rf"(?!\.\.$)({number})?\.\.({number})?|({number})", term)
        low = float(match[1] or match[3] or "-inf") if match else math.inf
        high = float(match[2] or match[3] or "inf") if match else -math.inf
        # In "35.. 45" one term holds the other, so a single range was probably meant.
        nested = any(low <= a <= b <= high or a <= low <= high <= b for a, b in spans[-1:])
        if low > high or (nested and math.isinf(high - low + spans[-1][1] - spans[-1][0])):
            raise RoutingError(
                tr(
                    "“{term}” in the filter is not a value or a range. Separate them by spaces and "
                    "use a point for decimals, as in 41 42 90..95 or 35.5..",
                    term=term,
                )
            )
        # A file in single precision holds 0.1 only nearly.
        spans.append((min(low, _single(low)), max(high, _single(high))))

    def chosen(values: Floats) -> Mask:
        passed: Mask = np.zeros(values.shape, np.bool_) if spans else np.abs(values) > 0
        for low, high in spans:
            passed |= (values >= low) & (values <= high)
        return passed

    return chosen


def _single(value: float) -> float:
    return float(np.float32(value)) if value % 1 > 0 else value
