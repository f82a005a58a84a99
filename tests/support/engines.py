import sys


def every_path(monkeypatch):
    """Puts in use, in turn, each vector width of the compiled engine and then the portable one."""
    if sys.version_info[1] >= 11:  # the zip has no binary for older ones
        from powerline_router.core.engines.compiled import kernels

        monkeypatch.setenv("POWERLINE_ENGINE", "compiled")
        for path in kernels.VECTOR_PATHS:
            monkeypatch.setattr(kernels, "vector_path", path)
            yield path
    monkeypatch.setenv("POWERLINE_ENGINE", "portable")
    yield "portable"
