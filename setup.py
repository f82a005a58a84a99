"""Builds the wheel. The repository's root is the `powerline_router` package."""

import configparser
import os
import runpy
import sys
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_py import build_py

# Debian's SciPy brings Pythran, which Cython would import and which breaks a newer setuptools.
sys.modules["pythran"] = None  # type: ignore[assignment]

from Cython.Build import cythonize  # noqa: E402

ROOT = Path(__file__).parent
FOLDERS = ["algorithms", "core", "desktop", "gis", "processing_provider", "report"]
PACKAGES = [".".join(p.parent.parts) for name in FOLDERS for p in Path(name).rglob("__init__.py")]
STABLE_ABI = sys.version_info >= (3, 11)  # memoryviews joined it in 3.11
# No fused multiply-adds and no fast maths: both engines must round alike, and inf is a value.
GCC_FLAGS = ["-O3", "-g0", "-fno-math-errno", "-fno-trapping-math", "-ffp-contract=off"]

metadata = configparser.ConfigParser()
metadata.read(ROOT / "metadata.txt", encoding="utf-8")
runpy.run_path(str(ROOT / "scripts" / "build_help.py"), run_name="__main__")


class BuildPackage(build_py):
    def find_package_modules(self, package: str, folder: str) -> list[tuple[str, str, str]]:
        """All but this script, which lies in the package's own folder."""
        return [m for m in super().find_package_modules(package, folder) if m[1] != "setup"]


kernels = Extension(
    "powerline_router.core.engines.compiled.kernels",
    ["core/engines/compiled/kernels.pyx"],
    include_dirs=["core/engines/compiled"],
    depends=[
        str(path) for path in Path("core/engines/compiled").glob("*.[hp]*") if path.suffix != ".py"
    ],
    define_macros=[("Py_LIMITED_API", "0x030B0000")] if STABLE_ABI else [],
    py_limited_api=STABLE_ABI,
    extra_compile_args=["/O2", "/fp:precise"] if sys.platform == "win32" else GCC_FLAGS,
)
(extension,) = cythonize(
    [kernels], build_dir="build/cython", include_path=["core/engines/compiled"]
)
# With no compiler the install still succeeds, and the portable engine runs.
extension.optional = not os.environ.get("POWERLINE_REQUIRE_COMPILED")

setup(
    version=metadata["general"]["version"],
    package_dir={"powerline_router": "."},
    packages=["powerline_router", *(f"powerline_router.{name}" for name in PACKAGES)],
    package_data={"powerline_router": ["metadata.txt", "LICENSE", "resources/**/*"]},
    include_package_data=False,
    cmdclass={"build_py": BuildPackage},
    ext_modules=[extension],
    options={"bdist_wheel": {"py_limited_api": "cp311"}} if STABLE_ABI else {},
)
