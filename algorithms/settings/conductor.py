"""Reads the conductor, how it is strung, and the weather."""

from __future__ import annotations

import re

from ...core.common.errors import RoutingError
from ...core.common.language import figure, tr
from ...core.spotting.conductor import (
    CONDUCTORS,
    WEATHERS,
    Conductor,
    LoadCase,
    Stringing,
    usual_diameter,
)
from ...gis.tables.numbers import NumberReader
from .declared.conductor import CONDUCTOR_NAMES
from .precedence import STRINGING, Rank, says_none
from .values import Values

# Wide enough for any wire, bundle or storm, and narrow enough to catch another unit.
_CONDUCTOR_LIMITS = (
    ("mm²", 5, 20_000),
    ("kg/m", 0.01, 50),
    ("kN", 1, 5000),
    ("GPa", 10, 400),
    ("10⁻⁶/°C", 0.1, 50),
    ("mm", 2, 500),
)
_WEATHER_LIMITS = (("mm", 0, 150), ("Pa", 0, 10_000), ("°C", -80, 300))


def read_stringing(values: Values) -> Stringing | None:
    """None if a catenary constant stands in for the conductor."""
    conductor = None
    if values.rank("CONDUCTOR") > values.rank("CATENARY"):
        conductor = _conductor(values.text("CONDUCTOR"))
    elif values.rank("CONDUCTOR") == values.rank("CATENARY") != Rank.DEFAULT:
        values.feedback.warn(tr("CATENARY replaces CONDUCTOR. Clear it to use the conductor."))
    if not conductor:
        _warn_of_unused(values)
        return None
    if conductor in CONDUCTORS:
        origin = tr("second-hand, from published conductor tables")
        numbers = (figure(n, 4).rstrip("0").rstrip(".,") for n in conductor[1:])
        figures = (f"{n} {unit}" for n, (unit, *_) in zip(numbers, _CONDUCTOR_LIMITS))
        values.record.append([conductor.name, "; ".join(figures), origin])
    everyday, hot, cold, creep = map(values.number, (*STRINGING, "CREEP"))
    weather = _weather(values.text("WEATHER"), values.where("WEATHER"))
    for number, case in enumerate(weather, 1):
        loads = tr(
            "{ice:g} mm of ice; {wind:g} Pa of wind; {celsius:g} °C",
            ice=case.ice,
            wind=case.wind,
            celsius=case.temperature,
        )
        loads += f"; +{figure(case.added, 2)} N/m" if case.added else ""
        values.record.append([tr("Load case {number}", number=number), loads, "WEATHER"])
    return Stringing(conductor, everyday, hot, cold, creep, weather)


def _warn_of_unused(values: Values) -> None:
    given = [name for name in STRINGING if values.rank(name) > values.rank("CATENARY")]
    if values.rank("WEATHER") > Rank.PRESET and _weather(str(values.raw("WEATHER")), "WEATHER"):
        given.append("WEATHER")
    if values.rank("CREEP") > Rank.PRESET and values.number("CREEP"):
        given.append("CREEP")
    for name in given:
        values.feedback.warn(tr("{name} is unused without a CONDUCTOR.", name=name))


def _conductor(text: str) -> Conductor | None:
    text = text.strip()
    if says_none(text):
        return None
    for conductor in CONDUCTORS:
        if text.lower() == conductor.name.lower():
            return conductor
    terms = _terms(text)
    if len(terms) not in (5, 6):
        raise RoutingError(
            tr(
                "CONDUCTOR: “{given}” is not known. Write {names}, none, or five numbers such as "
                "517; 1.6; 115.2; 62.7; 20.8.",
                given=text,
                names=CONDUCTOR_NAMES,
            )
        )
    area, *others = _numbers(terms, _CONDUCTOR_LIMITS, "CONDUCTOR")
    return Conductor(text, area, *[*others, usual_diameter(area)][:5])


def _weather(text: str, where: str) -> tuple[LoadCase, ...]:
    if not text.strip() or says_none(text):
        return ()
    if (name := re.sub(r"[\s_]+", "-", text.strip().lower())) in WEATHERS:
        return WEATHERS[name]
    terms = _terms(text)
    if not terms or len(terms) % 3:
        raise RoutingError(
            tr(
                "{where}: “{given}” is not known. Write {names}, none, or three numbers for each "
                "case: ice in mm, wind in Pa and °C, such as 10; 200; -5.",
                where=where,
                given=text,
                names=", ".join(WEATHERS),
            )
        )
    numbers = _numbers(terms, _WEATHER_LIMITS * (len(terms) // 3), where)
    return tuple(map(LoadCase, numbers[2::3], numbers[::3], numbers[1::3]))


def _terms(text: str) -> list[str]:
    """Where something else parts all the numbers, a comma inside one is its decimal mark."""
    text = re.sub(r"[][()'\"]", " ", text).replace("−", "-")
    terms = [term for term in re.split(r"\s*;\s*|\s*,?\s+|\s+,", text.strip()) if term]
    if any(term.count(",") > 1 for term in terms):
        return [term for term in re.split(r"[\s;,]+", text) if term]
    return terms


def _numbers(
    terms: list[str], limits: tuple[tuple[str, float, float], ...], where: str
) -> list[float]:
    reader = NumberReader(terms)
    numbers = [reader.read(term, where) for term in terms]
    for number, (unit, low, high) in zip(numbers, limits):
        if not low <= number <= high:
            raise RoutingError(
                tr(
                    "{where}: {given:g} {unit} is not from {low:g} to {high:g}. Check the order "
                    "and units of the numbers.",
                    where=where,
                    given=number,
                    unit=unit,
                    low=low,
                    high=high,
                )
            )
    return numbers
