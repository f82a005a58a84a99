"""The fields that a planner draws. Each kind is a layer, named in a parameter of the study."""

from __future__ import annotations

from itertools import count
from pathlib import Path
from typing import Any

from qgis.core import QgsFeature, QgsGeometry, QgsProject, QgsVectorLayer
from qgis.PyQt import QtGui, QtWidgets, sip

from ...algorithms.settings.precedence import is_empty
from ...algorithms.settings.study import AREAS, area_claim
from ...core.common.language import tr
from ...core.common.palette import FORBIDDEN_COLOUR, NO_TOWER_COLOUR
from ...gis.common.crs import Crs
from ...gis.results.display import styles
from ...gis.results.publishing.project import save_layer
from ...gis.sources.layer_lookup import saved_source
from ...gis.study.claims import Claim
from ..memory import lasting_reference
from .undo_step import unchangeable

KEEP_OUT, NO_TOWERS = "FORBIDDEN", "NO_TOWERS"
COLOURS = {KEEP_OUT: FORBIDDEN_COLOUR, NO_TOWERS: NO_TOWER_COLOUR}
_KIND = "powerline/drawn"  # a custom property of the layer
_FILES = {KEEP_OUT: "keep_out", NO_TOWERS: "no_towers"}
_Command: Any = getattr(QtGui, "QUndoCommand", None) or QtWidgets.QUndoCommand  # Qt 6 moved it
_commands: list[Any] = []  # or Python collects them, and their undo does nothing


def title_of(kind: str) -> str:
    return tr("Fields to keep out of") if kind == KEEP_OUT else tr("Fields with no towers")


def layers() -> dict[str, QgsVectorLayer]:
    """The project's, by kind."""
    loaded = QgsProject.instance().mapLayers().values()
    kinds = {one.customProperty(_KIND): one for one in loaded if one.isValid()}
    return {kind: kinds[kind] for kind in AREAS if kind in kinds}


def references() -> dict[str, str]:
    return {kind: lasting_reference(layer) for kind, layer in layers().items()}


def others_among(kind: str, value: Any) -> list[Any]:
    """The layers in a parameter's value, but for that of the drawn fields."""
    layer, listed = layers().get(kind), value if isinstance(value, list) else [value]
    own = (layer.id(), layer.source()) if layer else ()
    return [one for one in listed if not is_empty(one) and one not in own]


def claims() -> list[Claim]:
    return [area_claim(kind, layer) for kind, layer in layers().items() if layer.featureCount()]


def claim_of(kind: str, shape: QgsGeometry, crs: Crs) -> Claim:
    """Of a field that is in no layer yet."""
    layer = _in_memory(kind, crs)
    _add(layer, shape)
    return area_claim(kind, layer)


def layer_for(kind: str, towers: QgsVectorLayer, crs: Crs) -> QgsVectorLayer:
    """A new one is saved beside the project or the towers. If neither is saved, nor is it."""
    if layer := layers().get(kind):
        return layer
    project, layer, source = QgsProject.instance(), _in_memory(kind, crs), saved_source(towers)
    if folder := project.homePath() or (source and Path(source.partition("|")[0]).parent):
        names = (f"{_FILES[kind]}{number if number > 1 else ''}.gpkg" for number in count(1))
        path = next(Path(folder, name) for name in names if not Path(folder, name).exists())
        save_layer(layer, path, _FILES[kind])
        layer = QgsVectorLayer(str(path), title_of(kind), "ogr")
    layer.setCustomProperty(_KIND, kind)
    styles.area(COLOURS[kind], 0.35)(layer)
    project.addMapLayer(layer, False)
    node = project.layerTreeRoot().findLayer(towers.id())
    group = node.parent() if node else project.layerTreeRoot()
    group.insertLayer(group.children().index(node) + 1 if node else 0, layer)
    return layer


def add_field(layer: QgsVectorLayer, shape: QgsGeometry, steps: Any) -> None:
    """`steps` is the towers' undo stack, so that one undo takes back the field and their moves."""
    command = _AddField(layer, shape)
    steps.push(command)
    _commands[:] = [*(old for old in _commands if not sip.isdeleted(old)), command]


class _AddField(_Command):
    def __init__(self, layer: QgsVectorLayer, shape: QgsGeometry) -> None:
        super().__init__()
        self._layer, self._shape = layer.id(), shape
        self._feature: int | None = _add(layer, shape)  # here, where a failure can be raised

    def redo(self) -> None:
        if layer := QgsProject.instance().mapLayer(self._layer):
            if self._feature is None:
                self._feature = _add(layer, self._shape)
            self._show(layer)

    def undo(self) -> None:
        if layer := QgsProject.instance().mapLayer(self._layer):
            layer.dataProvider().deleteFeatures([self._feature])
            self._feature = None
            self._show(layer)

    def _show(self, layer: QgsVectorLayer) -> None:
        layer.updateExtents()
        layer.triggerRepaint()
        layer.dataChanged.emit()


def _in_memory(kind: str, crs: Crs) -> QgsVectorLayer:
    layer = QgsVectorLayer("Polygon?field=name:string", title_of(kind), "memory")
    layer.setCrs(crs)
    return layer


def _add(layer: QgsVectorLayer, shape: QgsGeometry) -> int:
    feature = QgsFeature(layer.dataProvider().fields())
    feature.setGeometry(shape)
    succeeded, added = layer.dataProvider().addFeatures([feature])
    if not succeeded:
        raise unchangeable(layer)
    return int(added[0].id())
