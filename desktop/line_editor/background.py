"""Runs one piece of work at a time, off the main thread."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.core import QgsApplication, QgsTask

from ...algorithms.framework.base import failure_of
from ...core.common.progress import Progress
from ...gis.common.feedback import Cancelled
from ...gis.common.threads import keep_idle_threads

_running: set[_Task] = set()  # or Python collects a task that QGIS is still running


class _Task(QgsTask):
    def __init__(
        self, title: str, work: Callable[[Progress], Any], done: Callable[[_Task], None]
    ) -> None:
        super().__init__(title, QgsTask.Flag.CanCancel | QgsTask.Flag.CancelWithoutPrompt)
        self._work, self._done = work, done
        self.outcome: Any = None
        self.failure = failure_of(self._cancelled)  # if it never starts

    def run(self) -> bool:
        self.failure = failure_of(lambda: setattr(self, "outcome", self._work(self._report)))
        return True  # or QGIS would announce the failure too

    def finished(self, _: bool) -> None:
        """On the main thread, where the layers that the work held may be let go."""
        try:
            self._done(self)
        finally:
            del self._work, self._done, self.outcome
            _running.discard(self)

    def _report(self, share: float) -> None:
        if self.isCanceled():
            self._cancelled()
        if int(100 * share) > self.progress():
            self.setProgress(int(100 * share))

    def _cancelled(self) -> None:
        raise Cancelled


class Background:
    """Work that is started replaces what is running, whose outcome is then never heard of."""

    def __init__(self) -> None:
        self._task: _Task | None = None

    @property
    def doing(self) -> str:
        """Empty when idle."""
        return str(self._task.description()) if self._task else ""

    def start(
        self,
        title: str,
        work: Callable[[Progress], Any],
        succeeded: Callable[[Any], None],
        failed: Callable[[str], None],
    ) -> None:
        """`succeeded` gets what `work` returns, and `failed` a message. Both run on this thread."""

        def done(task: _Task) -> None:
            if task is self._task:
                self._task = None
                if failure := task.failure or failure_of(lambda: succeeded(task.outcome)):
                    failed(failure)

        self.cancel()
        keep_idle_threads()
        self._task = _Task(title, work, done)
        _running.add(self._task)
        QgsApplication.taskManager().addTask(self._task)

    def cancel(self) -> None:
        task, self._task = self._task, None
        if task:
            task.cancel()
