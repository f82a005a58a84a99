"""The log and the progress bar of one run."""

from __future__ import annotations

import re
from collections.abc import Mapping

from qgis import utils
from qgis.core import QgsProcessingFeedback

from ...core.common.progress import Progress, Steps


class Cancelled(Exception):
    """The user stopped the run."""


def with_labels(message: str, labels: Mapping[str, str]) -> str:
    """Follow a parameter's first mention by its label, unless the id already spells that out."""
    unsaid = dict(labels)

    def labelled(found: re.Match[str]) -> str:
        name, label = found[0], unsaid.pop(found[0], "")
        if not label or re.search(rf"\b{name.replace('_', ' ')}\b", label, re.IGNORECASE):
            return name
        return f"{name} (“{label}”)"

    # Users' own words are in quotes, and an id in a path or before = is there to be copied.
    return re.sub(r"“[^”]*”|(?<![\w/\\.])[A-Z][A-Z_]+(?![\w/\\=]|\.\w)", labelled, message)


class Feedback:
    def __init__(
        self, feedback: QgsProcessingFeedback, labels: Mapping[str, str] | None = None
    ) -> None:
        self.warnings: list[str] = []
        self.of_answer: list[str] = []  # the warnings that a report must have in front
        self._feedback, self._labels, self._percent = feedback, labels or {}, 0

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

    def steps(self, start: int, end: int) -> Steps:
        """For work that names its own steps, and fills the bar from `start` to `end` per cent."""
        return lambda title, until: self.step(title, round(start + (end - start) * until))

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

    def warn(self, text: str, of_answer: bool = False) -> None:
        """`of_answer` marks one about an input that makes the figures themselves wrong."""
        text = with_labels(text, self._labels)
        if of_answer:
            self.of_answer.append(text)
        if text not in self.warnings:
            self.warnings.append(text)
            self._feedback.pushWarning(text)
