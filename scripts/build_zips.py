"""Writes the two plugin zips: with the compiled engine for every platform, and with none.

For the plugin repository, give the release's addresses as options.
"""

import argparse
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from cross_compile import TARGETS, binary_for
from toolbox import ROOT

FOLDERS = ["algorithms", "core", "desktop", "gis", "processing_provider", "report", "resources"]
FILES = ["__init__.py", "plugin.py", "metadata.txt", "LICENSE", "README.md"]
ADDRESSES = ["email", "repository", "tracker", "homepage"]
BINARIES = "core/engines/compiled/bin"


def shipped_files() -> dict[str, bytes]:
    paths = [ROOT / name for name in FILES]
    paths += [path for folder in FOLDERS for path in sorted((ROOT / folder).rglob("*"))]
    return {
        path.relative_to(ROOT).as_posix(): path.read_bytes()
        for path in paths
        if path.is_file() and "__pycache__" not in path.parts and not path.name.startswith(".")
    }


def binaries_for_every_platform() -> dict[str, bytes]:
    paths = {platform: binary_for(platform) for platform in TARGETS}
    return {f"{BINARIES}/{name}/{path.name}": path.read_bytes() for name, path in paths.items()}


def write_zip(path: Path, files: dict[str, bytes]) -> None:
    with ZipFile(path, "w") as archive:
        for name, content in files.items():
            entry = ZipInfo(f"powerline_router/{name}")  # undated, so that builds are repeatable
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, content, ZIP_DEFLATED)
    print(path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--native", action="store_true", help="only the binary of `make build`")
    for name in ADDRESSES:
        parser.add_argument(f"--{name}")
    options, files = parser.parse_args(), shipped_files()
    for name in ADDRESSES:
        if address := getattr(options, name):
            files["metadata.txt"] += f"{name}={address}\n".encode()
    if not options.native:
        files = {name: data for name, data in files.items() if not name.startswith(BINARIES)}
        files |= binaries_for_every_platform()
    options.folder.mkdir(parents=True, exist_ok=True)
    write_zip(options.folder / "powerline_router.zip", files)
    portable = {
        name: data for name, data in files.items() if not name.startswith("core/engines/compiled/")
    }
    write_zip(options.folder / "powerline_router-portable.zip", portable)


if __name__ == "__main__":
    main()
