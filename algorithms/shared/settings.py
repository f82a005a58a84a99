"""Where each value comes from: the parameter, else the study file, the preset, or the default."""

from __future__ import annotations

from enum import IntEnum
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
from .presets import preset_figures


class Rank(IntEnum):
    """The higher one wins."""

    DEFAULT = 0
    PRESET = 1
    STUDY = 2
    PARAMETER = 3


class Setting(NamedTuple):
    value: Any  # None if there is none
    rank: Rank
    origin: str  # in the user's words


def resolve(
    algorithm: QgsProcessingAlgorithm,
    parameters: dict[str, Any],
    context: QgsProcessingContext,
    feedback: Feedback,
) -> dict[str, Setting]:
    """The setting that wins, for each of the algorithm's parameters."""
    settings = {}
    for definition in algorithm.parameterDefinitions():
        value = parameters.get(definition.name())
        if isinstance(value, QgsProperty):
            value = value.value(context.expressionContext())[0]
        setting = Setting(value, Rank.PARAMETER, tr("parameter"))
        if is_empty(value):
            value = fallback_of(definition)
            setting = Setting(None if is_empty(value) else value, Rank.DEFAULT, tr("default"))
        settings[definition.name()] = setting
    if "PRESET" in settings and settings["PRESET"].value is not None:
        _fill(settings, _preset_settings(str(settings["PRESET"].value), settings))
    return settings


def _fill(settings: dict[str, Setting], offered: dict[str, Setting]) -> None:
    for name, setting in offered.items():
        if name in settings and setting.rank > settings[name].rank:
            settings[name] = setting


def _preset_settings(preset: str, settings: dict[str, Setting]) -> dict[str, Setting]:
    figures = preset_figures(preset)
    if "BASE_COST" in settings and settings["BASE_COST"].rank > Rank.PRESET:
        figures.pop("CURRENCY", None)  # the user's own prices may be in any currency
    return {
        name: Setting(value, Rank.PRESET, tr("preset {name}: {source}", name=preset, source=source))
        for name, (value, source) in figures.items()
    }


def is_empty(value: Any) -> bool:
    """A dialog's untouched table is a list of empty cells."""
    if isinstance(value, list):
        return all(map(is_empty, value))
    return value is None or (isinstance(value, (str, type(NULL))) and not value)
