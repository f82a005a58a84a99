"""All the files that a run's inputs consist of, which no output may touch."""

from __future__ import annotations

import os
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from urllib.parse import unquote

from ....core.common.errors import RoutingError
from ....core.common.language import tr

_SHAPEFILE = (".shp", ".shx", ".dbf", ".prj", ".cpg", ".qix", ".sbn", ".sbx", ".qpj")
_PLAIN_GRIDS = (".asc", ".bil", ".bip", ".bsq", ".bt", ".flt", ".sdat", ".xyz")
# These count even where they do not exist, since a new one would change how the input reads.
_AFTER_NAME = ("", ".aux.xml", ".ovr", ".msk", "-wal", "-shm", "-journal")
_BY_SUFFIX: dict[str, tuple[str, ...]] = {
    **dict.fromkeys((".shp", ".shx", ".dbf"), _SHAPEFILE),
    **dict.fromkeys(_PLAIN_GRIDS, (".prj", ".hdr")),
    ".tab": (".dat", ".map", ".id", ".ind"),
    ".mif": (".mid",),
    ".gml": (".xsd", ".gfs"),
}
# These count where they exist, and then a .prj beside them counts too.
_DESCRIPTIONS = (".tfw", ".tifw", ".wld", ".pgw", ".jgw", ".j2w", ".csvt")
_TEXT_TABLES = (".csv", ".tsv", ".txt")


class InputFiles:
    def __init__(
        self, sources: Iterable[str], listed: Callable[[Path], Iterable[str]] = lambda path: ()
    ) -> None:
        """`listed` gives the further sources that a file refers to, as a VRT does."""
        # For each identity: the inputs that own it, and which of their tables is read, if known.
        self._owners: dict[object, set[tuple[Path, str]]] = {}
        self.files: set[Path] = set()  # some of which may not exist
        seen, waiting = set(), list(sources)
        while waiting:
            source = waiting.pop()
            chosen = re.search(r"\|layername=([^|]+)", source)
            table = chosen[1].casefold() if chosen else ""
            for path in _paths_in(source):
                if (path, table) not in seen:
                    seen.add((path, table))
                    self._add(path, table)
                    waiting += [more for more in listed(path) if Path(more) != path]

    def require_spared(self, path: Path, label: str, table: str = "") -> None:
        """`table` is given where only that table of the file will be written."""
        databases = [folder for folder in path.parents if folder.suffix.lower() == ".gdb"]
        for identity in (key for place in (path, *databases) for key in identities(place)):
            for owner, read in sorted(self._owners.get(identity, ())):
                if not (table and read and read != table.casefold()):
                    raise RoutingError(
                        tr(
                            "{label} would overwrite the input {path}. Choose another file.",
                            label=label,
                            path=owner if owner.name == path.name else f"{owner} ({path.name})",
                        )
                    )

    def _add(self, path: Path, table: str) -> None:
        parts = _parts_of(path, table)
        self.files.update(parts)
        for part in {*parts, *_parts_of(Path(os.path.realpath(path)), table)}:
            for identity in identities(part):
                self._owners.setdefault(identity, set()).add((path, table))


def identities(path: Path) -> Iterator[object]:
    """Two paths are one file, here or on a disk that ignores case, if they share one of these."""
    yield unicodedata.normalize("NFC", os.path.realpath(path)).casefold()
    try:
        status = path.stat()
    except OSError:
        return
    if status.st_ino:  # some network drives give 0 for every file
        yield status.st_dev, status.st_ino


def _parts_of(path: Path, table: str) -> list[Path]:
    if path.is_dir():  # a geodatabase, a grid, or a folder of shapefiles
        files = [file for file in path.iterdir() if file.is_file()]
        files = [file for file in files if file.stem.casefold() == table] or files
        return [path, *(part for file in files for part in _parts_of(file, table))]
    suffix = path.suffix.lower()
    parts = [path.with_name(path.name + ending) for ending in _AFTER_NAME]
    parts += map(path.with_suffix, _BY_SUFFIX.get(suffix, ()))
    descriptions = _existing(path, _DESCRIPTIONS)
    if descriptions or suffix in _TEXT_TABLES:
        parts += descriptions + _existing(path, [".prj"])
    return parts


def _existing(path: Path, suffixes: Iterable[str]) -> list[Path]:
    beside = [path.with_suffix(case) for suffix in suffixes for case in (suffix, suffix.upper())]
    return [file for file in beside if os.access(file, os.F_OK)]


def _paths_in(source: str) -> set[Path]:
    """The files and folders on disk that a source names, however QGIS or GDAL wraps them."""
    whole = source.partition("|")[0]
    for plain in (source, whole):
        if _is_there(plain):
            return {Path(plain).absolute()}
    found = set()
    for text in {whole, unquote(whole)}:
        # As in /vsizip/{a.zip}/b.shp, NETCDF:"a.nc":b, GPKG:a.gpkg:b and file:///a.csv?b.
        for piece in {text, *re.split(r'["{}?]', text), *re.split(r"['&]", text)}:
            words = piece.split(":")
            for first in range(len(words)):
                for count in (1, 2):  # a Windows path has a colon of its own
                    found |= _file_at(":".join(words[first : first + count]))
    return found


def _file_at(text: str) -> set[Path]:
    """The file itself, or the archive that it lies in."""
    if text.startswith("//") and not text.startswith("///"):
        return set()  # the rest of a web address, which Windows would look for on the network
    inner = re.sub(r"^(/?/vsi(zip|gzip|tar|7z|rar)/|///)+", "", text)
    paths = [Path(inner)] if inner == text else [Path(inner), Path("/", inner)]
    if "/vsi" in text:
        paths += [folder for path in paths for folder in path.parents]
    return {path.absolute() for path in paths if _is_there(path) and path.is_file()}


def _is_there(path: str | Path) -> bool:
    try:
        return bool(str(path)) and os.access(path, os.F_OK)
    except ValueError:  # too long, or not a path at all
        return False
