"""The study that a project's dialogs open with. No run reads it: only dialogs do."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from qgis.core import QgsMapLayer, QgsProject, QgsXmlUtils
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject
from qgis.PyQt.QtXml import QDomDocument

from ..core.common.errors import RoutingError
from ..gis.sources.constraints import as_parameter, parameter_records
from ..gis.sources.layer_lookup import saved_source


class ProjectMemory(QObject):
    """Values by parameter. Paths are whole here, and saved as the project saves its layers'."""

    def __init__(self, project: QgsProject, entry: str = "study") -> None:
        super().__init__(project)
        self._project, self._entry = project, ("powerline_router", entry)
        self.values: dict[str, Any] = {}
        self._read()
        project.cleared.connect(self._read)
        project.readProject.connect(self._read)
        project.writeProject.connect(self._write)

    def update(self, values: Mapping[str, Any]) -> None:
        self.replace(self.values | dict(values))

    def replace(self, values: Mapping[str, Any]) -> None:
        self.values = dict(values)
        self._write()

    def _read(self) -> None:
        document = QDomDocument()
        document.setContent(self._project.readEntry(*self._entry)[0])
        stored = QgsXmlUtils.readVariant(document.documentElement())
        self.values = _with_paths(stored, self._whole) if isinstance(stored, dict) else {}

    def _write(self) -> None:
        if self.values:
            document, stored = QDomDocument(), _with_paths(self.values, self._as_saved)
            document.appendChild(QgsXmlUtils.writeVariant(stored, document))
            self._project.writeEntry(*self._entry, document.toString(-1))
        elif self._project.readEntry(*self._entry)[1]:
            self._project.removeEntry(*self._entry)

    def _as_saved(self, text: str) -> str:
        path, bar, options = text.partition("|")
        return self._project.writePath(path) + bar + options if Path(path).is_absolute() else text

    def _whole(self, text: str) -> str:
        path, bar, options = text.partition("|")
        is_relative = path.startswith(("./", "../", "localized:"))
        return self._project.readPath(path) + bar + options if is_relative else text


@cache
def project_memory() -> ProjectMemory:
    return ProjectMemory(QgsProject.instance())


@cache
def layer_memory() -> ProjectMemory:
    """By the id of a layer of towers: the study that they were placed or last edited with."""
    return ProjectMemory(QgsProject.instance(), "layers")


def keep_study_of(layer: QgsMapLayer, values: Mapping[str, Any]) -> None:
    loaded, memory = QgsProject.instance().mapLayers(), layer_memory()
    others = {name: own for name, own in memory.values.items() if name in loaded}
    memory.replace(others | {layer.id(): dict(values)})


def release_project_memory() -> None:
    """When the plugin is unloaded. What it holds stays in the project."""
    for memory in (project_memory, layer_memory):
        if not sip.isdeleted(memory()):
            sip.delete(memory())
        memory.cache_clear()


def lasting_reference(layer: QgsMapLayer) -> str:
    """Its path, which outlives its place in the project, unless that could mean another layer."""
    source, loaded = saved_source(layer), QgsProject.instance().mapLayers().values()
    is_unique = sum(other.source() == source for other in loaded) == 1
    return source if source and is_unique else str(layer.id())


def _with_paths(value: Any, change: Callable[[str], str], name: str = "") -> Any:
    """`change` is given every text that may be a path."""
    if isinstance(value, dict):
        return {key: _with_paths(item, change, key) for key, item in value.items()}
    if isinstance(value, list):
        return [_with_paths(item, change, name) for item in value]
    if not isinstance(value, str):
        return value
    if name != "CONSTRAINTS":
        return change(value)
    try:
        rows = [record.values for record in parameter_records(value)]
    except RoutingError:
        return value
    return as_parameter(
        [row | {"layer": change(str(row["layer"]))} if "layer" in row else row for row in rows]
    )
