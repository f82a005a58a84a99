"""Runs the tests that need no QGIS on other platforms' Pythons, on the plugin in a zip.

Arguments that are not listed go to pytest, in place of the usual folders.
"""

import argparse
import os
import re
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZipFile

from foreign import PYTHONS
from toolbox import ROOT, call

FOLDERS = ["tests/core", "tests/files", "tests/platforms"]
# The portable engine's tests are slow, so only Python 3.9, which has no other, runs them all.
BINARY = "(not [portable and not every_engine or against_linux)"
OPTIONS = {
    "linux": ["-k", BINARY],
    "windows": ["-k", BINARY],
    "windows-3.9": ["-p", "support.old_python", "-k", "not test_building or another_line"],
    "arm": ["-k", f"{BINARY} and not allocation"],  # qemu ignores caps on memory
}


def run_pytest(platform: str, plugins: Path, arguments: list[str], **settings: str) -> bool:
    python = PYTHONS[platform](paths=[plugins, ROOT / "tests"])
    command = [*python.command, "-m", "pytest", "-q", "-p", "no:cacheprovider"]
    command += [*OPTIONS[platform], *arguments]
    print(f"== {platform}", flush=True)
    # Python under Wine starts only if all three streams are pipes.
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(command, cwd=ROOT, env=python.environment | settings, **pipes) as tests:
        while output := tests.stdout.read1():
            sys.stdout.buffer.write(output)
            sys.stdout.flush()
    return tests.returncode == 0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("zip", type=Path)
    parser.add_argument("--on", choices=PYTHONS, action="append", help="by default, all")
    options, arguments = parser.parse_known_args()
    arguments = arguments or FOLDERS
    with TemporaryDirectory() as temporary, ZipFile(options.zip) as archive:
        plugins, answers = Path(temporary, "plugins"), Path(temporary, "answers.pickle")
        archive.extractall(plugins)
        if any("tests/platforms" in argument for argument in arguments):
            here = os.environ | {"PYTHONPATH": f"{plugins}:{ROOT / 'tests'}"}
            call(sys.executable, "-m", "support.answers", answers, env=here)
        flags = re.findall(r"^flags.*", Path("/proc/cpuinfo").read_text(), re.M)[0]
        linux = {"POWERLINE_ANSWERS": str(answers), "POWERLINE_CPU_FLAGS": flags}
        failed = [
            platform
            for platform in options.on or PYTHONS
            if not run_pytest(platform, plugins, arguments, **linux)
        ]
    sys.exit(f"Failed on {', '.join(failed)}" if failed else 0)


if __name__ == "__main__":
    main()
