import re
import subprocess
import sys
from pathlib import Path

import pytest

import powerline_router.core

PAGE = (Path(__file__).resolve().parents[2] / "docs/python.md").read_text(encoding="utf-8")


def test_core_exports_what_the_docs_promise_and_needs_no_qgis():
    assert powerline_router.core.__all__ == [
        "CostSurface",
        "Route",
        "Routes",
        "RoutingError",
        "find_routes",
    ]
    for path in Path(powerline_router.core.__file__).parent.rglob("*.py"):
        assert not re.search(
            r"^\s*(from|import) (qgis|osgeo|PyQt)", path.read_text(encoding="utf-8"), re.M
        )


def test_the_example_and_the_dask_recipe(tmp_path):
    pytest.importorskip("distributed")
    script = tmp_path / "recipe.py"
    script.write_text("\n".join(re.findall(r"```python\n(.*?)```", PAGE, re.S)))
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    round_the_wall = round(36_900 * (160 + 120 * 2**0.5) + 2 * 208_800)
    first, second, third = eval(done.stdout.splitlines()[-1])
    assert (first, second) == (round_the_wall, third)
