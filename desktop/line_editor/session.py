"""One layer of towers with its study loaded: what it holds now, and the way to change it.

The layer is the only record. Whoever changes it, be that this, undo or the attribute table, it is
read and checked again.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, cast

from qgis.core import QgsGeometry, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ...algorithms.framework.base import failure_of
from ...core.common.errors import RoutingError
from ...core.common.language import tr
from ...core.common.progress import Progress, part
from ...core.design import Designer, DesignRules, LineDesign, Respotted
from ...core.design.changes import advice_on, describe_changes
from ...core.design.edits import Edit, mended, unedited
from ...gis.sources.ordering import is_in_order
from ...gis.study.study import Study, with_claims
from . import drawn
from .background import Background
from .reading import Line, Reading, labelled
from .studies import remember
from .undo_step import one_undo_step
from .writing import Writer

Outcome = tuple[Respotted, LineDesign]


class Session(QObject):
    changed = pyqtSignal()
    edited = pyqtSignal()  # by this, and not by others

    def __init__(self, layer: QgsVectorLayer, parameters: dict[str, Any]) -> None:
        super().__init__()
        self.layer, self.parameters = layer, parameters
        self.lines: list[Line] = []  # none while the layer cannot be checked
        self.said: list[str] = []  # of the latest edit
        self.trouble = ""  # why it could not be mended, or made; or why there are no lines
        self.reading: Reading | None = None
        self._loaded: Study | None = None
        self._study: Study | None = None  # with the drawn fields; None once those have changed
        self._known: list[Line] = []
        self._background, self._is_writing, self._is_remembered = Background(), False, False
        self._stale = QTimer(self)
        self._stale.setSingleShot(True)
        self._stale.timeout.connect(self._refresh)
        for signal in _changes_of(layer):
            signal.connect(self._on_change)
        self._watched: set[str] = set()
        self._fail(failure_of(self._load))

    @property
    def doing(self) -> str:
        """Empty when idle."""
        return self._background.doing or (tr("Checking the towers") * self._stale.isActive())

    @property
    def is_ready(self) -> bool:
        return bool(self.lines) and not self.doing

    @property
    def study(self) -> Study:
        """Of a session that has lines."""
        return cast(Study, self._study or self._loaded)

    def designer(self, line: Line, edit: Edit | None = None) -> Designer:
        """While its ends stay, the model of the line's check has the bans lifted already."""
        ends = [(edit or line).towers.points[[0, -1]], line.towers.points[[0, -1]]]
        model = line.design.model if (ends[0] == ends[1]).all() else self.study.model
        return Designer(model, DesignRules(spans=line.design.spotting.rules))

    def close(self) -> None:
        """Lets go of the study's files now, and not when the collector runs, on any thread."""
        self._stale.stop()
        self._background.cancel()
        self.lines, self._known = [], []
        self.reading = self._loaded = self._study = None
        self.deleteLater()

    def edit(self, line: Line, edit: Edit, title: str) -> None:
        """Mends the line round the edit, and writes both as one undo step with this title."""
        designer = self.designer(line, edit)

        def work(progress: Progress) -> Outcome:
            return _checked(designer, line, mended(designer, edit, line.given.labels, progress))

        self._change(line, title, work)

    def respot(self, line: Line) -> None:
        designer = self.designer(line)

        def work(progress: Progress) -> Outcome:
            found = designer.respot(line.towers, progress, line.given.labels)
            if not describe_changes(designer.model, line.towers, line.given.labels, found):
                raise RoutingError(tr("No cheaper towers were found."))
            return _checked(designer, line, found)

        self._change(line, tr("Re-spot the unlocked towers"), work)

    def draw(self, line: Line, kind: str, shape: QgsGeometry) -> None:
        """Adds a field, in the grid's coordinate system, and moves the line's towers off it."""
        study, reading, crs = self.study, cast(Reading, self.reading), self.study.grid.crs
        claim = drawn.claim_of(kind, shape, crs)

        def work(progress: Progress) -> Outcome:
            fenced = with_claims(study, [claim], reading.feedback, part(progress, 0, 0.5))
            design = Designer(fenced.model, reading.rules).check(*line.towers[:3])
            new = set(design.spotting.findings) - set(line.design.spotting.findings)
            edit = unedited(line.towers)._replace(changed=sorted({one.tower - 1 for one in new}))
            designer = Designer(design.model, reading.rules)
            found = mended(designer, edit, line.given.labels, part(progress, 0.5, 1))
            return _checked(designer, line, found)

        def add_field() -> None:
            fields, own = drawn.layer_for(kind, self.layer, crs), QgsGeometry(shape)
            own.transform(study.inputs.projector.transform(crs, fields.crs()))
            self._watch_fields()
            drawn.add_field(fields, own, self.layer.undoStack())
            self._is_remembered = False

        self._change(line, tr("Draw a field"), work, add_field)

    def _change(
        self,
        line: Line,
        title: str,
        work: Callable[[Progress], Outcome],
        also: Callable[[], None] = lambda: None,
    ) -> None:
        def write(outcome: Outcome) -> None:
            found, design = outcome
            self._known.append(Line(line.given, found.towers, design))
            self._is_writing = True
            try:
                with one_undo_step(self.layer, title):
                    Writer(self.layer, self.study, self.lines, line).write(found, design.spotting)
                    also()
            finally:
                self._is_writing = False
            self.said = describe_changes(design.model, line.towers, line.given.labels, found)
            if design.spotting.findings:
                self.trouble = " ".join([*found.notes[:3], *advice_on(design.spotting.findings)])
            else:
                self.said += found.notes[:3]
            if not self._is_remembered:
                self.parameters, self._is_remembered = remember(self.layer, self.parameters), True
            self._stale.start()
            self.edited.emit()

        if self.is_ready and line in self.lines:
            self.said, self.trouble = [], ""
            self._background.start(title, work, write, self._refuse)
            self.changed.emit()

    def _load(self) -> None:
        def loaded(study: Study) -> None:
            self._loaded = study
            self._refresh()

        self.reading = Reading(self.layer, self.parameters)
        self._background.start(tr("Loading the study"), self.reading.load, loaded, self._fail)

    def _watch_fields(self) -> None:
        for fields in drawn.layers().values():
            if fields.id() not in self._watched:
                self._watched.add(fields.id())
                for signal in (*_changes_of(fields), fields.willBeDeleted):
                    signal.connect(self._on_change_of_fields)

    def _on_change_of_fields(self) -> None:
        self._study = None
        self._on_change()

    def _on_change(self) -> None:
        if self._loaded:
            self._background.cancel()
            self._stale.start()
            if not self._is_writing:
                self.layer.triggerRepaint()  # after an undo, QGIS would keep the old labels
                self.said, self.trouble = [], ""
                self.changed.emit()

    def _refresh(self) -> None:
        self._fail(failure_of(self._start_checking))

    def _start_checking(self) -> None:
        reading, loaded, study = self.reading, self._loaded, self._study
        if not (reading and loaded):
            return
        self._watch_fields()
        given, claims = reading.lines(), [] if study else drawn.claims()
        given.sort(key=lambda line: line.name)  # new features change the layer's own order
        known = list(self._known) if study else []

        def work(progress: Progress) -> tuple[Study, list[Line]]:
            fenced = study or with_claims(loaded, claims, reading.feedback, progress)
            return fenced, [reading.checked(fenced, one, known) for one in given]

        def show(outcome: tuple[Study, list[Line]]) -> None:
            self._study, self.lines = outcome
            self._known = list(self.lines)
            self.changed.emit()

        self._background.start(tr("Checking the towers"), work, show, self._fail)

    def _fail(self, message: str) -> None:
        if message:
            self.lines = []
            self._refuse(message)

    def _refuse(self, message: str) -> None:
        self.trouble = labelled(message)
        self.changed.emit()


def _checked(designer: Designer, line: Line, found: Respotted) -> Outcome:
    size = designer.model.cell_size
    if not is_in_order(found.towers.points * size) and is_in_order(line.towers.points * size):
        raise RoutingError(
            tr(
                "That would fold the line back, and leave the order of its towers in doubt. "
                "Nothing was changed. Move or delete the towers in the way first."
            )
        )
    return found, designer.check(*found.towers[:3])


def _changes_of(layer: QgsVectorLayer) -> list[Any]:
    saved = layer.afterCommitChanges, layer.afterRollBack
    return [layer.layerModified, layer.dataChanged, layer.crsChanged, *saved]
