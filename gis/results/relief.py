"""Shows layers with Z at their own height, in the 3D view and the elevation profile.

Left alone, QGIS adds Z to the terrain's height, or flattens it onto the terrain.
"""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from qgis.core import Qgis, QgsMapLayer, QgsProperty, QgsVectorLayer, QgsWkbTypes
from qgis.PyQt.QtGui import QColor

from ...palette import CONDUCTOR_COLOUR, STRAIN_COLOURS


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
    if layer.fields().lookupField("height_m") >= 0:  # a tower, from its top down to the ground
        heights.setExtrusionEnabled(True)
        downwards = QgsProperty.fromExpression('-"height_m"')
        heights.dataDefinedProperties().setProperty(heights.Property.ExtrusionHeight, downwards)
        heights.setRespectLayerSymbology(False)
        heights.profileLineSymbol().setColor(QColor(STRAIN_COLOURS["end"]))


def _in_3d_view(layer: QgsVectorLayer) -> None:
    from qgis import _3d

    symbol: Any
    if layer.geometryType() == QgsWkbTypes.GeometryType.PointGeometry:
        symbol, colour = _3d.QgsPoint3DSymbol(), STRAIN_COLOURS["angle"]
        symbol.setShape(_3d.QgsPoint3DSymbol.Shape.Sphere)
        symbol.setShapeProperties({"radius": 4})
    elif layer.geometryType() == QgsWkbTypes.GeometryType.LineGeometry:
        symbol, colour = _3d.QgsLine3DSymbol(), CONDUCTOR_COLOUR
        symbol.setRenderAsSimpleLines(True)
        symbol.setWidth(2)
        symbol.setAltitudeBinding(
            Qgis.AltitudeBinding.Vertex
            if hasattr(Qgis, "AltitudeBinding")
            else _3d.Qgs3DTypes.AltitudeBinding.AltBindVertex
        )
    else:
        return
    symbol.setAltitudeClamping(
        Qgis.AltitudeClamping.Absolute
        if hasattr(Qgis, "AltitudeClamping")
        else _3d.Qgs3DTypes.AltitudeClamping.AltClampAbsolute
    )
    material = _3d.QgsPhongMaterialSettings()
    material.setAmbient(QColor(colour))
    material.setDiffuse(QColor(colour))
    (getattr(symbol, "setMaterialSettings", None) or symbol.setMaterial)(material)
    layer.setRenderer3D(_3d.QgsVectorLayer3DRenderer(symbol))
