"""`powerline:costmap`: the cost map alone."""

from __future__ import annotations

from typing import Any

from ..core.common.language import tr
from ..gis.results.publishing.outputs import Outputs
from ..gis.study.study import StudyInputs
from .framework.base import Algorithm
from .framework.job import Job
from .settings import fields
from .settings.study import read_study, study_settings
from .settings.values import Values


class CostMap(Algorithm[StudyInputs]):
    ID = "costmap"

    def displayName(self) -> str:
        return tr("Build a cost map")

    def shortHelpString(self) -> str:
        return tr(
            "Shows what a kilometre of line costs in each cell: the base cost up the cell's "
            "steepest slope, plus every constraint. Use it to check a study before routing.\n"
            "Crossings and angle towers depend on the route, so they are not on the map."
        )

    def definitions(self) -> list[Any]:
        return [*study_settings(), fields.cost_map()]

    def read(self, values: Values, outputs: Outputs) -> StudyInputs:
        return read_study(values)

    def work(self, inputs: StudyInputs, job: Job) -> None:
        study = job.load(inputs, [], 70)
        job.write_cost_map(study, study.model, 99)
