"""The subjects that settings fall under. An algorithm takes whole groups."""

from __future__ import annotations

from enum import Enum, auto

from ...core.common.language import tr


class Group(Enum):
    STUDY = auto()
    ENDS = auto()
    LINES = auto()
    GIVEN_TOWERS = auto()
    PRICES = auto()
    CABLE = auto()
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

    @property
    def title(self) -> str:
        """Its heading in forms and in the manual."""
        return {
            Group.STUDY: tr("Study"),
            Group.ENDS: tr("Ends and waypoints"),
            Group.LINES: tr("Lines"),
            Group.GIVEN_TOWERS: tr("Your towers"),
            Group.PRICES: tr("Prices"),
            Group.CABLE: tr("Underground cable"),
            Group.GROUND: tr("Land"),
            Group.GRID: tr("Terrain and grid"),
            Group.ALIGNMENT: tr("Alignment"),
            Group.TOWERS: tr("Spans and towers"),
            Group.CONDUCTOR: tr("Conductor"),
            Group.CORRIDOR: tr("Corridor"),
            Group.ALTERNATIVES: tr("Alternatives"),
            Group.CONNECTIONS: tr("Connections"),
            Group.TRADEOFF: tr("Cost of avoiding"),
            Group.SENSITIVITY: tr("Other prices"),
            Group.RESOLUTIONS: tr("Cell sizes"),
            Group.IMPACTS: tr("Affected features"),
            Group.EXPORT: tr("Export"),
            Group.REPORT: tr("Report"),
        }[self]
