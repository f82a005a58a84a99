"""The life of every algorithm: read the inputs, do the work, publish all results or none."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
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
from ...gis.common.feedback import Cancelled, Feedback
from ...gis.results.outputs import Outputs
from . import fields
from .about import HELP, ICON
from .job import Job
from .values import Values

Inputs = TypeVar("Inputs")


class Algorithm(QgsProcessingAlgorithm, Generic[Inputs]):
    ID = ""

    def definitions(self) -> list[Any]:
        """The parameters, and the outputs that are not parameters."""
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

    def icon(self) -> QIcon:
        return QIcon(str(ICON))

    def svgIconPath(self) -> str:
        return str(ICON)

    def tags(self) -> list[str]:
        return tr("transmission,power line,least cost,path,tower").split(",")

    def helpUrl(self) -> str:
        return f"{(HELP / 'algorithms.html').as_uri()}#{self.ID}"

    def initAlgorithm(self, config: dict[str, Any] | None = None) -> None:
        for definition in self.definitions():
            if isinstance(definition, QgsProcessingOutputDefinition):
                self.addOutput(definition)
        for definition in self.parameters():
            self.addParameter(definition)

    def parameters(self) -> list[fields.Definition]:
        """Those of `definitions`, where the later of two namesakes counts, and what they imply."""
        named = {d.name(): d for d in self.definitions() if isinstance(d, fields.Definition)}
        if "REPORT" in named:
            named.setdefault("TITLE", fields.title())
        if "PRESET" in named:
            for definition in named.values():
                fields.leave_empty(definition)
        return sorted(named.values(), key=lambda definition: definition.isDestination())

    def prepareAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> bool:
        # Raised from here, an error would reach scripts without its message, so it waits.
        self._refusal = ""
        try:
            with _plain_errors():
                values = Values(self, parameters, context, Feedback(feedback))
                outputs = Outputs(self, parameters, context)
                self._inputs: Inputs = self.read(values, outputs)
                self._job = Job(self.displayName(), values, outputs)
        except QgsProcessingException as error:
            self._refusal = str(error)
        return True

    def processAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> dict[str, Any]:
        if self._refusal:
            raise QgsProcessingException(self._refusal)
        inputs, job = self._inputs, self._job
        del self._inputs, self._job  # so that input files close as soon as the run ends
        job.outputs.context = context  # QGIS gives the working thread a context of its own
        try:
            with _plain_errors():
                job.outputs.reserve(job.values.sources)
                job.log_values()
                self.work(inputs, job)
                job.feedback.step(tr("Writing the results"), 100)
                results = job.outputs.publish(job.feedback.warn)
        finally:
            job.outputs.discard()
        job.feedback.table(job.summary)
        return results | job.results


@contextmanager
def _plain_errors() -> Iterator[None]:
    """Expected failures, with no traceback."""
    try:
        yield
    except RoutingError as error:
        message = str(error)
    except Cancelled:
        message = tr("Cancelled. Nothing was written.")
    except MemoryError:
        message = tr("There is not enough memory. Set a coarser RESOLUTION or a smaller EXTENT.")
    except OSError as error:
        message = tr("A file could not be used ({reason}). Check it and its disk.", reason=error)
    else:
        return
    raise QgsProcessingException(message) from None
