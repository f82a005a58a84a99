"""The editor in the real QGIS, on a virtual screen, with the X server's own mouse."""

import shutil
from pathlib import Path

import pytest
from tutorial_pictures import walk_through

import powerline_router
import support


@pytest.mark.skipif(
    not all(map(shutil.which, ("qgis", "xvfb-run", "xdotool"))), reason="needs Xvfb and xdotool"
)
def test_a_planner_drags_locks_draws_undoes_saves_and_leaves_in_mid_drag(tmp_path, capfd):
    steps = Path(support.__file__).with_name("editing_by_mouse.py")
    code = walk_through(steps, tmp_path, tmp_path, Path(powerline_router.__file__).parents[1])
    printed = capfd.readouterr()
    assert (code, printed.out.count("done:")) == (0, 5), printed.out + printed.err
