"""The paths in layers' sources. Needs no QGIS."""

from __future__ import annotations

import os
import re
import unicodedata
from pathlib import Path


def split_band(reference: str) -> tuple[str, int]:
    match = re.fullmatch(r"(.*)\|band=(\d+)", reference)
    return (match[1], int(match[2])) if match else (reference, 1)


def file_source(reference: str, folder: Path) -> str | None:
    """The reference with a full path, if it names a file. Paths may come from another system."""
    typed, bar, options = reference.partition("|")
    typed = typed.strip().strip('"')
    if typed.startswith("/vsi"):
        return reference
    path = Path(os.path.normpath(folder.absolute() / typed.replace("\\", "/")))
    found = Path(path.anchor)
    try:
        for name in path.parts[1:]:
            if not (found / name).exists():
                (name,) = (e.name for e in found.iterdir() if folded(e.name) == folded(name))
            found /= name
    except (OSError, ValueError):
        return None
    is_data = found.is_file() or found.suffix.lower() == ".gdb"
    return found.as_posix() + bar + options.strip() if is_data else None


def relative_source(source: str, folder: Path) -> str:
    """Relative to `folder` if the file is in or under it, so that the two can move together."""
    path, bar, options = source.partition("|")
    if Path(path).is_relative_to(folder):
        return Path(path).relative_to(folder).as_posix() + bar + options
    return source


def is_same_source(source: str, loaded: str) -> bool:
    """The same table of the same file, under the same filter, however it is spelt."""
    (path, *options), (own_path, *own_options) = source.split("|"), loaded.split("|")
    if not any(option.startswith(("layername=", "layerid=")) for option in options):
        own_options = [o for o in own_options if not o.startswith(("layername=", "layerid="))]
    return set(options) == set(own_options) and _is_same_file(path, own_path)


def _is_same_file(one: str, other: str) -> bool:
    try:
        paths = [os.path.normcase(os.path.realpath(path)) for path in (one, other)]
    except (OSError, ValueError):  # Windows refuses a text with ? or :, such as a basemap's
        return False
    return paths[0] == paths[1]


def folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())
