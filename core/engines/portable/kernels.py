"""The portable engine's entry points. `core/engines/kernels.py` states the contract."""

from ...costs.legs import heights_at
from ...costs.shapes import within
from .legs import leg_costs
from .search import search
from .spotting import spot
from .spotting_rough import rough_towers
from .sums import least_sums

__all__ = ["heights_at", "least_sums", "leg_costs", "rough_towers", "search", "spot", "within"]
