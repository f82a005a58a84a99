"""The log and the progress bar of one run."""

from __future__ import annotations

from qgis import utils
from qgis.core import QgsProcessingFeedback

from ...core.common.progress import Progress


class Cancelled(Exception):
    """The user stopped the run."""


class Feedback:
    def __init__(self, feedback: QgsProcessingFeedback) -> None:
        self.warnings: list[str] = []
        self._feedback, self._percent = feedback, 0

    def step(self, title: str, until: int) -> Progress:
        """Start a step that takes the bar on to `until` per cent."""
        self._feedback.setProgressText(title)
        start = self._percent

        def progress(share: float) -> None:
            self.stop_if_cancelled()
            percent = int(start + (until - start) * share)
            if percent > self._percent:
                self._percent = percent
                self._feedback.setProgress(percent)

        progress(0)
        return progress

    def stop_if_cancelled(self) -> None:
        if self._feedback.isCanceled():
            raise Cancelled

    def info(self, text: str) -> None:
        self._feedback.pushInfo(text)

    def table(self, text: str) -> None:
        """Text that needs a fixed-width font."""
        for line in text.splitlines():
            if utils.iface is None:
                self._feedback.pushInfo(line)
            else:  # a dialog's log is HTML, which would close up the spaces
                self._feedback.pushCommandInfo(line.replace(" ", "\xa0"))

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)
            self._feedback.pushWarning(text)
