"""Shows layers with Z at their own height, in the 3D view and the elevation profile.

Left alone, QGIS adds Z to the terrain's height, or flattens it onto the terrain.
"""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from qgis.core import Qgis, QgsMapLayer, QgsProperty, QgsVectorLayer, QgsWkbTypes
from qgis.PyQt.QtGui import QColor, QMatrix4x4

from ....core.common.palette import CONDUCTOR_COLOUR, STRAIN_COLOURS

_PROFILE_TOLERANCE = 5  # map units to each side
_USUAL_HEIGHT = 30  # metres, for a tower that is edited to a new height


def show_heights(layer: QgsMapLayer) -> None:
    if isinstance(layer, QgsVectorLayer) and QgsWkbTypes.hasZ(layer.wkbType()):
        _in_profile(layer)
        with suppress(ImportError):  # QGIS can be built without 3D
            _in_3d_view(layer)


def _in_profile(layer: QgsVectorLayer) -> None:
    heights = layer.elevationProperties()
    if not hasattr(heights, "setClamping"):  # before QGIS 3.26, which brought the profile
        return
    heights.setClamping(Qgis.AltitudeClamping.Absolute)
    heights.setBinding(Qgis.AltitudeBinding.Vertex)
    heights.setRespectLayerSymbology(False)
    heights.profileLineSymbol().setColor(QColor(CONDUCTOR_COLOUR))
    if hasattr(heights, "setCustomTolerance"):  # with none, rounding breaks a span into dots
        heights.setCustomTolerance(_PROFILE_TOLERANCE)
        heights.setCustomToleranceEnabled(True)
    if layer.fields().lookupField("height_m") >= 0:  # a tower, from its top down to the ground
        heights.setExtrusionEnabled(True)
        downwards = QgsProperty.fromExpression('-"height_m"')
        heights.dataDefinedProperties().setProperty(heights.Property.ExtrusionHeight, downwards)
        heights.profileLineSymbol().setColor(QColor(STRAIN_COLOURS["end"]))


def _in_3d_view(layer: QgsVectorLayer) -> None:
    from qgis import _3d

    if layer.geometryType() == QgsWkbTypes.GeometryType.LineGeometry:
        layer.setRenderer3D(_3d.QgsVectorLayer3DRenderer(_wire(_3d)))
    elif (column := layer.fields().lookupField("height_m")) >= 0:
        # A shape's size cannot come from a field, so each height has a rule.
        heights = {height for height in layer.uniqueValues(column) if isinstance(height, float)}
        rule = _3d.QgsRuleBased3DRenderer.Rule
        rules = rule(None)
        for height in sorted({int(height + 0.5) for height in heights}):
            rules.appendChild(rule(_mast(_3d, height), f'round("height_m") = {height}'))
        rules.appendChild(rule(_mast(_3d, _USUAL_HEIGHT), "ELSE", "", True))
        layer.setRenderer3D(_3d.QgsRuleBased3DRenderer(rules))


def _wire(_3d: Any) -> Any:
    symbol, material = _3d.QgsLine3DSymbol(), _3d.QgsSimpleLineMaterialSettings()
    symbol.setRenderAsSimpleLines(True)
    symbol.setWidth(2)
    return _finished(_3d, symbol, material, CONDUCTOR_COLOUR)


def _mast(_3d: Any, height: float) -> Any:
    """From the attachment down to the ground."""
    symbol, lowering = _3d.QgsPoint3DSymbol(), QMatrix4x4()
    symbol.setShape(_3d.QgsPoint3DSymbol.Shape.Cylinder)
    symbol.setShapeProperties({"radius": 1.5, "length": height})
    is_z_up = Qgis.versionInt() >= 34200
    lowering.translate(0, 0 if is_z_up else -height / 2, -height / 2 if is_z_up else 0)
    symbol.setTransform(lowering)
    return _finished(_3d, symbol, _3d.QgsPhongMaterialSettings(), STRAIN_COLOURS["end"])


def _finished(_3d: Any, symbol: Any, material: Any, colour: str) -> Any:
    symbol.setAltitudeClamping(
        Qgis.AltitudeClamping.Absolute
        if hasattr(Qgis, "AltitudeClamping")
        else _3d.Qgs3DTypes.AltitudeClamping.AltClampAbsolute
    )
    material.setAmbient(QColor(colour))
    (getattr(symbol, "setMaterialSettings", None) or symbol.setMaterial)(material)
    return symbol
