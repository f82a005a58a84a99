"""One file for each algorithm. Their ids, parameters and outputs are a contract with users."""

from __future__ import annotations

import importlib
import pkgutil
from typing import Any

from .framework.base import Algorithm

_MODULES = [
    importlib.import_module(f".{found.name}", __name__)
    for found in pkgutil.iter_modules(__path__)
    if not found.ispkg
]
# Each file holds the class whose id is the file's name.
ALGORITHMS: list[type[Algorithm[Any]]] = [
    member
    for module in _MODULES
    for member in vars(module).values()
    if isinstance(member, type)
    and issubclass(member, Algorithm)
    and module.__name__ == f"{__name__}.{member.ID}"
]
