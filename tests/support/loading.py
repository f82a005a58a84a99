"""Loads a study without an algorithm, to look at its cost surface."""

from qgis.core import QgsProcessingContext, QgsProject, QgsRasterLayer

from powerline_router.core.common.progress import unreported
from powerline_router.gis.common.crs import Projector
from powerline_router.gis.common.feedback import Feedback
from powerline_router.gis.sources.constraints import (
    constraints_from,
    parameter_records,
)
from powerline_router.gis.sources.rasters import Raster
from powerline_router.gis.study.claims import Claim
from powerline_router.gis.study.grid_choice import GridRequest
from powerline_router.gis.study.study import StudyInputs, load_study
from support.maps import BASE, Log


def rows_of(table):
    return constraints_from(parameter_records(table), None)


def loaded(dem, *table, costs=None, right_of_way=0.0):
    context = QgsProcessingContext()
    context.setProject(QgsProject.instance())
    inputs = StudyInputs(
        dem=Raster(QgsRasterLayer(dem, "Terrain")) if isinstance(dem, str) else dem,
        height_unit=None,
        cost_raster=costs and Raster(QgsRasterLayer(costs, "Rates")),
        claims=[Claim.of_row(row, context) for row in rows_of(list(table))],
        base_cost=BASE,
        tower_types=(("Tangent", 5, 1), ("Strain", 90, 2)),
        grid=GridRequest(None, None, None, 96),
        terminal_radius=0,
        projector=Projector(context.transformContext()),
        right_of_way=right_of_way,
    )
    return load_study(inputs, [], Feedback(Log()), unreported)
