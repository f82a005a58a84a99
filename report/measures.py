"""The figures by which lines are compared, grouped as filings have them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from ..core.common.arrays import leg_lengths
from ..core.common.language import figure, tr
from ..core.costs.charges import CABLE, CROSSING, WEIGHT, ZONE, Charge, Key, of_kind
from ..core.costs.model import CostModel
from ..core.costs.pricing import true_charges
from .contents import Report
from .legend import names_of_lines
from .lines import Line, Standing
from .numbers import brief, never_zero

LESS, MORE = -1, 1


class Measure(NamedTuple):
    """One figure for each line."""

    name: str
    values: Sequence[float]
    unit: str = ""  # none for a count
    better: int = LESS
    stakes: Sequence[float] = ()  # what it adds to each line's score
    subject: str = ""  # the same for the bands of one row

    @property
    def is_nil(self) -> bool:
        return max(self.values) <= 1e-9

    def bare(self, at: int) -> str:
        return never_zero(self.values[at], 2) if self.unit else figure(self.values[at])

    def in_words(self, at: int) -> str:
        return f"{self.bare(at)}\xa0{self.unit}".strip()


class Measures(NamedTuple):
    standing: Standing
    counts: list[Measure]  # of features near the line
    beside: list[Measure]
    land: list[Measure]
    crossings: list[Measure]

    @classmethod
    def of(cls, report: Report) -> Measures:
        charges = [_on_true_shapes(report.model, line) for line in report.lines]
        by_row = _by_name([of_kind(own, ZONE, WEIGHT) for own in charges])
        crossings = [
            Measure(name, counts, stakes=costs)
            for name, (counts, costs) in _by_name([of_kind(c, CROSSING) for c in charges]).items()
        ]
        return cls(
            Standing.of(report.lines, report.estimates),
            list(_counts(report)),
            list(_beside(report, by_row)),
            list(_land(report, by_row)),
            crossings,
        )


def _on_true_shapes(model: CostModel, line: Line) -> list[Charge]:
    """Its charges. A weight's length is true too, though what it adds to the score is not."""
    route = replace(line.route, vertices=line.drawn)  # it may have been found on another grid
    charges, true = true_charges(model, route), dict[Key, float]()
    for stretch in route.stretches:
        vertices, kms = stretch.vertices, leg_lengths(stretch.vertices) * model.cell_size / 1000
        for weight in model.modes[stretch.mode == CABLE].weights:
            shares = weight.cells.along(vertices[:-1], vertices[1:]).shares(len(kms))
            true[weight.key] = true.get(weight.key, 0.0) + round(float(shares @ kms), 6)
    return [replace(charge, amount=true.get(charge.key, charge.amount)) for charge in charges]


_Sums = dict[str, tuple[list[float], list[float]]]  # by name: each line's amount, and its cost


def _by_name(charges: Sequence[Sequence[Charge]]) -> _Sums:
    """Rows of one name add up. One with a price and a weight has its length only once."""
    sums: _Sums = {}
    for at, own in enumerate(charges):
        seen = set()
        for charge in own:
            if charge.amount is not None:
                amounts, costs = sums.setdefault(
                    charge.name, ([0] * len(charges), [0] * len(charges))
                )
                amounts[at] += charge.amount * (charge.key.source not in seen)
                costs[at] += charge.cost
                seen.add(charge.key.source)
    return sums


def _counts(report: Report) -> Iterator[Measure]:
    around, edge = report.surroundings, report.right_of_way / 2
    # The narrowest band may not tell a home under the wires from one across a field.
    for row in dict.fromkeys(row for row, metres in around[0].counts if 0 < edge <= metres):
        inside = [sum(n.row == row and n.distance <= edge for n in s.neighbours) for s in around]
        if any(inside):
            yield Measure(tr("{name} in the right of way", name=row), inside, subject=row)
    for row, metres in around[0].counts:
        name = tr("{name} within {metres} m", name=row, metres=brief(metres))
        yield Measure(name, [each.counts[row, metres] for each in around], subject=row)


def _beside(report: Report, by_row: _Sums) -> Iterator[Measure]:
    around = report.surroundings
    for row in around[0].beside:
        kms = [each.beside[row] for each in around]
        yield Measure(row, kms, "km", MORE, by_row.get(row, ((), ()))[1], subject=row)


def _land(report: Report, by_row: _Sums) -> Iterator[Measure]:
    left_out = {*names_of_lines(report.model), *report.surroundings[0].beside}
    for name, (kms, costs) in by_row.items():
        row = report.row(name)
        if name not in left_out and not row.names_places:
            yield Measure(name, kms, "km", MORE if row.draws else LESS, costs, subject=name)


def with_reach(report: Report, name: str) -> str:
    """A row's name, and how far from its features it claims the land."""
    buffer, beyond = report.row(name)[:2]
    if beyond is None:
        return tr("{name} (buffer {buffer} m)", name=name, buffer=brief(buffer)) if buffer else name
    if buffer:
        return f"{name} ({brief(beyond)}–{brief(buffer)} m)"
    return tr("{name} (beyond {metres} m)", name=name, metres=brief(beyond))
