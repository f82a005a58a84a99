"""Compiles the kernels and puts the binary where the plugin looks for this platform's."""

import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def compile_kernels(build: Path) -> Path:
    command = [sys.executable, "setup.py", "--quiet", "build_ext", "--force"]
    command += ["--build-lib", str(build / "lib"), "--build-temp", str(build / "temp")]
    subprocess.run(
        command, cwd=ROOT, env={**os.environ, "POWERLINE_REQUIRE_COMPILED": "1"}, check=True
    )
    return max((build / "lib").rglob("kernels.*"), key=os.path.getmtime)


def install(binary: Path, package: Path) -> None:
    loader = runpy.run_path(str(package / "core/engines/compiled/__init__.py"), {"__path__": []})
    folder = loader["BINARY_FOLDER"]
    folder.mkdir(parents=True, exist_ok=True)
    (folder / binary.name).unlink(missing_ok=True)  # a running QGIS keeps the file it loaded
    shutil.copy(binary, folder)


if __name__ == "__main__":
    build, package = map(Path, sys.argv[1:] or [ROOT / "build", ROOT])
    install(compile_kernels(build), package)
