"""Where each value comes from: the parameter, else the workbook, the preset, or the default."""

from __future__ import annotations

import re
from collections.abc import Callable
from enum import IntEnum
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import (
    NULL,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProperty,
)

from ...core.common.language import tr
from ...gis.common.feedback import Feedback
from .fields import fallback_of
from .misspelt import warn_of_unknown_names
from .presets import preset_figures
from .workbook_reading import stored_values

_TABLES = {"CONSTRAINTS", "CONSTRAINTS_FILE"}
_PRICES = "BASE_COST", "TOWER_TYPES", "TOWER_HEIGHTS"
STRINGING = "EVERYDAY_TENSION", "HOT_TEMPERATURE", "COLD_TEMPERATURE"
_SIGNS = {"USD": r"^(US)?\$", "EUR": "€"}
_TERRAINS, _ENDS = {"DEM", "DEM_TILES"}, {"START", "END"}


class Rank(IntEnum):
    """The higher one wins."""

    DEFAULT = 0
    PRESET = 1
    STUDY = 2
    PARAMETER = 3


class Offer(NamedTuple):
    """A value for a setting, from one source."""

    value: Any  # None if there is none
    rank: Rank
    origin: str  # in the user's words


def resolve(
    algorithm: QgsProcessingAlgorithm,
    parameters: dict[str, Any],
    context: QgsProcessingContext,
    feedback: Feedback,
    read_workbook: Callable[..., dict[str, tuple[Any, str]]] = stored_values,
) -> dict[str, Offer]:
    """The offer that wins, for each of the algorithm's parameters."""
    warn_of_unknown_names(algorithm, parameters, context, feedback)
    settings = {}
    for definition in algorithm.parameterDefinitions():
        value = parameters.get(definition.name())
        if isinstance(value, QgsProperty):
            value = value.value(context.expressionContext())[0]
        setting = Offer(value, Rank.PARAMETER, tr("parameter"))
        if is_empty(value):
            value = fallback_of(definition)
            setting = Offer(None if is_empty(value) else value, Rank.DEFAULT, tr("default"))
        settings[definition.name()] = setting
    if "STUDY" in settings and settings["STUDY"].value is not None:
        path = Path(str(settings["STUDY"].value)).absolute()
        own = algorithm.parameterDefinitions()
        stored = read_workbook(path, own, context, feedback.warn)
        offered = {name: Offer(value, Rank.STUDY, at) for name, (value, at) in stored.items()}
        _fill(settings, _not_displaced(offered, settings, feedback))
    if "PRESET" in settings and settings["PRESET"].value is not None:
        _fill(settings, _preset_settings(str(settings["PRESET"].value), settings, feedback))
    return settings


def _not_displaced(
    stored: dict[str, Offer], settings: dict[str, Offer], feedback: Feedback
) -> dict[str, Offer]:
    """Two parameters that say one thing must not be mixed: a table would be paid for twice."""
    given = {name: one.value for name, one in settings.items() if one.rank == Rank.PARAMETER}
    displaced: set[str] = set()
    if given.keys() & _TABLES and stored.keys() & _TABLES:
        feedback.warn(
            tr("The constraints that you gave replace all of those in the study workbook.")
        )
        displaced |= _TABLES
    ends_in_layer = "WAYPOINTS" in stored and not stored.keys() & _ENDS
    if ends_in_layer and given.keys() >= _ENDS and "WAYPOINTS" not in given:
        feedback.warn(
            tr("START and END replace the study workbook's WAYPOINTS, which gave its ends.")
        )
        displaced.add("WAYPOINTS")
    if given.keys() & _TERRAINS:
        displaced |= _TERRAINS
        if inherited := sorted({"DEM_BAND", "HEIGHT_UNIT"} & stored.keys() - given.keys()):
            names = ", ".join(inherited)
            feedback.warn(
                tr(
                    "The terrain that you gave is read with the study workbook's {names}.",
                    names=names,
                )
            )
    if "CONDUCTOR" in given and not says_none(str(given["CONDUCTOR"])):
        displaced.add("CATENARY")
    for name in given.keys() & stored.keys():
        # A dialog starts on a preset, which is easily left there, and a tick box is never empty.
        is_prefilled = name == "PRESET" or isinstance(given[name], bool)
        if is_prefilled and given[name] != stored[name].value:
            feedback.warn(
                tr(
                    "{name} is {given}, which replaces the study workbook's {stored}.",
                    name=name,
                    given=shown(given[name]),
                    stored=shown(stored[name].value),
                )
            )
    return {name: setting for name, setting in stored.items() if name not in displaced}


def says_none(text: str) -> bool:
    return text.strip().lower() in ("none", tr("none"))


def _fill(settings: dict[str, Offer], offered: dict[str, Offer]) -> None:
    for name, setting in offered.items():
        if name in settings and setting.rank > settings[name].rank:
            settings[name] = setting


def _preset_settings(
    preset: str, settings: dict[str, Offer], feedback: Feedback
) -> dict[str, Offer]:
    figures = preset_figures(preset)
    if "CURRENCY" in figures and "BASE_COST" in settings:
        label, (currency, _) = settings["CURRENCY"].value, figures["CURRENCY"]
        kept = [name for name in _PRICES if name in settings and settings[name].rank < Rank.PRESET]
        if (
            kept
            and label
            and not re.search(f"{currency}|{_SIGNS[currency]}", str(label), re.IGNORECASE)
        ):
            feedback.warn(
                tr(
                    "CURRENCY is {label}, but the preset gives {names} in {currency}, and nothing "
                    "is converted. Give your own.",
                    label=label,
                    names=", ".join(kept),
                    currency=currency,
                ),
                of_answer=True,
            )
        if "BASE_COST" not in kept:
            del figures["CURRENCY"]  # the user's own prices may be in any currency
    return {
        name: Offer(value, Rank.PRESET, tr("preset {name}: {source}", name=preset, source=source))
        for name, (value, source) in figures.items()
    }


def shown(value: object) -> str:
    if isinstance(value, bool):
        return tr("yes") if value else tr("no")
    return str(value)


def is_empty(value: Any) -> bool:
    """A dialog's untouched table is a list of empty cells."""
    if isinstance(value, list):
        return all(map(is_empty, value))
    return value is None or (isinstance(value, (str, type(NULL))) and not value)
