"""The engineering rules for alignments and towers."""

from __future__ import annotations

import re

from qgis.core import QgsProcessingParameterBoolean, QgsProcessingParameterMatrix

from ...core.alignment import SectionRules
from ...core.common.errors import RoutingError
from ...core.common.language import figure, tr
from ...core.spotting import SpanRules
from ...core.spotting.conductor import CONDUCTORS, Conductor, Stringing
from ...core.spotting.rules import TALLEST
from ...gis.tables.numbers import NumberReader
from .fields import Definition, advanced, helped, number, string
from .precedence import Rank, names_no_conductor
from .values import Values

_STRINGING = ("EVERYDAY_TENSION", "HOT_TEMPERATURE", "COLD_TEMPERATURE")
_CONDUCTOR_NAMES = ", ".join(conductor.name for conductor in CONDUCTORS)
# Wide enough for any wire or bundle, and narrow enough to catch another unit.
_CONDUCTOR_LIMITS = (
    ("mm²", 5, 20_000),
    ("kg/m", 0.01, 50),
    ("kN", 1, 5000),
    ("GPa", 10, 400),
    ("10⁻⁶/°C", 0.1, 50),
)


def min_section() -> Definition:
    text = tr("The alignment's angle points are at least this many metres apart.")
    return number("MIN_SECTION", tr("Shortest section (m)"), text, SectionRules.min_section)


def max_span() -> Definition:
    text = tr("The most metres between two towers, and so across no-tower ground.")
    return number("MAX_SPAN", tr("Longest span (m)"), text, SpanRules.max_span, low=10)


def refine() -> Definition:
    """Read it with `values.flag`."""
    label = tr("Refine the alignment and its towers together")
    definition = QgsProcessingParameterBoolean("REFINE", label, False)
    definition.setGuiDefaultValueOverride(True)
    text = tr("Moves, adds and drops angle points and towers to lower the estimate. Slower.")
    return helped(definition, text)


def span_definitions() -> list[Definition]:
    return advanced(*_tower_definitions(), *_conductor_definitions())


def _tower_definitions() -> list[Definition]:
    heights = QgsProcessingParameterMatrix(
        "TOWER_HEIGHTS",
        tr("Tower heights"),
        headers=[tr("Height (m)"), tr("Extra cost")],
        defaultValue=[cell for row in SpanRules.heights for cell in row],
        optional=True,  # or qgis_process 3.22 demands it, default and all
    )
    return [
        number(
            "MIN_SPAN",
            tr("Shortest span (m)"),
            tr("The fewest metres between two towers."),
            SpanRules.min_span,
        ),
        max_span(),
        number(
            "TYPICAL_SPAN",
            tr("Typical span (m)"),
            tr("The span in metres at which the base cost includes tangent towers."),
            SpanRules.typical_span,
            10,
            5000,
        ),
        number(
            "MAX_WEIGHT_SPAN",
            tr("Longest weight span (m)"),
            tr(
                "A suspension tower that would carry more metres of cold conductor becomes the "
                "second type. 0 sets no limit, whatever the preset says."
            ),
            None,
            high=100_000,
        ),
        number(
            "MAX_RUN",
            tr("Longest run between strain towers (m)"),
            tr(
                "The most metres between towers that are not of the first type. 0 sets no limit, "
                "whatever the preset says."
            ),
            None,
            high=1_000_000,
        ),
        helped(
            heights,
            tr(
                "Heights in metres of the lowest conductor's attachment, each with what it adds "
                "to a tower's price. The defaults are planning placeholders for 500 kV."
            ),
        ),
        number(
            "CLEARANCE",
            tr("Ground clearance (m)"),
            tr("The lowest conductor stays this many metres above the ground."),
            SpanRules.clearance,
        ),
        number(
            "PHASE_OFFSET",
            tr("Offset of the outer conductors (m)"),
            tr("Metres from the centre line to each outer conductor, which must clear too."),
            SpanRules.phase_offset,
            high=100,
        ),
    ]


def _conductor_definitions() -> list[Definition]:
    return [
        string(
            "CONDUCTOR",
            tr("Conductor"),
            tr(
                "{names}; or five numbers: area in mm², kg per metre, rated strength in kN, "
                "modulus in GPa and expansion in millionths per °C. With none, the catenary "
                "constant is used.",
                names=_CONDUCTOR_NAMES,
            ),
        ),
        number(
            "EVERYDAY_TENSION",
            tr("Everyday tension (%)"),
            tr("Per cent of the conductor's rated strength, at 15 °C."),
            Stringing.everyday_tension,
            1,
            100,
        ),
        number(
            "HOT_TEMPERATURE",
            tr("Hot conductor (°C)"),
            tr("The temperature at which clearance is judged."),
            Stringing.hot,
            -80,
            300,
        ),
        number(
            "COLD_TEMPERATURE",
            tr("Cold conductor (°C)"),
            tr("The temperature at which uplift and weight spans are judged."),
            Stringing.cold,
            -80,
            300,
        ),
        number(
            "CATENARY",
            tr("Catenary constant (m)"),
            tr(
                "Horizontal tension over weight per metre, in metres, at the greatest sag. It "
                "replaces the conductor."
            ),
            SpanRules.catenary,
            low=1,
        ),
    ]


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
    rows = tuple(values.matrix("TOWER_HEIGHTS", [True, True]))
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
                names=_CONDUCTOR_NAMES,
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
