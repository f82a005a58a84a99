"""Files that appear all together when a run succeeds, and not at all when it does not."""

from __future__ import annotations

import itertools
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from ....core.common.errors import RoutingError
from ....core.common.language import tr
from .replacing import Move, put_in_place, require_closed, settle, take_back
from .stages import Stage, clear_dead_stages


class Staging:
    def __init__(self) -> None:
        self._stages: dict[str, dict[Path, Stage]] = {}  # by output, then by the folder they serve
        self._made: list[Path] = []
        self._settled: set[Path] = set()

    def path_for(self, target: Path, label: str) -> Path:
        """Where to write what will become `target`. Fails now if its folder cannot be written."""
        folder, stages = target.parent, self._stages.setdefault(label, {})
        if folder not in stages:
            clear_dead_stages(folder)
            with writing(label, target):
                self._made += [path for path in (folder, *folder.parents) if not path.exists()]
                stages[folder] = Stage(folder)
        return stages[folder].new / target.name

    def targets(self) -> Iterator[tuple[str, Path]]:
        """Each file that `publish` will write, with its output."""
        return ((label, move.target) for label in self._stages for move in self._staged(label))

    def settle(self) -> None:
        """Fails unless all that was staged has reached its disk."""
        for label in self._stages:
            for move in self._staged(label):
                if move.new not in self._settled:
                    with writing(label, move.target):
                        settle(move.new)
                    self._settled.add(move.new)

    def publish(self, movable: Mapping[str, Path] | None = None) -> dict[str, Path]:
        """`movable` outputs take a free name if their own is in use. Returns the names taken."""
        self.settle()
        done: list[Move] = []
        taken = {}
        for label in self._stages:
            staged = self._staged(label)
            try:
                try:
                    done += put_in_place(staged)
                except OSError:
                    if not (movable and label in movable):
                        raise
                    asked = movable[label]
                    free = taken[label] = self.free_name(asked, [move.target for move in staged])
                    moved = [Move(move.new, renamed(move.target, asked, free)) for move in staged]
                    done += put_in_place(moved)
            except OSError as error:
                take_back(done)
                raise unwritable(label, staged[0].target, error.strerror or str(error)) from None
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
                stage.remove()
        for folder in sorted(set(self._made), reverse=True):
            if os.access(folder, os.R_OK) and folder.is_dir() and not any(folder.iterdir()):
                folder.rmdir()

    def _staged(self, label: str) -> list[Move]:
        return [
            Move(new, folder / new.name)
            for folder, stage in self._stages[label].items()
            for new in sorted(stage.new.iterdir())
        ]


@contextmanager
def writing(label: str, target: object) -> Iterator[None]:
    """Says which output a failure of the disk belongs to."""
    try:
        yield
    except OSError as error:
        raise unwritable(label, target, error.strerror or str(error)) from None


def require_replaceable(path: Path, label: str) -> None:
    try:
        if not path.exists():
            return
        if path.is_dir() or not os.access(path, os.W_OK):
            raise unwritable(label, path, tr("it is a folder, or read-only"))
        require_closed(path)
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
