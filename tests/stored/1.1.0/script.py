"""A user's script for version 1.1.0, with all that docs/python.md promised."""

import pickle

import numpy as np

from powerline_router.core import CostSurface, Route, Routes, RoutingError, find_routes

FIELDS = ["method", "cost", "line_cost", "turn_cost", "length_km", "length_3d_km"]
FIELDS += ["angle_points", "max_angle"]
results = {}


def keep(title, routes):
    assert isinstance(routes, Routes)
    for name, route in (("SPP", routes.spp), ("AQSPP", routes.aqspp)):
        assert isinstance(route, Route)
        for field in FIELDS:
            results[f"{name}.{title}.{field}"] = getattr(route, field)
        results[f"{name}.{title}.vertices"] = route.vertices.tolist()
        results[f"{name}.{title}.cells"] = route.cells.tolist()


row, column = np.mgrid[:20, :30]
elevation = 300 + 40 * np.sin(row / 3.1) * np.cos(column / 4.3) + 1.7 * column
elevation[:2, :3] = np.nan
additional_cost = 1000.0 * ((row * 37 + column * column * 11) % 101)
additional_cost[4:16, 14:16] = np.inf

surface = CostSurface(elevation, additional_cost, cell_size=30.0, base_cost=1_230_000)
routes = find_routes(surface, start=(10, 1), end=(10, 28))
keep("plain", routes)
keep("pickled routes", pickle.loads(pickle.dumps(routes)))
keep("pickled surface", find_routes(pickle.loads(pickle.dumps(surface)), (3, 1), (18, 28)))

types = [("Light", 3, 9000), ("Medium", 50, 12_000), ("Heavy", 100, 20_000)]
own = CostSurface(elevation, additional_cost, 30.0, 500_000, tower_types=types)
keep("waypoints", find_routes(own, (10, 1), (10, 28), waypoints=[(2, 9)]))

# Long enough to report, and small enough for one thread, so that it always does.
large, shares = CostSurface(np.zeros((8, 10_000)), np.zeros((8, 10_000)), 30.0), []
find_routes(large, (0, 0), (7, 9999), progress=shares.append)
results["progress gets shares"] = bool(shares) and all(0 <= share <= 1 for share in shares)


def cancel(share):
    raise InterruptedError


try:
    find_routes(large, (0, 0), (7, 9999), progress=cancel)
except InterruptedError:
    results["progress cancels"] = True

try:
    find_routes(surface, (10, 1), (10, 14))
except RoutingError as error:
    results["a forbidden end is refused"] = isinstance(error, ValueError)
