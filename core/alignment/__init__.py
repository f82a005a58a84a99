"""Straight sections at any bearing. A heuristic, where the grid searches are exact."""

from .aligner import align
from .sections import SectionRules

__all__ = ["SectionRules", "align"]
