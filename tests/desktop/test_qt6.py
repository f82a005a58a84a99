import importlib.util
import subprocess
import sys
from pathlib import Path

import pytest

import support


@pytest.mark.skipif(not importlib.util.find_spec("PyQt6"), reason="needs PyQt6")
def test_the_table_and_the_result_page_work_under_qt_6():
    """In a process of its own, since two versions of Qt cannot share one."""
    script = Path(support.__file__).with_name("under_qt6.py")
    done = subprocess.run([sys.executable, script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
