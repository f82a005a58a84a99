"""Times pyorps's Dijkstra. It needs NumPy 2, so it runs in a venv of its own."""

import sys
import time

import numpy as np
from pyorps.graph.api.cython_api import CythonAPI
from pyorps.utils.neighborhood import get_neighborhood_steps

rates, start, end = np.load(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3])
costs = np.where(np.isfinite(rates), rates / 1000, 65535).astype(np.uint16)  # its only cost type
began = time.perf_counter()
path = CythonAPI(costs, get_neighborhood_steps(1)).shortest_path(start, end)
print(time.perf_counter() - began if len(path) else "nan")
