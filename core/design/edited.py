"""What re-spotting and mending share: the given towers, their names, and the refusals."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count
from string import ascii_lowercase
from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats, Ints, stations_of
from ..common.errors import RulesError
from ..common.language import tr
from ..costs.model import CostModel
from ..costs.turns import deflections_of
from ..spotting import SpanRules
from ..spotting.assessment import IN_LINE
from ..spotting.findings import describe_finding
from ..spotting.pinning import FREE, NEW, TowerList
from ..spotting.program import NoFitError
from ..spotting.records import Finding

# Only moving the line itself would mend these.
OF_THE_LINE = ("forbidden", "crossing_angle")


class Respotted(NamedTuple):
    towers: TowerList
    origins: Ints  # by tower: the index of the given one that it stands for, or NEW
    notes: tuple[str, ...] = ()


class EditedLine:
    """For one list of towers, on a model whose bans are lifted round its ends."""

    def __init__(
        self, model: CostModel, rules: SpanRules, given: TowerList, labels: Sequence[str]
    ) -> None:
        self._model, self._rules, self._given = model, rules, given
        self._labels = list(labels) or [str(at + 1) for at in range(len(given.points))]

    def _label(self, origin: int) -> str:
        return self._labels[origin] if origin != NEW else tr("(new)")

    def _described(self, finding: Finding, origins: Ints) -> str:
        return describe_finding(finding, self._label(origins[finding.tower - 1]))

    def refuse(self, findings: Sequence[Finding], origins: Ints) -> None:
        """Raises a `RulesError` for the first. `origins` are of the towers that were checked."""
        for finding in findings:
            remedy = tr(
                "Spotting cannot mend that. Move the line, unlock the tower, or relax the rule."
            )
            raise RulesError(f"{self._described(finding, origins)} {remedy}")

    def _no_answer(
        self,
        towers: TowerList,
        origins: Ints,
        error: NoFitError,
        faults: Sequence[Finding],
    ) -> RulesError:
        """Names the fixed towers round the failure, and what is broken between them now."""
        stations = stations_of(towers.points) * self._model.cell_size
        is_fixed = np.pad(deflections_of(towers.points) > IN_LINE, 1, constant_values=True)
        fixed = np.flatnonzero(is_fixed | (towers.locked > FREE))
        middle = np.searchsorted(stations[fixed], (error.start + error.end) / 2)
        one, other = fixed[np.clip(middle, 1, len(fixed) - 1) - np.array([1, 0])]
        said = tr(
            "No towers fit between towers {one} and {other}, which must stay: {rule}. Unlock or "
            "move one, or relax that rule.",
            one=self._label(origins[one]),
            other=self._label(origins[other]),
            rule=error.rule,
        )
        near = [f for f in faults if stations[one] - 1 <= f.station <= stations[other] + 1]
        return RulesError(" ".join([said, *(self._described(f, origins) for f in near[:3])]))


def with_moved(origins: Ints, points: Floats, given: Floats) -> Ints:
    """A new tower stands for the nearest one that was dropped, so that its name is kept."""
    origins, kept = origins.copy(), np.flatnonzero(origins != NEW)
    for before, after in zip(kept, kept[1:]):
        _pair_off(origins, points, given, int(before), int(after))
    return origins


def _pair_off(origins: Ints, points: Floats, given: Floats, before: int, after: int) -> None:
    """Between two kept towers, the nearest pair first, and never out of order."""
    waiting = [(before, after)]
    while waiting:
        before, after = waiting.pop()
        new, dropped = np.arange(before + 1, after), np.arange(origins[before] + 1, origins[after])
        if len(new) and len(dropped):
            gaps = np.hypot(*(points[new][:, None] - given[dropped]).T)
            old, own = np.unravel_index(gaps.argmin(), gaps.shape)
            origins[new[own]] = dropped[old]
            waiting += [(before, int(new[own])), (int(new[own]), after)]


def labels_after(origins: Ints, labels: Sequence[str]) -> list[str]:
    """Each tower keeps its name. New ones after tower 14 are called 14a, 14b and so on."""
    found, taken, stem = list[str](), set(labels), ""
    for origin in origins.tolist():
        if origin != NEW:
            found.append(stem := labels[origin])
            continue
        endings = (letter * n for n in count(1) for letter in ascii_lowercase)
        found.append(next(stem + ending for ending in endings if stem + ending not in taken))
        taken.add(found[-1])
    return found
