"""How much memory this process may use."""

from __future__ import annotations

import ctypes
import os
import re
import sys
from pathlib import Path

from .progress import core_count

_CONTAINER_LIMITS = ["/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"]
_LEAST = 16 << 20
_BUFFERS = 300 << 20  # what a run takes whatever its grid
_THREAD_ADDRESSES = 150 << 20  # for each core: its threads' stacks and heaps, mostly untouched


def usable_memory() -> int:
    """In bytes: the computer's memory, or what is left under a cap on this process."""
    if sys.platform == "win32":
        status = (ctypes.c_uint64 * 8)(64)  # MEMORYSTATUSEX, which starts with its own size
        ctypes.windll.kernel32.GlobalMemoryStatusEx(status)
        return int(status[1])
    import resource

    limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    for kind, field in ((resource.RLIMIT_AS, "VmSize"), (resource.RLIMIT_DATA, "VmData")):
        if (cap := resource.getrlimit(kind)[0]) > 0:
            limits.append(cap - _in_use(field) - _BUFFERS - _THREAD_ADDRESSES * core_count())
    for path in map(Path, _CONTAINER_LIMITS):
        if os.access(path, os.R_OK) and (text := path.read_text().strip()).isdigit():
            limits.append(int(text) - _in_use("RssAnon") - _BUFFERS)
    return max(min(limits), _LEAST)


def _in_use(field: str) -> int:
    """Zero where the system does not say."""
    status = Path("/proc/self/status")
    text = status.read_text(errors="replace") if os.access(status, os.R_OK) else ""
    found = re.search(rf"{field}:\s*(\d+) kB", text)
    return int(found[1]) << 10 if found else 0
