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
held = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (held + (300 << 20), -1))  # room for one search of the two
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
