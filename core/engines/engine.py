"""Chooses the compiled kernels where they load, and their NumPy twins where they do not."""

from __future__ import annotations

import importlib
import os
from functools import cache
from typing import cast

from .kernels import Engine


@cache
def _load(name: str) -> Engine | None:
    try:
        return cast(Engine, importlib.import_module(f".{name}.kernels", __package__))
    except ImportError:
        return None


def is_compiled() -> bool:
    return os.environ.get("POWERLINE_ENGINE") != "portable" and _load("compiled") is not None


def engine() -> Engine:
    return cast(Engine, _load("compiled" if is_compiled() else "portable"))
