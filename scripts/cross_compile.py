"""Compiles the kernels for every platform with zig, on Linux. Binaries are cached by source."""

import hashlib
import os
import re
import shutil
import sys
import sysconfig
from functools import partial
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory

from toolbox import ROOT, cached, call, pip_install

ZIG_VERSION = "0.17.1"
SOURCES = ROOT / "core/engines/compiled"
WINDOWS_CONFIG = ROOT / "scripts/windows/pyconfig.h"
# The folder that core/engines/compiled/__init__.py looks in, and zig's name for the platform.
TARGETS = {
    "win32-amd64": "x86_64-windows-gnu",
    "darwin-arm64": "aarch64-macos.11.0",
    "darwin-x86_64": "x86_64-macos.10.13",
    "linux-x86_64": "x86_64-linux-gnu.2.17",
    "linux-aarch64": "aarch64-linux-gnu.2.17",
}
# As in setup.py. Only the functions that tile.h chooses at run time go beyond the baseline.
FLAGS = ["-O3", "-g0", "-fno-math-errno", "-fno-trapping-math", "-ffp-contract=off"]
FLAGS += ["-mcpu=baseline", "-fvisibility=hidden", "-DNDEBUG", "-DPy_LIMITED_API=0x030B0000"]


def binary_for(platform: str) -> Path:
    name = "kernels.pyd" if platform.startswith("win32") else "kernels.abi3.so"
    folder = cached(f"kernels-{_fingerprint()}-{platform}", partial(_compile, platform, name))
    return folder / name


def _fingerprint() -> str:
    sources = [path for path in sorted(SOURCES.iterdir()) if path.is_file()]
    digest = hashlib.sha256(f"{version('cython')} {sys.version}".encode())
    for path in [Path(__file__), WINDOWS_CONFIG, *(s for s in sources if s.suffix != ".py")]:
        digest.update(path.name.encode() + path.read_bytes())
    return digest.hexdigest()[:16]


def _compile(platform: str, name: str, folder: Path) -> None:
    generated = cached(f"kernels-{_fingerprint()}-c", _cythonize) / "kernels.c"
    compiler = "cc", "-target", TARGETS[platform], *FLAGS
    with TemporaryDirectory() as temporary:
        work = Path(temporary)
        headers = _python_headers(platform, work / "include")
        _zig(*compiler, f"-I{SOURCES}", f"-I{headers}", "-c", generated, "-o", work / "kernels.o")
        linked: list[object] = [work / "kernels.o"]
        if platform.startswith("win32"):
            linked.append(_import_library(work / "kernels.o"))
        elif platform.startswith("darwin"):
            linked += ["-undefined", "dynamic_lookup", "-install_name", f"@rpath/{name}"]
        _zig(*compiler, "-shared", "-s", *linked, "-o", work / name)
        shutil.copy(work / name, folder)


def _cythonize(folder: Path) -> None:
    module = "powerline_router.core.engines.compiled.kernels"
    options = "--module-name", module, "-I", ".", "-o", folder / "kernels.c"
    # Debian's Pythran, which Cython would import, breaks under a newer setuptools.
    program = (
        "import sys; sys.modules['pythran'] = None; import Cython.Compiler.Main as m; m.main(1)"
    )
    call(sys.executable, "-c", program, *options, "kernels.pyx", cwd=SOURCES)


def _python_headers(platform: str, folder: Path) -> Path:
    """This Python's headers. Its configuration serves every 64-bit Unix under the stable ABI."""
    include = Path(sysconfig.get_path("include"))
    shutil.copytree(include, folder)
    # Debian's pyconfig.h only forwards to that of the architecture.
    ours = include.parent / str(sysconfig.get_config_var("MULTIARCH")) / include.name / "pyconfig.h"
    if platform.startswith("win32"):
        shutil.copy(WINDOWS_CONFIG, folder)
    elif ours.exists():
        shutil.copy(ours, folder)
    return folder


def _import_library(compiled: Path) -> Path:
    """Tells the linker that the Python functions which the object uses are in python3.dll."""
    names = sorted(set(re.findall(rb"(?:\0|__imp_)(_?Py(?!Init_)\w+)", compiled.read_bytes())))
    listing, library = compiled.with_name("python3.def"), compiled.with_name("python3.lib")
    listing.write_bytes(b"\n".join([b"LIBRARY python3.dll", b"EXPORTS", *names, b""]))
    _zig("dlltool", "-m", "i386:x86-64", "-d", listing, "-l", library)
    return library


def _zig(*arguments: object) -> None:
    home = cached(f"ziglang-{ZIG_VERSION}", lambda to: pip_install(to, f"ziglang=={ZIG_VERSION}"))
    caches = {f"ZIG_{kind}_CACHE_DIR": str(home / "cache") for kind in ("GLOBAL", "LOCAL")}
    call(home / "ziglang/zig", *arguments, env=os.environ | caches)
