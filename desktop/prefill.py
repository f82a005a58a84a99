"""What a dialog opens with, and what the project keeps of its run."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from typing import Any

from qgis.core import (
    QgsMapLayer,
    QgsProcessingAlgorithm,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ..algorithms.settings.declared import held
from ..algorithms.settings.fields import LAYER_TYPES, LINES, POINTS, Definition
from ..algorithms.settings.precedence import is_empty
from ..gis.results.display.arrival import is_result
from ..gis.sources.paths import is_same_source
from .memory import keep_study_of, lasting_reference, project_memory

TERRAINS = {"STUDY", "DEM", "DEM_TILES"}  # each can give the ground
_INPUTS = [  # each with a field that tells it from other layers of its shape
    (POINTS, QgsWkbTypes.GeometryType.PointGeometry, "height_m"),
    (LINES, QgsWkbTypes.GeometryType.LineGeometry, "built_cost"),
]


def study_names(algorithm: QgsProcessingAlgorithm) -> list[str]:
    """Its parameters that mean the same in every dialog."""
    own = algorithm.parameterDefinitions()
    return [one.name() for one in own if _meaning(one) in _study_meanings()]


def remembered(algorithm: QgsProcessingAlgorithm) -> dict[str, Any]:
    values, names = project_memory().values, study_names(algorithm)
    # A workbook that names no preset has none.
    blank = {"PRESET": None} if values.get("STUDY") and "STUDY" in names else {}
    return blank | {name: values[name] for name in names if name in values}


def obvious(algorithm: QgsProcessingAlgorithm, active: QgsMapLayer | None) -> dict[str, Any]:
    """The project's only raster, and the towers or alignment that are selected or else on top."""
    nodes, found = QgsProject.instance().layerTreeRoot().findLayers(), {}
    users_own = [node.layer() for node in nodes if not is_result(node)]
    rasters = list(filter(_could_be_terrain, users_own))
    if len(rasters) == 1 and not project_memory().values.keys() & TERRAINS:
        found["DEM"] = rasters[0].id()
    wanted = algorithm.parameterDefinition("INPUT")
    kinds = wanted.dataTypes() if wanted and wanted.type() == "source" else []
    for layer in (active, *(node.layer() for node in nodes)):
        for kind, shape, telltale in (one for one in _INPUTS if one[0] in kinds):
            if isinstance(layer, QgsVectorLayer) and layer.geometryType() == shape:
                is_drawn_line = kind == LINES and layer is active and layer in users_own
                if is_drawn_line or layer.fields().lookupField(telltale) >= 0:
                    return found | {"INPUT": layer.id()}
    return found


def remember(algorithm: QgsProcessingAlgorithm, given: Mapping[str, Any]) -> None:
    """`given` holds a value, or an empty one, for each of its `study_names` that was chosen."""
    memory, started = project_memory(), started_names(algorithm)
    is_new_study = given.get("STUDY") and given["STUDY"] != memory.values.get("STUDY")
    # What other dialogs were given would outrank the new workbook, unseen.
    kept = () if is_new_study else memory.values.keys() - study_names(algorithm)
    values = {name: memory.values[name] for name in kept}
    for name, value in given.items():
        if not is_empty(value):
            is_layer = algorithm.parameterDefinition(name).type() in LAYER_TYPES
            values[name] = _lasting(value) if is_layer else value
        elif name == "DEM" or name in started:  # left empty on purpose
            values[name] = None
    memory.replace(values)


def adopt(algorithm: QgsProcessingAlgorithm, results: Mapping[str, Any]) -> None:
    """A workbook that a run has just written becomes the study, and so may a first table.

    New towers keep the study that placed them, for the editor.
    """
    memory, towers = project_memory(), str(results.get("TOWERS"))
    for layer in QgsProject.instance().mapLayers().values():
        if towers == layer.id() or is_same_source(towers, layer.source()):
            keep_study_of(layer, {n: v for n, v in memory.values.items() if n != "ORDER_FIELD"})
    if study := results.get("OUTPUT" if algorithm.name() == "savestudy" else "STUDY"):
        memory.replace({"STUDY": study})
    elif (table := results.get("CONSTRAINTS_FILE")) and not any(
        memory.values.get(name) for name in ("STUDY", "CONSTRAINTS", "CONSTRAINTS_FILE")
    ):
        memory.update({"CONSTRAINTS_FILE": table})


def _meaning(definition: Definition) -> tuple[str, ...]:
    """ORDER_FIELD, for one, is a field of the waypoints here and of the towers there."""
    return definition.name(), definition.type(), *definition.dependsOnOtherParameters()


@cache
def _study_meanings() -> set[tuple[str, ...]]:
    return {_meaning(setting.parameter()) for setting in held()}


def started_names(algorithm: QgsProcessingAlgorithm) -> list[str]:
    """Those on which a dialog starts with a value that a script would not get."""
    definitions = map(algorithm.parameterDefinition, study_names(algorithm))
    return [one.name() for one in definitions if not is_empty(one.guiDefaultValueOverride())]


def _lasting(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_lasting, value))
    layer = QgsProject.instance().mapLayer(value) if isinstance(value, str) else value
    return lasting_reference(layer) if isinstance(layer, QgsMapLayer) else value


def _could_be_terrain(layer: QgsMapLayer | None) -> bool:
    """Not a basemap, a photograph or a map of classes."""
    return (
        isinstance(layer, QgsRasterLayer)
        and layer.providerType() == "gdal"
        and layer.bandCount() == 1
        and layer.dataProvider().dataTypeSize(1) > 1
    )
