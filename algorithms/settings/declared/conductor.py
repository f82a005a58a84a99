"""The conductor, and how it is strung."""

from __future__ import annotations

from ....core.common.language import tr
from ....core.spotting import SpanRules
from ....core.spotting.conductor import CONDUCTORS, WEATHERS, Stringing
from ..groups import Group
from ..kinds import Number, Setting, Text, grouped

CONDUCTOR_NAMES = ", ".join(conductor.name for conductor in CONDUCTORS)


def settings() -> list[Setting]:
    return grouped(
        Group.CONDUCTOR,
        Text(
            "CONDUCTOR",
            tr("Conductor"),
            tr(
                "{names}; or five numbers: area in mm², kg per metre, rated strength in kN, "
                "modulus in GPa and expansion in millionths per °C. A sixth may give the "
                "diameter in mm. With none, the catenary constant is used.",
                names=CONDUCTOR_NAMES,
            ),
        ),
        Text(
            "WEATHER",
            tr("Wind and ice"),
            tr(
                "{names}, none, or three numbers for each case: ice in mm, wind in Pa and °C. "
                "Iced sag must keep the clearance, tension must stay under 60 % of the rated "
                "strength, and the wind must not blow the conductor out of the right of way.",
                names=", ".join(WEATHERS),
            ),
        ),
        Number(
            "CREEP",
            tr("Creep"),
            tr("Degrees added to the hot temperature, for the stretch that comes with age."),
            Stringing.creep,
            unit="°C",
            high=100,
        ),
        Number(
            "EVERYDAY_TENSION",
            tr("Everyday tension"),
            tr("Per cent of the conductor's rated strength, at 15 °C."),
            Stringing.everyday_tension,
            unit="%",
            low=1,
            high=100,
        ),
        Number(
            "HOT_TEMPERATURE",
            tr("Hot conductor"),
            tr("The temperature at which clearance is judged."),
            Stringing.hot,
            unit="°C",
            low=-80,
            high=300,
        ),
        Number(
            "COLD_TEMPERATURE",
            tr("Cold conductor"),
            tr("The temperature at which uplift and weight spans are judged."),
            Stringing.cold,
            unit="°C",
            low=-80,
            high=300,
        ),
        Number(
            "CATENARY",
            tr("Catenary constant"),
            tr(
                "Horizontal tension over weight per metre, in metres, at the greatest sag. It "
                "replaces the conductor."
            ),
            SpanRules.catenary,
            unit="m",
            low=1,
        ),
    )
