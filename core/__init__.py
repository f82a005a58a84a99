"""The cost model and the searches, on arrays in metres. Needs NumPy and no QGIS.

The names exported here are stable across releases; the modules behind them are not.
"""

from .common.errors import RoutingError
from .costs.pricing import Route
from .costs.surface import CostSurface
from .search.routes import Routes, find_routes

__all__ = ["CostSurface", "Route", "Routes", "RoutingError", "find_routes"]
