"""How large a grid the engine in use can search."""

from __future__ import annotations

from ..common.memory import usable_memory
from .engine import is_compiled

# Heights, rates, the bound, some masks, and eight labels a cell or what later steps need instead.
SEARCH_BYTES_PER_CELL = 96
_PORTABLE_EXTRA = 40  # its table of moves, and its copy of the bound
MOST_CELLS = 1_000_000_000


def cable_bytes_per_cell() -> int:
    """Its own rates, bound and label, and the sites of transitions."""
    return 25 + (0 if is_compiled() else _PORTABLE_EXTRA)


def cell_limit(bytes_per_cell: int) -> int:
    bytes_per_cell += 0 if is_compiled() else _PORTABLE_EXTRA
    return min(usable_memory() // bytes_per_cell, MOST_CELLS)
