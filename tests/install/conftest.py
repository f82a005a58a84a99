import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(autouse=True)
def in_qgis(empty_project):
    """Every test in this folder runs in QGIS."""


@pytest.fixture(scope="session")
def zips(tmp_path_factory):
    # Under another QGIS, test the zips as they came.
    if not (ROOT / "core/engines/compiled/bin").exists():
        return ROOT / "dist"
    folder = tmp_path_factory.mktemp("zips")
    subprocess.run([sys.executable, ROOT / "scripts/build_zips.py", folder, "--native"], check=True)
    return folder
