"""The errors that users are meant to read."""

from __future__ import annotations

from collections.abc import Iterable

from .language import tr


class RoutingError(ValueError):
    """Input that cannot be routed. The message names the cause and the remedy."""


class NoRouteError(RoutingError):
    """Forbidden cells part stop number `leg` from the next one."""

    def __init__(self, message: str, leg: int = 0) -> None:
        super().__init__(message)
        self.leg = leg


class RulesError(RoutingError):
    """The land can be crossed, but not within the rules for turns, sections or spans."""


def not_one_of(name: str, given: object, options: Iterable[str]) -> RoutingError:
    listed = ", ".join(options)
    return RoutingError(
        tr("{name}: “{given}” is not one of {options}.", name=name, given=given, options=listed)
    )


def out_of_range(name: str, low: float, high: float) -> RoutingError:
    return RoutingError(
        tr("{name} must be from {low:g} to {high:g}.", name=name, low=low, high=high)
    )
