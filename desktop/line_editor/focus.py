"""What the planner is looking at: a line, one of its towers, and any edit that is under way."""

from __future__ import annotations

from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...core.common.arrays import Floats
from ...core.common.errors import RoutingError
from ...core.common.language import tr
from ...core.design import Designer, edits
from ...core.design.edited import labels_after
from ...core.design.preview import Preview, Previewer
from .reading import Line
from .session import Session


class Focus(QObject):
    """The tool and the panel both show this, and both act through it."""

    changed = pyqtSignal()

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.session = session
        self.refusal = ""  # why the dragged tower cannot stand where it is
        self._line, self._label, self._index = 0, "", 0
        self._previewer: Previewer | None = None  # during a drag
        self._edit: edits.Edit | None = None
        self._preview: Preview | None = None  # stays until its edit is in the layer
        self._first_estimates: dict[int, float | None] = {}
        session.changed.connect(self._on_change)

    @property
    def line(self) -> Line | None:
        lines = self.session.lines
        return lines[min(self._line, len(lines) - 1)] if lines else None

    @property
    def index(self) -> int:
        """Of the chosen tower. It is followed by its name, while there is one of that name."""
        labels = self.line.given.labels if self.line else [""]
        is_there = self._label in labels
        return labels.index(self._label) if is_there else min(self._index, len(labels) - 1)

    @property
    def view(self) -> Preview | None:
        return (self._preview or self.line.view) if self.line else None

    @property
    def is_dragging(self) -> bool:
        return self._previewer is not None

    @property
    def first_estimate(self) -> float | None:
        """The line's, when the layer was opened."""
        return self._first_estimates.get(self._line)

    def choose(self, index: int, line: Line | None = None) -> None:
        if line := line or self.line:
            self._line = self.session.lines.index(line)
            self._label, self._index = line.given.labels[index], index
            self.changed.emit()

    def drag(self, point: Floats, freely: bool = False) -> None:
        """Shows the chosen tower at this (row, column), with nothing yet mended."""
        line, model = self.line, self.session.study.model
        if not (line and self.session.is_ready):
            return
        if not self._previewer:
            designer = self.session.designer(line)
            self._previewer = Previewer(Designer(model, designer.rules), line.towers, line.design)
        try:
            edit = edits.dragged(model, line.towers, self.index, point, freely)
            self._preview, self._edit = self._previewer.preview(edit.towers), edit
            self.refusal = ""
        except RoutingError as error:
            self._preview, self._edit, self.refusal = None, None, str(error)
        self.changed.emit()

    def drop(self) -> None:
        edit, self._previewer, self._edit = self._edit, None, None
        if edit and self.line:
            self.session.edit(self.line, edit, tr("Move tower {tower}", tower=self._name))
        else:
            self.let_go()

    def let_go(self) -> None:
        """Ends a drag with no change."""
        self._previewer, self._edit, self._preview, self.refusal = None, None, None, ""
        self.changed.emit()

    def add(self, point: Floats) -> None:
        if line := self._ready_line():
            edit = edits.added(self.session.study.model, line.towers, point)
            self._index = edit.changed[0]
            self._label = labels_after(edit.origins, line.given.labels)[self._index]
            self.session.edit(line, edit, tr("Add a tower"))

    def remove(self) -> None:
        if line := self._ready_line():
            edit = edits.removed(self.session.study.model, line.towers, self.index)
            self.session.edit(line, edit, tr("Delete tower {tower}", tower=self._name))

    def refit(self, height: float, kind: int) -> None:
        if line := self._ready_line():
            edit = edits.refitted(line.towers, self.index, height, kind)
            self.session.edit(line, edit, tr("Change tower {tower}", tower=self._name))

    def lock(self, lock: int) -> None:
        if line := self._ready_line():
            edit = edits.relocked(line.towers, self.index, lock)
            self.session.edit(line, edit, tr("Change tower {tower}", tower=self._name))

    @property
    def _name(self) -> str:
        return self.line.given.labels[self.index] if self.line else ""

    def _ready_line(self) -> Line | None:
        return self.line if self.session.is_ready else None

    def _on_change(self) -> None:
        for number, line in enumerate(self.session.lines):
            self._first_estimates.setdefault(number, line.design.built_cost)
        if self.is_dragging or not self.session.doing:
            self.let_go()
        else:
            self.changed.emit()
