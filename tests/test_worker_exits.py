import os
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.mark.parametrize(("at_exit", "code"), [("os.getpid", 0), ("os.abort", 1)])
def test_a_worker_that_crashes_after_its_last_test_fails_the_run(tmp_path, at_exit, code):
    test = f"import atexit, os\ndef test_passes():\n    assert atexit.register({at_exit})\n"
    (tmp_path / "test_it.py").write_text(test)
    command = [sys.executable, "-m", "pytest", "-n", "1", "-p", "support.worker_exits"]
    settings = os.environ | {"PYTHONPATH": str(Path(__file__).parent)}
    done = subprocess.run(command, cwd=tmp_path, env=settings, capture_output=True, text=True)
    assert "1 passed" in done.stdout
    assert (done.returncode, "a worker crashed" in done.stdout) == (code, bool(code))
