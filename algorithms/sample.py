"""`powerline:sample`: a generated study to try the plugin on."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingOutputFile,
    QgsProcessingOutputString,
    QgsProcessingParameterFolderDestination,
)

from ..core.common.errors import RoutingError
from ..core.common.language import tr
from ..gis import sample
from ..gis.results.publishing.outputs import Outputs
from ..gis.results.publishing.study_out import write_study_file
from ..gis.tables.cells import Value
from .framework.base import Algorithm
from .framework.job import Job
from .settings import fields
from .settings.presets import FIRST_PRESET
from .settings.sheets import sheets_of
from .settings.values import Values
from .settings.workbook_writing import setting_rows


class Sample(Algorithm[None]):
    ID = "sample"

    def displayName(self) -> str:
        return tr("Create a sample study")

    def shortHelpString(self) -> str:
        return tr(
            "Writes a small generated study: hills, towns, a lake, a park, roads, two "
            "substations, a constraints table, a study workbook and a project file. Nothing in "
            "it is real.\n"
            "Then run Route a power line with its study.xlsx as the study workbook."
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
            QgsProcessingOutputFile("STUDY", tr("Study workbook")),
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
        constraints, (start, end) = sample.write_sample(stage), sample.sample_ends()
        given = {"DEM": sample.DEM, "START": start, "END": end, "PRESET": FIRST_PRESET}
        cells: dict[str, list[Value]] = {name: [value] for name, value in given.items()}
        write_study_file(stage / sample.STUDY, setting_rows(cells), constraints, sheets_of({}))
        for fresh in stage.iterdir():
            if (folder / fresh.name).exists():  # the user may have edited it
                fresh.unlink()
                job.feedback.warn(tr("OUTPUT already holds a sample. Its files were kept."))
        for source, title, style in sample.sample_layers():
            job.outputs.load(f"{folder.as_posix()}/{source}", title, style)
        job.results["START"], job.results["END"] = start, end
        job.results["STUDY"] = str(folder / sample.STUDY)
        job.summary = tr("Study workbook") + f": {folder / sample.STUDY}"
