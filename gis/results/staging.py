"""Files that appear all together when a run succeeds, and not at all when it does not."""

from __future__ import annotations

import os
import shutil
import uuid
from pathlib import Path

from ...core.common.errors import RoutingError
from ...core.common.language import tr

# Left beside a new file, these would describe the old one.
_STALE_AFTER_NAME = (".aux.xml", ".ovr", "-wal", "-shm")
_STALE_BESIDE_SHAPEFILE = (".qix", ".sbn", ".sbx", ".qpj")


class Staging:
    def __init__(self) -> None:
        self._stages: dict[Path, Path] = {}  # by the folder that they are for
        self._made: list[Path] = []

    def path_for(self, target: Path, label: str) -> Path:
        """Where to write what will become `target`. Fails now if it could not then."""
        folder = target.parent
        try:
            if target.is_dir() or (target.exists() and not os.access(target, os.W_OK)):
                raise PermissionError(tr("it is a folder, or read-only"))
            if folder not in self._stages:
                self._made += [path for path in (folder, *folder.parents) if not path.exists()]
                # Not mkdtemp, whose private permissions would follow the files out on Windows.
                stage = folder / f".powerline-{uuid.uuid4().hex[:8]}"
                stage.mkdir(parents=True)
                self._stages[folder] = stage
        except OSError as error:
            raise unwritable(label, target, error.strerror or str(error)) from None
        return self._stages[folder] / target.name

    def publish(self) -> None:
        moves: list[tuple[Path, Path]] = []
        for folder, stage in self._stages.items():
            for new in sorted(stage.iterdir()):
                target = folder / new.name
                stale = [target.with_name(target.name + ending) for ending in _STALE_AFTER_NAME]
                if target.suffix == ".shp":
                    stale += map(target.with_suffix, _STALE_BESIDE_SHAPEFILE)
                moves[:0] = [(old, stage / f"{old.name}.old") for old in (target, *stale)]
                moves.append((new, target))
        done: list[tuple[Path, Path]] = []
        for source, target in moves:
            try:
                if source.exists():
                    source.replace(target)
                    done.append((source, target))
            except OSError as error:
                for before, after in reversed(done):
                    after.replace(before)
                raise unwritable(source.name, source.parent, error.strerror or "") from None

    def discard(self) -> None:
        for stage in self._stages.values():
            shutil.rmtree(stage, ignore_errors=True)
        for folder in sorted(self._made, reverse=True):
            if os.access(folder, os.R_OK) and folder.is_dir() and not any(folder.iterdir()):
                folder.rmdir()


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
