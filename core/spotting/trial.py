"""The kernel's towers, judged under the conductor as it would truly hang from them."""

from __future__ import annotations

import numpy as np

from ..common.arrays import Ints, Mask
from ..engines.problems import Choice
from .hanging import Hanging
from .loads import strain_reasons
from .program import Program
from .rules import SpanRules


class Trial:
    """Arrays are by tower, or by [tower, option]."""

    def __init__(self, program: Program, choice: Choice, rules: SpanRules) -> None:
        self._program, self._choice, self._rules = program, choice, rules
        problem, sites = program.problem, choice.sites
        tops = problem.attachments[sites, choice.heights]
        is_strain = program.table.is_strain[program.kinds_of(choice)]
        self.hanging = Hanging(problem.stations[sites], tops, is_strain, rules)
        self._holds_strain = problem.holds_strain[sites]
        weight_spans = self.hanging.weight_spans()[:, None]
        self._carries = (
            (problem.extras[sites] < np.inf)
            & (self.hanging.wind_spans()[:, None] <= problem.wind_spans[sites])
            & (weight_spans <= problem.weight_spans[sites])
            & (self._holds_strain | (weight_spans >= 0))
        )
        self._chosen = np.arange(len(sites)), choice.options
        self.overloaded: Mask = ~self._carries[self._chosen]

    def failed_runs(self) -> Ints:
        """Those with a span that hangs too low or fails in the weather, or an overloaded tower."""
        problem, hanging = self._program.problem, self.hanging
        low = hanging.conductor_at(problem.floor_stations) < problem.floor - 1e-9
        failed = self.overloaded[:-1] | self.overloaded[1:]
        failed |= self._rules.fails_in_weather(hanging.sag)
        failed[hanging.span_of(problem.floor_stations[low])] = True
        return np.unique(hanging.run[failed])

    def strengthened(self) -> Choice:
        """With each overloaded tower of the cheapest type that carries it, if one does."""
        return self._with_cheapest(self._carries & self.overloaded[:, None])

    def lightened(self) -> Choice:
        """With each tower of the cheapest type of its own role, so that no tension changes."""
        own_role = self._holds_strain == self._holds_strain[self._chosen][:, None]
        return self._with_cheapest(self._carries & own_role)

    def needless_strain(self) -> Ints:
        """The strain towers that no rule asks for."""
        program, choice = self._program, self._choice
        angles, kinds = program.angles[choice.sites], program.kinds_of(choice)
        reasons = strain_reasons(self.hanging, program.table, angles, kinds, self._rules)
        return np.flatnonzero(np.array(reasons) == "given")

    def with_suspension_at(self, tower: int) -> Trial:
        """A suspension type there, if every rule still holds. Otherwise as it is."""
        allowed = self._carries & ~self._holds_strain
        allowed[np.arange(len(allowed)) != tower] = False
        other = Trial(self._program, self._with_cheapest(allowed), self._rules)
        fails = len(other.failed_runs()) or other.hanging.runs().max() > self._rules.max_run
        return self if fails else other

    def _with_cheapest(self, allowed: Mask) -> Choice:
        """A site's options are in order of price."""
        options = np.where(allowed.any(axis=1), allowed.argmax(axis=1), self._choice.options)
        return self._choice._replace(options=options)
