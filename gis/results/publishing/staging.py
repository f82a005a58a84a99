"""Files that appear all together when a run succeeds, and not at all when it does not."""

from __future__ import annotations

import itertools
import os
import shutil
import time
import uuid
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from ....core.common.errors import RoutingError
from ....core.common.language import tr

# Left beside a new file, these would describe the old one.
_STALE_AFTER_NAME = (".aux.xml", ".ovr", ".msk", "-wal", "-shm", "-journal")
_STALE_BY_SUFFIX = {".shp": (".qix", ".sbn", ".sbx", ".qpj"), ".tab": (".ind",), ".gml": (".gfs",)}
# Seconds between tries. A virus scanner or a backup holds a file for a moment.
_PAUSES = (0.05, 0.1, 0.3)

_Moves = list[tuple[Path, Path]]


class Staging:
    def __init__(self) -> None:
        self._stages: dict[str, dict[Path, Path]] = {}  # by output, then by the folder they are for
        self._made: list[Path] = []

    def path_for(self, target: Path, label: str) -> Path:
        """Where to write what will become `target`. Fails now if its folder cannot be written."""
        folder, stages = target.parent, self._stages.setdefault(label, {})
        if folder not in stages:
            # Not mkdtemp, whose private permissions would follow the files out on Windows.
            stage = folder / f".powerline-{uuid.uuid4().hex[:8]}" / "new"
            try:
                self._made += [path for path in (folder, *folder.parents) if not path.exists()]
                stage.mkdir(parents=True)
            except OSError as error:
                raise unwritable(label, target, error.strerror or str(error)) from None
            stages[folder] = stage
        return stages[folder] / target.name

    def targets(self) -> Iterator[tuple[str, Path]]:
        """Each file that `publish` will write, with its output."""
        return ((label, target) for label in self._stages for _, target in self._staged(label))

    def publish(self, movable: Mapping[str, Path] | None = None) -> dict[str, Path]:
        """`movable` outputs take a free name if their own is in use. Returns the names taken."""
        done: _Moves = []
        taken = {}
        for label in self._stages:
            staged = self._staged(label)
            try:
                try:
                    done += _put_in_place(staged)
                except OSError:
                    if not (movable and label in movable):
                        raise
                    asked = movable[label]
                    free = taken[label] = self.free_name(asked, [to for _, to in staged])
                    done += _put_in_place([(new, renamed(to, asked, free)) for new, to in staged])
            except OSError as error:
                _undo(done)
                raise unwritable(label, staged[0][1], error.strerror or str(error)) from None
        return taken

    def free_name(self, asked: Path, parts: Iterable[Path] = ()) -> Path:
        """Like `towers (2).shp`, where no file of that stem is or is about to be."""
        stem, suffix = (asked.name, "") if _holds(asked, parts) else (asked.stem, asked.suffix)
        paths = [*asked.parent.iterdir(), *(target for _, target in self.targets())]
        used = [path.name.casefold() for path in paths]
        stems = (f"{stem} ({number})" for number in itertools.count(2))
        free = next(s for s in stems if not any(name.startswith(s.casefold()) for name in used))
        return asked.with_name(free + suffix)

    def discard(self) -> None:
        for stages in self._stages.values():
            for stage in stages.values():
                shutil.rmtree(stage.parent, ignore_errors=True)
        for folder in sorted(set(self._made), reverse=True):
            if os.access(folder, os.R_OK) and folder.is_dir() and not any(folder.iterdir()):
                folder.rmdir()

    def _staged(self, label: str) -> _Moves:
        stages = self._stages[label].items()
        return [(new, to / new.name) for to, stage in stages for new in sorted(stage.iterdir())]


def displaced_by(target: Path) -> list[Path]:
    """What publishing a file replaces or removes."""
    stale = [target.with_name(target.name + ending) for ending in _STALE_AFTER_NAME]
    return [target, *stale, *map(target.with_suffix, _STALE_BY_SUFFIX.get(target.suffix, ()))]


def require_replaceable(path: Path, label: str) -> None:
    try:
        if not path.exists():
            return
        if path.is_dir() or not os.access(path, os.W_OK):
            raise unwritable(label, path, tr("it is a folder, or read-only"))
        # This changes nothing, but Windows refuses it while any program holds the file.
        _move(path, path)
    except PermissionError:
        reason = tr("it is open in another program, or as a layer in QGIS")
        raise unwritable(label, path, reason) from None
    except OSError as error:
        raise unwritable(label, path, error.strerror or str(error)) from None


def renamed(part: Path, asked: Path, taken: Path) -> Path:
    """Where a file of an output goes when the output takes another name."""
    if part == asked or _holds(asked, [part]):
        return taken / part.relative_to(asked)
    if f"{part.name}.".startswith(f"{asked.stem}."):
        return part.with_name(taken.stem + part.name[len(asked.stem) :])
    return part


def unwritable(label: str, target: object, reason: str) -> RoutingError:
    return RoutingError(
        tr(
            "{label} cannot be written to {target} ({reason}). Choose another place or format, "
            "or close the file if it is open.",
            label=label,
            target=target,
            reason=reason,
        )
    )


def _holds(folder: Path, parts: Iterable[Path]) -> bool:
    return any(folder in part.parents for part in parts)


def _put_in_place(staged: _Moves) -> _Moves:
    """All of them or none. Returns the moves made."""
    done: _Moves = []
    aside = {
        old: new.parent.with_name(uuid.uuid4().hex[:8])
        for new, target in staged
        for old in displaced_by(target)
        if os.path.lexists(old)
    }
    try:
        for source, target in (*aside.items(), *staged):
            if source in aside and source.is_dir():
                raise PermissionError(tr("it is a folder, or read-only"))
            target.parent.mkdir(exist_ok=True)
            _move(source, target)
            done.append((source, target))
    except OSError:
        _undo(done)
        raise
    return done


def _undo(moves: _Moves) -> None:
    for source, target in reversed(moves):
        _move(target, source)


def _move(source: Path, target: Path) -> None:
    for pause in _PAUSES:
        try:
            source.replace(target)
            return
        except PermissionError:
            time.sleep(pause)
    source.replace(target)
