"""A line being designed: routing, building, refining and checking it."""

from ..spotting.pinning import TowerList
from .designer import Designer
from .edited import Respotted
from .line import DesignRules, LineDesign

__all__ = ["DesignRules", "Designer", "LineDesign", "Respotted", "TowerList"]
