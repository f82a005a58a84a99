"""Real QGIS, with the plugin loaded as QGIS loads it."""

import gc
import os
import sys
from pathlib import Path

import numpy as np
import pytest
from qgis.core import QgsApplication, QgsProject

sys.path.append("/usr/share/qgis/python/plugins")
os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")


@pytest.fixture(scope="session", autouse=True)
def plugin():
    from qgis.testing import start_app

    start_app()
    from processing.core.Processing import Processing

    import powerline_router

    Processing.initialize()
    loaded = powerline_router.classFactory(None)
    loaded.initGui()
    yield loaded
    loaded.unload()
    gc.collect()


@pytest.fixture(autouse=True)
def empty_project():
    yield
    QgsProject.instance().clear()


@pytest.fixture
def flat(tmp_path):
    from support.maps import raster

    return raster(tmp_path / "flat.tif", np.full((40, 60), 100, np.float32))


@pytest.fixture
def registry():
    return QgsApplication.processingRegistry()


@pytest.fixture(scope="session")
def sample(plugin, tmp_path_factory):
    """The generated study's parameters."""
    from support.maps import run

    made = run("sample", OUTPUT=tmp_path_factory.mktemp("sample"))
    folder = Path(made["OUTPUT"])
    files = {"DEM": str(folder / "dem.tif"), "CONSTRAINTS_FILE": str(folder / "constraints.csv")}
    return files | {"START": made["START"], "END": made["END"]}
