"""What `make test-platforms` adds: the answers are Linux's, and the vectors are really in use."""

import os
import pickle
import platform
from pathlib import Path

import pytest

from support.answers import SEEDS, answers_to

SAVED = os.environ.get("POWERLINE_ANSWERS")
pytestmark = pytest.mark.skipif(not SAVED, reason="`make test-platforms` runs these")


@pytest.mark.usefixtures("each_engine")
@pytest.mark.parametrize("seed", SEEDS)
def test_routes_and_towers_equal_those_of_linux(seed):
    study, expected = pickle.loads(Path(SAVED).read_bytes())[seed]
    found = answers_to(*study)
    assert len(expected["towers"]) > 8
    for name in ("spp", "aqspp", "towers"):
        assert found[name] == expected[name]
    for name in ("alignment", "stations", "costs"):  # libraries differ in a sine's last digit
        assert found[name] == pytest.approx(expected[name], rel=1e-11)


def test_the_compiled_engine_takes_the_widest_vectors():
    from powerline_router.core.engines.compiled import kernels

    if platform.machine() == "aarch64":
        assert kernels.vector_path == "neon"
    else:
        flags = os.environ["POWERLINE_CPU_FLAGS"].split()
        widest = "avx512" if "avx512f" in flags else "avx2" if "avx2" in flags else "sse2"
        assert kernels.vector_path == widest
