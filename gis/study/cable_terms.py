"""What each row of the constraints table asks of cable, where that is not what it asks overhead."""

from __future__ import annotations

import math
from typing import NamedTuple

from ...core.costs.cable import by_cable
from ...core.costs.charges import CROSSING, WEIGHT, ZONE, Key
from ...core.costs.crossings import CrossedLines
from ...core.costs.terms import Term
from .claims import Claim, Claimed
from .terms import row_key


class CableTerms(NamedTuple):
    spared: tuple[Key, ...] = ()  # of the overhead line's terms
    own: tuple[Term, ...] = ()

    def with_row(self, index: int, claim: Claim, claimed: Claimed) -> CableTerms:
        spared, terms = self
        row, source = claim.row, row_key(index, claim.row).source
        name, own = by_cable(claim.name), f"{source} by cable"
        rate, crossing = row.cable_cost_per_km, row.cable_crossing_cost
        if crossing == math.inf:  # what may not be crossed may not be entered
            rate, crossing = math.inf, None
        if rate is not None:
            spared += Key(ZONE, source), Key(WEIGHT, source)
            terms += (claimed.zone(name, rate, own),)
        if crossing is not None:
            spared += (Key(CROSSING, source),)
            terms += (CrossedLines(name, crossing, claimed.segments, row.min_angle, source=own),)
        return CableTerms(spared, terms)
