"""Has GDAL write in memory, so that it is Python that writes to the disk.

Most of GDAL's drivers say nothing when a write fails, and some crash. Python always raises.
"""

from __future__ import annotations

import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from osgeo import gdal

_ONLY_ON_DISK = ("netCDF",)  # it claims otherwise, since it can read from memory
_CHUNK = 1 << 22


class Draft:
    """A folder in GDAL's memory. Its paths are text, since Windows would turn their slashes."""

    def __init__(self) -> None:
        self._folder = f"/vsimem/powerline-{uuid.uuid4().hex}"

    def __enter__(self) -> Draft:
        gdal.Mkdir(self._folder, 0o755)
        return self

    def __exit__(self, *failure: object) -> None:
        gdal.RmdirRecursive(self._folder)

    def path(self, name: str) -> str:
        return f"{self._folder}/{name}"

    def load(self, path: Path) -> None:
        """A file, or a folder of files."""
        if path.is_dir():
            gdal.Mkdir(self.path(path.name), 0o755)
        for file in path.iterdir() if path.is_dir() else [path]:
            name = file.relative_to(path.parent).as_posix()
            gdal.FileFromMemBuffer(self.path(name), file.read_bytes())

    def save(self, folder: Path) -> None:
        for name in self._names():
            if name.endswith("/"):
                (folder / name).mkdir(exist_ok=True)
            else:
                with (folder / name).open("wb") as file:
                    file.writelines(self.chunks(name))

    def size(self) -> int:
        """In bytes."""
        return sum(gdal.VSIStatL(self.path(name)).size for name in self._names())

    def chunks(self, name: str) -> Iterator[bytes]:
        size, source = gdal.VSIStatL(self.path(name)).size, gdal.VSIFOpenL(self.path(name), "rb")
        try:
            for start in range(0, size, _CHUNK):
                yield gdal.VSIFReadL(1, min(_CHUNK, size - start), source)
        finally:
            gdal.VSIFCloseL(source)

    def _names(self) -> list[str]:
        return list(gdal.ReadDirRecursive(self._folder) or ())


def can_draft(driver: str) -> bool:
    found = gdal.GetDriverByName(driver)
    return (
        bool(found and found.GetMetadataItem(gdal.DCAP_VIRTUALIO)) and driver not in _ONLY_ON_DISK
    )


@contextmanager
def drafted(path: Path, driver: str, adding: bool = False) -> Iterator[str]:
    """Yields where GDAL is to write `path`, which it must close. Raises `OSError`.

    If `adding`, it finds there what the file already holds.
    """
    if not can_draft(driver):
        yield str(path)
        return
    with Draft() as draft:
        if adding:
            draft.load(path)
        yield draft.path(path.name)
        if adding and path.is_dir():
            shutil.rmtree(path)
        draft.save(path.parent)
