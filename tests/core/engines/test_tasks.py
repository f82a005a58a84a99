import numpy as np
import pytest

from powerline_router.core.engines import engine


def task_sizes(monkeypatch, items, cores, compiled=True):
    monkeypatch.setattr(engine, "core_count", lambda: cores)
    monkeypatch.setattr(engine, "is_compiled", lambda: compiled)
    tasks = [range(items)[task] for task in engine.tasks_for_cores(np.ones(items), 1000)]
    assert [item for task in tasks for item in task] == list(range(items))
    return list(map(len, tasks))


@pytest.mark.parametrize(("items", "cores", "count"), [(600, 2, 2), (2100, 2, 4), (8000, 8, 8)])
def test_every_core_gets_an_equal_share(monkeypatch, items, cores, count):
    assert task_sizes(monkeypatch, items, cores) == pytest.approx([items / count] * count, abs=1)


def test_little_work_and_the_portable_engines_are_not_split(monkeypatch):
    assert task_sizes(monkeypatch, 0, 2) == []
    assert task_sizes(monkeypatch, 100, 2) == [100]
    assert task_sizes(monkeypatch, 600, 2, compiled=False) == [600]
