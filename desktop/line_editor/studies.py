"""Finds the study that a layer of towers belongs to."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import QgsVectorLayer

from ...core.common.errors import RoutingError
from ...core.common.language import tr
from ...gis.sample import STUDY
from ...gis.sources.layer_lookup import saved_source
from ..memory import keep_study_of, layer_memory, project_memory
from ..prefill import TERRAINS
from .columns_dialog import column_settings
from .reading import with_drawn_fields

_GROUND = {*TERRAINS, "COST_RASTER", "CONSTRAINTS", "CONSTRAINTS_FILE"}


class StudyChoice(NamedTuple):
    title: str
    parameters: dict[str, Any]


def studies_for(layer: QgsVectorLayer) -> list[StudyChoice]:
    """The likeliest first."""
    own = _study_in(layer_memory().values.get(layer.id(), {}))
    projects = _study_in(project_memory().values)  # its ORDER_FIELD is the waypoints'
    remembered = [
        StudyChoice(_titled(own, tr("from this layer's run")), own),
        StudyChoice(_titled(projects, tr("the project's latest")), projects),
    ]
    found: list[StudyChoice] = []
    for choice in (*remembered, *map(of_workbook, _workbooks_beside(layer))):
        if _has_ground(choice.parameters) and all(choice[1] != other[1] for other in found):
            found.append(choice)
    return found


def of_workbook(path: Path) -> StudyChoice:
    return StudyChoice(path.name, {"STUDY": str(path)})


def columns_for(layer: QgsVectorLayer) -> dict[str, str]:
    """The fields that the user has chosen in it, by parameter."""
    own = layer_memory().values.get(layer.id(), {})
    return {name: value for name, value in own.items() if name not in _study_in(own)}


def remember(layer: QgsVectorLayer, parameters: dict[str, Any]) -> dict[str, Any]:
    """The layer keeps these, and the project's study gains the drawn fields, as do those returned.

    A project that has no study takes this one, so that its dialogs open on it.
    """
    memory, joined = project_memory(), with_drawn_fields(parameters)
    keep_study_of(layer, joined)
    if _has_ground(memory.values):
        with suppress(RoutingError):  # its workbook may be gone, which its next run will say
            memory.replace(with_drawn_fields(memory.values))
    else:
        memory.replace(_study_in(joined))
    return joined


def _study_in(parameters: dict[str, Any]) -> dict[str, Any]:
    columns = {definition.name() for definition in column_settings()}
    return {name: value for name, value in parameters.items() if name not in columns}


def _has_ground(parameters: dict[str, Any]) -> bool:
    return any(map(parameters.get, _GROUND))


def _titled(parameters: dict[str, Any], origin: str) -> str:
    names = filter(None, [Path(parameters.get("STUDY") or "").name, parameters.get("PRESET")])
    return f"{', '.join(names) or tr('Study')} ({origin})"


def _workbooks_beside(layer: QgsVectorLayer) -> Iterator[Path]:
    if source := saved_source(layer):
        folder = Path(source.partition("|")[0]).parent
        yield from (path for path in (folder / STUDY, folder.parent / STUDY) if path.is_file())
