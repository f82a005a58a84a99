"""The conductor, the rules for towers, least-cost spotting, and the check."""

from .assessment import assess
from .records import Spotting, Tower
from .rules import SpanRules
from .spotter import spot_towers

__all__ = ["SpanRules", "Spotting", "Tower", "assess", "spot_towers"]
