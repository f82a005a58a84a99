"""Puts staged files in the place of old ones, each in one step, and can take that back."""

from __future__ import annotations

import errno
import filecmp
import os
import shutil
import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ....core.common.language import tr

# Left beside a new file, these would describe the old one.
_STALE_AFTER_NAME = (".aux.xml", ".ovr", ".msk", "-wal", "-shm", "-journal")
_STALE_BY_SUFFIX = {".shp": (".qix", ".sbn", ".sbx", ".qpj"), ".tab": (".ind",), ".gml": (".gfs",)}
# Seconds between tries. A virus scanner or a backup holds a file for a moment.
_PAUSES = (0.05, 0.1, 0.3)
# Beside the folder of staged files: what they replace, and the sign that replacing has begun.
_OLD, _BEGUN = "old", "begun"


class Move(NamedTuple):
    new: Path
    target: Path
    is_removal: bool = False  # then there is no new file

    @property
    def kept(self) -> Path:
        return self.new.parent.with_name(_OLD) / self.target.name

    @property
    def begun(self) -> Path:
        return self.new.parent.with_name(_BEGUN)


def displaced_by(target: Path) -> list[Path]:
    """What publishing a file replaces or removes."""
    stale = [target.with_name(target.name + ending) for ending in _STALE_AFTER_NAME]
    return [target, *stale, *map(target.with_suffix, _STALE_BY_SUFFIX.get(target.suffix, ()))]


def require_closed(path: Path) -> None:
    """This changes nothing, but Windows refuses it while any program holds the file."""
    _move(path, path)


def settle(path: Path) -> None:
    """Force a file onto its disk: a share may own up to being full only now.

    A writer that hides a failed write has left no room behind the file, so that is tried too.
    """
    for part in path.rglob("*") if path.is_dir() else [path]:
        if part.is_file():
            with part.open("rb+", buffering=0) as file:
                size = file.seek(0, os.SEEK_END)
                for _ in range(2):  # the first may fit in the file's last block
                    file.write(bytes(4096))
                file.truncate(size)
                try:
                    os.fsync(file.fileno())
                except OSError as error:
                    if error.errno not in (errno.EINVAL, errno.ENOTSUP):
                        raise


def put_in_place(staged: Sequence[Move]) -> list[Move]:
    """All of them or none. Returns the moves made, for `take_back`."""
    moves, done = _with_removals(staged), []
    for move in moves:
        if os.path.lexists(move.target):
            if move.target.is_dir():
                raise PermissionError(tr("it is a folder, or read-only"))
            require_closed(move.target)
            move.kept.parent.mkdir(exist_ok=True)
            _duplicate(move.target, move.kept)
    try:
        for move in moves:
            if os.path.lexists(move.kept):
                move.begun.touch()
            move.target.parent.mkdir(exist_ok=True)
            _make(move)
            done.append(move)
    except OSError:
        take_back(done)
        for move in moves:
            move.begun.unlink(missing_ok=True)
        raise
    return done


def take_back(moves: Sequence[Move]) -> None:
    """The new files return to their stage."""
    for move in reversed(moves):
        if os.path.lexists(move.kept):
            with suppress(OSError):  # the old file matters more
                if not move.is_removal:
                    _duplicate(move.target, move.new)
            _move(move.kept, move.target)
        else:
            _move(move.target, move.new)


def finish(stage: Path) -> None:
    """Complete what a dead run began, or a new .dbf would stay beside an old .shp.

    Nothing is done if one of the files has been saved since.
    """
    begun, folder = stage.with_name(_BEGUN), stage.parent.parent
    if begun.exists():
        moves = _with_removals(Move(new, folder / new.name) for new in sorted(stage.iterdir()))
        if all(_is_untouched(move, begun.stat().st_mtime) for move in moves):
            for move in moves:
                _make(move)


def _is_untouched(move: Move, since: float) -> bool:
    if not (move.target.exists() and move.kept.exists()):
        return move.target.exists() == move.kept.exists()
    # A hard link shares any edit that was made in place, so the time is asked too.
    return filecmp.cmp(move.target, move.kept) and move.target.stat().st_mtime <= since


def _with_removals(staged: Iterable[Move]) -> list[Move]:
    moves = {move.target: move for move in staged}
    stale = {
        old: Move(move.new.with_name(old.name), old, is_removal=True)
        for move in moves.values()
        for old in displaced_by(move.target)
        if old not in moves and os.path.lexists(old)
    }
    return [*stale.values(), *moves.values()]


def _make(move: Move) -> None:
    if move.is_removal:
        move.target.unlink()
    else:
        _move(move.new, move.target)


def _duplicate(source: Path, copy: Path) -> None:
    copy.unlink(missing_ok=True)
    if not source.is_symlink():
        with suppress(OSError):  # FAT and some shares have no hard links
            os.link(source, copy)
            return
    shutil.copyfile(source, copy, follow_symlinks=False)  # not copy2, which Wine lacks the call for
    shutil.copystat(source, copy, follow_symlinks=False)


def _move(source: Path, target: Path) -> None:
    for pause in _PAUSES:
        try:
            source.replace(target)
            return
        except PermissionError:
            time.sleep(pause)
    source.replace(target)
