"""How much memory this process may use, and so how large a grid can be."""

from __future__ import annotations

import ctypes
import os
import sys
from pathlib import Path

from .engine import is_compiled

# At worst a search holds heights, rates, the bound and eight labels a cell, and some masks.
SEARCH_BYTES_PER_CELL = 96
_PORTABLE_EXTRA = 40  # its table of moves, and its copy of the bound
MOST_CELLS = 1_000_000_000
_CONTAINER_LIMITS = ["/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"]


def usable_memory() -> int:
    """In bytes."""
    if sys.platform == "win32":
        status = (ctypes.c_uint64 * 8)(64)  # MEMORYSTATUSEX, which starts with its own size
        ctypes.windll.kernel32.GlobalMemoryStatusEx(status)
        return int(status[1])
    import resource

    limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    for path in map(Path, _CONTAINER_LIMITS):
        if os.access(path, os.R_OK) and (text := path.read_text().strip()).isdigit():
            limits.append(int(text))
    return min(limit for limit in limits if limit > 0)


def cell_limit(bytes_per_cell: int) -> int:
    bytes_per_cell += 0 if is_compiled() else _PORTABLE_EXTRA
    return min(usable_memory() // bytes_per_cell, MOST_CELLS)
