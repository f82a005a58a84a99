"""A run's answer, on a page of its own. It needs Qt, but nothing of QGIS."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QTextBrowser

from ..algorithms.framework.answers import Answer
from ..core.common.language import tr
from ..report.markup import Markup, joined, note, tag

_STYLE = """
td, th { padding: 3px 7px; } td { white-space: nowrap; } table { margin-bottom: 8px; }
.note { background: #fff3cd; color: #4d3b00; }
"""


class ResultPage(QTextBrowser):
    def __init__(self) -> None:
        super().__init__()
        self.document().setDefaultStyleSheet(_STYLE)
        self.document().setDocumentMargin(12)
        self.setOpenLinks(False)
        self.anchorClicked.connect(self._open)

    def show_answer(self, answer: Answer, report: str) -> None:
        parts = [tag("h3", headline) for headline in answer.headlines]
        parts += [tag("p", report_link(report))] if report else []
        if answer.table:
            header, *rows = answer.table
            parts.append(tag("table", _row("th", header), *(_row("td", row) for row in rows)))
        parts += [tag("div", tag("b", term), ": ", text) for term, text in answer.meanings]
        parts += [tag("p", text) for text in answer.sentences if text not in answer.headlines]
        parts += [note(f"{tr('Warning')}: {warning}") for warning in answer.warnings]
        self.setHtml(joined(parts))

    def _open(self, link: QUrl) -> None:
        QDesktopServices.openUrl(link)


def report_link(path: str) -> Markup:
    return tag("a", tr("Open the report"), href=Path(path).absolute().as_uri())


def _row(kind: str, cells: Sequence[str]) -> Markup:
    sides = ["left", *["right"] * len(cells)]
    return tag("tr", *(tag(kind, cell, align=side) for cell, side in zip(cells, sides)))
