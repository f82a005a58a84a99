"""The cost model and the searches, on arrays in metres. Needs NumPy and no QGIS.

The names exported here are stable across releases; the modules behind them are not.
"""

from .errors import RoutingError
from .pricing import Route
from .routes import Routes, find_routes
from .surface import CostSurface

__all__ = ["CostSurface", "Route", "Routes", "RoutingError", "find_routes"]
