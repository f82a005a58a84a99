import pytest


@pytest.fixture(autouse=True)
def in_qgis(empty_project):
    """Every test in this folder runs in QGIS."""
