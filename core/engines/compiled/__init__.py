"""The compiled engine. A wheel keeps its binary here; a plugin zip, one folder a platform."""

from __future__ import annotations

import contextlib
import hashlib
import importlib
import os
import platform
import shutil
import sys
import sysconfig
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path
from tempfile import TemporaryDirectory
from types import ModuleType

# On Windows, the interpreter's own architecture counts: x64 QGIS also runs on ARM machines.
_machine = sysconfig.get_platform()[4:] if sys.platform == "win32" else platform.machine()
BINARY_FOLDER = Path(__file__).parent / "bin" / f"{sys.platform}-{_machine.lower()}"


def has_binary() -> bool:
    return _binary is not None


def load_kernels() -> ModuleType:
    if _binary and sys.platform != "win32":
        with contextlib.suppress(ImportError, OSError):  # some systems run no temporary file
            _load_a_temporary_copy(_binary)
    kernels = importlib.import_module(".kernels", __name__)
    # A process never unloads a binary, and may be handed the old one again after an upgrade.
    if vars(kernels).setdefault("digest", _digest) != _digest:
        raise ImportError("the version from before the upgrade is still loaded")
    return kernels


def _find_binary() -> Path | None:
    # The zip's binaries need the stable ABI of 3.11. One from pip is built for its own Python.
    folders = [Path(__file__).parent, *([BINARY_FOLDER] if sys.version_info >= (3, 11) else [])]
    paths = (folder / f"kernels{suffix}" for folder in folders for suffix in EXTENSION_SUFFIXES)
    return next((path for path in paths if os.access(path, os.R_OK)), None)


def _load_a_temporary_copy(binary: Path) -> None:
    """*Install from ZIP* writes over the plugin's files, which crashes whatever has loaded one."""
    with TemporaryDirectory() as folder:
        shutil.copy(binary, folder)
        __path__.insert(0, folder)
        try:
            importlib.import_module(".kernels", __name__)
        finally:
            __path__.remove(folder)


def _copy_outside_the_plugin(binary: Path) -> Path:
    """Windows cannot delete a binary that is loaded, and an upgrade deletes the plugin's folder."""
    copies = Path(os.environ["LOCALAPPDATA"], "powerline_router", "kernels")
    copy, content = copies / _digest / binary.name, binary.read_bytes()
    if not (copy.exists() and copy.read_bytes() == content):
        for other in set(copies.glob("*")) - {copy.parent}:
            shutil.rmtree(other, ignore_errors=True)  # those still loaded stay
        copy.parent.mkdir(parents=True, exist_ok=True)
        unfinished = copy.with_suffix(f".{os.getpid()}")
        try:
            unfinished.write_bytes(content)
            unfinished.replace(copy)
        except PermissionError:  # another process may have been quicker, and have loaded its copy
            unfinished.unlink()
            if copy.read_bytes() != content:
                raise
    return copy


_binary = _find_binary()
if _binary:
    _digest = hashlib.sha256(_binary.read_bytes()).hexdigest()[:16]
    if sys.platform == "win32":
        with contextlib.suppress(KeyError, OSError):  # then it runs from where it is
            _binary = _copy_outside_the_plugin(_binary)
    __path__.insert(0, str(_binary.parent))
