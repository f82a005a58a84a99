"""The choice of engine, in a fresh process on a copy of the plugin's core."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import powerline_router
from powerline_router.core.engines import proof
from powerline_router.core.engines.engine import engine

ROUTE = """
import numpy as np
from powerline_router.core import CostSurface, find_routes
from powerline_router.core.engines.engine import describe_engine

print(find_routes(CostSurface(np.zeros((9, 9)), None, 1000.0, 2.0), (0, 0), (0, 8)).aqspp.cost)
print(describe_engine())
"""
# As QGIS upgrades: it overwrites the folder, deletes it, unpacks again and forgets the modules.
OVERWRITE = """
import shutil
shutil.copytree("next", "powerline_router", copy_function=shutil.copy, dirs_exist_ok=True)
"""
REPLACE = """
import shutil
shutil.rmtree("powerline_router")
shutil.copytree("next", "powerline_router", copy_function=shutil.copy)
for name in [name for name in sys.modules if name.startswith("powerline_router")]:
    del sys.modules[name]
"""


def copy_folder(source, target):
    return shutil.copytree(source, target, copy_function=shutil.copy)  # Wine 8 lacks the default


@pytest.fixture
def installed(tmp_path):
    source, copy = Path(powerline_router.__file__).parent, tmp_path / "Jörg's" / "powerline_router"
    copy_folder(source / "core", copy / "core")
    shutil.copy(source / "__init__.py", copy)
    return copy


def binary_in(plugin):
    from powerline_router.core.engines.compiled import BINARY_FOLDER

    (binary,) = (plugin / "core/engines/compiled/bin" / BINARY_FOLDER.name).iterdir()
    return binary


def engines_that_route(plugin, program=ROUTE):
    settings = {"PYTHONDONTWRITEBYTECODE": "1", "LOCALAPPDATA": str(plugin.parent / "local")}
    done = subprocess.run(
        [sys.executable, "-c", f"import os, sys; sys.path.insert(0, os.getcwd())\n{program}"],
        cwd=plugin.parent,
        env=os.environ | settings | {"POWERLINE_ENGINE": ""},
        input="",
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    lines = done.stdout.splitlines()
    assert set(lines[::2]) == {"16.0"}
    return lines[1::2]


@pytest.mark.usefixtures("each_engine")
def test_the_known_answers():
    assert proof.wrong_answers(engine()) == []


@pytest.mark.parametrize(
    ("sabotage", "fault"),
    [
        ("kernels.leg_costs = lambda *a, f=kernels.leg_costs: f(*a) + 0.001", "answers for legs"),
        ("kernels.spot = lambda *a: 0", "answers for towers"),
        ("del kernels.search", "AttributeError"),
    ],
)
def test_a_compiled_engine_that_errs_gives_way(installed, sabotage, fault):
    program = f"from powerline_router.core.engines.compiled import kernels\n{sabotage}{ROUTE}"
    (said,) = engines_that_route(installed, program)
    assert said.startswith("Engine: portable")
    assert fault in said


def test_a_compiled_engine_that_does_not_load_gives_way(installed):
    binary_in(installed).write_bytes(b"not a binary")
    (said,) = engines_that_route(installed)
    assert "failed its check (ImportError" in said


def test_a_platform_with_no_binary_is_not_told_of_a_fault(installed):
    shutil.rmtree(installed / "core/engines/compiled/bin")
    (said,) = engines_that_route(installed)
    assert "install powerline_router.zip on a QGIS with Python 3.11" in said


@pytest.fixture
def upgradable(installed):
    following = copy_folder(installed, installed.with_name("next"))
    with binary_in(following).open("ab") as binary:
        binary.write(b"another version")
    return installed


def test_the_plugin_upgrades_after_a_compiled_run(upgradable):
    program = ROUTE + OVERWRITE + REPLACE + ROUTE
    assert engines_that_route(upgradable, program) == ["Engine: compiled."] * 2


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot delete a loaded binary")
def test_a_compiled_engine_with_nowhere_for_a_copy_is_not_used_after_an_upgrade(upgradable):
    nowhere = "import tempfile; tempfile.tempdir = 'absent'"
    before, after = engines_that_route(upgradable, nowhere + ROUTE + REPLACE + ROUTE)
    assert before == "Engine: compiled."
    assert "Restart QGIS" in after
