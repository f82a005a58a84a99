"""A line being designed: routing, building, refining and checking it."""

from .designer import Designer
from .line import DesignRules, LineDesign

__all__ = ["DesignRules", "Designer", "LineDesign"]
