"""Times pyorps's route with towers, and saves the line through them. It runs in its own venv."""

import sys
import time

import geopandas
from pyorps.graph.constrained_path_finder import ConstrainedPathFinder
from shapely import LineString

costs, output, *ends = sys.argv[1:]
start, end = (tuple(map(float, point.split(","))) for point in ends)
types = {2: 176_600, 45: 385_400, 180: 551_600}
profile = {
    "name": "paper",
    "description": "The paper's tower prices",
    "soft_angle_limit_deg": 2,
    "hard_angle_limit_deg": 90,
    "angle_cost_function": "linear",
    "angle_cost_params": {"scale": 0},
    "min_span_m": 100,
    "max_span_m": 600,
    "span_bin_size_m": 50,
    "tower_cost_params": {
        "angle_types": {str(a): {"max_angle_deg": a, "base_cost": c} for a, c in types.items()}
    },
}
began = time.perf_counter()
path = ConstrainedPathFinder(costs, start, end, profile, search_space_buffer_m=20_000).find_route()
seconds = time.perf_counter() - began
line = LineString([start, *(tower.location.coords[0] for tower in path.towers), end])
geopandas.GeoSeries([line], crs="EPSG:25831").to_file(output)
print(seconds)
