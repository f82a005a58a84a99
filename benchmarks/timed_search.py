"""Times both routes on a pickled study. It needs no QGIS, so any platform's Python runs it."""

import json
import pickle
import statistics
import sys
import time
from pathlib import Path

from powerline_router.core import find_routes
from powerline_router.core.engines.compiled import kernels
from powerline_router.core.engines.engine import describe_engine, is_compiled

if __name__ == "__main__":
    if not is_compiled():
        sys.exit(describe_engine())
    (surface, cells), times = pickle.loads(Path(sys.argv[1]).read_bytes()), []
    for _ in range(15):
        began = time.perf_counter()
        routes = find_routes(surface, *cells)
        times.append(time.perf_counter() - began)
    print(json.dumps([kernels.vector_path, statistics.median(times), routes.aqspp.cost]))
