"""The wheel and the git URL, in a plain venv and as a QGIS plugin."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from qgis_command import QgisProcess

ROOT = Path(__file__).resolve().parents[2]
PLAIN = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
PLAIN["POWERLINE_REQUIRE_COMPILED"] = "1"
ROUTE = """
import numpy as np
from powerline_router.core import CostSurface
from powerline_router.core import find_routes
from powerline_router.core.engines.engine import is_compiled

print(find_routes(CostSurface(np.zeros((9, 9)), None, 1000.0, 2.0), (0, 0), (0, 8)).aqspp.cost)
print(is_compiled())
"""
pytestmark = pytest.mark.packaging


def call(*command, cwd, environment=PLAIN):
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The working tree, committed somewhere else."""
    folder = tmp_path_factory.mktemp("repository")
    for name in call("git", "ls-files", "-co", "--exclude-standard", cwd=ROOT).splitlines():
        if (ROOT / name).exists():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    for step in ("init", "add .", "-c user.name=test -c user.email= commit -m test"):
        call("git", *step.split(), cwd=folder)
    return folder


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    folder = tmp_path_factory.mktemp("venv")
    call(sys.executable, "-m", "venv", folder, cwd=folder)
    return folder / "bin/python"


def test_a_wheel_routes_with_no_qgis_and_loads_in_it(repository, python, tmp_path):
    call(python, "-m", "pip", "wheel", "--no-deps", repository, cwd=tmp_path)
    (wheel,) = tmp_path.glob("*-cp311-abi3-*.whl")
    call(python, "-m", "pip", "install", wheel, cwd=tmp_path)
    assert call(python, "-c", ROUTE, cwd=tmp_path) == "16.0\nTrue\n"

    (package,) = python.parent.parent.glob("lib/*/site-packages/powerline_router")
    (tmp_path / "plugins").mkdir()
    (tmp_path / "plugins/powerline_router").symlink_to(package)
    qgis = QgisProcess(tmp_path / "plugins", tmp_path / "profile")
    ends = {"START": "500000,0 [EPSG:32631]", "END": "503000,4000 [EPSG:32631]"}
    found = qgis.run("powerline:route", ALIGNMENT=tmp_path / "line.gpkg", RESOLUTION=100, **ends)
    assert found["ALIGNMENT_COST"] == pytest.approx(5 * 1_230_000)
    assert (package / "resources/help/reference.html").exists()


def test_a_git_url_installs_even_with_no_compiler(repository, python, tmp_path):
    no_compiler = PLAIN | {"POWERLINE_REQUIRE_COMPILED": "", "CC": "false"}
    call(python, "-m", "pip", "uninstall", "-y", "powerline-router", cwd=tmp_path)
    install = python, "-m", "pip", "install", f"git+file://{repository}"
    call(*install, cwd=tmp_path, environment=no_compiler)
    assert call(python, "-c", ROUTE, cwd=tmp_path) == "16.0\nFalse\n"
