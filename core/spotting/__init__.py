"""Least-cost tower spotting along a line."""

from .profile import Profile
from .spotter import DEFAULT_HEIGHTS, SpanRules, Spotting, Tower, spot_towers

__all__ = ["DEFAULT_HEIGHTS", "Profile", "SpanRules", "Spotting", "Tower", "spot_towers"]
