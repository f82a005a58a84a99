"""One zip over another in a QGIS that keeps running, by the plugin manager's own steps."""

import os
import subprocess
import sys

import pytest

from support.releases import has_history, zip_of_version_1

INSTALL_AND_ROUTE = """
import gc, shutil, sys
from qgis import utils
from qgis.core import QgsProcessingFeedback
from qgis.testing import start_app

start_app()
sys.path += ["/usr/share/qgis/python", "/usr/share/qgis/python/plugins"]
import processing
from pyplugin_installer.unzip import unzip

name, (folder, *archives) = "powerline_router", sys.argv[1:]
sys.path.insert(0, folder)
utils.plugin_paths = [folder]
for archive in archives:
    unzip(archive, folder)  # a trial, which overwrites the files that are in use
    shutil.rmtree(f"{folder}/{name}")
    unzip(archive, folder)
    utils.updateAvailablePlugins()
    utils.unloadPlugin(name)
    gc.collect()
    assert utils.loadPlugin(name) and utils.startPlugin(name)
    study = {"START": "500000,0 [EPSG:32631]", "END": "503000,4000 [EPSG:32631]"}
    study |= {"RESOLUTION": 100, "ALIGNMENT": "TEMPORARY_OUTPUT"}
    log = QgsProcessingFeedback(True)
    cost = processing.run("powerline:route", study, feedback=log)["ALIGNMENT_COST"]
    print("found", round(cost), "Engine: compiled." in log.textLog(), flush=True)
utils.unloadPlugin(name)
"""
PORTABLE, COMPILED = "found 6150000 False", "found 6150000 True"


def routes_after_each(archives, folder):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    command = [sys.executable, "-c", INSTALL_AND_ROUTE, folder / "plugins", *archives]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return [line for line in done.stdout.splitlines() if line.startswith("found")]


def test_each_zip_replaces_the_other_and_itself_after_a_run(zips, tmp_path):
    full, portable = zips / "powerline_router.zip", zips / "powerline_router-portable.zip"
    found = routes_after_each([full, full, portable, full], tmp_path)
    assert found == [COMPILED, COMPILED, PORTABLE, COMPILED]


@pytest.mark.skipif(not has_history(), reason="needs the repository's history")
def test_it_replaces_version_1_after_a_run(zips, tmp_path):
    archives = [zip_of_version_1(tmp_path), zips / "powerline_router.zip"]
    assert routes_after_each(archives, tmp_path) == [PORTABLE, COMPILED]
