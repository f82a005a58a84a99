"""Chooses the compiled kernels where they load and prove right, else their NumPy twins."""

from __future__ import annotations

import importlib
import math
import os
from collections.abc import Iterator
from functools import cache
from typing import Any, cast

from ..common.arrays import Floats, batches
from ..common.language import tr
from ..common.progress import core_count
from .kernels import Engine
from .proof import wrong_answers


def engine() -> Engine:
    return cast(Engine, _module("compiled.kernels" if is_compiled() else "portable.kernels"))


def is_compiled() -> bool:
    return not _portable_is_forced() and _has_binary() and not _fault()


def tasks_for_cores(weights: Floats, limit: float) -> Iterator[slice]:
    """Batches of a kernel's work that weigh at most about `limit`, and leave no core idle."""
    total, cores = float(weights.sum()), core_count()
    # The portable engine loses more on smaller batches than another core gains.
    if is_compiled() and total > limit / 8:
        limit = (total + 1) / (cores * math.ceil(total / (cores * limit)))
    return batches(weights, limit)


def describe_engine() -> str:
    """A line for the log."""
    if is_compiled():
        return tr("Engine: compiled.")
    if _portable_is_forced():
        return tr("Engine: portable (NumPy), as POWERLINE_ENGINE asks.")
    if not _has_binary():
        return tr(
            "Engine: portable (NumPy). For the same results much faster, install "
            "powerline_router.zip on a QGIS with Python 3.11 or later."
        )
    return tr(
        "Engine: portable (NumPy), which gives the same results more slowly. The compiled "
        "engine failed its check ({fault}). Restart QGIS; if this stays, install "
        "powerline_router.zip again.",
        fault=_fault(),
    )


def _portable_is_forced() -> bool:
    return os.environ.get("POWERLINE_ENGINE") == "portable"


@cache
def _module(name: str) -> Any:
    return importlib.import_module(f".{name}", __package__)


@cache
def _has_binary() -> bool:
    try:
        return bool(_module("compiled").has_binary())
    except ImportError:  # the portable zip
        return False


@cache
def _fault() -> str:
    """What is wrong with the binary, if anything."""
    try:
        wrong = wrong_answers(_module("compiled").load_kernels())
    except Exception as error:  # one that has never run on this system may fail in any way
        return f"{type(error).__name__}: {error}"
    return tr("wrong answers for {steps}", steps=", ".join(wrong)) if wrong else ""
