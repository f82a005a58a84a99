"""Reads the engineering rules for alignments and towers. Lengths are in metres."""

from __future__ import annotations

import re

from ...core.alignment import SectionRules
from ...core.common.errors import RoutingError
from ...core.common.language import figure, tr
from ...core.spotting import SpanRules
from ...core.spotting.conductor import CONDUCTORS, Conductor, Stringing
from ...core.spotting.rules import TALLEST
from ...gis.tables.numbers import NumberReader
from .declared import in_groups
from .declared.conductor import CONDUCTOR_NAMES
from .groups import Group
from .kinds import Setting
from .precedence import Rank, names_no_conductor
from .values import Values

_STRINGING = ("EVERYDAY_TENSION", "HOT_TEMPERATURE", "COLD_TEMPERATURE")
# Wide enough for any wire or bundle, and narrow enough to catch another unit.
_CONDUCTOR_LIMITS = (
    ("mm²", 5, 20_000),
    ("kg/m", 0.01, 50),
    ("kN", 1, 5000),
    ("GPa", 10, 400),
    ("10⁻⁶/°C", 0.1, 50),
)


def span_settings() -> list[Setting]:
    """Those that `read_span_rules` reads."""
    return in_groups(Group.TOWERS, Group.CONDUCTOR)


def read_section_rules(values: Values) -> SectionRules:
    return SectionRules(values.number("MIN_SECTION"), values.number("MAX_SPAN"))


def read_span_rules(values: Values) -> SpanRules:
    stringing = _read_stringing(values)
    return SpanRules(
        stringing=stringing,
        catenary=SpanRules.catenary if stringing else values.number("CATENARY"),
        min_span=values.number("MIN_SPAN"),
        max_span=values.number("MAX_SPAN"),
        typical_span=values.number("TYPICAL_SPAN"),
        max_weight_span=values.limit("MAX_WEIGHT_SPAN"),
        max_run=values.limit("MAX_RUN"),
        heights=_read_heights(values),
        clearance=values.number("CLEARANCE"),
        phase_offset=values.number("PHASE_OFFSET"),
    )


def _read_heights(values: Values) -> tuple[tuple[float, float], ...]:
    rows = tuple(values.table("TOWER_HEIGHTS"))
    if (tallest := max(rows, default=(0,))[0]) > TALLEST:
        raise RoutingError(
            tr(
                "TOWER_HEIGHTS has a height of {height:g}, and the limit is {limit} m. Give the "
                "height first, in metres, and then its cost.",
                height=tallest,
                limit=TALLEST,
            )
        )
    return rows


def _read_stringing(values: Values) -> Stringing | None:
    conductor = None
    if values.rank("CONDUCTOR") > values.rank("CATENARY"):
        conductor = _conductor(values.text("CONDUCTOR"))
    elif values.rank("CONDUCTOR") == values.rank("CATENARY") != Rank.DEFAULT:
        values.feedback.warn(tr("CATENARY replaces CONDUCTOR. Clear it to use the conductor."))
    if conductor and conductor in CONDUCTORS:
        numbers = (figure(n, 4).rstrip("0").rstrip(".,") for n in conductor[1:])
        figures = (f"{n} {unit}" for n, (unit, *_) in zip(numbers, _CONDUCTOR_LIMITS))
        origin = tr("second-hand, from published conductor tables")
        values.record.append([conductor.name, "; ".join(figures), origin])
    if conductor:
        return Stringing(conductor, *map(values.number, _STRINGING))
    for name in _STRINGING:
        if values.rank(name) > values.rank("CATENARY"):
            values.feedback.warn(tr("{name} is unused without a CONDUCTOR.", name=name))
    return None


def _conductor(text: str) -> Conductor | None:
    text = text.strip()
    if names_no_conductor(text):
        return None
    for conductor in CONDUCTORS:
        if text.lower() == conductor.name.lower():
            return conductor
    # Where something else parts the numbers, a comma inside one is its decimal mark.
    terms = re.split(r"\s*;\s*|,?\s+", text.strip("[]() "))
    terms = terms if len(terms) == 5 else re.split(r"\s*,\s*", text.strip("[]() "))
    if len(terms) != 5:
        raise RoutingError(
            tr(
                "CONDUCTOR: “{given}” is not known. Write {names}, none, or five numbers such as "
                "517; 1.6; 115.2; 62.7; 20.8.",
                given=text,
                names=CONDUCTOR_NAMES,
            )
        )
    reader = NumberReader(terms)
    numbers = [reader.read(term, "CONDUCTOR") for term in terms]
    for number_given, (unit, low, high) in zip(numbers, _CONDUCTOR_LIMITS):
        if not low <= number_given <= high:
            raise RoutingError(
                tr(
                    "CONDUCTOR: {given:g} {unit} is not from {low:g} to {high:g}. Check the order "
                    "and units of the five numbers.",
                    given=number_given,
                    unit=unit,
                    low=low,
                    high=high,
                )
            )
    return Conductor(text, *numbers)
