"""The errors that users are meant to read."""

from __future__ import annotations


class RoutingError(ValueError):
    """Input that cannot be routed. The message names the cause and the remedy."""


class NoRouteError(RoutingError):
    """Forbidden cells part stop number `leg` from the next one."""

    def __init__(self, message: str, leg: int = 0) -> None:
        super().__init__(message)
        self.leg = leg


class RulesError(RoutingError):
    """The land can be crossed, but not within the rules for turns, sections or spans."""
