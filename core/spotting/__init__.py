"""Least-cost tower spotting along a line."""

from .profile import Profile
from .rules import DEFAULT_HEIGHTS, SpanRules
from .spotter import Spotting, Tower, spot_towers

__all__ = ["DEFAULT_HEIGHTS", "Profile", "SpanRules", "Spotting", "Tower", "spot_towers"]
