"""Tools that are slow to fetch or build, kept in one cache that all checkouts share."""

import fcntl
import os
import shutil
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
CACHE = Path(os.environ.get("POWERLINE_CACHE") or Path.home() / ".cache/powerline-router-build")


def cached(name: str, fill: Callable[[Path], object]) -> Path:
    """A folder of the cache, filled on first use. The name must change with the content."""
    folder, unfinished = CACHE / name, CACHE / f"{name}.unfinished"
    CACHE.mkdir(parents=True, exist_ok=True)
    with (CACHE / f"{name}.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not folder.exists():
            print(f"Preparing {folder}", file=sys.stderr, flush=True)
            shutil.rmtree(unfinished, ignore_errors=True)
            unfinished.mkdir()
            fill(unfinished)
            unfinished.rename(folder)
    return folder


def call(*command: object, **options: object) -> None:
    subprocess.run([str(word) for word in command], check=True, **options)


def pip_install(folder: Path, *arguments: str) -> None:
    pip = sys.executable, "-m", "pip", "install", "--quiet", "--no-compile", "--no-warn-conflicts"
    call(*pip, "--target", folder, "--only-binary", ":all:", *arguments)


def apt_install(*packages: str) -> None:
    call(ROOT / "scripts/install_packages.sh", *packages)
