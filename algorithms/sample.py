"""`powerline:sample`: a generated study to try the plugin on."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingOutputString,
    QgsProcessingParameterFolderDestination,
)

from ..core.common.errors import RoutingError
from ..core.common.language import tr
from ..gis import sample
from ..gis.results.outputs import Outputs
from .shared import fields
from .shared.base import Algorithm
from .shared.job import Job
from .shared.values import Values


class Sample(Algorithm[None]):
    ID = "sample"

    def displayName(self) -> str:
        return tr("Create a sample study")

    def shortHelpString(self) -> str:
        return tr(
            "Writes a small generated study: hills, towns, a lake, a park, roads, two "
            "substations, a constraints table and a project file. Nothing in it is real.\n"
            "Then run Route a power line with its terrain, its substations as waypoints, and its "
            "constraints.csv."
        )

    def flags(self) -> Any:
        # A project is safely built only on the main thread.
        return super().flags() | QgsProcessingAlgorithm.Flag.FlagNoThreading

    def definitions(self) -> list[Any]:
        folder = QgsProcessingParameterFolderDestination("OUTPUT", tr("Folder"))
        return [
            fields.helped(folder, tr("Where to write the study.")),
            QgsProcessingOutputString("START", tr("Start")),
            QgsProcessingOutputString("END", tr("End")),
        ]

    def read(self, values: Values, outputs: Outputs) -> None:
        folder = outputs.target("OUTPUT")
        taken = [name for name in sample.FILES if (folder / name).exists()]
        if taken and sample.NOTICE not in taken:
            raise RoutingError(
                tr("OUTPUT already holds {name}. Choose an empty folder.", name=taken[0])
            )

    def work(self, inputs: None, job: Job) -> None:
        folder = job.outputs.target("OUTPUT")
        stage = job.outputs.beside("OUTPUT", folder / sample.DEM).parent
        sample.write_sample(stage)
        for fresh in stage.iterdir():
            if (folder / fresh.name).exists():  # the user may have edited it
                fresh.unlink()
                job.feedback.warn(tr("OUTPUT already holds a sample. Its files were kept."))
        for source, title, style in sample.sample_layers():
            job.outputs.load(f"{folder.as_posix()}/{source}", title, style)
        job.results["START"], job.results["END"] = sample.sample_ends()
        job.summary = tr("Constraints file") + f": {folder / sample.TABLE}"
