"""Puts a run's layers in their place in the project, as QGIS loads them."""

from __future__ import annotations

import re
import uuid
from collections.abc import Callable

from qgis.core import (
    QgsLayerTreeGroup,
    QgsLayerTreeLayer,
    QgsLayerTreeNode,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingLayerPostProcessorInterface,
    QgsSettings,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt import sip

from ....core.common.language import tr
from ...common.crs import Crs
from .relief import show_heights
from .styles import Style

_GROUP, _RANK = "powerline/group", "powerline/rank"  # custom properties of the tree's nodes
_SHAPES = QgsWkbTypes.GeometryType
_FROM_THE_BOTTOM = (_SHAPES.PolygonGeometry, _SHAPES.LineGeometry, _SHAPES.PointGeometry)
_waiting: list[_OnLoad] = []  # or Python collects them before QGIS has used them


class _OnLoad(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, action: Callable[[QgsMapLayer], None]) -> None:
        super().__init__()
        self._action = action

    def postProcessLayer(self, layer: QgsMapLayer, context: object, feedback: object) -> None:
        self._action(layer)


class Arrival:
    """One run's layers. Its rasters get a second group, lower down, so that they hide no line."""

    def __init__(self, title: str) -> None:
        self._title, self._name, self._run, self._count = title, "", uuid.uuid4().hex, 0

    def expect(
        self, context: QgsProcessingContext, source: str, style: Style, crs: Crs | None = None
    ) -> None:
        """If `source` is to be loaded. Among layers of one shape, later ones go on top."""
        if context.willLoadLayerOnCompletion(source):
            order = self._count = self._count + 1
            on_load = _OnLoad(lambda layer: self._settle(layer, style, crs, order))
            _waiting[:] = [*(old for old in _waiting if not sip.isdeleted(old)), on_load]
            details = context.layerToLoadOnCompletionDetails(source)
            details.setPostProcessor(on_load)
            details.forceName = True

    def _settle(self, layer: QgsMapLayer, style: Style, crs: Crs | None, order: int) -> None:
        if layer.providerType() in ("ogr", "gdal"):
            layer.reload()  # QGIS reuses a layer that shows the file that was just replaced
        if layer.isSpatial():
            if crs is not None and not layer.crs().isValid():  # DXF names none
                layer.setCrs(crs)
            style(layer)
            show_heights(layer)
            layer.triggerRepaint()
        root = layer.project().layerTreeRoot() if layer.project() else None
        if root is not None and (node := root.findLayer(layer.id())) is not None:
            self._move(node, root, order)

    def _move(self, node: QgsLayerTreeLayer, root: QgsLayerTreeGroup, order: int) -> None:
        shape = _shape_of(node)
        group, moved = self._group(root, node), node.clone()
        rank = order + 1000 * (_FROM_THE_BOTTOM.index(shape) if shape in _FROM_THE_BOTTOM else 0)
        moved.setCustomProperty(_RANK, rank)
        moved.setItemVisibilityChecked(True)
        above = sum(int(other.customProperty(_RANK, 0)) > rank for other in group.children())
        # In this order, since QGIS drops a layer from the project when its last node goes.
        group.insertChildNode(above, moved)
        left = node.parent()
        left.removeChildNode(node)
        if left.customProperty(_GROUP) and not left.children():
            left.parent().removeChildNode(left)

    def _group(self, root: QgsLayerTreeGroup, node: QgsLayerTreeLayer) -> QgsLayerTreeGroup:
        is_raster, groups = _shape_of(node) is None, _groups_in(root)
        key = f"{self._run} {is_raster}"
        for group in groups:
            if group.customProperty(_GROUP) == key:
                return group
        self._name = self._name or self._next_name(groups)
        if is_raster:
            parent, index = _beneath_the_lines(root, node)
            group = parent.insertGroup(index, tr("{run}: rasters", run=self._name))
        else:
            chosen = QgsSettings().value("Processing/Configuration/RESULTS_GROUP_NAME", "")
            parent = next((group for group in groups if chosen and group.name() == chosen), root)
            group = parent.insertGroup(0, self._name)
        group.setCustomProperty(_GROUP, key)
        return group

    def _next_name(self, groups: list[QgsLayerTreeGroup]) -> str:
        matches = [re.match(rf"{re.escape(self._title)} (\d+)", group.name()) for group in groups]
        return f"{self._title} {1 + max((int(match[1]) for match in matches if match), default=0)}"


def is_result(node: QgsLayerTreeNode) -> bool:
    return bool(node.customProperty(_RANK))


def _shape_of(node: QgsLayerTreeLayer) -> QgsWkbTypes.GeometryType | None:
    """None for what covers the map: a raster, a basemap, a mesh."""
    layer = node.layer()
    return layer.geometryType() if isinstance(layer, QgsVectorLayer) else None


def _groups_in(parent: QgsLayerTreeGroup) -> list[QgsLayerTreeGroup]:
    return [group for child in parent.findGroups() for group in (child, *_groups_in(child))]


def _beneath_the_lines(
    root: QgsLayerTreeGroup, new: QgsLayerTreeLayer
) -> tuple[QgsLayerTreeGroup, int]:
    """Under every point, line and earlier result that is in sight, and over the other rasters."""
    lowest: QgsLayerTreeNode | None = None
    for node in root.findLayers():
        shape = _shape_of(node)
        if shape is None and node is not new and node.isVisible():
            break
        if shape in _FROM_THE_BOTTOM[1:] or (shape is not None and is_result(node)):
            lowest = node
    if lowest is None:
        return root, 0
    # Stay out of a group, unless a raster in it would hide ours.
    while lowest.parent() is not root and not _covers(lowest.parent(), new):
        lowest = lowest.parent()
    return lowest.parent(), lowest.parent().children().index(lowest) + 1


def _covers(group: QgsLayerTreeGroup, new: QgsLayerTreeLayer) -> bool:
    nodes = group.findLayers()
    return any(node is not new and _shape_of(node) is None and node.isVisible() for node in nodes)
