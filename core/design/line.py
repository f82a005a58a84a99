"""A line being designed, and the rules that it is designed to."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from ..alignment import SectionRules
from ..costs.model import CostModel
from ..costs.pricing import Route
from ..spotting import SpanRules, Spotting


class DesignRules(NamedTuple):
    """What is left out says how far `Designer.route` goes."""

    sections: SectionRules | None = None  # with none, the line stays a grid route
    spans: SpanRules | None = None  # with none, it gets no towers
    refine: bool = False


GRID_ROUTE = DesignRules()


@dataclass(frozen=True, eq=False)
class LineDesign:
    """As far as its design has come: a grid route, an alignment, or one with towers."""

    model: CostModel  # that priced it, with the bans lifted round its ends
    line: Route
    towers: Spotting | None = None
    earlier: tuple[Route, ...] = ()  # the grid routes that led to it
    notes: tuple[str, ...] = ()  # what the user should be warned of

    @property
    def routes(self) -> dict[str, Route]:
        """By method, in the order in which they were found."""
        return {route.method: route for route in (*self.earlier, self.line)}

    @property
    def spotting(self) -> Spotting:
        """The towers of a design that is known to have them: one from `spot` or `check`."""
        if self.towers is None:
            raise ValueError("this design has no towers")
        return self.towers

    @property
    def built_cost(self) -> float | None:
        """The estimate, if it has towers and one can be made."""
        return self.towers.built_cost if self.towers else None

    @property
    def price(self) -> float:
        """The estimate, or else the route's cost."""
        return self.line.cost if self.built_cost is None else self.built_cost

    @property
    def score(self) -> float:
        """What designs are ranked by: the price, and all that steers."""
        return self.price + self.line.steering
