"""A pytest plugin for Python 3.9, where only the portable engine runs.

The tests are written for 3.10. They are lent what they use of it; the plugin's own code is not.
"""

import builtins
import itertools
import sys

import pytest


def _from_the_plugin():
    return sys._getframe(2).f_globals["__name__"].startswith("powerline_router")


def _pairwise(items):
    assert not _from_the_plugin(), "Python 3.9 has no itertools.pairwise"
    listed = list(items)
    return zip(listed, listed[1:])  # noqa: B905, RUF007


def _zip(*columns, strict=False):
    if strict:
        columns = [list(column) for column in columns]
        assert len({len(column) for column in columns}) <= 1
    return builtins.zip(*columns)  # noqa: B905


itertools.pairwise = _pairwise


def pytest_collection_modifyitems(items):
    helpers = [module for name, module in sys.modules.items() if name.startswith("support.")]
    for module in {*helpers, *(item.module for item in items)}:
        module.zip = _zip
    for item in items:
        if "compiled" in item.name:
            item.add_marker(pytest.mark.skip(reason="the compiled engine needs Python 3.11"))
