"""The hidden folder in which a run's files wait, and the clearing of those that dead runs left."""

from __future__ import annotations

import errno
import platform
import shutil
import sys
import time
import uuid
import zlib
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from .replacing import finish

if sys.platform == "win32":
    import msvcrt
else:
    import fcntl

_PREFIX = ".powerline-"
# A folder that is synchronised brings another machine's files, but not its locks.
_LOCK = f"lock-{zlib.crc32(ascii(platform.node()).encode()):08x}"
_LONGEST_RUN = 24 * 3600  # seconds
_NO_LOCKS = (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP, errno.EINVAL)  # on this disk
_own: set[str] = set()  # on some shares a process cannot see its own locks


class Stage:
    """It is locked for as long as its run lives. The system frees the lock of one that dies."""

    def __init__(self, folder: Path) -> None:
        # Not mkdtemp, whose private permissions would follow the files out on Windows.
        self._root = folder / f"{_PREFIX}{uuid.uuid4().hex[:8]}"
        self.new = self._root / "new"
        self._lock: BinaryIO | None = None
        self._root.mkdir(parents=True)
        _own.add(self._root.name)
        try:
            self._lock = (self._root / _LOCK).open("wb")
            with suppress(OSError):  # a disk with no locks
                _take(self._lock)
            self.new.mkdir()  # last, so that it shows the lock to have been taken
        except OSError:
            self.remove()
            raise

    def remove(self) -> None:
        if self._lock:
            self._lock.close()
        shutil.rmtree(self._root, ignore_errors=True)
        _own.discard(self._root.name)


def clear_dead_stages(folder: Path) -> None:
    """A run that died halfway through an output's files has them completed first."""
    roots: list[Path] = []
    with suppress(OSError):
        roots = list(folder.glob(_PREFIX + "[0-9a-f]" * 8))
    for root in roots:
        with suppress(OSError):  # another user's, or in use: a later run will try again
            if root.name not in _own and not root.is_symlink() and _is_dead(root):
                finish(root / "new")
                shutil.rmtree(root, ignore_errors=True)


def _is_dead(root: Path) -> bool:
    has_begun = (root / "new").exists()
    is_old = time.time() - root.stat().st_mtime > _LONGEST_RUN
    for lock in root.glob("lock-*") if has_begun else ():
        with lock.open("rb+") as file:
            try:
                _take(file)
            except OSError as error:
                return is_old and error.errno in _NO_LOCKS
        return is_old or lock.name == _LOCK
    return is_old


def _take(file: BinaryIO) -> None:
    if sys.platform == "win32":
        msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
    else:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
