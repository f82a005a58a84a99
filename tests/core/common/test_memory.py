import subprocess
import sys

import pytest

SEARCH_UNDER_A_CAP = """
import os, resource
os.environ["OPENBLAS_NUM_THREADS"] = "1"
import numpy as np
from powerline_router.core import CostSurface
from powerline_router.core import find_routes

surface = CostSurface(np.zeros((5000, 5000)), None, 30.0)
surface.terrain
resource.setrlimit(resource.RLIMIT_AS, (2000 << 20, -1))
taken = []
try:
    while True:
        taken.append(np.empty(50 << 20, np.uint8))
except MemoryError:
    del taken[-6:]  # room for one search of the two
try:
    find_routes(surface, (0, 0), (50, 60))
except MemoryError:
    print("refused")
"""


@pytest.mark.skipif(sys.platform != "linux", reason="caps memory as Linux does")
@pytest.mark.usefixtures("each_engine")
def test_a_failed_allocation_is_an_error_not_a_crash():
    done = subprocess.run(
        [sys.executable, "-c", SEARCH_UNDER_A_CAP], capture_output=True, text=True
    )
    assert (done.returncode, done.stdout) == (0, "refused\n"), done.stderr
