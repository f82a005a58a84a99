"""The subjects that settings fall under. An algorithm takes whole groups, in this order."""

from __future__ import annotations

from enum import Enum, auto


class Group(Enum):
    STUDY = auto()
    ENDS = auto()
    LINES = auto()
    GIVEN_TOWERS = auto()
    PRICES = auto()
    GROUND = auto()
    GRID = auto()
    ALIGNMENT = auto()
    TOWERS = auto()
    CONDUCTOR = auto()
    CORRIDOR = auto()
    ALTERNATIVES = auto()
    CONNECTIONS = auto()
    TRADEOFF = auto()
    SENSITIVITY = auto()
    RESOLUTIONS = auto()
    IMPACTS = auto()
    EXPORT = auto()
    REPORT = auto()
