"""The zip's binaries against the native build, and the portable engine against version 1.0.0's."""

import json
import pickle
import subprocess
import sys
from pathlib import Path
from zipfile import ZipFile

from foreign import PYTHONS, Python
from measure import BUILD, Bench, show
from searches import BOTH_ROUTES
from toolbox import ROOT, call

from support.releases import zip_of_version_1


def under_wine(bench: Bench) -> None:
    study, plugins = bench.folder / "study.pickle", bench.folder / "unzipped"
    study.write_bytes(pickle.dumps((bench.franconia.model, bench.franconia.cells)))
    call(sys.executable, ROOT / "scripts/build_zips.py", bench.folder, stdout=subprocess.DEVNULL)
    with ZipFile(bench.folder / "powerline_router.zip") as archive:
        archive.extractall(plugins)

    def search(python: Python, **settings: str) -> list:
        command = [*python.command, Path(__file__).with_name("timed_search.py"), study]
        environment = python.environment | settings
        done = subprocess.run(command, env=environment, input=b"", capture_output=True)
        if done.returncode:
            sys.exit(done.stderr.decode())
        return json.loads(done.stdout)

    linux = PYTHONS["linux"](paths=[plugins])
    runs = {
        "Linux, `make build`": search(PYTHONS["linux"](paths=[BUILD / "plugins"])),
        "Linux, the zip": search(linux),
        # NumPy asks only Linux for them.
        "Linux, the zip, no huge pages": search(linux, NUMPY_MADVISE_HUGEPAGE="0"),
        "Wine, the zip": search(PYTHONS["windows"](paths=[plugins])),
    }
    native = next(iter(runs.values()))[1]
    rows = ([name, *run, run[1] / native] for name, run in runs.items())
    show(["both routes", "vectors", "seconds", "AQSPP cost", "ratio"], rows)


def portable_command(bench: Bench) -> None:
    old = bench.folder / "version_1"
    with ZipFile(zip_of_version_1(bench.folder)) as archive:
        archive.extractall(old)
    runs = {
        name: bench.command(
            "route", BOTH_ROUTES, POWERLINE_ENGINE="portable", QGIS_PLUGINPATH=str(plugins)
        )
        for name, plugins in {"1.0.0": old, "this": BUILD / "plugins"}.items()
    }
    rows = ([name, *run, runs["1.0.0"].seconds / run.seconds] for name, run in runs.items())
    show(["portable engine", "seconds", "peak GB", "times faster"], rows)


BENCHMARKS = {"wine": under_wine, "portable": portable_command}
