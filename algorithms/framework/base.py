"""The life of every algorithm: read the inputs, do the work, publish all results or none."""

from __future__ import annotations

import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any, Generic, TypeVar

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputDefinition,
)
from qgis.PyQt.QtGui import QIcon

from ...core.common.errors import RoutingError
from ...core.common.language import tr
from ...gis.common.feedback import Cancelled, Feedback, with_labels
from ...gis.common.threads import keep_idle_threads
from ...gis.results.publishing.outputs import Outputs
from ...gis.sources.containers import names_a_file
from ..settings import fields
from ..settings.declared import in_groups
from ..settings.groups import Group
from ..settings.kinds import Setting
from ..settings.precedence import resolve
from ..settings.values import Values
from .about import HELP, ICON
from .answers import Answer, post_answer
from .forms import forms
from .groups import group_of, group_title
from .job import Job

Inputs = TypeVar("Inputs")
_ROOT = Path(__file__).parents[2]


class Algorithm(QgsProcessingAlgorithm, Generic[Inputs]):
    """A subclass gives `definitions`, `read` and `work`. `Inputs` is what passes between them."""

    ID = ""
    _answer = Answer()

    def definitions(self) -> list[Any]:
        """Its settings, and Processing's definitions of its outputs."""
        raise NotImplementedError

    def read(self, values: Values, outputs: Outputs) -> Inputs:
        """Runs on the main thread, where layers may be touched. Keep it quick."""
        raise NotImplementedError

    def work(self, inputs: Inputs, job: Job) -> None:
        """May run on any thread."""
        raise NotImplementedError

    def name(self) -> str:
        return self.ID

    def createInstance(self) -> Algorithm[Inputs]:
        return type(self)()

    def groupId(self) -> str:
        return group_of(self.ID)

    def group(self) -> str:
        return group_title(self.groupId())

    def icon(self) -> QIcon:
        return QIcon(str(ICON))

    def svgIconPath(self) -> str:
        return str(ICON)

    def tags(self) -> list[str]:
        return tr("transmission,power line,least cost,path,tower").split(",")

    def helpUrl(self) -> str:
        return f"{(HELP / 'reference.html').as_uri()}#{self.ID}"

    def initAlgorithm(self, config: dict[str, Any] | None = None) -> None:
        for definition in self.definitions():
            if isinstance(definition, QgsProcessingOutputDefinition):
                self.addOutput(definition)
        for definition in self.parameters():
            forms.choose_widget(definition)
            self.addParameter(definition)

    def createCustomParametersWidget(self, parent: Any = None) -> Any:
        return forms.dialog_for(self.create(), parent)

    def parameters(self) -> list[fields.Definition]:
        """Those of `definitions`, and what they imply."""
        own = self.definitions()
        if any(isinstance(one, fields.Definition) and one.name() == "REPORT" for one in own):
            own += in_groups(Group.REPORT)
        made = [one.parameter() if isinstance(one, Setting) else one for one in own]
        named = {one.name(): one for one in made if isinstance(one, fields.Definition)}
        if "PRESET" in named or "STUDY" in named:
            for definition in named.values():
                fields.leave_empty(definition)
        return sorted(named.values(), key=lambda definition: definition.isDestination())

    def checkParameterValues(
        self, parameters: dict[str, Any], context: QgsProcessingContext
    ) -> tuple[bool, str]:
        """QGIS would call a file of several layers "not found". The run opens it, or says why."""
        for definition in self.parameterDefinitions():
            value = parameters.get(definition.name())
            items = value if isinstance(value, list) else [value]
            is_file = definition.type() in fields.LAYER_TYPES and any(map(names_a_file, items))
            if not (is_file or definition.checkValueIsAcceptable(value, context)):
                return False, with_labels(fields.objection(definition, value), self._labels())
        return True, ""

    def prepareAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> bool:
        def read() -> None:
            log = Feedback(feedback, self._labels())
            values = Values(self, resolve(self, parameters, context, log), context, log)
            outputs = Outputs(self, parameters, context)
            self._inputs: Inputs = self.read(values, outputs)
            self._job = Job(self.displayName(), values, outputs)

        keep_idle_threads()
        # Raised from here, an error would reach scripts without its message, so it waits.
        self._refusal = failure_of(read)
        return True

    def processAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> dict[str, Any]:
        results: dict[str, Any] = {}
        if failure := self._refusal or failure_of(lambda: results.update(self._run(context))):
            # QGIS never frees this error's frames, so they must hold no input.
            raise QgsProcessingException(with_labels(failure, self._labels()))
        return results

    def postProcessAlgorithm(
        self, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        post_answer(self.id(), self._answer)
        return {}

    def _labels(self) -> dict[str, str]:
        return {one.name(): one.description() for one in self.parameterDefinitions()}

    def _run(self, context: QgsProcessingContext) -> dict[str, Any]:
        inputs, job = self._inputs, self._job
        del self._inputs, self._job  # so that input files close as soon as the run ends
        job.outputs.context = context  # QGIS gives the working thread a context of its own
        try:
            job.outputs.reserve(job.values.sources)
            job.log_values()
            self.work(inputs, job)
            job.feedback.step(tr("Writing the results"), 100)
            results = job.outputs.publish(job.feedback.warn)
        except OSError as error:
            job.outputs.blame(error)
            raise
        finally:
            job.outputs.discard()
        self._answer = job.end_log()
        return results | job.results


def failure_of(step: Callable[[], None]) -> str:
    """The message of its failure, or nothing."""
    try:
        step()
    except Exception as error:
        message = _message_for(error)
        _release(error)
        return message
    return ""


def _release(error: BaseException | None) -> None:
    """Or its frames keep layers open until the collector, on any thread, deletes them."""
    while error:
        traceback.clear_frames(error.__traceback__)
        error = error.__context__


def _message_for(error: Exception) -> str:
    if isinstance(error, Cancelled):
        return tr("Cancelled. Nothing was written.")
    if isinstance(error, MemoryError):
        return tr("There is not enough memory. Set a coarser RESOLUTION or a smaller EXTENT.")
    if isinstance(error, OSError):
        return tr("A file could not be used ({reason}). Check it and its disk.", reason=error)
    if isinstance(error, (RoutingError, QgsProcessingException)):
        return str(error)
    return _own_fault(error)


def _own_fault(error: Exception) -> str:
    """Names the last line of ours that it passed, which is enough for a bug report."""
    ours = [
        f"{Path(frame.filename).relative_to(_ROOT).as_posix()}:{frame.lineno}"
        for frame in traceback.extract_tb(error.__traceback__)
        if Path(frame.filename).is_relative_to(_ROOT)
    ]
    return tr(
        "Powerline Router met a fault of its own ({fault}, at {place}). Please report it, with "
        "this log.",
        fault=f"{type(error).__name__}: {error}",
        place=ours[-1] if ours else "?",
    )
