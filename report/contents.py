"""What a report is made from."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ..core.common.arrays import Floats
from ..core.common.language import figure
from ..core.costs.model import CostModel
from ..core.design.surroundings import Surroundings
from ..core.spotting import Spotting
from .lines import Line
from .markup import Markup

Titled = tuple[str, list[list[str]]]  # a table, with its header first


class Heading(NamedTuple):
    title: str
    provenance: str
    warnings: Sequence[str]  # about the answer
    input_notes: Sequence[str] = ()  # warnings about what the run was given


class Place(NamedTuple):
    """A substation, a waypoint or a town."""

    label: str
    point: Floats  # (row, column)


class Row(NamedTuple):
    """What a report must know of a constraint, beyond its terms."""

    buffer: float = 0.0  # metres
    beyond: float | None = None
    draws: bool = False  # its price or its weight is negative
    names_places: bool = False  # and does nothing else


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
    surroundings: Sequence[Surroundings] = ()  # of each line
    towns: Sequence[Place] = ()  # those that matter most come first
    rows: Mapping[str, Row] = field(default_factory=dict)  # by name
    remarks: Sequence[str] = ()  # for the first page
    currency: str = ""
    right_of_way: float = 0.0
    terminal_radius: float = 0.0
    has_terrain: bool = True
    credits: Sequence[str] = ()
    sections: Sequence[Markup] = ()  # an algorithm's own answer, which comes first
    tables: Sequence[Titled] = ()
    inputs: Sequence[Markup] = ()
    stop_if_cancelled: Callable[[], None] = lambda: None

    @property
    def is_choice(self) -> bool:
        """Whether its lines are options, and not the steps by which one line was found."""
        return len(self.lines) > 1 and all(line.route.method != "SPP" for line in self.lines)

    @property
    def towered(self) -> list[Spotting | None]:
        """For each line."""
        return list(map(dict(self.spottings).get, (line.label for line in self.lines)))

    @property
    def estimates(self) -> list[float | None]:
        return [own.built_cost if own else None for own in self.towered]

    def row(self, name: str) -> Row:
        return self.rows.get(name, Row())

    def in_money(self, amount: float, decimals: int) -> str:
        return f"{figure(amount, decimals)} {self.currency}".strip()

    def in_currency(self, title: str) -> str:
        return f"{title} ({self.currency})" if self.currency else title
