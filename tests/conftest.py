"""QGIS is imported only inside fixtures, so that the core's tests run where there is none."""

import gc
import os
import sys
from pathlib import Path

import numpy as np
import pytest

from powerline_router.core.engines.engine import is_compiled
from support.worker_exits import pytest_configure_node, pytest_sessionfinish  # noqa: F401

sys.path.append("/usr/share/qgis/python/plugins")
os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")


@pytest.fixture(params=["compiled", "portable"])
def each_engine(request, monkeypatch):
    monkeypatch.setenv("POWERLINE_ENGINE", request.param)
    assert is_compiled() == (request.param == "compiled"), "build the kernels first: make build"


@pytest.fixture(scope="session")
def plugin():
    """Real QGIS, with the plugin loaded as QGIS loads it."""
    from qgis.testing import start_app

    start_app()
    from processing.core.Processing import Processing

    import powerline_router

    Processing.initialize()
    loaded = powerline_router.classFactory(None)
    loaded.initGui()
    yield loaded
    loaded.unload()
    _delete_layers_left_over()


def _delete_layers_left_over():
    """QGIS never frees an algorithm's error, nor the variables of the test that it reached.

    A layer among them would be deleted after QGIS has shut GDAL down, and crash.
    """
    from qgis.core import QgsMapLayer, QgsProcessingContext, QgsProject
    from qgis.PyQt import sip

    gc.collect()
    for kind in (QgsProcessingContext, QgsProject, QgsMapLayer):
        for left in [thing for thing in gc.get_objects() if issubclass(type(thing), kind)]:
            if not sip.isdeleted(left) and sip.ispyowned(left):
                sip.delete(left)


@pytest.fixture
def empty_project(plugin):
    from qgis.core import QgsProject

    yield
    QgsProject.instance().clear()


@pytest.fixture
def flat(tmp_path):
    from support.maps import raster

    return raster(tmp_path / "flat.tif", np.full((40, 60), 100, np.float32))


@pytest.fixture
def registry(plugin):
    from qgis.core import QgsApplication

    return QgsApplication.processingRegistry()


@pytest.fixture(scope="session")
def sample(plugin, tmp_path_factory):
    """The generated study's parameters."""
    from support.maps import run

    made = run("sample", OUTPUT=tmp_path_factory.mktemp("sample"))
    folder = Path(made["OUTPUT"])
    files = {"DEM": str(folder / "dem.tif"), "CONSTRAINTS_FILE": str(folder / "constraints.csv")}
    return files | {"START": made["START"], "END": made["END"]}
