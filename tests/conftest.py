import pytest

from powerline_router.core.engine import is_compiled


@pytest.fixture(params=["compiled", "portable"])
def each_engine(request, monkeypatch):
    monkeypatch.setenv("POWERLINE_ENGINE", request.param)
    assert is_compiled() == (request.param == "compiled"), "build the kernels first: make build"
