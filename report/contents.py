"""What a report is made from."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..core.common.arrays import Floats
from ..core.costs.model import CostModel
from ..core.spotting import Spotting
from .lines import Line
from .markup import Markup

Titled = tuple[str, list[list[str]]]  # a table, with its header first


class Heading(NamedTuple):
    title: str
    provenance: str
    warnings: Sequence[str]


class Place(NamedTuple):
    """A substation or a waypoint."""

    label: str
    point: Floats  # (row, column)


class Frame(NamedTuple):
    """How the grid's (row, column) lie on the earth."""

    crs: str
    to_map: Callable[[Floats], Floats]
    to_degrees: Callable[[Floats], Floats]  # (longitude, latitude) in WGS 84, or NaN


@dataclass(frozen=True)
class Report:
    heading: Heading
    model: CostModel
    frame: Frame
    lines: Sequence[Line]
    spottings: Sequence[tuple[str, Spotting]] = ()
    places: Sequence[Place] = ()  # in order along the line
    currency: str = ""
    right_of_way: float = 0.0
    terminal_radius: float = 0.0
    has_terrain: bool = True
    credits: Sequence[str] = ()
    sections: Sequence[Markup] = ()  # an algorithm's own answer, which comes first
    tables: Sequence[Titled] = ()
    inputs: Sequence[Markup] = ()
    stop_if_cancelled: Callable[[], None] = lambda: None

    def in_currency(self, title: str) -> str:
        return f"{title} ({self.currency})" if self.currency else title
