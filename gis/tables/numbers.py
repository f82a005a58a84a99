"""Numbers as people type them. One that could mean two things is refused, never guessed."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterable

from ...core.common.errors import RoutingError
from ...core.common.language import tr
from .cells import Value, text_of

_CURRENCY = r"(?:(?:R|US|A|C|NZ)?\$|[€£¥₹]|USD|EUR|BRL|GBP|CHF)"


class NumberReader:
    """Reads one table's numbers. Those that are clear show what the others' marks mean."""

    def __init__(self, table: Iterable[Value]) -> None:
        clear = [_readings(value) for value in table if isinstance(value, str)]
        self._marks = {mark for found in clear if len(found) == 1 for mark in found}

    def read(self, value: Value, where: str) -> float:
        readings = _readings(value) if isinstance(value, str) else {".": value}
        if len(set(readings.values())) > 1:
            if len(self._marks) != 1:
                low, high = sorted(readings.values())
                raise RoutingError(
                    tr(
                        "{where}: “{value}” could mean {low} or {high}. Write one of those.",
                        where=where,
                        value=text_of(value),
                        low=unambiguous(low),
                        high=unambiguous(high),
                    )
                )
            readings = {mark: readings[mark] for mark in self._marks}
        if not (readings and math.isfinite(number := next(iter(readings.values())))):
            raise RoutingError(
                tr(
                    "{where}: “{value}” is not a number. Write digits, such as 9440000.",
                    where=where,
                    value=text_of(value),
                )
            )
        return float(number)


def without_unit(value: Value, unit: str) -> Value:
    """The unit that is asked for may follow a number. Any other leaves it unreadable."""
    if not (unit and isinstance(value, str)):
        return value
    return re.sub(rf"(?<=\d)\s*{re.escape(unit)}$", "", text_of(value).replace("º", "°"))


def unambiguous(number: float) -> str:
    text = text_of(number)
    return text + "0" if len(set(_readings(text).values())) > 1 else text


def _readings(text: str) -> dict[str, float]:
    """The number that the text means under each decimal mark that fits it."""
    text = unicodedata.normalize("NFKC", text_of(text)).translate(str.maketrans("−–’", "--'"))
    text = re.sub(rf"^([-+(']?)\s*{_CURRENCY}\s*|\s*{_CURRENCY}$", r"\1", text).removeprefix("'")
    text = re.sub(r"^\((.*)\)$|^([^-]+)-$", r"-\1\2", text)  # as accountants write a negative
    readings = {}
    for mark, other in (".,", ",."):
        grouped = rf"[1-9]\d{{0,2}}(?P<gap>[{other} '_])(?:\d{{2,3}}(?P=gap))*\d{{3}}"
        pattern = rf"([-+]?)\s*({grouped}|\d*)(?:[{mark}](\d*))?([eE][-+]?\d+)?"
        if (match := re.fullmatch(pattern, text)) and (match[2] or match[4]):
            whole = re.sub(r"\D", "", match[2])
            if not (match["gap"] and match[5]):  # no one groups digits before an exponent
                readings[mark] = float(f"{match[1]}0{whole}.{match[4] or 0}{match[5] or ''}")
    return readings
