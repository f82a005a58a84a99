"""What building and refining are asked."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ..alignment import SectionRules
from ..common.arrays import Floats
from ..costs.model import CostModel
from ..spotting import SpanRules


class Brief(NamedTuple):
    """The land, the (row, column) points that the line must pass, and the rules that it keeps."""

    model: CostModel
    stops: Sequence[Floats]
    sections: SectionRules
    spans: SpanRules
    may_roam: bool = True  # whether refining may take another corridor
