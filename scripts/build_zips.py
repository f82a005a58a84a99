"""Writes the two plugin zips: with every compiled core at hand, and with none.

Binaries for other platforms are taken from wheels. For the plugin repository, give the release's
addresses as options.
"""

import argparse
import re
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

ROOT = Path(__file__).resolve().parent.parent
FOLDERS = ["algorithms", "core", "gis", "processing_provider", "report", "resources"]
FILES = ["__init__.py", "palette.py", "plugin.py", "metadata.txt", "LICENSE", "README.md"]
ADDRESSES = ["email", "repository", "tracker", "homepage"]
BINARIES = "core/engines/compiled/bin"
# A wheel's platform tag, and the folder that core/engines/compiled/__init__.py looks in.
PLATFORMS = {r"linux.*_(x86_64|aarch64)": "linux", r"macosx.*_(x86_64|arm64)": "darwin"}
PLATFORMS |= {r"win_(amd64|arm64)": "win32"}


def shipped_files() -> dict[str, bytes]:
    paths = [ROOT / name for name in FILES]
    paths += [path for folder in FOLDERS for path in sorted((ROOT / folder).rglob("*"))]
    return {
        path.relative_to(ROOT).as_posix(): path.read_bytes()
        for path in paths
        if path.is_file() and "__pycache__" not in path.parts and not path.name.startswith(".")
    }


def binaries_in(wheel: Path) -> dict[str, bytes]:
    matches = {system: re.search(pattern, wheel.name) for pattern, system in PLATFORMS.items()}
    (folder,) = (f"{system}-{match[1]}" for system, match in matches.items() if match)
    with ZipFile(wheel) as archive:
        names = [name for name in archive.namelist() if name.endswith((".so", ".pyd"))]
        return {f"{BINARIES}/{folder}/{Path(name).name}": archive.read(name) for name in names}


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
    parser.add_argument("wheels", type=Path, nargs="*")
    for name in ADDRESSES:
        parser.add_argument(f"--{name}")
    options, files = parser.parse_args(), shipped_files()
    for name in ADDRESSES:
        if address := getattr(options, name):
            files["metadata.txt"] += f"{name}={address}\n".encode()
    for wheel in options.wheels:
        files |= binaries_in(wheel)
    options.folder.mkdir(parents=True, exist_ok=True)
    write_zip(options.folder / "powerline_router.zip", files)
    portable = {
        name: data for name, data in files.items() if not name.startswith("core/engines/compiled/")
    }
    write_zip(options.folder / "powerline_router-portable.zip", portable)


if __name__ == "__main__":
    main()
