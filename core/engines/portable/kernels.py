"""The portable engine's entry points. `core/engines/kernels.py` states the contract."""

from .legs import leg_costs
from .search import search

__all__ = ["leg_costs", "search"]
