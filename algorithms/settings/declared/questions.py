"""The settings of the studies that take many searches, a group for each algorithm."""

from __future__ import annotations

from ....core.common.language import tr
from ..fields import LINES, POINTS, POLYGONS, Kind
from ..groups import Group
from ..kinds import Features, Field, Flag, Number, Setting, Text, grouped


def settings() -> list[Setting]:
    return [
        *_corridor(),
        *_alternatives(),
        *_connections(),
        *_tradeoff(),
        *_sensitivity(),
        *_resolutions(),
    ]


def _corridor() -> list[Setting]:
    return grouped(
        Group.CORRIDOR,
        Number(
            "TOLERANCE",
            tr("Tolerance"),
            tr("How many per cent over the optimum a route in the corridor may cost."),
            5.0,
            unit="%",
            on_top=True,
        ),
    )


def _alternatives() -> list[Setting]:
    return grouped(
        Group.ALTERNATIVES,
        Number(
            "COUNT",
            tr("Number of routes"),
            tr("At most this many, the optimum included."),
            3,
            low=1,
            high=50,
            on_top=True,
        ),
        Number(
            "SEPARATION",
            tr("Separation"),
            tr("How many metres a route must keep from the earlier ones."),
            500.0,
            unit="m",
            low=1,
            on_top=True,
        ),
        Flag(
            "ALIGN",
            tr("Make them alignments"),
            tr("Straight sections at any bearing, instead of grid routes. Slower."),
            False,
            dialog_start=True,
        ),
        Features(
            "DRAWN_OPTIONS",
            tr("Your own options"),
            tr("Lines to compare with the routes found, each under the name in its name field."),
            shapes=(LINES,),
            on_top=True,
        ),
        Number(
            "SEPARATE_SHARE",
            tr("Share kept apart"),
            tr("Over how many per cent of its length a route must keep the separation."),
            50.0,
            unit="%",
            low=1,
            high=99,
        ),
    )


def _connections() -> list[Setting]:
    return grouped(
        Group.CONNECTIONS,
        Features(
            "SUBSTATIONS",
            tr("Substations"),
            tr("Points, or areas that each stand for a point inside them."),
            shapes=(POINTS, POLYGONS),
            required=True,
            on_top=True,
        ),
        Field(
            "NAME_FIELD",
            tr("Name field"),
            tr("Names the substations. By default, their feature ids do."),
            parent="SUBSTATIONS",
            on_top=True,
        ),
        Features(
            "PAIRS",
            tr("Pairs"),
            tr("A table with the columns from and to. By default, all pairs."),
            shapes=(Kind.TypeVector,),
            on_top=True,
        ),
    )


def _tradeoff() -> list[Setting]:
    return grouped(
        Group.TRADEOFF,
        Text(
            "ROW",
            tr("Constraint to avoid"),
            tr("The name of one row of the constraints table, such as Forest."),
            required=True,
            on_top=True,
        ),
        Number(
            "MAX_ROUTES",
            tr("Most routes"),
            tr("Bounds the work. The largest gaps in the curve are filled first."),
            30,
            low=2,
            high=1000,
        ),
    )


def _sensitivity() -> list[Setting]:
    return grouped(
        Group.SENSITIVITY,
        Number(
            "SPREAD",
            tr("Spread of prices"),
            tr("How many per cent each price may be too high or too low."),
            30.0,
            unit="%",
            high=100,
            on_top=True,
        ),
        Number(
            "RUNS",
            tr("Number of runs"),
            tr("How many sets of prices to try. Each takes one search."),
            32,
            low=1,
            high=1000,
            on_top=True,
        ),
        Number(
            "SEED",
            tr("Seed"),
            tr("The same seed gives the same sample. Try another to see whether RUNS is enough."),
            1,
            high=2**31 - 1,
        ),
        Number(
            "WITHIN",
            tr("Count as used within"),
            tr("On the map, a route also uses the cells within this many metres of it."),
            0.0,
            unit="m",
            high=10_000,
            dialog_start=250,  # a band one cell wide would hide under the routes
        ),
    )


def _resolutions() -> list[Setting]:
    return grouped(
        Group.RESOLUTIONS,
        Text(
            "RESOLUTIONS",
            tr("Cell sizes"),
            tr("Metres, separated by commas, with a point for decimals. They replace RESOLUTION."),
            "150,300,450",
            unit="m",
            on_top=True,
        ),
    )
