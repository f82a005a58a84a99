"""The settings that have a value, but that another setting puts out of use."""

from __future__ import annotations

from collections.abc import Mapping

from ...gis.sources.paths import folded
from .declared import tables
from .precedence import STRINGING, Offer, Rank, says_none
from .values import rows_in


def overruled(offers: Mapping[str, Offer]) -> set[str]:
    return _by_conductor(offers) | _by_tower_types(offers)


def _by_conductor(offers: Mapping[str, Offer]) -> set[str]:
    """Of a conductor and a catenary constant, only one counts."""
    if "CONDUCTOR" not in offers:
        return set()
    conductor = offers["CONDUCTOR"]
    if conductor.rank <= offers["CATENARY"].rank or says_none(str(conductor.value)):
        return {"CONDUCTOR", "CREEP", "WEATHER", *STRINGING}
    return {"CATENARY"}


def _by_tower_types(offers: Mapping[str, Offer]) -> set[str]:
    """A preset's limits go only with its own types."""
    if "TOWER_LIMITS" not in offers or offers["TOWER_LIMITS"].rank != Rank.PRESET:
        return set()
    typed, limited = (
        [folded(str(row[0])) for row in rows_in(offers[name].value, tables()[name])]
        for name in ("TOWER_TYPES", "TOWER_LIMITS")
    )
    return set() if typed == limited else {"TOWER_LIMITS"}
